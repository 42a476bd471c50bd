//! Syntax tree to checked program: resolving names, refusing what has no meaning, and warning of
//! what is probably a slip.

mod addition;
mod addition_rules;
mod assignment;
mod deletion;
mod edge;
mod either;
mod expression;
mod linear;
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

use gul_model::query::Span;
use gul_model::{Class, Graph, Label, NodeId, Value};

pub(crate) use methods::{Methods, PASSED_CLASS};

use crate::Parameters;
use crate::ast::{self, ExprKind};
use crate::checked::{Action, Block, Repeat, Statement, UNKNOWN_PARAMETER};
use crate::problem::Problem;
use crate::program::ObjectNames;
use crate::update::Update;

type Checked<T> = Result<T, Problem>;

pub(crate) struct Compiled<'p> {
    pub(crate) statements: Block,
    pub(crate) methods: Methods<'p>,
    pub(crate) warnings: Vec<Problem>,
}

/// Ties a program to `graph`, which gains names and ids but no nodes. Without `parameters` it is
/// only checked, with a stand-in for each.
pub(crate) fn compile<'p>(
    program: &'p [ast::Statement],
    text: &'p str,
    graph: &mut Graph,
    parameters: Option<&'p Parameters>,
) -> Result<Compiled<'p>, Vec<Problem>> {
    let methods = Methods::of(program, text, parameters);
    let mut compiler = Compiler::new(&methods, graph);

    let statements = compiler.block(program, true);
    compiler.check_methods();
    let Compiler { mut errors, mut warnings, .. } = compiler;
    [&mut errors, &mut warnings]
        .into_iter()
        .for_each(|problems| problems.sort_by_key(|problem| problem.span));
    if errors.is_empty() { Ok(Compiled { statements, methods, warnings }) } else { Err(errors) }
}

/// The program that adds `pattern` once.
pub(crate) fn compile_graph<'p>(
    pattern: &'p ast::Pattern,
    program: &Methods<'p>,
    graph: &mut Graph,
) -> Checked<(Block, ObjectNames)> {
    let (mut compiler, mut update) = (Compiler::new(program, graph), Update::default());
    compiler.addition(pattern, false, &mut update)?;
    let names = std::mem::take(&mut update.object_names);
    let rule =
        compiler.finish_rule(Default::default(), Action::Update(Box::new(update)), Span::default());
    Ok(([Statement::Rule(Box::new(rule))].into(), names))
}

struct Compiler<'p, 'g> {
    program: &'g Methods<'p>,
    graph: &'g mut Graph,

    errors: Vec<Problem>,
    warnings: Vec<Problem>,
    /// The method whose body this is, and the depth of its recursion.
    method: Option<(&'p ast::Method, usize)>,
    rule: rule::RuleScope<'p>,
}

impl<'p, 'g> Compiler<'p, 'g> {
    fn new(program: &'g Methods<'p>, graph: &'g mut Graph) -> Self {
        Compiler {
            program,
            graph,

            errors: Vec::new(),
            warnings: Vec::new(),
            method: None,
            rule: Default::default(),
        }
    }

    /// Leaves out the statements that are wrong, and notes why.
    fn block(&mut self, block: &'p [ast::Statement], top_level: bool) -> Block {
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
                        linear: linear::recognise(&body).map(Box::new),
                        body,
                        span: *span,
                    }))
                }
                ast::Statement::Method(method) => {
                    self.program.find(&method.name).map(Statement::Method)
                }
            };
            match checked {
                Ok(statement) => statements.push(statement),
                Err(problem) => self.errors.push(problem),
            }
        }
        statements.into()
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
        let Some(parameters) = self.program.parameters else {
            return Ok(vec![self.graph.intern(&Value::from(UNKNOWN_PARAMETER))]);
        };
        let values = parameters.get(name).ok_or_else(|| {
            Problem::new(span, format!("the parameter `${name}` has no value"))
                .help(format!("give it one, as in `--param {name}=42`"))
                .suggest(name, parameters.keys().map(String::as_str))
        })?;
        Ok(values.iter().map(|value| self.graph.intern(value)).collect())
    }

    fn class(&mut self, name: &ast::Name) -> Class {
        self.graph.class(&self.name_in_graph(name))
    }

    fn label(&mut self, name: &ast::Name) -> Label {
        self.graph.label(&self.name_in_graph(name))
    }

    fn source(&self, span: Span) -> &'p str {
        &self.program.text[span.start..span.end]
    }
}
