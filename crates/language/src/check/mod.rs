//! Syntax tree to plan: resolving names, refusing what has no meaning, and warning of
//! what is probably a mistake.

mod addition;
mod addition_rules;
mod assignment;
mod deletion;
mod edge;
mod either;
mod expression;
mod members;
mod merge;
mod methods;
mod parts;
mod pattern;
mod pattern_rules;
mod query;
mod rule;
mod variables;
mod warnings;

use std::collections::BTreeMap;

use gul_diagnostic::{Problem, Span};
use gul_plan::{
    Action, Constant, Names, Operator, Pattern, Plan, Repeat, Statement, UNKNOWN_PARAMETER, Update,
};
use gul_value::{Class, Label, Value};

use crate::syntax::ast::{self, ExprKind};
use methods::Methods;

/// The members of each `$name`.
pub type Parameters = BTreeMap<String, Vec<Value<'static>>>;

/// What a file calls each of its objects, in the order of their ids.
pub type ObjectNames = Vec<Option<Box<str>>>;

type Checked<T> = Result<T, Problem>;

/// Without `parameters`, a stand-in is taken for each.
pub(crate) fn check_program(
    program: &[ast::Statement],
    text: &str,
    parameters: Option<&Parameters>,
) -> Result<Plan, Vec<Problem>> {
    let mut checker = Checker::new(Methods::of(program), text, parameters);
    let statements = checker.block(program, true);
    let methods = checker.method_bodies();
    let Checker { mut errors, warnings, names, .. } = checker;
    errors.sort_by_key(|problem| problem.span);
    if errors.is_empty() { Ok(Plan { statements, methods, names, warnings }) } else { Err(errors) }
}

/// The program that adds `pattern` once.
pub(crate) fn check_graph(pattern: &ast::Pattern, text: &str) -> Checked<(Plan, ObjectNames)> {
    let (parameters, mut update) = (Parameters::new(), Update::default());
    let mut checker = Checker::new(Methods::of(&[]), text, Some(&parameters));
    checker.addition(pattern, false, &mut update)?;
    let objects = std::mem::take(&mut update.object_names);
    let pipeline = vec![Operator::Match(Pattern::default())];
    let rule = checker.finish_rule(pipeline, Action::Update(Box::new(update)), Span::default());
    let statements = vec![Statement::Rule(Box::new(rule))];
    Ok((Plan { statements, names: checker.names, ..Plan::default() }, objects))
}

struct Checker<'p> {
    text: &'p str,
    parameters: Option<&'p Parameters>,
    methods: Methods<'p>,
    names: Names,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
    /// The method whose body this is.
    method: Option<&'p ast::Method>,
    rule: rule::RuleScope<'p>,
}

impl<'p> Checker<'p> {
    fn new(methods: Methods<'p>, text: &'p str, parameters: Option<&'p Parameters>) -> Self {
        let (names, errors, warnings, rule) = Default::default();
        Checker { text, parameters, methods, names, errors, warnings, method: None, rule }
    }

    /// Leaves out the statements that are wrong, and notes why.
    fn block(&mut self, block: &'p [ast::Statement], top_level: bool) -> Vec<Statement> {
        let mut statements = Vec::new();
        for statement in block {
            let checked = match statement {
                ast::Statement::Rule(rule) => {
                    self.rule(rule, top_level).map(|rule| Statement::Rule(Box::new(rule)))
                }
                ast::Statement::Repeat(body, span) => {
                    Ok(Statement::Repeat(Repeat { body: self.block(body, false), span: *span }))
                }
                ast::Statement::Method(method) => {
                    self.methods.find(&method.name).map(Statement::Method)
                }
            };
            match checked {
                Ok(statement) => statements.push(statement),
                Err(problem) => self.errors.push(problem),
            }
        }
        statements
    }

    /// The values of `expr`, if it is made of literals and parameters alone.
    fn constants(&self, expr: &ast::Expr) -> Checked<Option<Vec<Constant>>> {
        Ok(match &expr.kind {
            ExprKind::Literal(value) => Some(vec![value.clone().into()]),
            ExprKind::Parameter(name) => Some(self.parameter(name, expr.span)?),
            ExprKind::Union(parts) => {
                let parts = parts.iter().map(|part| self.constants(part));
                parts.collect::<Checked<Option<Vec<_>>>>()?.map(|parts| parts.concat())
            }
            _ => None,
        })
    }

    /// The one value of a node's literal.
    fn constant(&self, literal: &ast::Expr) -> Checked<Constant> {
        match self.constants(literal)?.map(<[Constant; 1]>::try_from) {
            Some(Ok([constant])) => Ok(constant),
            _ => Err(Problem::new(literal.span, "a node is one value, and this parameter is not")
                .help("test a variable with `where x in $name` instead")),
        }
    }

    fn parameter(&self, name: &str, span: Span) -> Checked<Vec<Constant>> {
        let Some(parameters) = self.parameters else {
            return Ok(vec![Value::from(UNKNOWN_PARAMETER).into()]);
        };
        let values = parameters.get(name).ok_or_else(|| {
            Problem::new(span, format!("the parameter `${name}` has no value"))
                .help(format!("give it one, as in `--param {name}=42`"))
                .suggest(name, parameters.keys().map(String::as_str))
        })?;
        Ok(values.iter().cloned().map(Constant::from).collect())
    }

    fn class(&mut self, name: &ast::Name) -> Class {
        self.names.class(&self.unique_name(name))
    }

    fn label(&mut self, name: &ast::Name) -> Label {
        self.names.label(&self.unique_name(name))
    }

    fn source(&self, span: Span) -> &'p str {
        &self.text[span.start..span.end]
    }
}
