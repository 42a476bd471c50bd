//! Gul's engine of multiway joins and hash-consing.
//!
//! A search binds one variable at a time, to the intersection of the sorted rows that its bound
//! neighbours have. `plan` chooses the order by cost and splits the pattern into parts that do not
//! depend on each other; `execute` multiplies the counts of those parts, and lists only what the
//! caller wants listed.

mod execute;
mod hash_cons;
mod plan;
mod rows;

use gul_eval::{Engine, Matcher, Search};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::NodeId;

/// Joins sorted rows in the cheapest order, and reduces by hash-consing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Indexed;

impl Engine for Indexed {
    fn name(&self) -> &'static str {
        "indexed"
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(plan::plan(graph, search))
    }

    fn reduce(
        &self,
        graph: &Graph,
        candidates: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        hash_cons::duplicates(graph, candidates, budget)
    }
}
