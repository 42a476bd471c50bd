//! How many candidates each variable has, and how many neighbours each candidate.

use gul_graph::store::NodeSet;
use gul_value::{Direction, Label, NodeId};

use super::problem::{Join, Problem};
use crate::rows::Shared;

/// Up to this many candidates, their real degrees are looked up.
const FEW_CANDIDATES: usize = 16;
/// A variable that keeps this share of its candidates keeps its place in the order.
const NEARLY_ALL: f64 = 0.95;
/// Intersecting sets costs about a nanosecond for this many nodes.
const NODES_PER_COST: f64 = 24.0;

impl<'a> Problem<'a> {
    /// The joins that a variable's node must have, each with the end that the variable is.
    fn own_joins(&self, variable: usize) -> impl Iterator<Item = (&Join<'a>, usize)> {
        let joins = self.variables[variable].joins.iter().map(|&join| &self.joins[join]);
        joins.filter(|join| !join.negated).map(move |join| (join, join.end_of(variable)))
    }

    /// The sets that a variable's node is in because of its edges.
    fn implied(&self, variable: usize) -> impl Iterator<Item = &'a NodeSet> {
        let directed =
            self.own_joins(variable).filter(|(join, _)| !join.undirected && join.recent.is_none());
        directed.flat_map(|(join, end)| join.tables(self.graph, end)).map(|table| table.keys())
    }

    /// The smallest set at hand that holds all candidates of a variable.
    pub(super) fn smallest_set(&self, variable: usize) -> Shared<'a, NodeSet> {
        let required = self.variables[variable].required.iter().cloned();
        let sets = required.chain(self.implied(variable).map(Shared::Borrowed));
        sets.min_by_key(|set| set.len()).unwrap_or(Shared::Borrowed(self.graph.nodes()))
    }

    /// The join with recent edges that a variable is an end of, and about how many nodes it has there.
    pub(super) fn recent_end(&self, variable: usize) -> Option<(&Join<'a>, usize, usize)> {
        self.own_joins(variable).find_map(|(join, end)| {
            let recent = join.recent?;
            let all_targets =
                join.tables(self.graph, 1).map(|table| table.keys().len()).sum::<usize>();
            Some((
                join,
                end,
                if end == 0 { recent.sources().len() } else { recent.len().min(all_targets) },
            ))
        })
    }

    /// How many edges with `label` enter `value`, or on average a node that some enter. Reverse rows
    /// are not built just to find that the search had better not use them.
    pub(super) fn in_degree(&self, label: Label, value: Option<NodeId>) -> f64 {
        let (graph, mut counted) = (self.graph, self.counted.borrow_mut());
        if let Some(known) = counted.iter().find(|known| (known.0, known.1) == (label, value)) {
            return known.2;
        }
        let forward = graph.adjacency(label, Direction::Forward);
        let is_pass = graph.grants_pass(label);
        let ends = match value {
            Some(value) if is_pass => forward.count_edges_into(value),
            None if is_pass => forward.count_targets(graph.id_bound()),
            Some(value) => graph.sources(value, label).len(),
            None => graph.adjacency(label, Direction::Backward).keys().len(),
        };
        let degree = match value {
            Some(_) => ends as f64,
            None => forward.edge_count() as f64 / ends.max(1) as f64,
        };
        counted.extend(is_pass.then_some((label, value, degree)));
        degree
    }

    /// Whether this search has done without the reverse rows of `label` so far.
    pub(super) fn spares_reverse_rows(&self, label: Label) -> bool {
        self.counted.borrow().iter().any(|known| known.0 == label)
    }

    pub(super) fn cost_of_narrowing(&self) -> f64 {
        self.graph.id_bound() as f64 / NODES_PER_COST
            * (self.variables.len() + self.joins.len()) as f64
    }

    /// Intersects all the sets of each variable into one. Tells whether that has changed so much
    /// that another order may be better.
    pub(super) fn narrow(&mut self) -> bool {
        let differences =
            |problem: &Self| problem.variables.iter().map(|it| it.differs.len()).sum();
        let (before, mut has_shrunk): (usize, _) = (differences(self), false);
        for variable in (0..self.variables.len())
            .filter(|&at| !self.variables[at].given && self.variables[at].edge.is_none())
            .collect::<Vec<_>>()
        {
            let required = self.variables[variable].required.iter().map(|set| &**set);
            let sets: Vec<&NodeSet> =
                required.chain(self.implied(variable).map(|set| -> &NodeSet { set })).collect();
            let undirected = self.own_joins(variable).find(|(join, _)| join.undirected);
            let exact = match (&sets[..], undirected) {
                ([], Some((join, end))) => Shared::built(NodeSet::union(
                    join.tables(self.graph, end).map(|table| table.keys()),
                )),
                ([], None) => continue,
                ([_], _) => self.smallest_set(variable),
                _ => Shared::built(NodeSet::intersection(&sets)),
            };
            for &join in &self.variables[variable].joins {
                let (join, graph) = (&mut self.joins[join], self.graph);
                let end = join.end_of(variable);
                join.covered[end] = join.recent.is_none()
                    && join.tables(graph, end).all(|table| table.keys().is_subset(&exact));
            }
            has_shrunk |= (exact.len() as f64) < NEARLY_ALL * self.variables[variable].size;
            self.variables[variable].required = vec![exact];
        }
        self.is_narrowed = true;
        self.drop_needless_differences();
        has_shrunk || differences(self) < before
    }

    /// Variables without a common candidate differ anyway, and may then be counted apart.
    fn drop_needless_differences(&mut self) {
        for a in 0..self.variables.len() {
            let may_meet = |&b: &usize| match (
                self.variables[a].required.first(),
                self.variables[b].required.first(),
            ) {
                _ if b < a => self.variables[b].differs.contains(&a),
                _ if self.are_kept_apart(a, b) => false,
                (Some(left), Some(right)) => !left.is_disjoint(right),
                _ => true,
            };
            self.variables[a].differs =
                self.variables[a].differs.iter().copied().filter(may_meet).collect();
        }
    }

    /// Fills in the sizes of variables and the degrees of joins.
    pub(super) fn estimate(&mut self) {
        self.relate();
        let sets: Vec<_> =
            (0..self.variables.len()).map(|variable| self.smallest_set(variable)).collect();
        for (variable, set) in sets.iter().enumerate() {
            let recent = self.recent_end(variable).map_or(usize::MAX, |(_, _, count)| count);
            self.variables[variable].size = set.len().min(recent) as f64;
        }
        for position in 0..self.joins.len() {
            let join = &self.joins[position];
            let edges = join.recent.map_or(
                join.tables(self.graph, 0).map(|table| table.edge_count()).sum(),
                |recent| recent.len(),
            );
            let degrees =
                [0, 1].map(|end| self.degrees(join, end, &sets[join.ends[end]], edges as f64));
            let join = &mut self.joins[position];
            (join.degree, join.hub_degree) =
                (degrees.map(|degrees| degrees.0), degrees.map(|degrees| degrees.1));
            // As if the edges were dealt out at random to nodes with these degrees.
            join.selectivity = (join.degree[0] * join.degree[1] / edges.max(1) as f64).min(1.0);
        }
    }

    /// The mean degree at one end of `join`: over the `candidates`, and over the edges.
    fn degrees(&self, join: &Join<'a>, end: usize, candidates: &NodeSet, edges: f64) -> (f64, f64) {
        let tables = || join.tables(self.graph, end);
        if join.recent.is_some() {
            let mean = edges
                / self.recent_end(join.ends[end]).map_or(1, |(_, _, count)| count.max(1)) as f64;
            return (mean, mean);
        }
        if candidates.len() <= FEW_CANDIDATES && !self.variables[join.ends[end]].given {
            let total: usize = candidates
                .iter()
                .flat_map(|node| tables().map(move |table| table.degree(node)))
                .sum();
            let mean = total as f64 / candidates.len().max(1) as f64;
            return (mean, mean);
        }
        let per_table = |share: fn(&gul_graph::store::Adjacency) -> f64| {
            tables().filter(|table| table.edge_count() > 0).map(share).sum()
        };
        let keys = tables().map(|table| table.keys().len()).max().unwrap_or(0);
        (
            edges / keys.max(1) as f64,
            per_table(|table| table.squared_degrees() as f64 / table.edge_count() as f64),
        )
    }
}
