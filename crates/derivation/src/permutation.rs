//! Permutations of nodes, and what a set of them does to a tuple.

use std::collections::BTreeMap;
use std::hash::Hash;

use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_isomorphism::{Outcome, compare_keeping};
use gul_value::{Direction, Label, NodeId};
use hashbrown::HashMap;

/// The edges that leave `node` and then those that enter it, each with its other end.
pub(crate) fn edges_both_ways(
    graph: &Graph,
    node: NodeId,
) -> impl Iterator<Item = (Direction, Label, NodeId)> {
    [Direction::Forward, Direction::Backward].into_iter().flat_map(move |direction| {
        graph.edges_at(node, direction).map(move |(label, end)| (direction, label, end))
    })
}

/// The source and the target of an edge that is followed from `node` to `end`.
pub(crate) fn oriented<T>(direction: Direction, node: T, end: T) -> (T, T) {
    if direction == Direction::Forward { (node, end) } else { (end, node) }
}

/// Holds only what it moves, since most symmetries of a large graph are local.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Permutation<T = NodeId>(BTreeMap<T, T>);

impl<T: Copy + Ord> Permutation<T> {
    pub(crate) fn new(pairs: impl IntoIterator<Item = (T, T)>) -> Self {
        Permutation(pairs.into_iter().filter(|(from, to)| from != to).collect())
    }

    pub(crate) fn of(&self, node: T) -> T {
        self.0.get(&node).copied().unwrap_or(node)
    }

    /// Ascending.
    pub(crate) fn moves(&self) -> impl Iterator<Item = (T, T)> + Clone {
        self.0.iter().map(|(&from, &to)| (from, to))
    }

    /// First this one, and then `next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        let moved = self.0.keys().chain(next.0.keys());
        Permutation::new(moved.map(|&node| (node, next.of(self.of(node)))))
    }

    /// Each starts at its least member.
    pub(crate) fn cycles(&self) -> Vec<Vec<T>> {
        let mut left = self.0.clone();
        let mut cycles = Vec::new();
        while let Some((first, second)) = left.pop_first() {
            let rest = std::iter::successors(Some(second), |node| left.remove(node));
            cycles
                .push([first].into_iter().chain(rest.take_while(|&node| node != first)).collect());
        }
        cycles
    }

    /// Does on `nodes` what `other` does. Both map them onto themselves.
    pub(crate) fn copy_from(&mut self, other: &Self, nodes: &[T]) {
        for &node in nodes {
            match other.0.get(&node) {
                Some(&image) => self.0.insert(node, image),
                None => self.0.remove(&node),
            };
        }
    }
}

impl Permutation {
    /// An automorphism of `graph` that takes the nodes `from` to those in `to`, if there is one.
    pub(crate) fn taking(
        graph: &Graph,
        from: &[NodeId],
        to: &[NodeId],
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let [from, to] = [from, to].map(|nodes| Lists::from_iter([nodes.iter().copied()]));
        Ok(match compare_keeping(graph, &from, graph, &to, budget)? {
            Outcome::Same(images) => Some(Permutation::new(images)),
            Outcome::Different => None,
        })
    }

    /// Whether this permutation of objects keeps `graph` as it is, at the cost of what it moves.
    pub(crate) fn is_automorphism_of(&self, graph: &Graph) -> bool {
        self.moves().all(|(node, image)| {
            graph.classes_of(node) == graph.classes_of(image)
                && edges_both_ways(graph, node).all(|(direction, label, end)| {
                    let (source, target) = oriented(direction, node, end);
                    graph.edges_between(source, label, target)
                        == graph.edges_between(self.of(source), label, self.of(target))
                })
        })
    }
}

/// The generators of a group.
#[derive(Clone, Debug)]
pub(crate) struct Generators<T = NodeId> {
    all: Vec<Permutation<T>>,
    /// By node, the positions of those that move it.
    movers: HashMap<T, Vec<usize>>,
}

impl<T: Copy + Ord + Hash> Generators<T> {
    pub(crate) fn new(all: Vec<Permutation<T>>) -> Self {
        let mut movers = HashMap::<T, Vec<usize>>::new();
        for (position, generator) in all.iter().enumerate() {
            generator.moves().for_each(|(node, _)| movers.entry(node).or_default().push(position));
        }
        Generators { all, movers }
    }

    /// The nodes that some generator moves, ascending.
    pub(crate) fn moved(&self) -> Vec<T> {
        let mut moved: Vec<T> = self.movers.keys().copied().collect();
        moved.sort_unstable();
        moved
    }

    /// Where the generators that move `node` take it.
    pub(crate) fn images_of(&self, node: T) -> impl Iterator<Item = T> {
        self.movers.get(&node).into_iter().flatten().map(move |&mover| self.all[mover].of(node))
    }

    /// All that the group makes of `tuple`, which comes first; `None` if that is more than `most`.
    pub(crate) fn orbit(
        &self,
        tuple: &[T],
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<Vec<T>>>, Stop> {
        let mut orbit = vec![tuple.to_vec()];
        let mut seen: hashbrown::HashSet<Vec<T>> = orbit.iter().cloned().collect();
        let mut next = 0;
        while let Some(tuple) = orbit.get(next).cloned() {
            budget.check()?;
            for &mover in tuple.iter().filter_map(|node| self.movers.get(node)).flatten() {
                let image: Vec<T> = tuple.iter().map(|&node| self.all[mover].of(node)).collect();
                if seen.insert(image.clone()) {
                    orbit.push(image);
                }
            }
            if orbit.len() > most {
                return Ok(None);
            }
            next += 1;
        }
        Ok(Some(orbit))
    }
}
