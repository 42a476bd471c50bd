//! The plan of a search: one level for each variable, with all that its binding completes.

use gul_eval::Generator;
use gul_plan::{EdgePattern, Expr, NodePattern, Var};

use crate::constraints::{Bound, Constraints, ends};
use crate::domain::{Domain, Domains};
use crate::fold::Folded;
use crate::order::Order;
use crate::side::{Multiplicity, Side};

/// A set to start from is shared out in parts of about this many nodes, or of this cost.
const NODES_PER_PART: usize = 64;
const COST_PER_PART: f64 = 4096.0;
const MOST_PARTS: usize = 64;

pub(crate) struct Plan<'a> {
    pub(crate) start: Start<'a>,
    pub(crate) levels: Vec<Level<'a>>,
    pub(crate) folded: Vec<Folded<'a>>,
    /// The levels from here on bind nothing that is wanted.
    pub(crate) listed: usize,
    /// The level from which all further listed ones serve only to find the last, if there is one.
    pub(crate) union_from: Option<usize>,
    pub(crate) parts: usize,
    pub(crate) enough: u64,
}

/// What can be tested of the given variables.
pub(crate) struct Start<'a> {
    pub(crate) nodes: Vec<&'a NodePattern>,
    pub(crate) differences: Vec<(Var, Var)>,
    pub(crate) tests: Tests<'a>,
}

pub(crate) struct Level<'a> {
    pub(crate) var: Var,
    pub(crate) binds: Binds<'a>,
    pub(crate) tests: Tests<'a>,
    /// Whether the number of its bindings is just a factor of the later levels' numbers.
    pub(crate) is_counted: bool,
}

pub(crate) enum Binds<'a> {
    Node(NodeLevel<'a>),
    Edge(&'a EdgePattern),
}

pub(crate) struct NodeLevel<'a> {
    pub(crate) depth: usize,
    pub(crate) domain: Domain<'a>,
    /// Its edges to bound nodes, those that must be absent last. With `has_mutual` one more follows.
    sides: Vec<Side<'a>>,
    has_mutual: bool,
    /// The bound variables whose object it must not bind.
    pub(crate) differs: Vec<Var>,
    pub(crate) generator: Option<Generator<'a>>,
}

/// What has to be asked of each binding on its own.
pub(crate) struct Tests<'a> {
    /// Edges that may fit more often than once, or that no intersection has tested.
    pub(crate) edges: Vec<&'a EdgePattern>,
    pub(crate) conditions: Vec<&'a Expr>,
}

impl Tests<'_> {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.edges.is_empty() && self.conditions.is_empty()
    }
}

impl<'a> NodeLevel<'a> {
    /// The sides that its choices satisfy.
    #[inline]
    pub(crate) fn sides(&self) -> &[Side<'a>] {
        &self.sides[..self.sides.len() - usize::from(self.has_mutual)]
    }

    /// The sides of the choices that count a second time, since an undirected edge fits them both
    /// ways. Only a counted level without tests has any.
    #[inline]
    pub(crate) fn mutual_sides(&self) -> Option<&[Side<'a>]> {
        self.has_mutual.then_some(&self.sides)
    }
}

impl<'a> Plan<'a> {
    pub(crate) fn new(
        constraints: &Constraints<'_, 'a>,
        domains: Domains<'a>,
        order: &Order,
        folded: Vec<Folded<'a>>,
    ) -> Self {
        let search = constraints.search;
        let mut layout = Layout { constraints, domains, bound: Bound::at_start(search) };
        let start = layout.start();
        let levels: Vec<_> =
            order.vars.iter().enumerate().map(|(depth, &var)| layout.level(depth, var)).collect();

        let after_last_wanted = |levels: &[Level<'_>]| {
            levels
                .iter()
                .rposition(|level| search.wanted.contains(&level.var))
                .map_or(0, |at| at + 1)
        };
        let listed = after_last_wanted(&levels);
        let leads_to_last = (after_last_wanted(&levels[..listed.saturating_sub(1)])..listed)
            .find(|&depth| !levels[depth].is_counted);
        let union_from = leads_to_last.filter(|&depth| {
            search.enough == 1
                && depth + 1 < listed
                && matches!(levels[listed - 1].binds, Binds::Node(_))
        });
        let parts = match levels.first() {
            Some(Level { binds: Binds::Node(node), is_counted, tests, .. })
                if search.runs == 1
                    && node.is_scan_of_set()
                    && (!is_counted || levels.len() == 1 && !tests.is_empty()) =>
            {
                let size = node.domain.size();
                (size / NODES_PER_PART).max(size.min((order.cost / COST_PER_PART) as usize))
            }
            _ => 1,
        };
        let parts = parts.clamp(1, MOST_PARTS);
        Plan { start, levels, folded, listed, union_from, parts, enough: search.enough }
    }
}

