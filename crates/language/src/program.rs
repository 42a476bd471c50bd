//! The ways into this crate: a program, a graph written as text, and a schema.

use std::collections::BTreeSet;

use gul_diagnostic::{Diagnostic, Problem, Severity, Span};
use gul_plan::Plan;

use crate::check::{ObjectNames, Parameters, check_graph, check_program};
use crate::syntax::{ast, parse_declarations, parse_graph, parse_program};

/// Why a text is not accepted: at least one error.
#[derive(Clone, Debug)]
pub struct Refusal(pub Vec<Diagnostic>);

impl Refusal {
    fn of(problems: Vec<Problem>, file: &str, text: &str) -> Refusal {
        let locate = |problem: Problem| problem.locate(Severity::Error, file, text);
        Refusal(problems.into_iter().map(locate).collect())
    }
}

/// A program that is well-formed, and can run on any graph.
#[derive(Clone, Debug)]
pub struct Program {
    file: String,
    text: String,
    statements: Vec<ast::Statement>,
}

impl Program {
    /// Parses and checks `text`, which messages will call `file`.
    pub fn parse(file: &str, text: &str) -> Result<Program, Refusal> {
        let statements = parse_statements(file, text)?;
        let program = Program { file: file.to_owned(), text: text.to_owned(), statements };
        program.plan(None)?;
        Ok(program)
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What messages call it.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The syntax tree.
    pub fn statements(&self) -> &[ast::Statement] {
        &self.statements
    }

    /// The names of the parameters that it reads.
    pub fn parameters(&self) -> BTreeSet<&str> {
        let mut names = BTreeSet::new();
        for (rule, _) in ast::Statement::rules(&self.statements) {
            names.extend(rule.contents().parameters());
        }
        names
    }

    /// Whether every statement is a rule that ends in `return`, so that no run can change a graph.
    pub fn is_query(&self) -> bool {
        self.first_update().is_none()
    }

    /// Where the first statement stands that is no such rule.
    pub fn first_update(&self) -> Option<Span> {
        self.statements.iter().find_map(|statement| match statement {
            ast::Statement::Rule(rule) if matches!(rule.action, ast::Action::Query(_)) => None,
            ast::Statement::Rule(rule) => Some(rule.span),
            ast::Statement::Repeat(_, span) => Some(*span),
            ast::Statement::Method(method) => Some(method.name.span),
        })
    }

    /// What it means with these `parameters`, which decide how many values a pattern asks for.
    /// Without them, each is the text [`gul_plan::UNKNOWN_PARAMETER`].
    pub fn plan(&self, parameters: Option<&Parameters>) -> Result<Plan, Refusal> {
        check_program(&self.statements, &self.text, parameters)
            .map_err(|problems| Refusal::of(problems, &self.file, &self.text))
    }
}

/// The syntax tree of a program that need not have a meaning yet, as one in an editor.
pub fn parse_statements(file: &str, text: &str) -> Result<Vec<ast::Statement>, Refusal> {
    parse_program(text).map_err(|problems| Refusal::of(problems, file, text))
}

/// The declarations in the `.schema` text of `file`. Their names are not resolved.
pub fn parse_schema(file: &str, text: &str) -> Result<Vec<ast::Declaration>, Refusal> {
    parse_declarations(text).map_err(|problem| Refusal::of(vec![problem], file, text))
}

/// The plan that adds the graph which the `.gdm` text of `file` describes.
pub fn plan_graph(file: &str, text: &str) -> Result<(Plan, ObjectNames), Refusal> {
    let plan = parse_graph(text).and_then(|pattern| check_graph(&pattern, text));
    plan.map_err(|problem| Refusal::of(vec![problem], file, text))
}
