//! Routes as reachability: a search of the graph and the route's automaton in step.

use gul_graph::store::{NodeSet, sorted};
use gul_plan::Reach;
use gul_value::NodeId;

use super::Context;
use crate::halt::Halt;

/// One thread's memory of one route.
#[derive(Default)]
pub(super) struct Walks {
    /// By the end that was walked from: the node there, and the ascending nodes at the other end.
    known: [(Option<NodeId>, Vec<NodeId>); 2],
    /// The ends that were last asked about.
    asked: [NodeId; 2],
    /// By state, the nodes in `queue`.
    visited: Vec<NodeSet>,
    queue: Vec<(NodeId, usize)>,
}

impl<'a> Context<'a> {
    /// Walks from the end that stays the same from one question to the next, if one does.
    pub(super) fn reaches(&mut self, reach: &Reach) -> Result<bool, Halt> {
        let ends = reach.ends.map(|end| self.node(end));
        let walks = self.walks.entry(reach.id).or_default();
        let before = std::mem::replace(&mut walks.asked, ends);
        let known = (0..2).find(|&end| walks.known[end].0 == Some(ends[end]));
        let from = known.unwrap_or(usize::from(before[0] != ends[0] && before[1] == ends[1]));
        Ok(sorted::contains(self.far_ends(reach, from)?, ends[1 - from]))
    }

    /// The ascending nodes that the route joins to the node that is bound at the end `from`.
    pub(super) fn far_ends(&mut self, reach: &Reach, from: usize) -> Result<&[NodeId], Halt> {
        let (graph, budget, start) = (self.graph(), self.scope.budget, self.node(reach.ends[from]));
        let Walks { known, visited, queue, .. } = self.walks.entry(reach.id).or_default();
        let (origin, found) = &mut known[from];
        if origin.take() != Some(start) {
            let states = &reach.automata[from].states;
            visited.resize_with(states.len(), NodeSet::default);
            queue.drain(..).for_each(|(node, state)| _ = visited[state].remove(node));
            queue.push((start, 0));
            let mut next = 0;
            while let Some(&(node, state)) = queue.get(next) {
                budget.check()?;
                for &(label, direction, state) in &states[state].steps {
                    let row = graph.adjacency(label, direction).row(node).iter();
                    queue.extend(
                        row.filter(|&&node| visited[state].insert(node)).map(|&node| (node, state)),
                    );
                }
                next += 1;
            }
            found.clear();
            found.extend(
                queue.iter().filter(|&&(_, state)| states[state].accepts).map(|&(node, _)| node),
            );
            sorted::normalise(found);
        }
        *origin = Some(start);
        Ok(found)
    }
}
