//! From a search to the tree of steps that answers it.
//!
//! Planning spends in proportion to what is at stake. A first greedy order, from sizes that are at
//! hand, says how long the search may take. Only a longer one pays for exact candidate sets, for
//! trying other orders, and for indexes of its own.

mod build;
mod cost;
mod order;
mod problem;
mod statistics;

use gul_eval::Search;
use gul_graph::Graph;
use gul_plan::EdgeRole;

use crate::execute::Tree;
use order::Orderer;
use problem::Problem;

/// Costs are rough nanoseconds. This is that of weighing one variable for one place in an order.
const COST_OF_WEIGHING: f64 = 150.0;
/// The share of a search's cost that may go into choosing its order.
const PLANNING_SHARE: f64 = 0.1;
/// The estimate for a long pattern can be astronomical, and planning does not poll the budget.
const MOST_PLANNING: f64 = 3e7;
/// The most departures from the greedy order on one path.
const MOST_DEPARTURES: usize = 3;

pub(crate) fn plan<'a>(graph: &'a Graph, search: &Search<'a, '_>) -> Tree<'a> {
    if let Some(count) = known_count(graph, search) {
        return Tree::of_count(count);
    }
    let mut problem = Problem::new(graph, search);
    problem.estimate();
    let mut order = Orderer::new(&problem, 0.0).order(0);
    if order.cost > problem.cost_of_narrowing() && problem.narrow() {
        problem.estimate();
        order = Orderer::new(&problem, 0.0).order(0);
    }
    for departures in 1..=MOST_DEPARTURES {
        let allowance = (order.cost * PLANNING_SHARE).min(MOST_PLANNING) / COST_OF_WEIGHING;
        if allowance < (problem.variables.len() as f64).powi(departures as i32 + 1) {
            break;
        }
        let other = Orderer::new(&problem, allowance).order(departures);
        if other.cost < order.cost {
            order = other;
        }
    }
    build::tree(&problem, &order)
}

/// The answer, if `search` only asks how many edges a label has.
fn known_count(graph: &Graph, search: &Search<'_, '_>) -> Option<u64> {
    let is_count = search.given.is_empty() && search.wanted.is_empty();
    let edge = is_count.then(|| search.pattern.sole_edge())??;
    (!edge.undirected && edge.role != EdgeRole::Once).then(|| graph.edge_count(edge.label) as u64)
}
