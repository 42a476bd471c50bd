//! The order in which the variables are bound.
//!
//! From a first variable, the next is always the one with the fewest expected choices. A long
//! search tries each variable as the first, and takes the order that is expected to cost least.

use gul_plan::{EdgePattern, Var};

use crate::constraints::{Bound, Constraints, ends, recent};
use crate::domain::Domains;
use crate::narrow::density;

/// Costs are in bindings. Passing over a node in a set operation costs this much of one.
const COST_PER_MEMBER: f64 = 0.25;
/// And making an order about this much for each pair of variables.
const COST_PER_PAIR: f64 = 16.0;
/// Starting from the first wanted variable lets whole sets be united for it, which is worth this factor.
const GAIN_OF_UNITING: f64 = 4.0;

pub(crate) struct Order {
    /// The node variables, and those of the edges that are read.
    pub(crate) vars: Vec<Var>,
    pub(crate) cost: f64,
}

pub(crate) fn cheapest(constraints: &Constraints<'_, '_>, domains: &Domains<'_>) -> Order {
    let search = constraints.search;
    let densities = constraints.edges.iter().map(|edge| density_among(constraints, domains, edge));
    let estimator = Estimator { constraints, domains, densities: densities.collect() };
    let mut best = estimator.order_from(None);
    let united = search.wanted.first().filter(|_| search.enough == 1);
    let merit = |order: &Order| {
        order.cost / if order.vars.first() == united { GAIN_OF_UNITING } else { 1.0 }
    };
    let planning = COST_PER_PAIR * (constraints.open.len() as f64).powi(2);
    let mut spent = planning;
    for &first in &constraints.open {
        let may_gain = spent < best.cost * search.runs as f64 || Some(&first) == united;
        if may_gain && best.vars[0] != first {
            let order = estimator.order_from(Some(first));
            spent += planning;
            if merit(&order) < merit(&best) {
                best = order;
            }
        }
    }
    best
}

/// The share of the pairs of candidates for its ends that `edge` is expected to join.
fn density_among(
    constraints: &Constraints<'_, '_>,
    domains: &Domains<'_>,
    edge: &EdgePattern,
) -> f64 {
    let overall = density(constraints.graph, edge);
    let size = |var| domains.get(&var).filter(|domain| domain.set().is_some()).map(|it| it.size());
    let (Some(sources), Some(targets)) = (size(edge.source), size(edge.target)) else {
        return overall;
    };
    let [sources, targets] = [sources, targets].map(|size| size.max(1) as f64);
    match recent(constraints.search, edge) {
        Some(pairs) => (pairs.len() as f64 / sources / targets).min(1.0),
        // Narrowing has left each candidate with about one neighbour at the least.
        None => overall.max(1.0 / sources.min(targets)),
    }
}

struct Estimator<'e, 'a> {
    constraints: &'e Constraints<'e, 'a>,
    domains: &'e Domains<'e>,
    /// Of each of the constraints' edges.
    densities: Vec<f64>,
}

/// What is expected of a variable, for each binding of those before it.
struct Estimate {
    /// Whether all its candidates have to be tried.
    is_scan: bool,
    /// How often the search goes on to the next variable.
    factor: f64,
    cost: f64,
}

impl Estimator<'_, '_> {
    fn order_from(&self, mut first: Option<Var>) -> Order {
        let Constraints { search, open, named, .. } = self.constraints;
        let (mut bound, mut bindings) = (Bound::at_start(search), 1.0);
        let mut order = Order { vars: Vec::new(), cost: 0.0 };
        loop {
            for &(name, edge) in named {
                if !bound.contains(name)
                    && bound.contains(edge.source)
                    && bound.contains(edge.target)
                {
                    bound.insert(name);
                    order.vars.push(name);
                }
            }
            let eligible = open
                .iter()
                .filter(|&&var| !bound.contains(var) && first.is_none_or(|it| it == var));
            let next =
                eligible.map(|&var| (var, self.estimate(var, &bound))).min_by(|(_, a), (_, b)| {
                    a.is_scan.cmp(&b.is_scan).then(a.factor.total_cmp(&b.factor))
                });
            let Some((var, estimate)) = next else {
                order.cost += bindings;
                return order;
            };
            first = None;
            bound.insert(var);
            order.vars.push(var);
            order.cost += bindings * estimate.cost;
            bindings *= estimate.factor;
        }
    }

    fn estimate(&self, var: Var, bound: &Bound) -> Estimate {
        let (constraints, domain) = (self.constraints, &self.domains[&var]);
        let size = domain.size() as f64;
        let (mut choices, mut shortest, mut sides) = (size, size, 0);
        for (&edge, density) in constraints.edges.iter().zip(&self.densities) {
            if ends([edge], var).any(|(.., other)| bound.contains(other)) {
                choices *= density;
                shortest = shortest.min(size * density);
                sides += 1;
            }
        }
        let generator = if sides == 0 { constraints.generator(var, bound) } else { None };
        if let Some(generator) = &generator {
            shortest = generator.estimate(constraints.graph);
            choices = choices.min(shortest);
        }
        let is_counted = constraints.is_counted(var, bound);
        let is_tested = constraints.conditions.iter().any(|(_, vars)| vars.contains(&var));
        let per_member = match is_counted {
            true if is_tested || domain.surplus.is_some() => 1.0,
            true if sides == 1 => 0.0,
            _ => COST_PER_MEMBER,
        };
        Estimate {
            is_scan: sides == 0 && generator.is_none(),
            factor: if is_counted { choices.min(1.0) } else { choices },
            cost: 1.0 + shortest * per_member,
        }
    }
}
