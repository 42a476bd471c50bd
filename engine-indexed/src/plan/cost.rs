//! What it costs to bind one variable, given which are bound. The unit is about a nanosecond.

use gul_eval::{Generator, HashJoin};
use gul_plan::{Comparison, Expr};

use super::problem::{Problem, TestKind};

/// Fetching one row, or otherwise starting on a variable.
pub(super) const PER_ROW: f64 = 8.0;
/// Going on with one candidate.
pub(super) const PER_BINDING: f64 = 4.0;
/// Passing one node of a row through one filter or intersection.
const PER_NODE: f64 = 0.8;
/// Going on from a node that was not met in order, among more than the cache holds rows for.
const PER_MISS: f64 = 25.0;
const CACHED_NODES: f64 = 20_000.0;
/// Searching a nested pattern, of which nothing is known here.
pub(super) const PER_NESTED_SEARCH: f64 = 150.0;
const PER_LOOKUP: f64 = 80.0;
/// Looking up one key of a batch.
const PER_KEY: f64 = 10.0;
/// Entering one edge into reverse rows, and one candidate into a hash table. One thread does that.
const PER_REVERSED: f64 = 30.0;
const PER_HASHED: f64 = 100.0;
/// How many candidates a hash join is taken to list, for want of knowing how many keys there are.
const HASHED_CANDIDATES: f64 = 2.0;

/// For one binding of the variables before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// How many candidates pass everything.
    pub(super) fanout: f64,
    /// Of finding and testing them.
    pub(super) cost: f64,
    /// The test whose condition lists them, if one does.
    pub(super) generator: Option<usize>,
    pub(super) index: Index,
}

/// What it costs to build the index that lists the candidates.
///
/// Reverse rows are charged by the share of them that is read, and whether they are there or not. So
/// a search for a few nodes uses them freely, and no order depends on what was asked before.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Index {
    per_call: f64,
    most: f64,
}

impl Index {
    pub(super) fn cost(self, calls: f64) -> f64 {
        (calls * self.per_call).min(self.most)
    }
}

impl<'a> Problem<'a> {
    /// What lists the candidates for a variable that pass `test`, if anything can, and its condition.
    pub(super) fn generator(
        &self,
        test: usize,
        position: usize,
        bound: &[bool],
    ) -> Option<(Generator<'a>, &'a Expr)> {
        let (TestKind::Condition(condition), read) =
            (self.tests[test].kind, &self.tests[test].variables)
        else {
            return None;
        };
        let is_bound =
            |var| read.iter().any(|&other| bound[other] && self.variables[other].var == var);
        Some((Generator::new(condition, self.variables[position].var, &is_bound)?, condition))
    }

