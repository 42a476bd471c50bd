//! Restoring the rules of an instance graph after a change, at the cost of that change.

mod candidates;
mod garbage;

use gul_eval::Engine;
use gul_graph::{Budget, Graph, Mark, Stop};

/// What [`settle`] found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settled {
    /// The number of objects that were dropped because nothing leads to them any more.
    pub dropped_objects: usize,
    /// Whether the content changed of a record that was there before and still is.
    pub edited_records: bool,
}

/// Drops the nodes that I-REA no longer allows, and reduces (Definition 3.7).
///
/// The graph was an instance graph at `since`, and every node added since then is reachable or
/// was made unreachable by a removal.
pub fn settle(
    graph: &mut Graph,
    since: Mark,
    engine: &dyn Engine,
    budget: &Budget,
) -> Result<Settled, Stop> {
    let dropped_objects = garbage::collect(graph, since, budget)?;
    let candidates = candidates::find(graph, since, budget)?;
    if !candidates.lists.is_empty() {
        // Dropping a duplicate with all that it holds is the same as merging it into its twin.
        let duplicates = engine.reduce(graph, &candidates.lists, budget)?;
        let before_merging = graph.mark();
        graph.remove_nodes(duplicates);
        garbage::collect(graph, before_merging, budget)?;
        graph.note_merges(before_merging);
    }
    Ok(Settled { dropped_objects, edited_records: candidates.edited_records })
}
