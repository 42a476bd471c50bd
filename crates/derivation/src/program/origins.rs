//! Where each new object comes from.
//!
//! By Lemma 4 the objects of one orbit stand for the cosets of a stabiliser. Here a coset is named
//! by a tuple of old objects. If one tuple belongs to each object, a node addition makes them all:
//! it is their *base* (Theorem 16). Otherwise several belong to each, and it takes an abstraction.

use std::collections::BTreeMap;

use gul_graph::store::NodeSet;
use gul_value::{NodeId, Sort};

use super::Task;
use crate::Error;
use crate::morphism::old_ones;
use crate::pair::Node;

/// One orbit of new objects.
pub(super) struct Origin {
    /// The object that stands for all.
    pub(super) first: NodeId,
    /// By object, the tuples that determine it.
    pub(super) tuples: BTreeMap<NodeId, Vec<Vec<NodeId>>>,
}

impl Origin {
    /// The tuples of the first object.
    pub(super) fn coset(&self) -> &[Vec<NodeId>] {
        &self.tuples[&self.first]
    }
}

pub(super) fn of_new_objects(task: Task<'_>) -> Result<Vec<Origin>, Error> {
    let (pair, mut origins, mut done) = (task.pair, Vec::new(), NodeSet::default());
    let moved = old_ones(&task.morphism.generators.moved());
    for first in pair.b.graph.nodes_of(Sort::Object).iter() {
        if done.contains(first) || pair.of_b(first) != Node::New(first) {
            continue;
        }
        let mut tuples = BTreeMap::<NodeId, Vec<Vec<NodeId>>>::new();
        for member in
            task.morphism.orbit(&with(first, &determining(task, first, &moved)?), task.budget)?
        {
            let (Node::New(object) | Node::Old(object)) = member[0];
            done.insert(object);
            tuples.entry(object).or_default().push(old_ones(&member));
        }
        origins.push(Origin { first, tuples });
    }
    Ok(origins)
}

fn with(object: NodeId, tuple: &[NodeId]) -> Vec<Node> {
    [Node::New(object)].into_iter().chain(tuple.iter().copied().map(Node::Old)).collect()
}

/// Few old objects such that no symmetry moves `object` and leaves them all in place.
fn determining(task: Task<'_>, object: NodeId, moved: &[NodeId]) -> Result<Vec<NodeId>, Error> {
    let Task { pair, morphism, budget, .. } = task;
    let size = |tuple: &[NodeId]| Ok::<_, Error>(morphism.orbit_in_a(tuple, budget)?.len());
    let determines = |tuple: &[NodeId]| {
        Ok::<_, Error>(morphism.orbit(&with(object, tuple), budget)?.len() == size(tuple)?)
    };
    let count = morphism.orbit(&with(object, &[]), budget)?.len();
    if count == 1 {
        return Ok(Vec::new());
    }
    let candidates = nearby(task, object).into_iter().chain(moved.iter().copied());
    let candidates: Vec<NodeId> =
        candidates.filter(|&node| pair.a.graph.sort(node) == Sort::Object).collect();
    let mut tuple = Vec::new();
    // A base consists of objects that stay in place whenever `object` does.
    'found: for only_base in [true, false] {
        for &candidate in &candidates {
            if only_base
                && morphism.generators.orbit(&with(object, &[candidate]), count, budget)?.is_none()
            {
                continue;
            }
            let longer = [&tuple[..], &[candidate]].concat();
            if size(&longer)? > size(&tuple)? {
                tuple = longer;
                if determines(&tuple)? {
                    break 'found;
                }
            }
        }
    }
    for place in (0..tuple.len()).rev() {
        let shorter = [&tuple[..place], &tuple[place + 1..]].concat();
        if determines(&shorter)? {
            tuple = shorter;
        }
    }
    Ok(tuple)
}

/// The old objects that new nodes join to `object`, nearest first.
fn nearby(Task { pair, .. }: Task<'_>, object: NodeId) -> Vec<NodeId> {
    let (mut reached, mut next, mut seen) = (vec![Node::New(object)], 0, NodeSet::default());
    while let Some(&node) = reached.get(next) {
        if let Node::New(node) = node {
            reached.extend(
                pair.neighbours_in_b(node)
                    .filter(|&other| seen.insert(other))
                    .map(|other| pair.of_b(other)),
            );
        }
        next += 1;
    }
    old_ones(&reached)
}
