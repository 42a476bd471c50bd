//! Additions and deletions (Definitions 3.14 and 3.20), one embedding at a time.

use std::collections::{BTreeMap, BTreeSet};

use gul_conformance::{Edge, Id, Kind, Plain};
use gul_value::Sort;

use super::Failure;
use super::matching::{Embedding, Item, Reader, node_of};
use crate::program::{self, Body, Deletion, Element, Update, Var};

type Allowed = Result<(), Failure>;

fn refuse_unless(is_allowed: bool) -> Allowed {
    if is_allowed { Ok(()) } else { Err(Failure::Refused) }
}

/// The result remains to be settled.
pub(super) fn apply(old: &Plain, body: &Body, update: &Update) -> Result<Plain, Failure> {
    let reader = Reader::new(old);
    let embeddings = reader.embeddings(body, &Embedding::new());
    let embeddings = embeddings.into_iter().collect::<Result<Vec<_>, _>>()?;
    let values = old.nodes.iter().filter_map(|(&id, node)| match &node.kind {
        Kind::Value(value) => Some((Item::Value(value.clone()), id)),
        _ => None,
    });
    let mut addition = Addition {
        reader,
        graph: old.clone(),
        values: values.collect(),
        triples: old.edges.iter().map(|it| Edge::new(it.source, &it.label, it.target)).collect(),
        originals: BTreeMap::new(),
    };
    embeddings.iter().try_for_each(|embedding| addition.extend(&update.add, embedding))?;
    delete(addition.with_copies_filled()?, body, &update.delete, &embeddings)
}

struct Addition<'g> {
    reader: Reader<'g>,
    graph: Plain,
    values: BTreeMap<Item, Id>,
    /// The old edges, and the plain ones that have been added.
    triples: BTreeSet<Edge>,
    /// For each copy, which is still empty, what it is to equal.
    originals: BTreeMap<Id, Id>,
}

