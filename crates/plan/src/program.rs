//! A whole program: rules, loops and methods.

use gul_diagnostic::{Problem, Span};
use gul_value::{Class, Label};

use crate::names::Names;
use crate::rule::Rule;

/// Marks the records and values that are in the graph only because a method was passed them.
pub const PASSED_CLASS: &str = "\0passed";

/// A checked program.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The top level.
    pub statements: Vec<Statement>,
    /// By number.
    pub methods: Vec<Method>,
    /// What its classes and labels stand for.
    pub names: Names,
    /// What is probably a mistake, whatever the graph.
    pub warnings: Vec<Problem>,
}

/// One step of a program.
#[derive(Clone, Debug)]
pub enum Statement {
    /// A match and what to do with it.
    Rule(Box<Rule>),
    /// A loop.
    Repeat(Repeat),
    /// The definition of the method with this number, which does nothing where it stands.
    Method(usize),
}

/// `repeat { … }`
#[derive(Clone, Debug)]
pub struct Repeat {
    /// One round.
    pub body: Vec<Statement>,
    /// The keyword.
    pub span: Span,
}

/// The definition of a method.
#[derive(Clone, Debug)]
pub struct Method {
    /// Its program.
    pub body: Vec<Statement>,
    /// Each local name, as a class and as a label. No file or program has names like these.
    pub locals: Vec<(Class, Label)>,
}

impl Plan {
    /// Makes each filter part of the match before it, for a reader to whom both are one condition.
    pub fn push_filters_down(&mut self) {
        let mut blocks = vec![&mut self.statements];
        blocks.extend(self.methods.iter_mut().map(|method| &mut method.body));
        while let Some(block) = blocks.pop() {
            for statement in block {
                match statement {
                    Statement::Rule(rule) => rule.push_filter_down(|_| true),
                    Statement::Repeat(repeat) => blocks.push(&mut repeat.body),
                    Statement::Method(_) => {}
                }
            }
        }
    }
}

impl Statement {
    /// Whether it can take anything out of a graph. A loop of statements that cannot never cycles.
    pub fn removes(&self) -> bool {
        match self {
            Statement::Method(_) => false,
            Statement::Repeat(repeat) => repeat.body.iter().any(Statement::removes),
            Statement::Rule(rule) => rule.action.removes(),
        }
    }
}
