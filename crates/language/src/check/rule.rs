//! One rule: its match, and whichever action follows.

use gul_diagnostic::{Problem, Span};
use gul_plan::{Abstraction, Action, Expr, Operator, PASSED_CLASS, Pattern, Rule, Update, Var};
use gul_value::Class;

use super::either::LooseEdge;
use super::parts::Part;
use super::pattern::Setting;
use super::query::ColumnScope;
use super::variables::{Kind, Variables};
use super::{Checked, Checker};
use crate::syntax::ast::{self, Name};

/// All that is known of the rule at hand.
#[derive(Default)]
pub(super) struct RuleScope<'p> {
    pub(super) variables: Variables<'p>,
    pub(super) parts: Vec<Part<'p>>,
    /// The group or branch being compiled, within the innermost `exists` or `count`.
    pub(super) open_part: Option<usize>,
    /// The first variable of the innermost `exists` or `count`.
    pub(super) first_inner: Option<Var>,
    /// Counted variables that stand for one member at a time here.
    pub(super) at_hand: Vec<Var>,
    pub(super) loose_edges: Vec<LooseEdge>,
    /// The nodes and edges that the match asks for, counted or not. Only these can be deleted.
    pub(super) asked: Pattern,
    pub(super) columns: ColumnScope<'p>,
    /// While the rule is compiled for records as arguments, the class that marks those.
    pub(super) passed: Option<Class>,
    /// There, each variable that stands in for a parameter, with that parameter.
    pub(super) stand_ins: Vec<(Var, Var)>,
    next_id: usize,
}

impl RuleScope<'_> {
    /// An id for a nested pattern or a route.
    pub(super) fn new_id(&mut self) -> usize {
        self.next_id += 1;
        self.next_id - 1
    }
}

impl<'p> Checker<'p> {
    pub(super) fn rule(&mut self, written: &'p ast::Rule, top_level: bool) -> Checked<Rule> {
        let mut rule = self.rule_once(written, top_level, None)?;
        if !rule.given.is_empty() {
            let (warnings, passed) = (self.warnings.len(), self.names.class(PASSED_CLASS));
            rule.for_records = Some(Box::new(self.rule_once(written, top_level, Some(passed))?));
            self.warnings.truncate(warnings);
        }
        Ok(rule)
    }

    fn rule_once(
        &mut self,
        rule: &'p ast::Rule,
        top_level: bool,
        passed: Option<Class>,
    ) -> Checked<Rule> {
        self.rule = RuleScope { passed, ..RuleScope::default() };
        for name in self.method_parameters() {
            let var = self.rule.variables.declare(Some(name), Kind::Node, name.span)?;
            self.rule.variables[var].is_passed = true;
        }
        let (pattern, conditions) = self.pattern_and_conditions(&rule.body, Setting::Match)?;
        let mut pipeline = vec![Operator::Match(pattern)];
        if !conditions.is_empty() {
            pipeline.push(Operator::Filter(conditions));
        }
        let action = match &rule.action {
            ast::Action::Query(query) if top_level => {
                Action::Return(self.query(query, &mut pipeline)?)
            }
            ast::Action::Query(query) => {
                return Err(Problem::new(
                    query.span,
                    "`return` stands only at the top level of a program",
                )
                .help("store the result with `add`, and return it after the block"));
            }
            ast::Action::Update(clauses) => Action::Update(Box::new(self.update(clauses)?)),
            ast::Action::Abstract { objects, label, class, member } => {
                Action::Abstract(Abstraction {
                    objects: self.uncounted_node(objects)?,
                    label: self.label(label),
                    class: self.class(class),
                    member: self.label(member),
                })
            }
            ast::Action::Contract { objects, key } => self.contraction(objects, key)?,
            ast::Action::Call(name, arguments) => self.method_call(name, arguments)?,
        };
        self.warn_of_sorts_as_variables();
        Ok(self.finish_rule(pipeline, action, rule.span))
    }

    fn update(&mut self, clauses: &'p ast::Update) -> Checked<Update> {
        let mut update = Update::default();
        self.addition(&clauses.addition, clauses.merge.is_some(), &mut update)?;
        if let Some(merge) = &clauses.merge {
            update.merge = Some(self.merge(merge, &update)?);
        }
        clauses
            .assignments
            .iter()
            .try_for_each(|assignment| self.assignment(assignment, &mut update))?;
        clauses.deletions.iter().try_for_each(|deletion| self.deletion(deletion, &mut update))?;
        Ok(update)
    }

    /// The node, edge or number that `name` has in each embedding.
    pub(super) fn uncounted(&mut self, name: &Name) -> Checked<Expr> {
        let var = self.rule.variables.get(&name.text, name.span)?;
        if self.is_single(var) {
            return self.variable(var, name.span);
        }
        Err(Problem::new(
            name.span,
            format!(
                "`{}` is counted, and only a variable with one binding can stand here",
                name.text
            ),
        )
        .help("drop the count, and test the number with `where count { … }`"))
    }

    fn contraction(&mut self, objects: &Name, key: &Name) -> Checked<Action> {
        let example = format!(
            "match ({0} {{{1}: k}}) contract {0} by k",
            self.source(objects.span),
            self.source(key.span)
        );
        let objects = self.uncounted_node(objects)?;
        if self.rule.variables.peek(&key.text).is_none() {
            let problem =
                Problem::new(key.span, format!("`{}` is not a variable of the match", key.text));
            return Err(problem
                .help(format!("objects are joined by a variable, not by a label: `{example}`")));
        }
        match self.uncounted(key)? {
            key @ (Expr::Node(_) | Expr::Edge(_)) => Ok(Action::Contract { objects, key }),
            _ => Err(Problem::new(key.span, "objects are joined by a node, and a counter is none")
                .help("store it with `set`, and match it in the next rule")),
        }
    }

    fn uncounted_node(&mut self, name: &Name) -> Checked<Var> {
        self.uncounted(name)?;
        self.rule.variables.get_node(name)
    }

    pub(super) fn finish_rule(&self, pipeline: Vec<Operator>, action: Action, span: Span) -> Rule {
        let parameters = (1..=self.method_parameters().len() as u32).map(Var);
        let given = parameters.filter(|&var| self.rule.variables[var].uses > 0).collect();
        let variables = self.rule.variables.iter().map(|variable| gul_plan::Variable {
            name: variable.name.map(|name| name.text.clone()),
            span: variable.span,
        });
        Rule { variables: variables.collect(), given, pipeline, action, for_records: None, span }
    }
}
