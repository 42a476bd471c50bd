//! Warnings about what is legal, but probably not meant given the data.
//!
//! They are about the graph as the program finds it. Of a name that the program itself writes
//! nothing is known beforehand, so nothing is said.

mod names;
mod sets;
mod sorts;
mod writes;

use gul_diagnostic::Problem;
use gul_graph::Graph;
use gul_language::Parameters;
use gul_language::ast::{Action, Body, Expr, ExprKind, Name, Rule, Statement};
use gul_value::{Label, Sorts, Value};
use hashbrown::HashMap;

use writes::Writes;

/// The warnings for a program that has been checked with these `parameters`.
pub(crate) fn lint(
    program: &[Statement],
    text: &str,
    parameters: &Parameters,
    graph: &Graph,
) -> Vec<Problem> {
    let rules = Statement::rules(program);
    let mut linter = Linter {
        graph,
        text,
        parameters,
        writes: Writes::of(&rules),
        rule: 0,
        variables: HashMap::new(),
        warnings: Vec::new(),
    };
    for (number, (rule, method)) in rules.iter().enumerate() {
        let arguments = method.iter().flat_map(|method| &method.parameters);
        linter.variables = arguments.map(|name| (&*name.text, Sorts::ANY)).collect();
        linter.rule = number;
        linter.rule(rule);
    }
    linter.warnings
}

struct Linter<'p> {
    graph: &'p Graph,
    text: &'p str,
    parameters: &'p Parameters,
    writes: Writes<'p>,
    /// The position of the rule at hand among all rules.
    rule: usize,
    /// The variables in scope, with the sorts that each can have in the data.
    variables: HashMap<&'p str, Sorts>,
    warnings: Vec<Problem>,
}

impl<'p> Linter<'p> {
    fn rule(&mut self, rule: &'p Rule) {
        self.body(&rule.body);
        match &rule.action {
            Action::Query(query) => {
                for (column, _) in &query.columns {
                    self.expr(column);
                }
                // In `order by`, the name of a column hides a variable.
                for alias in query.columns.iter().flat_map(|(_, alias)| alias) {
                    self.variables.remove(&*alias.text);
                }
                query.order.iter().for_each(|(key, _)| self.expr(key));
            }
            Action::Update(update) => update.terms().into_iter().for_each(|term| self.expr(term)),
            Action::Abstract { label, .. } => self.read_label(label),
            Action::Call(_, arguments) => arguments.iter().for_each(|argument| self.expr(argument)),
            Action::Contract { .. } => {}
        }
    }

    /// The variables of `body` stay in scope.
    fn body(&mut self, body: &'p Body) {
        let pattern = &body.pattern;
        self.read_names(pattern);
        self.narrow_sorts(pattern);
        self.lists_of_one_attribute(pattern);
        let branches = pattern.unions.iter().flat_map(|(branches, _)| branches);
        for inner in branches.chain(pattern.groups.iter().map(|(group, _)| group)) {
            self.inner_body(inner);
        }
        if let Some(condition) = &body.condition {
            self.condition(condition, None);
            self.expr(condition);
        }
    }

    fn inner_body(&mut self, body: &'p Body) {
        let around = self.variables.clone();
        self.body(body);
        self.variables = around;
    }

    fn expr(&mut self, expr: &'p Expr) {
        expr.parts().into_iter().for_each(|part| self.expr(part));
        match &expr.kind {
            ExprKind::Attribute(_, label) => self.read_label(label),
            ExprKind::HasClass(_, class) => self.read_class(class),
            ExprKind::Compare(_, left, right) | ExprKind::In(left, right) => {
                self.comparison(left, right)
            }
            ExprKind::Not(part) => self.condition(part, None),
            ExprKind::All(parts) => parts.iter().for_each(|part| self.condition(part, None)),
            ExprKind::Any(parts) => self.alternatives(parts),
            ExprKind::Call { name, distinct: false, arguments } => self.sum_of_set(name, arguments),
            ExprKind::Exists(body) | ExprKind::Count(body) => self.inner_body(body),
            _ => {}
        }
    }

    /// The label called `name`, if what the graph has under it is all that the program will find.
    fn settled_label(&self, name: &Name) -> Option<Label> {
        self.graph.find_label(&name.text).filter(|_| !self.writes.labels.contains(&*name.text))
    }

    /// The values of a term that is made of literals and parameters.
    fn constants(&self, term: &'p Expr) -> Vec<&'p Value<'static>> {
        match &term.kind {
            ExprKind::Literal(value) => vec![value],
            ExprKind::Parameter(name) => {
                self.parameters.get(&**name).into_iter().flatten().collect()
            }
            ExprKind::Union(parts) => parts.iter().flat_map(|part| self.constants(part)).collect(),
            _ => Vec::new(),
        }
    }

    fn source(&self, expr: &Expr) -> &'p str {
        &self.text[expr.span.start..expr.span.end]
    }
}