impl NodeLevel<'_> {
    fn is_scan_of_set(&self) -> bool {
        self.domain.set().is_some() && self.sides.is_empty() && self.generator.is_none()
    }
}

struct Layout<'l, 'a> {
    constraints: &'l Constraints<'l, 'a>,
    domains: Domains<'a>,
    bound: Bound,
}

impl<'a> Layout<'_, 'a> {
    fn start(&self) -> Start<'a> {
        let search = self.constraints.search;
        let differences = search.given.iter().flat_map(|&a| {
            self.differing(a).into_iter().filter(move |&b| a < b).map(move |b| (a, b))
        });
        Start {
            nodes: search
                .pattern
                .nodes
                .iter()
                .filter(|node| self.bound.contains(node.var))
                .collect(),
            differences: differences.collect(),
            tests: self.tests(None),
        }
    }

    fn level(&mut self, depth: usize, var: Var) -> Level<'a> {
        let is_counted = self.constraints.is_counted(var, &self.bound);
        let node = self.domains.remove(&var).map(|domain| self.node_level(depth, domain));
        self.bound.insert(var);
        let mut tests = self.tests(Some(var));
        let Some(mut node) = node else {
            let named = self.constraints.named.iter().find(|(name, _)| *name == var);
            let (_, edge) = named.expect("a variable binds a node or an edge");
            return Level { var, binds: Binds::Edge(edge), tests, is_counted };
        };
        let weighed: Vec<_> = node
            .sides
            .iter()
            .filter(|side| !matches!(side.multiplicity, Multiplicity::One))
            .collect();
        match weighed[..] {
            [side @ &Side { multiplicity: Multiplicity::TwoIfIn(mutual), .. }]
                if is_counted && tests.is_empty() =>
            {
                let mutual = side.with_rows(mutual);
                node.sides.push(mutual);
                node.has_mutual = true;
            }
            _ => tests.edges.extend(weighed.iter().map(|side| side.edge)),
        }
        Level { var, binds: Binds::Node(node), tests, is_counted }
    }

    fn node_level(&self, depth: usize, domain: Domain<'a>) -> NodeLevel<'a> {
        let (constraints, var) = (self.constraints, domain.pattern.var);
        let is_bound = |&(.., other): &(_, _, Var)| self.bound.contains(other);
        let present = ends(constraints.edges.iter().copied(), var).filter(is_bound);
        let mut sides: Vec<_> = present
            .map(|(edge, away, _)| Side::new(constraints, edge, away.reversed(), &domain))
            .collect();
        let generator =
            if sides.is_empty() { constraints.generator(var, &self.bound) } else { None };
        let absent = ends(constraints.absent.iter().copied(), var).filter(is_bound);
        sides
            .extend(absent.map(|(edge, away, _)| Side::absent(constraints, edge, away.reversed())));
        NodeLevel {
            depth,
            domain,
            sides,
            has_mutual: false,
            differs: self.differing(var),
            generator,
        }
    }

    /// The bound variables whose object `var` must not bind.
    fn differing(&self, var: Var) -> Vec<Var> {
        let lists = self.constraints.distinct.iter().filter(|vars| vars.contains(&var));
        let others = lists.flat_map(|vars| vars.iter().copied());
        let mut others =
            others.filter(|&other| other != var && self.bound.contains(other)).collect();
        gul_graph::store::sorted::normalise(&mut others);
        others
    }

    /// What the binding of `var` completes, beyond its sides; for `None`, what the given variables do.
    fn tests(&self, var: Option<Var>) -> Tests<'a> {
        let constraints = self.constraints;
        let completes = |vars: &[Var]| {
            var.is_none_or(|var| vars.contains(&var))
                && vars.iter().all(|&other| self.bound.contains(other))
        };
        let is_due = |edge: &&EdgePattern| {
            let is_side = var.is_some() && edge.source != edge.target;
            completes(&[edge.source, edge.target]) && !is_side && !constraints.is_named(edge)
        };
        let conditions = constraints.conditions.iter().filter(|(_, vars)| completes(vars));
        Tests {
            edges: constraints.edges.iter().copied().filter(is_due).collect(),
            conditions: conditions.map(|&(condition, _)| condition).collect(),
        }
    }
}
