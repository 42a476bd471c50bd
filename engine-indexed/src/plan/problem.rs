//! A search as variables and the constraints between them.

use std::cell::RefCell;

use gul_eval::FitPattern;
use gul_eval::{Exclusion, Focus, Search};
use gul_graph::Graph;
use gul_graph::store::{Adjacency, EdgeSet, NodeSet, sorted};
use gul_plan::{EdgePattern, EdgeRole, Expr, NodePattern, Pattern, Var};
use gul_value::{Direction, Label, NodeId, Sort, Sorts};

use crate::rows::Shared;

/// Variables, joins and tests refer to each other by position.
pub(super) struct Problem<'a> {
    pub(super) graph: &'a Graph,
    pub(super) variables: Vec<Variable<'a>>,
    pub(super) joins: Vec<Join<'a>>,
    pub(super) tests: Vec<Test<'a>>,
    /// The wanted variable that batches had best range over.
    pub(super) last_wanted: Option<usize>,
    pub(super) enough: u64,
    pub(super) runs: f64,
    pub(super) follow_ups: f64,
    /// Whether each variable's `required` is its exact set of candidates.
    pub(super) is_narrowed: bool,
    /// The in-degrees that were counted by a pass over a label, which has no reverse rows.
    pub(super) counted: RefCell<Vec<(Label, Option<NodeId>, f64)>>,
}

pub(super) struct Variable<'a> {
    pub(super) var: Var,
    pub(super) given: bool,
    pub(super) wanted: bool,
    /// A given variable that only conditions read may be an edge, for all that is known here.
    pub(super) is_node: bool,
    /// Whether it is known to bind objects only. Worked out only if it has `differs`.
    pub(super) is_object: bool,
    /// For the variable of an edge: its pattern, and the variables of its ends.
    pub(super) edge: Option<(&'a EdgePattern, [usize; 2])>,
    /// For the variable of an edge, whether a join binds its ends.
    pub(super) is_joined: bool,
    /// The sets that its node must be in.
    pub(super) required: Vec<Shared<'a, NodeSet>>,
    pub(super) joins: Vec<usize>,
    pub(super) tests: Vec<usize>,
    /// The variables whose object it must not bind.
    pub(super) differs: Vec<usize>,
    /// All variables that share a constraint with it.
    pub(super) related: Vec<usize>,
    /// About how many candidates it has.
    pub(super) size: f64,
}

/// An edge between two different variables that must be there, or must not.
pub(super) struct Join<'a> {
    /// Source and target. All that is kept by end is in this order.
    pub(super) ends: [usize; 2],
    pub(super) label: Label,
    pub(super) undirected: bool,
    pub(super) negated: bool,
    /// Stands in for the label's edges.
    pub(super) recent: Option<&'a EdgeSet>,
    /// By end, the mean length of a candidate's row, and of a row that an edge leads to.
    pub(super) degree: [f64; 2],
    pub(super) hub_degree: [f64; 2],
    /// The share of the pairs of candidates that it holds for.
    pub(super) selectivity: f64,
    /// By end, whether every node that the edges have there is a candidate.
    pub(super) covered: [bool; 2],
}

