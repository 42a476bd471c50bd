//! Reading a condition backwards, to get the few nodes that can satisfy it.
//!
//! `where b.key = a.key` would otherwise try every `b` for every `a`.

use gul_graph::Graph;
use gul_graph::store::{Adjacency, sorted};
use gul_plan::{Comparison, Expr, Nested, Reach, Var};
use gul_value::{Direction, Label, NodeId, Sort, Sorts, Value};

use super::Context;
use crate::batch::Batch;
use crate::halt::Halt;
use crate::item::Item;
use crate::vector::Vector;

/// Lists at least the nodes for one variable with which a condition does not come out false.
#[derive(Clone, Debug)]
pub struct Generator<'a>(Way<'a>);

/// How many edges with a label enter this node, or on average a node that some enter.
type InDegree<'d> = &'d dyn Fn(Label, Option<NodeId>) -> f64;

#[derive(Clone, Debug)]
enum Way<'a> {
    /// `variable.labels… = other`, with the outermost label first.
    Lookup { labels: Vec<Label>, other: &'a Expr },
    /// Where a route leads from one of its ends.
    Walk { reach: &'a Reach, from: usize },
    /// What the variable binds in a pattern that must exist, given those of its variables that are bound.
    Project { nested: &'a Nested, given: Vec<Var>, var: Var },
    /// The union of several ways.
    Any(Vec<Way<'a>>),
}

impl<'a> Generator<'a> {
    /// A generator for `var` that reads only variables for which `is_bound` holds. It may bind the
    /// others as it likes.
    pub fn new(
        condition: &'a Expr,
        var: Var,
        is_bound: &dyn Fn(Var) -> bool,
    ) -> Option<Generator<'a>> {
        Way::new(condition, var, is_bound).map(Generator)
    }

    /// Whether `condition`, which it was made from, holds for every node that it lists.
    pub fn is_exact_for(&self, condition: &Expr) -> bool {
        matches!((&self.0, condition), (Way::Walk { .. }, Expr::Reaches(_)))
    }

    /// About how many nodes it lists.
    pub fn estimate(&self, graph: &Graph) -> f64 {
        self.estimate_by(graph, &|label, value| {
            let table = graph.adjacency(label, Direction::Backward);
            value.map_or_else(|| mean_degree(table), |value| table.degree(value) as f64)
        })
    }

    /// As [`Generator::estimate`], for one who may know `in_degree` without reverse rows.
    pub fn estimate_by(&self, graph: &Graph, in_degree: InDegree<'_>) -> f64 {
        self.0.estimate(graph, in_degree)
    }

    /// The label and the expression, if it lists the nodes whose attribute is `=` to that.
    pub fn as_lookup(&self) -> Option<(Label, &'a Expr)> {
        match &self.0 {
            Way::Lookup { labels, other } if labels.len() == 1 => Some((labels[0], other)),
            _ => None,
        }
    }
}

impl<'a> Way<'a> {
    fn new(condition: &'a Expr, var: Var, is_bound: &dyn Fn(Var) -> bool) -> Option<Way<'a>> {
        let lookup = |labels, other: &'a Expr| {
            other.vars().into_iter().all(is_bound).then_some(Way::Lookup { labels, other })
        };
        match condition {
            Expr::Compare(Comparison::Equal, left, right) => [(left, right), (right, left)]
                .into_iter()
                .find_map(|(path, other)| lookup(labels_from(var, path)?, other)),
            Expr::HasAll(owner, label, targets) if matches!(**owner, Expr::Node(owner) if owner == var) => {
                lookup(vec![*label], targets)
            }
            Expr::Reaches(reach) => (0..2)
                .find(|&from| reach.ends[1 - from] == var && is_bound(reach.ends[from]))
                .map(|from| Way::Walk { reach, from }),
            Expr::Exists(nested) => Way::project(nested, var, is_bound),
            Expr::CountIn(nested, range) if *range.start() > 0 => {
                Way::project(nested, var, is_bound)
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

    /// The outer variables that are not bound become the pattern's own, so it must have them as nodes.
    fn project(nested: &'a Nested, var: Var, is_bound: &dyn Fn(Var) -> bool) -> Option<Way<'a>> {
        let (given, open): (Vec<Var>, Vec<Var>) =
            nested.given.iter().partition(|&&other| is_bound(other));
        let is_node = |other: &Var| nested.pattern.nodes.iter().any(|node| node.var == *other);
        (open.contains(&var) && open.iter().all(is_node)).then_some(Way::Project {
            nested,
            given,
            var,
        })
    }

    fn estimate(&self, graph: &Graph, in_degree: InDegree<'_>) -> f64 {
        match self {
            Way::Any(ways) => ways.iter().map(|way| way.estimate(graph, in_degree)).sum(),
            Way::Lookup { labels, other } => {
                let starts = if let Expr::Union(parts) = other { parts.len() as f64 } else { 1.0 };
                labels.iter().enumerate().fold(starts, |nodes, (step, &label)| match other {
                    Expr::Constant(value) if step == 0 => in_degree(label, Some(value.id)).max(0.5),
                    _ => nodes * in_degree(label, None),
                })
            }
            Way::Walk { reach, from } => {
                let automaton = &reach.automata[*from];
                let tables = automaton
                    .states
                    .iter()
                    .flat_map(|state| &state.steps)
                    .map(|step| graph.adjacency(step.0, step.1));
                // How far a loop leads cannot be told from degrees. This lies between a step and all.
                let guess = |table: &Adjacency| {
                    if automaton.has_loop {
                        (table.keys().len() as f64).sqrt() / 2.0
                    } else {
                        mean_degree(table)
                    }
                };
                tables.map(guess).sum()
            }
            Way::Project { nested, given, var } => estimate_projection(graph, nested, given, *var),
        }
    }
}

fn mean_degree(table: &Adjacency) -> f64 {
    table.edge_count() as f64 / table.keys().len().max(1) as f64
}

/// Spreads from the bound nodes along the pattern's edges and conditions until `var` is reached.
fn estimate_projection(graph: &Graph, nested: &Nested, given: &[Var], var: Var) -> f64 {
    let pattern = &nested.pattern;
    let literals = pattern.nodes.iter().filter(|node| node.value.is_some()).map(|node| node.var);
    let mut sizes: Vec<(Var, f64)> =
        given.iter().copied().chain(literals).map(|var| (var, 1.0)).collect();
    let size_of = |sizes: &[(Var, f64)], var: Var| {
        sizes.iter().find(|entry| entry.0 == var).map(|entry| entry.1)
    };
    let ways = || {
        pattern.edges.iter().flat_map(|edge| {
            [Direction::Forward, Direction::Backward].map(|direction| (edge, direction))
        })
    };
    while size_of(&sizes, var).is_none() {
        let along_edges = ways().filter_map(|(edge, direction)| {
            let ((from, to), tables) = (
                edge.ends(direction),
                edge.directions(direction).map(|way| graph.adjacency(edge.label, way)),
            );
            Some((to, size_of(&sizes, from)? * tables.map(mean_degree).sum::<f64>()))
        });
        let lookups = pattern
            .nodes
            .iter()
            .flat_map(|node| pattern.conditions.iter().map(move |condition| (node.var, condition)));
        let lookups = lookups.filter(|(_, condition)| condition.nested().is_empty()).filter_map(
            |(to, condition)| {
                Some((
                    to,
                    Generator::new(condition, to, &|other| {
                        other != to && size_of(&sizes, other).is_some()
                    })?
                    .estimate(graph),
                ))
            },
        );
        let Some(next) = along_edges
            .chain(lookups)
            .filter(|next| size_of(&sizes, next.0).is_none())
            .min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            break;
        };
        sizes.push(next);
    }
    // Without a way to it, all the edges at the variable are gone through.
    let at_var = ways()
        .filter(|&(edge, direction)| edge.ends(direction).0 == var)
        .map(|(edge, _)| graph.edge_count(edge.label));
    size_of(&sizes, var).unwrap_or_else(|| at_var.min().unwrap_or(graph.nodes().len()) as f64)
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
    /// Replaces `out` with the ascending nodes of the graph that `generator` lists. `false` means
    /// that a fault got in the way, and that every node has to be tried.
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
        // A value that was computed or passed to a method may have an id without being a node.
        out.retain(|&node| self.graph().nodes().contains(node));
        Ok(true)
    }

    /// A label and a node for each row of `batch`, if `condition` holds just for the sources of the
    /// label's edges to that node. `generator` was made from `condition`.
    pub fn lookup_keys(
        &mut self,
        generator: &Generator<'a>,
        condition: &Expr,
        batch: &Batch<'a>,
    ) -> Result<Option<(Label, Vec<NodeId>)>, Halt> {
        let (Some((label, other)), Expr::Compare(..)) = (generator.as_lookup(), condition) else {
            return Ok(None);
        };
        let Some(keys) = self.by_kernels(other, batch)? else { return Ok(None) };
        let graph = self.graph();
        // Only records, and an int with a float, can be equal under two ids.
        let sorts = keys.sorts(graph).or(graph.start_sorts(label, Direction::Backward));
        if sorts.contains(Sort::Record) || Sorts::NUMBERS.is_within(sorts) {
            return Ok(None);
        }
        Ok(match keys {
            Vector::Nodes(nodes, _) => Some((label, nodes)),
            Vector::Values(typed) => {
                let id = |row| typed.has(row).then(|| graph.find_value(&typed.array.get(row)))?;
                Some((label, (0..batch.len()).map(|row| id(row).unwrap_or(NodeId::NONE)).collect()))
            }
            _ => None,
        })
    }

    fn follow(&mut self, way: &Way<'a>, out: &mut Vec<NodeId>) -> Result<(), Halt> {
        match way {
            Way::Any(ways) => ways.iter().try_for_each(|way| self.follow(way, out)),
            Way::Walk { reach, from } => {
                self.far_ends(reach, *from).map(|nodes| out.extend_from_slice(nodes))
            }
            Way::Project { nested, given, var } => self.project(nested, given, *var, out),
            Way::Lookup { labels, other } => {
                let (graph, start) = (self.graph(), out.len());
                self.inspect(other, |context, items| {
                    items.iter().for_each(|item| context.append_equals(item, out))
                })?;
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

    /// Appends the ids that are `=` to `item`.
    fn append_equals(&self, item: &Item<'a>, out: &mut Vec<NodeId>) {
        let graph = self.graph();
        match item {
            Item::Node(node) if graph.is_record(*node) => {
                out.extend(self.scope.records().equals(graph, *node))
            }
            Item::Node(node) => out.push(*node),
            Item::Value(value) => {
                let has_twins = |twin: &Value<'_>| !graph.nodes_of(twin.sort()).is_empty();
                out.extend(graph.find_value(value));
                out.extend(
                    value.numeric_twin().filter(has_twins).and_then(|twin| graph.find_value(&twin)),
                );
            }
            Item::Edge(_) => {}
        }
    }
}
