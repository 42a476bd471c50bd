//! The order of the search: one level per variable, the most constrained first.

use std::borrow::Cow;

use gul_eval::explain::{Means, PlanStep, Purpose};
use gul_eval::{Focus, Generator, Search};
use gul_graph::Graph;
use gul_graph::store::{EdgeSet, NodeSet};
use gul_plan::{EdgePattern, EdgeRole, Expr, NodePattern, Var};
use gul_value::Direction;
use roaring::RoaringBitmap;

use crate::narrow::{Candidates, ends, smallest_set};

/// A set to start from is shared out in parts of about this many nodes.
const NODES_PER_PART: u64 = 64;
const MOST_PARTS: u64 = 64;

pub(crate) struct Levels<'a> {
    /// What can be tested of the given variables.
    pub(crate) start: Tests<'a>,
    pub(crate) levels: Vec<Level<'a>>,
    /// The levels from here on bind nothing that is wanted, and are only counted.
    pub(crate) listed: usize,
    /// The level from which all further listed ones serve only to find the last, if there is one.
    pub(crate) union_from: Option<usize>,
    pub(crate) parts: usize,
    pub(crate) enough: u64,
}

pub(crate) struct Level<'a> {
    pub(crate) var: Var,
    pub(crate) binds: Binds<'a>,
    pub(crate) tests: Tests<'a>,
    /// Whether no later level depends on this one, so that its count is a factor of theirs.
    pub(crate) is_independent: bool,
}

pub(crate) enum Binds<'a> {
    Node(NodeLevel<'a>),
    Edge(&'a EdgePattern),
}

pub(crate) struct NodeLevel<'a> {
    pub(crate) pattern: &'a NodePattern,
    /// The narrowed set, if there is one, and a set of the graph's that would do in its place.
    pub(crate) candidates: Option<RoaringBitmap>,
    pub(crate) fallback: &'a NodeSet,
    /// The bound nodes whose neighbour it must be.
    pub(crate) neighbours: Vec<(Var, Rows<'a>)>,
    pub(crate) generator: Option<Generator<'a>>,
}

pub(crate) enum Rows<'a> {
    Label(&'a EdgePattern, Direction),
    Recent(&'a EdgePattern, Direction, Cow<'a, EdgeSet>),
}

/// What becomes testable with one binding.
#[derive(Default)]
pub(crate) struct Tests<'a> {
    pub(crate) given_nodes: Vec<&'a NodePattern>,
    pub(crate) differences: Vec<(Var, Var)>,
    /// Edges that may fit more often than once, or that no intersection has tested.
    pub(crate) edges: Vec<&'a EdgePattern>,
    pub(crate) conditions: Vec<&'a Expr>,
}

impl Tests<'_> {
    pub(crate) fn is_empty(&self) -> bool {
        self.differences.is_empty() && self.edges.is_empty() && self.conditions.is_empty()
    }
}

impl<'a> Levels<'a> {
    pub(crate) fn new(graph: &'a Graph, search: &Search<'a, '_>, candidates: Candidates) -> Self {
        let pattern = search.pattern;
        let conditions: Vec<_> =
            pattern.conditions.iter().map(|condition| (condition, condition.vars())).collect();
        let is_read = |var: &Var| {
            search.wanted.contains(var) || conditions.iter().any(|(_, vars)| vars.contains(var))
        };
        let named: Vec<_> = pattern
            .edges
            .iter()
            .chain(&pattern.loose_edges)
            .filter_map(|edge| Some((edge.name().filter(is_read)?, edge)))
            .collect();
        let mut layout =
            Layout { graph, search, candidates, conditions, named, bound: search.given.to_vec() };

        let mut start = layout.tests(None);
        start.given_nodes =
            pattern.nodes.iter().filter(|node| search.given.contains(&node.var)).collect();
        let mut levels: Vec<Level<'a>> = std::iter::from_fn(|| layout.next_level()).collect();
        let is_wanted = |level: &Level<'_>| search.wanted.contains(&level.var);
        let listed = levels.iter().rposition(is_wanted).map_or(0, |last| last + 1);
        let leads_to_last = levels[..listed.saturating_sub(1)]
            .iter()
            .rposition(is_wanted)
            .map_or(0, |before| before + 1);
        let can_unite = search.enough == 1
            && leads_to_last + 1 < listed
            && matches!(levels[listed - 1].binds, Binds::Node(_));
        let parts = match levels.first().map(|level| &level.binds) {
            Some(Binds::Node(NodeLevel { candidates: Some(set), generator: None, .. }))
                if search.runs == 1 =>
            {
                set.len() / NODES_PER_PART
            }
            _ => 1,
        };
        levels.iter_mut().take(listed).for_each(|level| level.is_independent = false);
        Levels {
            start,
            levels,
            listed,
            union_from: can_unite.then_some(leads_to_last),
            parts: parts.clamp(1, MOST_PARTS) as usize,
            enough: search.enough,
        }
    }
}