pub(super) struct Test<'a> {
    pub(super) kind: TestKind<'a>,
    pub(super) variables: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum TestKind<'a> {
    Condition(&'a Expr),
    /// What the pattern asks of a given node.
    Admit(&'a NodePattern),
    /// How many edges fit between two bound ends, where a row's yes or no does not tell.
    Multiplicity(&'a EdgePattern),
}

impl<'a> Join<'a> {
    pub(super) fn end_of(&self, variable: usize) -> usize {
        usize::from(self.ends[0] != variable)
    }

    /// The label and the direction in which it is followed from `end`; none if in either.
    pub(super) fn way(&self, end: usize) -> (Label, Option<Direction>) {
        (self.label, (!self.undirected).then_some([Direction::Forward, Direction::Backward][end]))
    }

    /// The tables that have rows for the nodes at `end`.
    pub(super) fn tables(
        &self,
        graph: &'a Graph,
        end: usize,
    ) -> impl Iterator<Item = &'a Adjacency> + use<'a> {
        let (label, directions) = (self.label, [Direction::Forward, Direction::Backward]);
        [end, 1 - end]
            .into_iter()
            .take(1 + usize::from(self.undirected))
            .map(move |end| graph.adjacency(label, directions[end]))
    }
}

impl<'a> Problem<'a> {
    pub(super) fn new(graph: &'a Graph, search: &Search<'a, '_>) -> Problem<'a> {
        let mut problem = Problem {
            graph,
            variables: Vec::new(),
            joins: Vec::new(),
            tests: Vec::new(),
            last_wanted: None,
            enough: search.enough,
            runs: search.runs as f64,
            follow_ups: search.follow_ups as f64,
            is_narrowed: false,
            counted: RefCell::default(),
        };
        let pattern = search.pattern;
        for &var in search.given {
            let position = problem.position(var);
            problem.variables[position].given = true;
        }
        for &var in search.wanted {
            let position = problem.position(var);
            problem.variables[position].wanted = true;
            problem.last_wanted = Some(position);
        }
        pattern.nodes.iter().for_each(|node| problem.add_node(node));
        pattern.conditions.iter().for_each(|condition| problem.add_condition(condition, pattern));
        for (position, edge) in pattern.edges.iter().enumerate() {
            problem.add_edge(
                edge,
                if let Some(Focus::Edge(at, pairs)) = search.focus
                    && at == position
                {
                    Some(pairs)
                } else {
                    None
                },
            );
        }
        for edge in &pattern.loose_edges {
            let ends = [problem.position(edge.source), problem.position(edge.target)];
            problem.bind_name(edge, ends, false);
        }
        if let Some(Focus::Nodes(var, nodes)) = search.focus {
            let position = problem.position(var);
            problem.variables[position]
                .required
                .push(Shared::built(nodes.iter().copied().collect()));
        }
        for vars in &pattern.distinct {
            for (at, &a) in vars.iter().enumerate() {
                vars[..at].iter().for_each(|&b| problem.add_difference(a, b));
            }
        }
        for variable in problem.variables.iter_mut().filter(|variable| !variable.differs.is_empty())
        {
            sorted::normalise(&mut variable.differs);
            variable.is_object = binds_only_objects(graph, pattern, variable.var);
        }
        problem
    }

    /// The position of `var`, which is added if it is new.
    fn position(&mut self, var: Var) -> usize {
        self.variables.iter().position(|variable| variable.var == var).unwrap_or_else(|| {
            self.variables.push(Variable {
                var,
                given: false,
                wanted: false,
                is_node: false,
                is_object: false,
                edge: None,
                is_joined: false,
                required: Vec::new(),
                joins: Vec::new(),
                tests: Vec::new(),
                differs: Vec::new(),
                related: Vec::new(),
                size: 1.0,
            });
            self.variables.len() - 1
        })
    }

    fn add_node(&mut self, node: &'a NodePattern) {
        let (graph, position) = (self.graph, self.position(node.var));
        self.variables[position].is_node = true;
        if self.variables[position].given {
            if node.sort.is_some() || node.value.is_some() || !node.classes.is_empty() {
                self.add_test(TestKind::Admit(node), &[node.var]);
            }
            return;
        }
        let required = &mut self.variables[position].required;
        required.extend(node.classes.iter().map(|&class| Shared::Borrowed(graph.members(class))));
        required.extend(node.sort.map(|sort| Shared::Borrowed(graph.nodes_of(sort))));
        let present = |value| Some(value).filter(|&value| graph.nodes().contains(value));
        let value = node.value.as_ref().map(|constant| present(constant.id));
        required.extend(value.map(|value| Shared::built(value.into_iter().collect())));
    }

    /// Comes after the conditions, so that it knows whether anything reads the edge's variable.
    fn add_edge(&mut self, edge: &'a EdgePattern, recent: Option<&'a EdgeSet>) {
        let ends = [self.position(edge.source), self.position(edge.target)];
        let is_join = ends[0] != ends[1] && ends.iter().any(|&end| !self.variables[end].given);
        if is_join {
            self.add_join(edge, ends, false, recent);
        }
        if self.bind_name(edge, ends, is_join) {
            return;
        }
        let may_be_several = edge.undirected || self.graph.has_twins(edge.label);
        if !is_join
            || !edge.attributes.is_empty()
            || may_be_several && self.enough > 1 && edge.role != EdgeRole::Once
        {
            self.add_test(TestKind::Multiplicity(edge), &[edge.source, edge.target]);
        }
    }

    /// Makes the variable of `edge` one to bind, if anything reads it.
    fn bind_name(&mut self, edge: &'a EdgePattern, ends: [usize; 2], is_joined: bool) -> bool {
        let named = self.variables.iter_mut().find(|variable| Some(variable.var) == edge.name());
        named.map(|named| (named.edge, named.is_joined) = (Some((edge, ends)), is_joined)).is_some()
    }

    fn add_join(
        &mut self,
        edge: &EdgePattern,
        ends: [usize; 2],
        negated: bool,
        recent: Option<&'a EdgeSet>,
    ) {
        ends.iter().for_each(|&end| self.variables[end].joins.push(self.joins.len()));
        let (label, undirected) = (edge.label, edge.undirected && recent.is_none());
        let (degree, hub_degree, covered) = ([0.0; 2], [0.0; 2], [false; 2]);
        self.joins.push(Join {
            ends,
            label,
            undirected,
            negated,
            recent,
            degree,
            hub_degree,
            selectivity: 0.0,
            covered,
        });
    }

    /// Two kinds of condition are set operations on rows: a missing edge, and differing objects.
    fn add_condition(&mut self, condition: &'a Expr, pattern: &Pattern) {
        let vars = condition.vars();
        let is_open = |var: &Var| {
            !self.variables.iter().any(|variable| variable.var == *var && variable.given)
        };
        match Exclusion::of(condition, pattern, self.graph).filter(|_| vars.iter().any(is_open)) {
            Some(Exclusion::Same(a, b)) => self.add_difference(a, b),
            Some(Exclusion::Edge(edge)) => {
                let ends = [self.position(edge.source), self.position(edge.target)];
                self.add_join(edge, ends, true, None)
            }
            None => self.add_test(TestKind::Condition(condition), &vars),
        }
    }

    fn add_test(&mut self, kind: TestKind<'a>, vars: &[Var]) {
        let mut variables: Vec<usize> = vars.iter().map(|&var| self.position(var)).collect();
        variables.dedup();
        variables
            .iter()
            .for_each(|&variable| self.variables[variable].tests.push(self.tests.len()));
        self.tests.push(Test { kind, variables });
    }

    fn add_difference(&mut self, a: Var, b: Var) {
        let (a, b) = (self.position(a), self.position(b));
        self.variables[a].differs.push(b);
        self.variables[b].differs.push(a);
    }

    /// Whether one of two variables is in a row that the other is not in, so that they differ anyway.
    pub(super) fn are_kept_apart(&self, a: usize, b: usize) -> bool {
        let rows = |variable: usize| {
            let joins = self.variables[variable].joins.iter().map(|&join| &self.joins[join]);
            joins.filter(|join| join.recent.is_none()).map(move |join| {
                let near = 1 - join.end_of(variable);
                ((join.ends[near], join.way(near)), join.negated)
            })
        };
        rows(a).any(|(row, negated)| rows(b).any(|other| other == (row, !negated)))
    }

    /// Works out each variable's `related`.
    pub(super) fn relate(&mut self) {
        self.variables
            .iter_mut()
            .for_each(|variable| variable.related.clone_from(&variable.differs));
        for position in 0..self.variables.len() {
            let ends = self.variables[position].edge.map(|(_, ends)| ends);
            ends.into_iter().flatten().for_each(|end| self.variables[end].related.push(position));
            let Variable { related, joins, tests, .. } = &mut self.variables[position];
            related.extend(ends.into_iter().flatten());
            related.extend(joins.iter().flat_map(|&join| self.joins[join].ends));
            related.extend(tests.iter().flat_map(|&test| &self.tests[test].variables));
        }
        self.variables.iter_mut().for_each(|variable| sorted::normalise(&mut variable.related));
    }
}

fn binds_only_objects(graph: &Graph, pattern: &Pattern, var: Var) -> bool {
    pattern.possible_sorts(graph, var).is_within(Sorts::only(Sort::Object))
}
