//! Choosing the order in which variables are bound.
//!
//! Once some variables are bound, the rest fall into components that share no constraint. A
//! component without a wanted variable becomes a *branch*, which is only counted. The others go on
//! the *spine*, which is listed. Each next variable is the one with the least fanout, except for a
//! limited number of departures from that rule, of which the cheapest outcome wins.

use super::cost::{Estimate, PER_BINDING, PER_NESTED_SEARCH, PER_ROW};
use super::problem::Problem;

/// How many variables are tried at a departure, beyond the first variable of all.
const DEPARTURE_WIDTH: usize = 3;
const PER_MEMO_LOOKUP: f64 = 20.0;

/// What follows the binding of some variables.
#[derive(Debug, Default)]
pub(super) struct Order {
    pub(super) branches: Vec<Choice>,
    pub(super) spine: Option<Box<Choice>>,
    pub(super) cost: f64,
    /// About how many embeddings the branches multiply to.
    count: f64,
}

impl Order {
    /// About how often its busiest variable is bound.
    pub(super) fn width(&self) -> f64 {
        let choices = self.branches.iter().chain(self.spine.as_deref());
        choices.map(|choice| choice.bindings.max(choice.rest.width())).fold(0.0, f64::max)
    }
}

/// One variable, and what follows it.
#[derive(Debug)]
pub(super) struct Choice {
    pub(super) variable: usize,
    pub(super) generator: Option<usize>,
    /// About how often its candidates are asked for, and how often it is bound in all.
    pub(super) calls: f64,
    pub(super) bindings: f64,
    /// For a branch whose counts are worth remembering, the variables that they depend on.
    pub(super) memo: Option<Vec<usize>>,
    /// On the spine, how many variables before this one serve only to find it.
    pub(super) folded: usize,
    pub(super) rest: Order,
    pub(super) cost: f64,
    count: f64,
}

pub(super) struct Orderer<'p, 'a> {
    problem: &'p Problem<'a>,
    bound: Vec<bool>,
    /// The variables of the spine so far, each with how often it is started on.
    spine: Vec<(usize, f64)>,
    /// How many more variables may be weighed before all departures end.
    allowance: f64,
}

impl<'p, 'a> Orderer<'p, 'a> {
    pub(super) fn new(problem: &'p Problem<'a>, allowance: f64) -> Self {
        Orderer {
            problem,
            bound: problem.variables.iter().map(|variable| variable.given).collect(),
            spine: Vec::new(),
            allowance,
        }
    }

    pub(super) fn order(&mut self, departures: usize) -> Order {
        let open: Vec<usize> =
            (0..self.bound.len()).filter(|&variable| !self.bound[variable]).collect();
        let (branches, listed) = self.split(&open);
        let mut order = self.order_branches(branches, self.problem.runs, departures);
        self.add_spine(&mut order, &listed, self.problem.runs, departures);
        order
    }

    /// The components of `open` without a wanted variable, smallest first, and all other variables.
    fn split(&mut self, open: &[usize]) -> (Vec<Vec<usize>>, Vec<usize>) {
        let (mut branches, mut listed) = (Vec::new(), Vec::new());
        let variables = &self.problem.variables;
        // `bound` doubles as the mark of the variables that have been placed.
        for &first in open {
            if std::mem::replace(&mut self.bound[first], true) {
                continue;
            }
            let (mut component, mut next) = (vec![first], 0);
            while let Some(&variable) = component.get(next) {
                component.extend(
                    variables[variable]
                        .related
                        .iter()
                        .filter(|&&other| !std::mem::replace(&mut self.bound[other], true)),
                );
                next += 1;
            }
            if component.iter().any(|&variable| variables[variable].wanted) {
                listed.extend(component)
            } else {
                branches.push(component)
            }
        }
        open.iter().for_each(|&variable| self.bound[variable] = false);
        branches.sort_by_key(Vec::len);
        (branches, listed)
    }

    fn order_branches(
        &mut self,
        components: Vec<Vec<usize>>,
        mut calls: f64,
        departures: usize,
    ) -> Order {
        let mut order = Order { count: 1.0, ..Order::default() };
        for component in components {
            let key = self.memo_key(&component, calls);
            let mut choice =
                self.choose(&component, key.as_ref().map_or(calls, |key| key.1), departures);
            if let Some((variables, distinct_calls)) = key {
                let unremembered = choice.cost * calls / distinct_calls;
                choice.cost = unremembered.min(choice.cost + calls * PER_MEMO_LOOKUP);
                choice.memo = (choice.cost < unremembered).then_some(variables);
            }
            // A branch that counts nothing spares those after it.
            calls *= choice.count.min(1.0);
            (order.cost, order.count) = (order.cost + choice.cost, order.count * choice.count);
            order.branches.push(choice);
        }
        order
    }

    fn add_spine(&mut self, order: &mut Order, listed: &[usize], calls: f64, departures: usize) {
        if !listed.is_empty() {
            let choice = self.choose(listed, calls * order.count.min(1.0), departures);
            order.cost += choice.cost;
            order.spine = Some(Box::new(choice));
        }
    }