    /// An equality by which a hash table can list the candidates for a variable, after its sides. It
    /// only ever replaces a scan, which costs for each binding what the table costs once.
    pub(super) fn hash_join(
        &self,
        position: usize,
        bound: &[bool],
    ) -> Option<([&'a Expr; 2], &'a Expr)> {
        let variable = &self.variables[position];
        if variable.size <= 2.0 * HASHED_CANDIDATES {
            return None;
        }
        variable.tests.iter().map(|&test| &self.tests[test]).find_map(|test| {
            let TestKind::Condition(condition) = test.kind else { return None };
            let is_bound =
                |var| test.variables.iter().any(|&at| bound[at] && self.variables[at].var == var);
            Some((HashJoin::sides(condition, variable.var, &is_bound)?, condition))
        })
    }

    /// `None` for the variable of an edge whose ends are not bound yet.
    pub(super) fn estimate_binding(&self, position: usize, bound: &[bool]) -> Option<Estimate> {
        let variable = &self.variables[position];
        let mut estimate = match variable.edge {
            Some((_, ends)) if !ends.iter().all(|&end| bound[end]) => return None,
            Some(_) => Estimate {
                fanout: 1.0,
                cost: 4.0 * PER_ROW,
                generator: None,
                index: Index::default(),
            },
            None => self.estimate_candidates(position, bound),
        };
        for test in variable.tests.iter().map(|&test| &self.tests[test]) {
            if test.variables.iter().all(|&other| other == position || bound[other]) {
                let (cost, selectivity) = cost_and_selectivity(test.kind);
                estimate.cost += estimate.fanout * cost;
                estimate.fanout *=
                    if estimate.generator.is_some() { selectivity.max(0.5) } else { selectivity };
            }
        }
        Some(estimate)
    }

    fn estimate_candidates(&self, position: usize, bound: &[bool]) -> Estimate {
        let variable = &self.variables[position];
        let (mut fanout, mut shortest, mut rows) = (variable.size, f64::INFINITY, 0.0);
        let mut is_filtered = !variable.required.is_empty();
        for &index in &variable.joins {
            let join = &self.joins[index];
            let near = 1 - join.end_of(position);
            if !bound[join.ends[near]] {
                continue;
            }
            rows += 1.0;
            if !join.negated {
                let skew = if self.was_reached_alike(index, near, bound) {
                    join.hub_degree[near] / join.degree[near].max(1e-9)
                } else {
                    1.0
                };
                fanout *= (join.selectivity * skew).min(1.0);
                shortest = shortest.min(join.degree[near] * skew);
                is_filtered &= !join.covered[1 - near];
            }
        }
        // The first row, or the list of all candidates, is there for free.
        let passes = if shortest.is_finite() { rows - 1.0 + f64::from(is_filtered) } else { rows };
        let listed = if shortest.is_finite() { shortest } else { variable.size };
        let is_scattered = shortest.is_finite()
            && shortest > 2.0
            && variable.size > CACHED_NODES
            && (variable.wanted
                || variable.related.iter().any(|&other| !bound[other] && other != position));
        let misses = if is_scattered { fanout * PER_MISS } else { 0.0 };
        let joined = Estimate {
            fanout,
            cost: rows.max(1.0) * PER_ROW + listed * passes * PER_NODE + misses,
            generator: None,
            index: Index::default(),
        };

        let generators = variable.tests.iter().filter_map(|&test| {
            let (generator, _) = self.generator(test, position, bound)?;
            let in_degree = |label, value| self.in_degree(label, value);
            Some((test, generator.estimate_by(self.graph, &in_degree), generator.as_lookup()))
        });
        let best = generators.min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((test, estimate, lookup)) = best.filter(|best| best.1 + 2.0 < listed) {
            let edges = lookup.map_or(0.0, |(label, _)| self.graph.edge_count(label) as f64);
            let start = if lookup.is_some() { PER_KEY } else { PER_LOOKUP };
            return Estimate {
                fanout: fanout * (estimate / variable.size).min(1.0),
                cost: start + rows * PER_ROW + estimate * (rows + 4.0) * PER_NODE,
                generator: Some(test),
                index: Index { per_call: estimate * PER_REVERSED, most: edges * PER_REVERSED },
            };
        }
        if shortest.is_infinite()
            && let Some((_, condition)) = self.hash_join(position, bound)
        {
            // More than a probe with its tests costs, so that the table is of the smaller side.
            let building =
                variable.size * (PER_HASHED + (HASHED_CANDIDATES + 1.0) * cost_of(condition));
            return Estimate {
                fanout: HASHED_CANDIDATES,
                cost: PER_LOOKUP + rows * PER_ROW,
                generator: None,
                index: Index { per_call: building, most: building },
            };
        }
        joined
    }

    /// Whether the node at `end` of a join was itself reached over the join's label. Then it is
    /// likely to be a hub: the more edges a node has, the more often they lead to it.
    fn was_reached_alike(&self, index: usize, end: usize, bound: &[bool]) -> bool {
        let join = &self.joins[index];
        self.variables[join.ends[end]].joins.iter().filter(|&&other| other != index).any(|&other| {
            let other = &self.joins[other];
            let is_same_way =
                join.undirected || other.undirected || other.end_of(join.ends[end]) == end;
            other.label == join.label
                && is_same_way
                && !other.negated
                && other.ends.iter().all(|&end| bound[end])
        })
    }
}

pub(super) fn cost_and_selectivity(test: TestKind<'_>) -> (f64, f64) {
    match test {
        TestKind::Admit(_) => (4.0, 0.9),
        TestKind::Multiplicity(edge) if edge.source == edge.target => (10.0, 0.05),
        TestKind::Multiplicity(edge) if !edge.attributes.is_empty() => (40.0, 0.2),
        TestKind::Multiplicity(_) => (1.0, 1.0),
        TestKind::Condition(condition @ Expr::Compare(Comparison::Equal, ..)) => {
            (cost_of(condition), 0.1)
        }
        TestKind::Condition(Expr::Reaches(_)) => (40.0, 0.1),
        TestKind::Condition(condition) => (cost_of(condition), 0.5),
    }
}

fn cost_of(expr: &Expr) -> f64 {
    let mut cost = 8.0 + expr.nested().len() as f64 * PER_NESTED_SEARCH;
    expr.for_each_part(|part| cost += cost_of(part));
    cost
}
