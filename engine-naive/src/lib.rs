//! Gul's plain engine, the yardstick for the others: the definitions, written down as code.

mod backtrack;
mod equivalence;

use gul_eval::{Engine, Matcher, Search};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::NodeId;

/// Lists every embedding by backtracking, and reduces by comparing all pairs of records.
#[derive(Clone, Copy, Debug, Default)]
pub struct Naive;

impl Engine for Naive {
    fn name(&self) -> &'static str {
        "naive"
    }

    fn plan<'a>(&self, _: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(backtrack::Backtracking::new(search.pattern, search.given))
    }

    fn follows_focus(&self) -> bool {
        false
    }

    fn allows_kernels(&self) -> bool {
        false
    }

    fn reduce(
        &self,
        graph: &Graph,
        candidates: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        let equal = equivalence::value_equivalence(graph, candidates.items(), budget)?;
        let mut duplicates = Vec::new();
        for list in candidates.iter() {
            for (position, &record) in list.iter().enumerate() {
                budget.check()?;
                if list[..position].iter().any(|&earlier| equal.contains(&(earlier, record))) {
                    duplicates.push(record);
                }
            }
        }
        Ok(duplicates)
    }
}
