//! Reading a condition backwards, to get the few nodes that can satisfy it.
//!
//! `where b.key = a.key` would otherwise try every `b` for every `a`.

use super::{Context, Halt, Item};
use crate::query::{Comparison, Expr, Var};
use crate::store::sorted;
use crate::{Direction, Graph, Label, NodeId};

/// Lists at least the nodes for one variable with which a condition does not come out false. The
/// condition must still be tested on each.
#[derive(Clone, Debug)]
pub struct Generator<'a>(Way<'a>);

#[derive(Clone, Debug)]
enum Way<'a> {
    /// `variable.labels… = other`, with the outermost label first.
    Lookup { labels: Vec<Label>, other: &'a Expr },
    /// The union of several ways.
    Any(Vec<Way<'a>>),
}

impl<'a> Generator<'a> {
    /// A generator for `var` that reads only variables for which `is_bound` holds.
    pub fn new(
        condition: &'a Expr,
        var: Var,
        is_bound: &dyn Fn(Var) -> bool,
    ) -> Option<Generator<'a>> {
        Way::new(condition, var, is_bound).map(Generator)
    }

    /// The variables that it reads.
    pub fn needs(&self) -> Vec<Var> {
        self.0.needs()
    }

    /// About how many nodes it lists.
    pub fn estimate(&self, graph: &Graph) -> f64 {
        self.0.estimate(graph)
    }
}

impl<'a> Way<'a> {
    fn new(condition: &'a Expr, var: Var, is_bound: &dyn Fn(Var) -> bool) -> Option<Way<'a>> {
        match condition {
            Expr::Compare(Comparison::Equal, left, right) => {
                [(left, right), (right, left)].into_iter().find_map(|(path, other)| {
                    let labels = labels_from(var, path)?;
                    other.vars().into_iter().all(is_bound).then_some(Way::Lookup { labels, other })
                })
            }
            Expr::All(parts) => parts.iter().find_map(|part| Way::new(part, var, is_bound)),
            Expr::Any(parts) => parts
                .iter()
                .map(|part| Way::new(part, var, is_bound))
                .collect::<Option<_>>()
                .map(Way::Any),
            _ => None,
        }
    }

    fn needs(&self) -> Vec<Var> {
        match self {
            Way::Any(ways) => ways.iter().flat_map(Way::needs).collect(),
            Way::Lookup { other, .. } => other.vars(),
        }
    }

    fn estimate(&self, graph: &Graph) -> f64 {
        match self {
            Way::Any(ways) => ways.iter().map(|way| way.estimate(graph)).sum(),
            Way::Lookup { labels, other } => {
                let starts = if let Expr::Union(parts) = other { parts.len() as f64 } else { 1.0 };
                let rows = labels.iter().map(|&label| graph.adjacency(label, Direction::Backward));
                rows.enumerate().fold(starts, |nodes, (step, rows)| match other {
                    Expr::Constant(value) if step == 0 => (rows.degree(*value) as f64).max(0.5),
                    _ => nodes * rows.edge_count() as f64 / rows.keys().len().max(1) as f64,
                })
            }
        }
    }
}

/// The labels of `path`, outermost first, if it is `var.a.b…`.
fn labels_from(var: Var, mut path: &Expr) -> Option<Vec<Label>> {
    let mut labels = Vec::new();
    while let Expr::Attribute(owner, label) = path {
        labels.push(*label);
        path = owner;
    }
    matches!(path, Expr::Node(start) if *start == var).then_some(labels)
}

impl<'a> Context<'a> {
    /// Replaces `out` with the ascending nodes that `generator` lists. `false` means that a fault
    /// got in the way, and that every node has to be tried.
    pub fn generate(
        &mut self,
        generator: &Generator<'a>,
        out: &mut Vec<NodeId>,
    ) -> Result<bool, Halt> {
        out.clear();
        match self.follow(&generator.0, out) {
            Ok(()) => sorted::normalise(out),
            Err(Halt::Fault(_)) => return Ok(false),
            Err(stop) => return Err(stop),
        }
        Ok(true)
    }

    fn follow(&mut self, way: &Way<'a>, out: &mut Vec<NodeId>) -> Result<(), Halt> {
        match way {
            Way::Any(ways) => ways.iter().try_for_each(|way| self.follow(way, out)),
            Way::Lookup { labels, other } => {
                let (graph, start) = (self.graph(), out.len());
                let mut items = Vec::new();
                self.members_in_place(other, &mut items)?;
                items.iter().for_each(|item| self.append_equals(item, out));
                for &label in labels {
                    let end = out.len();
                    (start..end)
                        .for_each(|index| out.extend_from_slice(graph.sources(out[index], label)));
                    out.drain(start..end);
                    self.poll()?;
                }
                Ok(())
            }
        }
    }

    /// Appends the nodes of the graph that are `=` to `item`.
    fn append_equals(&self, item: &Item<'a>, out: &mut Vec<NodeId>) {
        let graph = self.graph();
        match item {
            Item::Node(node) if graph.is_record(*node) => {
                out.extend(self.scope.records().equals(graph, *node))
            }
            Item::Node(node) => out.push(*node),
            Item::Value(value) => {
                let ids = [
                    graph.find_value(value),
                    value.numeric_twin().and_then(|twin| graph.find_value(&twin)),
                ];
                out.extend(ids.into_iter().flatten().filter(|&node| graph.nodes().contains(node)));
            }
            Item::Edge(_) => {}
        }
    }
}
