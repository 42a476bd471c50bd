//! Embeddings (Definition 3.10), as a join of one element after the other.

use std::collections::{BTreeMap, BTreeSet};

use gul_conformance::{Content, Id, Kind, Plain};
use gul_value::{Sort, Value};

use super::Failure;
use crate::program::{Body, Edge, Element, Expr, Node, Var};

/// What a variable binds, and what a set holds.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Item {
    Node(Id),
    /// By its position in the graph.
    Edge(usize),
    /// In a set, every basic value has this form.
    Value(Value<'static>),
}

pub(crate) type Embedding = BTreeMap<Var, Item>;

/// Reads a graph that does not change.
pub(crate) struct Reader<'g> {
    pub(super) graph: &'g Plain,
    pub(super) contents: BTreeMap<Id, Content>,
}

pub(super) fn node_of(embedding: &Embedding, var: Var) -> Id {
    let Item::Node(id) = embedding[&var] else { panic!("{var} binds no node") };
    id
}

/// `None` if a variable binds something else already.
fn extended(embedding: &Embedding, pairs: &[(Var, Id)]) -> Option<Embedding> {
    let fits = |&(var, id): &(Var, Id)| {
        embedding.get(&var).is_none_or(|old| *old == Item::Node(id))
            && pairs.iter().all(|other| other.0 != var || other.1 == id)
    };
    let fresh = pairs.iter().map(|&(var, id)| (var, Item::Node(id)));
    pairs.iter().all(fits).then(|| embedding.clone().into_iter().chain(fresh).collect())
}

impl<'g> Reader<'g> {
    pub(crate) fn new(graph: &'g Plain) -> Self {
        Reader { graph, contents: graph.contents() }
    }

    /// The embeddings that extend `outer` and on which no condition is false. One on which a
    /// condition has a fault is an error.
    pub(crate) fn embeddings(
        &self,
        body: &Body,
        outer: &Embedding,
    ) -> Vec<Result<Embedding, Failure>> {
        let mut found = vec![outer.clone()];
        for element in &body.pattern {
            found = found.iter().flat_map(|partial| self.extensions(element, partial)).collect();
        }
        found.retain(|embedding| !body.distinct || self.objects_differ(body, embedding));
        let judged = found.into_iter().filter_map(|embedding| {
            let truths = body.conditions.iter().map(|part| self.holds(part, &embedding));
            let all_hold = super::expression::decided_by(false, truths);
            all_hold.map(|holds| holds.then_some(embedding)).transpose()
        });
        judged.collect()
    }

    fn extensions(&self, element: &Element, partial: &Embedding) -> Vec<Embedding> {
        let candidates = |var| match partial.get(&var) {
            Some(_) => vec![node_of(partial, var)],
            None => self.graph.nodes.keys().copied().collect(),
        };
        match *element {
            Element::Node(ref node) => {
                let fitting = candidates(node.var).into_iter().filter(|&id| self.admits(node, id));
                fitting.filter_map(|id| extended(partial, &[(node.var, id)])).collect()
            }
            Element::Edge(ref edge) => self.edge_extensions(edge, partial),
            Element::Is(left, right) => candidates(left)
                .into_iter()
                .filter(|&a| self.graph.sort(a) == Sort::Record)
                .flat_map(|a| candidates(right).into_iter().map(move |b| (a, b)))
                .filter(|(a, b)| self.contents[a] == self.contents[b])
                .filter_map(|(a, b)| extended(partial, &[(left, a), (right, b)]))
                .collect(),
            Element::Attribute(..) => panic!("a match computes no attribute"),
        }
    }

    fn admits(&self, asked: &Node, id: Id) -> bool {
        let node = &self.graph.nodes[&id];
        asked.classes.iter().all(|&class| node.classes.contains(class))
            && match &asked.value {
                Some(value) => node.kind == Kind::Value(value.clone()),
                None => asked.sort.is_none_or(|sort| sort == node.kind.sort()),
            }
    }

    fn edge_extensions(&self, asked: &Edge, partial: &Embedding) -> Vec<Embedding> {
        let mut found = Vec::new();
        for (position, edge) in self.graph.edges.iter().enumerate() {
            let has = |(name, literal): &(&str, Expr)| {
                matches!(literal, Expr::Literal(value)
                    if edge.attributes.contains(&(name.to_string(), value.clone())))
            };
            if edge.label != asked.label || !asked.attributes.iter().flatten().all(has) {
                continue;
            }
            let turned = (asked.undirected && edge.source != edge.target)
                .then_some((edge.target, edge.source));
            for (source, target) in [(edge.source, edge.target)].into_iter().chain(turned) {
                let ends = [(asked.source, source), (asked.target, target)];
                if let Some(mut embedding) = extended(partial, &ends) {
                    embedding.extend(asked.name.map(|name| (name, Item::Edge(position))));
                    found.push(embedding);
                }
            }
        }
        found
    }

    fn objects_differ(&self, body: &Body, embedding: &Embedding) -> bool {
        let vars: BTreeSet<Var> = body.pattern.iter().flat_map(Element::nodes).collect();
        let mut taken = BTreeSet::new();
        let mut nodes = vars.into_iter().map(|var| node_of(embedding, var));
        nodes.all(|id| self.graph.sort(id) != Sort::Object || taken.insert(id))
    }
}
