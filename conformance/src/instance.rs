//! What makes a graph an instance graph, straight from Definitions 2.4, 2.5 and 2.7 of the thesis.

use std::collections::{BTreeMap, BTreeSet};

use gul_value::{Sort, Value};

use crate::{Edge, Id, Kind, Node, Plain, Verdict, ensure};

/// What a node stands for. Two nodes are value equivalent (Definition 2.5) when these are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    /// An object equals only itself.
    Object(Id),
    /// A basic value.
    Value(Value<'static>),
    /// The set of a record's attributes.
    Record(BTreeSet<(String, Content)>),
}

type Outgoing<'g> = BTreeMap<Id, Vec<&'g Edge>>;

impl Plain {
    /// Fails with the name of a rule that the graph breaks, and the place.
    pub fn check_instance(&self) -> Verdict {
        let mut triples = BTreeSet::new();
        let mut incoming = BTreeMap::<Id, usize>::new();
        for edge in &self.edges {
            let has_ends = [edge.source, edge.target].iter().all(|id| self.nodes.contains_key(id));
            ensure!(has_ends, "Definition 2.1 at {edge:?}");
            ensure!(!self.sort(edge.source).is_basic(), "I-BVA at {edge:?}");
            ensure!(
                self.joins_objects(edge) || edge.attributes.is_empty() && triples.insert(edge),
                "the rule that links join objects at {edge:?}"
            );
            *incoming.entry(edge.target).or_default() += 1;
        }
        let reachable = self.reachable();
        for (id, node) in &self.nodes {
            ensure!(reachable.contains(id), "I-REA at n{id}");
            let places = node.classes.len() + incoming.get(id).unwrap_or(&0);
            ensure!(node.kind != Kind::Record || places == 1, "I-NS at n{id}");
        }
        match self.mergeable().first_key_value() {
            Some((&a, b)) if self.sort(a) == Sort::Record => Err(format!("I-CVD at n{a}, n{b}")),
            Some((a, b)) => Err(format!("I-BVD at n{a}, n{b}")),
            None => Ok(()),
        }
    }

    /// The nodes that have a class, or a path from one that has.
    pub fn reachable(&self) -> BTreeSet<Id> {
        let outgoing = self.outgoing();
        let classed = self.nodes.iter().filter(|(_, node)| !node.classes.is_empty());
        let mut pending: Vec<Id> = classed.map(|(&id, _)| id).collect();
        let mut reached = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(outgoing.get(&id).into_iter().flatten().map(|edge| edge.target));
            }
        }
        reached
    }

    /// The content of each node of a weak instance graph.
    pub fn contents(&self) -> BTreeMap<Id, Content> {
        let outgoing = self.outgoing();
        self.nodes.keys().map(|&id| (id, self.content(id, &outgoing))).collect()
    }

    /// Each node that is mergeable (Definition 3.5) with an earlier one, and the first of those.
    pub fn mergeable(&self) -> BTreeMap<Id, Id> {
        let to_records = self.edges.iter().filter(|edge| self.sort(edge.target) == Sort::Record);
        let holders: BTreeMap<Id, _> =
            to_records.map(|edge| (edge.target, (edge.source, &edge.label))).collect();
        let mut firsts = BTreeMap::new();
        let twins = self.contents().into_iter().filter_map(|(id, content)| {
            let Node { kind, classes } = &self.nodes[&id];
            let place = (*kind == Kind::Record).then(|| (classes, holders.get(&id)));
            let first = *firsts.entry((place, content)).or_insert(id);
            (first != id).then_some((id, first))
        });
        twins.collect()
    }

    fn outgoing(&self) -> Outgoing<'_> {
        let mut outgoing = Outgoing::new();
        self.edges.iter().for_each(|edge| outgoing.entry(edge.source).or_default().push(edge));
        outgoing
    }

    fn content(&self, id: Id, outgoing: &Outgoing<'_>) -> Content {
        match &self.nodes[&id].kind {
            Kind::Object => Content::Object(id),
            Kind::Value(value) => Content::Value(value.clone()),
            Kind::Record => {
                let edges = outgoing.get(&id).into_iter().flatten();
                let attributes =
                    edges.map(|edge| (edge.label.clone(), self.content(edge.target, outgoing)));
                Content::Record(attributes.collect())
            }
        }
    }
}
