//! Gul's engine of roaring bitmaps.
//!
//! It thinks in sets. A search is planned in four steps:
//!
//! 1. Each variable gets the set of nodes that its classes and value allow, and each edge removes
//!    the candidates that have no neighbour at its other end (`narrow`).
//! 2. The branches of the pattern that nobody reads are counted for whole sets at once, from their
//!    tips inwards. What remains of them is a weight on each candidate (`fold`).
//! 3. The other variables are put in an order (`order`),
//! 4. and each becomes a level, with all that its binding completes (`levels`).
//!
//! The search goes down the levels (`search`). At each it intersects the candidates with the
//! neighbours of the bound nodes, and subtracts those that a missing edge forbids (`choices`).
//!
//! Reduction splits sets of records until only equal ones are together (`refine`).

mod bitmap;
mod by_node;
mod choices;
mod constraints;
mod domain;
mod explain;
mod fold;
mod levels;
mod narrow;
mod order;
mod refine;
mod search;
mod side;

use gul_eval::{Engine, Matcher, Search};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::NodeId;

/// Narrows and intersects sets of candidates, and reduces by refining sets of records.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bitset;

impl Engine for Bitset {
    fn name(&self) -> &'static str {
        "bitset"
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        let mut domains = narrow::domains(graph, search);
        let mut constraints = constraints::Constraints::new(graph, search, &domains);
        let folded = fold::branches(&mut constraints, &mut domains);
        let order = order::cheapest(&constraints, &domains);
        Box::new(search::Intersecting::new(levels::Plan::new(
            &constraints,
            domains,
            &order,
            folded,
        )))
    }

    fn reduce(
        &self,
        graph: &Graph,
        candidates: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        refine::duplicates(graph, candidates, budget)
    }
}