    /// The bound variables that a branch depends on, if they have fewer bindings than it has calls.
    fn memo_key(&self, component: &[usize], calls: f64) -> Option<(Vec<usize>, f64)> {
        let variables = &self.problem.variables;
        let mut key: Vec<usize> = component
            .iter()
            .flat_map(|&inner| &variables[inner].related)
            .copied()
            .filter(|&other| self.bound[other])
            .collect();
        gul_graph::store::sorted::normalise(&mut key);
        let bindings: f64 = key.iter().map(|&variable| variables[variable].size.max(1.0)).product();
        let fits = key.len() <= 2 && key.iter().all(|&variable| variables[variable].is_node);
        (fits && calls > 1.2 * bindings).then_some((key, bindings))
    }

    fn choose(&mut self, open: &[usize], calls: f64, departures: usize) -> Choice {
        self.allowance -= open.len() as f64;
        let estimates = open.iter().filter_map(|&variable| {
            Some((variable, self.problem.estimate_binding(variable, &self.bound)?))
        });
        let mut ranked: Vec<(usize, Estimate)> = estimates.collect();
        ranked.sort_by(|a, b| a.1.fanout.total_cmp(&b.1.fanout).then(a.0.cmp(&b.0)));
        let is_first = self
            .problem
            .variables
            .iter()
            .zip(&self.bound)
            .all(|(variable, &bound)| variable.given == bound);
        let mut best = self.try_first(ranked[0], open, calls, departures);
        for &other in
            ranked.iter().take(if is_first { usize::MAX } else { DEPARTURE_WIDTH }).skip(1)
        {
            let is_hopeless = calls * (other.1.cost + other.1.fanout * 0.5) >= best.cost;
            if departures > 0 && self.allowance > 0.0 && !is_hopeless {
                let choice = self.try_first(other, open, calls, departures - 1);
                if choice.cost < best.cost {
                    best = choice;
                }
            }
        }
        best
    }

    fn try_first(
        &mut self,
        (variable, estimate): (usize, Estimate),
        open: &[usize],
        calls: f64,
        departures: usize,
    ) -> Choice {
        let variables = &self.problem.variables;
        let is_listed = open.iter().any(|&other| variables[other].wanted);
        let bindings = (calls * estimate.fanout).min(1e30);
        self.bound[variable] = true;
        let rest: Vec<usize> = open.iter().copied().filter(|&other| other != variable).collect();
        let (branches, listed) = self.split(&rest);
        let mut order = self.order_branches(branches, bindings, departures);
        let mut cost = calls * estimate.cost
            + estimate.index.cost(calls)
            + if order.branches.is_empty() { 0.0 } else { bindings * PER_BINDING };
        let mut folded = 0;
        if is_listed {
            folded = self.foldable(variable, &listed);
            let (mut batches, mut rows) = (calls, bindings);
            if folded > 0 {
                batches = self.spine[self.spine.len() - folded].1;
                rows = rows.min(batches * variables[variable].size);
                cost += bindings * 0.5 + batches * 2.0 * PER_ROW;
            }
            cost += if listed.is_empty() {
                batches * 2.0 * PER_ROW + rows * self.cost_per_result(variable, folded)
            } else {
                rows * PER_BINDING
            };
            self.spine.push((variable, calls));
            self.add_spine(&mut order, &listed, rows, departures);
            self.spine.pop();
        }
        self.bound[variable] = false;
        let count = (estimate.fanout * order.count).min(1e30);
        Choice {
            variable,
            generator: estimate.generator,
            calls,
            bindings,
            memo: None,
            folded,
            cost: cost + order.cost,
            rest: order,
            count,
        }
    }

    /// When only distinct bindings matter, the unwanted variables that lead to `variable` and to
    /// nothing later are folded into it: its candidates are the union over all their bindings.
    fn foldable(&self, variable: usize, listed: &[usize]) -> usize {
        let variables = &self.problem.variables;
        if self.problem.enough > 1 || variables[variable].edge.is_some() {
            return 0;
        }
        let is_spent = |earlier: usize| {
            !variables[earlier].wanted
                && !variables[earlier].related.iter().any(|other| listed.contains(other))
        };
        self.spine.iter().rev().take_while(|&&(earlier, _)| is_spent(earlier)).count()
    }

    /// What the caller pays for each result, when `variable` is the last.
    fn cost_per_result(&self, variable: usize, folded: usize) -> f64 {
        let kept = &self.spine[..self.spine.len() - folded];
        let repeats = self.problem.enough == 1
            && kept.iter().any(|&(earlier, _)| !self.problem.variables[earlier].wanted);
        4.0 + self.problem.follow_ups * PER_NESTED_SEARCH
            + if repeats { 12.0 } else { 0.0 }
            + if self.problem.last_wanted == Some(variable) { 0.0 } else { 4.0 }
    }
}
