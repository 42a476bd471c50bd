//! Gul's engine of roaring bitmaps.
//!
//! It thinks in sets. Each variable gets the set of nodes that its classes and value allow, and
//! each edge then removes the candidates that have no neighbour at its other end (`narrow`). The
//! search intersects what is left with the neighbours of the bound nodes (`search`). Reduction
//! splits sets of records until only equal ones are together (`refine`).

mod levels;
mod narrow;
mod refine;
mod search;

use gul_eval::{Engine, Matcher, Search};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::NodeId;
use roaring::RoaringBitmap;

/// Narrows and intersects sets of candidates, and reduces by refining sets of records.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bitset;

impl Engine for Bitset {
    fn name(&self) -> &'static str {
        "bitset"
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        let candidates = narrow::candidates(graph, search);
        Box::new(search::Intersecting::new(levels::Levels::new(graph, search, candidates)))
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

/// The bitmap of `nodes`; quickest when they ascend.
fn bitmap(nodes: impl IntoIterator<Item = NodeId>) -> RoaringBitmap {
    nodes.into_iter().map(|node| node.0).collect()
}