impl Addition<'_> {
    fn extend(&mut self, pattern: &[Element], matched: &Embedding) -> Allowed {
        let mut all = matched.clone();
        for var in pattern.iter().flat_map(Element::nodes) {
            all.entry(var).or_insert_with(|| Item::Node(self.new_node(var, pattern)));
        }
        let node = |var| node_of(&all, var);
        for element in pattern {
            match *element {
                Element::Node(ref written) => {
                    written.classes.iter().for_each(|class| self.classify(node(written.var), class))
                }
                Element::Edge(ref edge) if edge.attributes.is_some() => self.link(edge, &all)?,
                Element::Edge(ref edge) => {
                    self.join(node(edge.source), edge.label, node(edge.target))?
                }
                Element::Attribute(source, label, ref targets) => {
                    refuse_unless(!self.graph.sort(node(source)).is_basic())?;
                    for target in self.reader.members(targets, matched)? {
                        let target = self.node_for(target)?;
                        self.join(node(source), label, target)?;
                    }
                }
                Element::Is(a, b) => {
                    let (copy, original) = if matched.contains_key(&a) { (b, a) } else { (a, b) };
                    refuse_unless(self.is_old_record(node(original)))?;
                    self.originals.insert(node(copy), node(original));
                }
            }
        }
        Ok(())
    }

    fn new_node(&mut self, var: Var, pattern: &[Element]) -> Id {
        let mut kind = Kind::Object;
        for element in pattern.iter().filter(|element| element.nodes().contains(&var)) {
            match element {
                Element::Node(program::Node { value: Some(value), .. }) => {
                    return self.node_for(Item::Value(value.clone())).unwrap();
                }
                Element::Node(program::Node { sort: Some(Sort::Record), .. }) | Element::Is(..) => {
                    kind = Kind::Record
                }
                _ => {}
            }
        }
        self.graph.add_node(kind)
    }

    /// A value is one node at once, so that deleting it wins over adding it.
    fn node_for(&mut self, item: Item) -> Result<Id, Failure> {
        match item.clone() {
            Item::Node(id) => Ok(id),
            Item::Edge(_) => Err(Failure::Refused),
            Item::Value(value) => Ok(*self
                .values
                .entry(item)
                .or_insert_with(|| self.graph.add_node(Kind::Value(value)))),
        }
    }

    fn is_old_record(&self, id: Id) -> bool {
        self.reader.graph.nodes.get(&id).is_some_and(|node| node.kind == Kind::Record)
    }

    /// Objects and values are shared, and records copied.
    fn shared_or_copied(&mut self, id: Id) -> Id {
        if !self.is_old_record(id) {
            return id;
        }
        let copy = self.graph.add_node(Kind::Record);
        self.originals.insert(copy, id);
        copy
    }

    fn classify(&mut self, id: Id, class: &str) {
        if !self.graph.nodes[&id].classes.contains(class) {
            let id = self.shared_or_copied(id);
            self.graph.add_class(id, class);
        }
    }

    fn join(&mut self, source: Id, label: &str, target: Id) -> Allowed {
        refuse_unless(!self.graph.sort(source).is_basic())?;
        if self.triples.insert(Edge::new(source, label, target)) {
            let target = self.shared_or_copied(target);
            self.graph.edges.push(Edge::new(source, label, target));
        }
        Ok(())
    }

    fn link(&mut self, written: &program::Edge, all: &Embedding) -> Allowed {
        let mut link =
            Edge::new(node_of(all, written.source), written.label, node_of(all, written.target));
        refuse_unless(self.graph.joins_objects(&link))?;
        for (name, values) in written.attributes.iter().flatten() {
            for member in self.reader.members(values, all)? {
                let Item::Value(value) = member else { return Err(Failure::Refused) };
                link.attributes.insert((name.to_string(), value));
            }
        }
        self.graph.edges.push(link);
        Ok(())
    }

    /// A copy equals its original as that stands after the additions.
    fn with_copies_filled(self) -> Result<Plain, Failure> {
        let mut filled = self.graph.clone();
        for &copy in self.originals.keys() {
            self.fill(&mut filled, copy, copy, &[])?;
        }
        Ok(filled)
    }

    fn fill(&self, filled: &mut Plain, copy: Id, model: Id, enclosing: &[Id]) -> Allowed {
        let model = self.originals.get(&model).copied().unwrap_or(model);
        // A-NRI
        refuse_unless(!enclosing.contains(&model))?;
        for edge in self.graph.edges.iter().filter(|edge| edge.source == model) {
            let mut target = edge.target;
            if self.graph.sort(target) == Sort::Record {
                target = filled.add_node(Kind::Record);
                self.fill(filled, target, edge.target, &[enclosing, &[model]].concat())?;
            }
            filled.edges.push(Edge::new(copy, &edge.label, target));
        }
        Ok(())
    }
}

/// The old edges are still at their old positions in `graph`.
fn delete(
    mut graph: Plain,
    body: &Body,
    deletions: &[Deletion],
    embeddings: &[Embedding],
) -> Result<Plain, Failure> {
    let has_written_sort = |var| {
        body.pattern.iter().any(|element| {
            matches!(element, Element::Node(node)
                if node.var == var && (node.sort.is_some() || node.value.is_some()))
        })
    };
    let (mut doomed, mut triples) = (BTreeSet::new(), BTreeSet::new());
    for (deletion, at) in deletions.iter().flat_map(|it| embeddings.iter().map(move |at| (it, at)))
    {
        match *deletion {
            Deletion::Variable(var) => {
                let is_value = matches!(at[&var], Item::Node(id) if graph.sort(id).is_basic());
                refuse_unless(!is_value || has_written_sort(var))?;
                doomed.insert(at[&var].clone());
            }
            Deletion::Class(var, class) => {
                graph.nodes.get_mut(&node_of(at, var)).unwrap().classes.remove(class);
            }
            Deletion::Edges(ref edge) => {
                let (source, target) = (node_of(at, edge.source), node_of(at, edge.target));
                triples.insert((source, edge.label, target));
                triples.extend(edge.undirected.then_some((target, edge.label, source)));
            }
        }
    }
    let kept = graph.edges.iter().enumerate().filter(|&(position, edge)| {
        !doomed.contains(&Item::Edge(position))
            && !triples.contains(&(edge.source, &*edge.label, edge.target))
    });
    graph.edges = kept.map(|(_, edge)| edge.clone()).collect();
    graph.retain_nodes(|id| !doomed.contains(&Item::Node(id)));
    Ok(graph)
}