impl<'a> Levels<'a> {
    pub(crate) fn explain(&self, bindings: &[u64]) -> Vec<PlanStep<'a>> {
        let steps =
            self.levels.iter().zip(bindings).enumerate().map(|(depth, (level, &bindings))| {
                let mut means = match &level.binds {
                    Binds::Edge(_) => vec![Means::Edges],
                    Binds::Node(node) => node.means(),
                };
                means.extend(
                    level.tests.differences.iter().map(|&(_, other)| Means::Differs(other)),
                );
                means.extend(level.tests.conditions.iter().copied().map(Means::Condition));
                let purpose = if depth < self.listed { Purpose::List } else { Purpose::Count };
                PlanStep { depth, var: level.var, purpose, means, estimate: None, bindings }
            });
        steps.collect()
    }
}

impl<'a> NodeLevel<'a> {
    fn means(&self) -> Vec<Means<'a>> {
        let neighbours = self.neighbours.iter().map(
            |(from, Rows::Label(edge, direction) | Rows::Recent(edge, direction, _))| {
                Means::Neighbour(*from, edge.label, (!edge.undirected).then_some(*direction))
            },
        );
        let start = self.neighbours.is_empty().then_some(if self.generator.is_some() {
            Means::Lookup
        } else {
            Means::Scan
        });
        neighbours
            .chain(start)
            .chain(self.candidates.as_ref().map(|set| Means::Narrowed(set.len())))
            .collect()
    }
}

struct Layout<'s, 'a> {
    graph: &'a Graph,
    search: &'s Search<'a, 's>,
    candidates: Candidates,
    /// Each with its variables.
    conditions: Vec<(&'a Expr, Vec<Var>)>,
    /// The edges whose variable something reads.
    named: Vec<(Var, &'a EdgePattern)>,
    bound: Vec<Var>,
}

impl<'a> Layout<'_, 'a> {
    fn is_bound(&self, var: Var) -> bool {
        self.bound.contains(&var)
    }

    fn next_level(&mut self) -> Option<Level<'a>> {
        let is_ready = |&&(var, edge): &&(Var, &EdgePattern)| {
            !self.is_bound(var) && self.is_bound(edge.source) && self.is_bound(edge.target)
        };
        let (var, binds) = match self.named.iter().find(is_ready) {
            Some(&(var, edge)) => (var, Binds::Edge(edge)),
            None => {
                let open = self.search.pattern.nodes.iter().filter(|node| !self.is_bound(node.var));
                let node = open.min_by_key(|node| self.rank(node))?;
                (node.var, Binds::Node(self.node_level(node)))
            }
        };
        self.bound.push(var);
        Some(Level {
            var,
            binds,
            tests: self.tests(Some(var)),
            is_independent: !self.has_open_relative(var),
        })
    }

    /// Lower is sooner. A leaf waits for the end, where it is counted and not tried.
    fn rank(&self, node: &NodePattern) -> impl Ord + use<> {
        let joins = ends(self.search, node.var).filter(|&(.., other)| self.is_bound(other)).count()
            + usize::from(self.generator(node.var).is_some());
        let is_wanted = self.search.wanted.contains(&node.var);
        let is_leaf = !is_wanted && !self.has_open_relative(node.var);
        let size = self.candidates.get(&node.var).map_or(u64::MAX, RoaringBitmap::len);
        // Starting from a wanted variable lets whole sets be united for it.
        let is_poor_start =
            joins == 0 && self.search.enough == 1 && self.search.wanted.first() != Some(&node.var);
        (
            joins == 0,
            is_leaf,
            size == u64::MAX && joins == 0,
            is_poor_start && size > 1,
            std::cmp::Reverse(joins),
            size,
        )
    }

