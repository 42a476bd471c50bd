//! What ties the variables of a search together.

use std::borrow::Cow;

use gul_eval::{Exclusion, Focus, Generator, Search};
use gul_graph::Graph;
use gul_graph::store::EdgeSet;
use gul_plan::{EdgePattern, EdgeRole, Expr, Var};
use gul_value::Direction;

use crate::domain::{Domain, Domains};

/// The pattern of a search. Folding takes variables and edges out of it.
pub(crate) struct Constraints<'s, 'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) search: &'s Search<'a, 's>,
    /// The node variables that are not given.
    pub(crate) open: Vec<Var>,
    pub(crate) edges: Vec<&'a EdgePattern>,
    /// The edges that must not be there.
    pub(crate) absent: Vec<&'a EdgePattern>,
    /// The edges whose variable something reads.
    pub(crate) named: Vec<(Var, &'a EdgePattern)>,
    pub(crate) distinct: Vec<Cow<'a, [Var]>>,
    /// Each with its variables.
    pub(crate) conditions: Vec<(&'a Expr, Vec<Var>)>,
    /// About how many nodes the search handles at the least, which tells what preparation pays.
    pub(crate) effort: usize,
}

impl<'s, 'a> Constraints<'s, 'a> {
    pub(crate) fn new(graph: &'a Graph, search: &'s Search<'a, 's>, domains: &Domains<'_>) -> Self {
        let pattern = search.pattern;
        let (mut absent, mut conditions) = (Vec::new(), Vec::new());
        let mut distinct: Vec<_> = pattern.distinct.iter().map(Cow::from).collect();
        for condition in &pattern.conditions {
            let vars = condition.vars();
            let has_open_node = vars.iter().any(|var| domains.contains_key(var));
            match Exclusion::of(condition, pattern, graph).filter(|_| has_open_node) {
                Some(Exclusion::Same(a, b)) => distinct.push(vec![a, b].into()),
                Some(Exclusion::Edge(edge)) => absent.push(edge),
                None => conditions.push((condition, vars)),
            }
        }
        let is_read = |var: &Var| {
            search.wanted.contains(var) || conditions.iter().any(|(_, vars)| vars.contains(var))
        };
        let all_edges = pattern.edges.iter().chain(&pattern.loose_edges);
        let nodes = pattern.nodes.iter().map(|node| node.var);
        let listed = domains.values().filter(|domain| domain.set().is_some());
        Constraints {
            graph,
            search,
            open: nodes.filter(|var| domains.contains_key(var)).collect(),
            edges: pattern.edges.iter().collect(),
            absent,
            named: all_edges
                .filter_map(|edge| Some((edge.name().filter(is_read)?, edge)))
                .collect(),
            distinct,
            conditions,
            effort: search.runs.saturating_add(listed.map(Domain::size).sum()),
        }
    }

    /// Whether anything but an edge of `edges` concerns `var`, and a variable that is `chosen`.
    pub(crate) fn is_tested_with(&self, var: Var, chosen: impl Fn(Var) -> bool) -> bool {
        let ties = |vars: &[Var]| vars.contains(&var) && vars.iter().any(|&other| chosen(other));
        self.absent.iter().any(|edge| ties(&[edge.source, edge.target]))
            || self.named.iter().any(|&(name, edge)| ties(&[name, edge.source, edge.target]))
            || self.distinct.iter().any(|vars| ties(vars))
            || self.conditions.iter().any(|(_, vars)| ties(vars))
    }

    /// Whether, with `var` next after `bound`, only the number of its bindings matters: nobody
    /// reads it, and no later variable depends on it.
    pub(crate) fn is_counted(&self, var: Var, bound: &Bound) -> bool {
        let is_later = |other: Var| other != var && !bound.contains(other);
        !self.search.wanted.contains(&var)
            && !ends(self.edges.iter().copied(), var).any(|(.., other)| is_later(other))
            && !self.is_tested_with(var, is_later)
    }

    /// The best way in which a condition lists the nodes for `var`.
    pub(crate) fn generator(&self, var: Var, bound: &Bound) -> Option<Generator<'a>> {
        let reading = self.conditions.iter().filter(|(_, vars)| vars.contains(&var));
        let generators = reading.filter_map(|(condition, _)| {
            Generator::new(condition, var, &|other| bound.contains(other))
        });
        generators.min_by(|a, b| a.estimate(self.graph).total_cmp(&b.estimate(self.graph)))
    }

    /// Whether it is not enough to know that the ends of `edge` are neighbours.
    pub(crate) fn needs_weighing(&self, edge: &EdgePattern) -> bool {
        !edge.attributes.is_empty() || self.graph.has_twins(edge.label) && self.counts_each(edge)
    }

    /// Whether it matters how many edges of the graph fit `edge` between two nodes.
    pub(crate) fn counts_each(&self, edge: &EdgePattern) -> bool {
        edge.role != EdgeRole::Once && self.search.enough > 1 && !self.is_named(edge)
    }

    pub(crate) fn is_named(&self, edge: &EdgePattern) -> bool {
        self.named.iter().any(|&(name, _)| edge.name() == Some(name))
    }
}

/// The pairs that stand in for `edge`, if it is the focus of `search`.
pub(crate) fn recent<'a>(search: &Search<'a, '_>, edge: &EdgePattern) -> Option<&'a EdgeSet> {
    let Some(Focus::Edge(position, pairs)) = search.focus else { return None };
    std::ptr::eq(edge, &search.pattern.edges[position]).then_some(pairs)
}

/// Those of `edges` that join `var` to another variable, each with the direction that leads away
/// from `var` and the variable there.
pub(crate) fn ends<'a>(
    edges: impl IntoIterator<Item = &'a EdgePattern>,
    var: Var,
) -> impl Iterator<Item = (&'a EdgePattern, Direction, Var)> {
    edges.into_iter().filter_map(move |edge| match (edge.source == var, edge.target == var) {
        (true, false) => Some((edge, Direction::Forward, edge.target)),
        (false, true) => Some((edge, Direction::Backward, edge.source)),
        _ => None,
    })
}

/// The variables that are bound at some point of a search.
pub(crate) struct Bound(Vec<bool>);

impl Bound {
    pub(crate) fn at_start(search: &Search<'_, '_>) -> Bound {
        let mut bound = Bound(Vec::new());
        search.given.iter().for_each(|&var| bound.insert(var));
        bound
    }

    pub(crate) fn contains(&self, var: Var) -> bool {
        self.0.get(var.index()) == Some(&true)
    }

    pub(crate) fn insert(&mut self, var: Var) {
        self.0.resize(self.0.len().max(var.index() + 1), false);
        self.0[var.index()] = true;
    }
}
