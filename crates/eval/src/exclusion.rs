//! The conditions that an engine can meet by taking nodes out of a set, without evaluating them.

use gul_graph::Graph;
use gul_plan::{Comparison, EdgePattern, Expr, Pattern, Var};
use gul_value::{Sort, Sorts};

use crate::fit::FitPattern;

/// What a condition on two variables rules out.
#[derive(Clone, Copy, Debug)]
pub enum Exclusion<'a> {
    /// That they bind the same object, as in `a != b`.
    Same(Var, Var),
    /// That this edge, which has no attributes, joins them, as in `not exists { (a)-[:e]->(b) }`.
    Edge(&'a EdgePattern),
}

impl<'a> Exclusion<'a> {
    /// What `condition` of `pattern` rules out, if it says no more than that.
    pub fn of(condition: &'a Expr, pattern: &Pattern, graph: &Graph) -> Option<Exclusion<'a>> {
        let Expr::Not(denied) = condition else { return None };
        match &**denied {
            Expr::Compare(Comparison::Equal, left, right) => {
                let (&Expr::Node(a), &Expr::Node(b)) = (&**left, &**right) else { return None };
                // Two records or two numbers may be equal without being one node.
                let is_object =
                    |var| pattern.possible_sorts(graph, var).is_within(Sorts::only(Sort::Object));
                (a != b && (is_object(a) || is_object(b))).then_some(Exclusion::Same(a, b))
            }
            Expr::Exists(nested) => {
                let edge = nested.pattern.sole_edge()?;
                let joins_given =
                    [edge.source, edge.target].iter().all(|it| nested.given.contains(it));
                (joins_given && nested.given.len() == 2).then_some(Exclusion::Edge(edge))
            }
            _ => None,
        }
    }
}