    fn has_open_relative(&self, var: Var) -> bool {
        let has_open = |vars: &[Var]| {
            vars.contains(&var) && vars.iter().any(|&other| other != var && !self.is_bound(other))
        };
        let pattern = self.search.pattern;
        pattern.edges.iter().any(|edge| has_open(&[edge.source, edge.target]))
            || self.named.iter().any(|&(name, edge)| has_open(&[name, edge.source, edge.target]))
            || self
                .conditions
                .iter()
                .map(|(_, vars)| vars)
                .chain(&pattern.distinct)
                .any(|vars| has_open(vars))
    }

    fn generator(&self, var: Var) -> Option<Generator<'a>> {
        let reading = self.conditions.iter().filter(|(_, vars)| vars.contains(&var));
        let generators = reading.filter_map(|(condition, _)| {
            Generator::new(condition, var, &|other| self.is_bound(other))
        });
        generators.min_by(|a, b| a.estimate(self.graph).total_cmp(&b.estimate(self.graph)))
    }

    fn node_level(&mut self, pattern: &'a NodePattern) -> NodeLevel<'a> {
        let bound_ends = ends(self.search, pattern.var).filter(|&(.., other)| self.is_bound(other));
        let neighbours: Vec<_> = bound_ends
            .map(|(edge, away, other)| (other, self.rows(edge, away.reversed())))
            .collect();
        NodeLevel {
            pattern,
            fallback: smallest_set(self.graph, self.search, pattern),
            generator: self.generator(pattern.var).filter(|_| neighbours.is_empty()),
            candidates: self.candidates.remove(&pattern.var),
            neighbours,
        }
    }

    fn rows(&self, edge: &'a EdgePattern, direction: Direction) -> Rows<'a> {
        match self.search.focus {
            Some(Focus::Edge(position, pairs))
                if std::ptr::eq(edge, &self.search.pattern.edges[position]) =>
            {
                Rows::Recent(
                    edge,
                    direction,
                    match direction {
                        Direction::Forward => Cow::Borrowed(pairs),
                        Direction::Backward => Cow::Owned(pairs.transposed()),
                    },
                )
            }
            _ => Rows::Label(edge, direction),
        }
    }

    /// What the binding of `var` completes; for `None`, what the given variables do.
    fn tests(&self, var: Option<Var>) -> Tests<'a> {
        let pattern = self.search.pattern;
        let completes = |vars: &[Var]| {
            var.is_none_or(|var| vars.contains(&var))
                && vars.iter().all(|&other| self.is_bound(other))
        };
        let needs_weighing = |edge: &&EdgePattern| {
            let is_intersected = var.is_some() && edge.source != edge.target;
            let may_be_several = (edge.undirected || self.graph.has_twins(edge.label))
                && edge.role != EdgeRole::Once
                && self.search.enough > 1;
            let has_a_level = self.named.iter().any(|&(name, _)| edge.name() == Some(name));
            !has_a_level && (!is_intersected || may_be_several || !edge.attributes.is_empty())
        };
        let pairs = pattern.distinct.iter().flat_map(|vars| {
            let firsts = vars.iter().filter(move |&&a| var.is_none_or(|var| a == var));
            firsts.flat_map(move |&a| vars.iter().map(move |&b| (a, b)))
        });
        Tests {
            given_nodes: Vec::new(),
            differences: pairs.filter(|&(a, b)| a != b && completes(&[a, b])).collect(),
            edges: pattern
                .edges
                .iter()
                .filter(|edge| completes(&[edge.source, edge.target]))
                .filter(needs_weighing)
                .collect(),
            conditions: self
                .conditions
                .iter()
                .filter(|(_, vars)| completes(vars))
                .map(|&(condition, _)| condition)
                .collect(),
        }
    }
}
