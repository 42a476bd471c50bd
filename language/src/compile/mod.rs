//! Syntax tree to checked program: resolving names, refusing what has no meaning, and warning of
//! what is probably a slip.

mod addition;
mod addition_rules;
mod deletion;
mod expression;
mod pattern;
mod query;
mod slips;
mod variables;

use gul_model::query::{Span, Var};
use gul_model::{Graph, NodeId, Value};

use crate::Parameters;
use crate::ast::{self, ExprKind};
use crate::checked::{Action, Repeat, Rule, Statement, Update};
use crate::problem::Problem;

type Checked<T> = Result<T, Problem>;

pub(crate) struct Compiled {
    pub(crate) statements: Vec<Statement>,
    pub(crate) rule_count: usize,
    pub(crate) warnings: Vec<Problem>,
}

/// Ties a program to `graph`, which gains names and ids but no nodes. Without `parameters` it is
/// only checked, with a stand-in for each.
pub(crate) fn compile(
    program: &[ast::Statement],
    text: &str,
    graph: &mut Graph,
    parameters: Option<&Parameters>,
) -> Result<Compiled, Vec<Problem>> {
    let mut compiler = Compiler::new(text, graph, parameters);
    compiler.written = slips::Written::by(program);
    let statements = compiler.block(program, true);
    let Compiler { errors, mut warnings, rule_count, .. } = compiler;
    warnings.sort_by_key(|warning| warning.span);
    if errors.is_empty() { Ok(Compiled { statements, rule_count, warnings }) } else { Err(errors) }
}

/// The rule that adds `pattern` once.
pub(crate) fn compile_graph(
    pattern: &ast::Pattern,
    text: &str,
    graph: &mut Graph,
) -> Checked<Rule> {
    let parameters = Parameters::default();
    let mut compiler = Compiler::new(text, graph, Some(&parameters));
    let mut update = Update::default();
    compiler.addition(pattern, &Default::default(), &mut update)?;
    Ok(compiler.finish_rule(Default::default(), Action::Update(update), Span::default()))
}

struct Compiler<'p, 'g> {
    text: &'p str,
    graph: &'g mut Graph,
    parameters: Option<&'g Parameters>,
    written: slips::Written<'p>,
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
    rule_count: usize,
    /// Of the rule at hand.
    variables: variables::Variables<'p>,
    nested_count: usize,
    columns: query::ColumnScope<'p>,
}

impl<'p, 'g> Compiler<'p, 'g> {
    fn new(text: &'p str, graph: &'g mut Graph, parameters: Option<&'g Parameters>) -> Self {
        Compiler {
            text,
            graph,
            parameters,
            written: Default::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            rule_count: 0,
            variables: Default::default(),
            nested_count: 0,
            columns: Default::default(),
        }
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
                    let body = self.block(body, false);
                    Ok(Statement::Repeat(Repeat {
                        removes: body.iter().any(Statement::removes),
                        body,
                        span: *span,
                    }))
                }
                ast::Statement::Method(method) => Err(unsupported(method.name.span, "methods")),
            };
            match checked {
                Ok(statement) => statements.push(statement),
                Err(problem) => self.errors.push(problem),
            }
        }
        statements
    }

    fn rule(&mut self, rule: &'p ast::Rule, top_level: bool) -> Checked<Rule> {
        (self.variables, self.nested_count, self.columns) = Default::default();
        let pattern = self.body(&rule.body)?;
        let action = match &rule.action {
            ast::Action::Query(query) if top_level => Action::Query(self.query(query)?),
            ast::Action::Query(query) => {
                return Err(Problem::new(
                    query.span,
                    "`return` stands only at the top level of a program",
                )
                .help("store the result with `add`, and return it after the block"));
            }
            ast::Action::Update(clauses)
                if clauses.merge.is_none() && clauses.assignments.is_empty() =>
            {
                let mut update = Update::default();
                self.addition(&clauses.addition, &pattern, &mut update)?;
                clauses
                    .deletions
                    .iter()
                    .try_for_each(|deletion| self.deletion(deletion, &pattern, &mut update))?;
                Action::Update(update)
            }
            _ => {
                return Err(unsupported(
                    rule.span,
                    "`merge`, `set`, `abstract`, `contract` and `call`",
                ));
            }
        };
        self.warn_of_sorts_as_variables();
        Ok(self.finish_rule(pattern, action, rule.span))
    }

    fn finish_rule(
        &mut self,
        pattern: gul_model::query::Pattern,
        action: Action,
        span: Span,
    ) -> Rule {
        let (read, counts_embeddings) = match &action {
            Action::Query(query) => (query::vars_read(query), query::counts_embeddings(query)),
            Action::Update(update) => (
                update.effects.iter().flat_map(|effect| effect.kind.vars()).collect(),
                update.creates_identities(),
            ),
        };
        let mut wanted: Vec<Var> = Vec::new();
        for var in read {
            if !wanted.contains(&var) {
                wanted.push(var);
            }
        }
        self.rule_count += 1;
        let var_names = self.variables.names();
        Rule {
            id: self.rule_count - 1,
            pattern,
            var_names,
            wanted,
            counts_embeddings,
            action,
            span,
        }
    }

    /// The values of `expr`, if it is made of literals and parameters alone.
    fn constants(&mut self, expr: &ast::Expr) -> Checked<Option<Vec<NodeId>>> {
        Ok(match &expr.kind {
            ExprKind::Literal(value) => Some(vec![self.graph.intern(value)]),
            ExprKind::Parameter(name) => Some(self.parameter(name, expr.span)?),
            ExprKind::Union(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.constants(part))
                    .collect::<Checked<Option<Vec<_>>>>()?;
                parts.map(|parts| parts.concat())
            }
            _ => None,
        })
    }

    /// The one value of a node's literal.
    fn constant(&mut self, literal: &ast::Expr) -> Checked<NodeId> {
        match self.constants(literal)?.as_deref() {
            Some(&[value]) => Ok(value),
            _ => Err(Problem::new(literal.span, "a node is one value, and this parameter is not")
                .help("test a variable with `where x in $name` instead")),
        }
    }

    fn parameter(&mut self, name: &str, span: Span) -> Checked<Vec<NodeId>> {
        let Some(parameters) = self.parameters else {
            return Ok(vec![self.graph.intern(&Value::from(""))]);
        };
        let values = parameters.get(name).ok_or_else(|| {
            Problem::new(span, format!("the parameter `${name}` has no value"))
                .help(format!("give it one, as in `--param {name}=42`"))
                .suggest(name, parameters.keys().map(String::as_str))
        })?;
        Ok(values.iter().map(|value| self.graph.intern(value)).collect())
    }

    fn source(&self, span: Span) -> &'p str {
        &self.text[span.start..span.end]
    }
}

fn unsupported(span: Span, what: &str) -> Problem {
    Problem::new(span, format!("this version of Gul does not have {what}"))
}
