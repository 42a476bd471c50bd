//! Programs as the tests know them: a tree of their own, so that the parser is tested too.

mod simplify;
mod text;

use gul_value::{Sort, Value};

pub(crate) use simplify::Simplify;

/// A class, a label or a function.
pub(crate) type Name = &'static str;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Var(pub(crate) usize);

#[derive(Clone, Default)]
pub(crate) struct Block(pub(crate) Vec<Statement>);

#[derive(Clone)]
pub(crate) enum Statement {
    Rule(Body, Action),
    Repeat(Block),
    /// Statements that the reference does not know, as text.
    Written(String),
}

/// With an empty pattern, the rule has no `match`.
#[derive(Clone, Default)]
pub(crate) struct Body {
    pub(crate) distinct: bool,
    pub(crate) pattern: Vec<Element>,
    /// Joined by `and`.
    pub(crate) conditions: Vec<Expr>,
}

#[derive(Clone)]
pub(crate) enum Element {
    Node(Node),
    Edge(Edge),
    /// `(v {label: expr})`, in an addition.
    Attribute(Var, Name, Expr),
    Is(Var, Var),
}

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) var: Var,
    pub(crate) classes: Vec<Name>,
    pub(crate) sort: Option<Sort>,
    /// Written in place of the sort.
    pub(crate) value: Option<Value<'static>>,
}

#[derive(Clone)]
pub(crate) struct Edge {
    pub(crate) source: Var,
    pub(crate) label: Name,
    pub(crate) target: Var,
    pub(crate) undirected: bool,
    /// Whether the target is written first, which means nothing.
    pub(crate) mirrored: bool,
    pub(crate) name: Option<Var>,
    /// What stands in its braces, if it has any.
    pub(crate) attributes: Option<Vec<(Name, Expr)>>,
}

#[derive(Clone)]
pub(crate) enum Action {
    Return(Query),
    Update(Update),
}

#[derive(Clone, Default)]
pub(crate) struct Query {
    pub(crate) distinct: bool,
    pub(crate) columns: Vec<Column>,
    /// Positions of columns, each with whether it descends.
    pub(crate) order: Vec<(usize, bool)>,
    pub(crate) limit: Option<usize>,
}

#[derive(Clone)]
pub(crate) enum Column {
    Plain(Expr),
    CountAll,
    Aggregate { name: Name, distinct: bool, of: Expr },
}

#[derive(Clone, Default)]
pub(crate) struct Update {
    pub(crate) add: Vec<Element>,
    pub(crate) delete: Vec<Deletion>,
}

#[derive(Clone)]
pub(crate) enum Deletion {
    Variable(Var),
    Class(Var, Name),
    Edges(Edge),
}

#[derive(Clone)]
pub(crate) enum Expr {
    Literal(Value<'static>),
    Variable(Var),
    Union(Vec<Expr>),
    Attribute(Box<Expr>, Name),
    HasClass(Box<Expr>, Name),
    Size(Box<Expr>),
    Not(Box<Expr>),
    /// The operator as it is written.
    Binary(Box<Expr>, Name, Box<Expr>),
    Exists(Body),
    Count(Body),
}

impl Block {
    pub(crate) fn rule_count(&self) -> usize {
        let counts = self.0.iter().map(|statement| match statement {
            Statement::Rule(..) => 1,
            Statement::Written(text) => text.split(';').count(),
            Statement::Repeat(block) => block.rule_count(),
        });
        counts.sum()
    }
}

impl Statement {
    pub(crate) fn query(body: Body, columns: Vec<Column>) -> Statement {
        Statement::Rule(body, Action::Return(Query { columns, ..Query::default() }))
    }

    pub(crate) fn update(body: Body, add: Vec<Element>, delete: Vec<Deletion>) -> Statement {
        Statement::Rule(body, Action::Update(Update { add, delete }))
    }
}

impl Body {
    pub(crate) fn new(pattern: Vec<Element>, conditions: Vec<Expr>) -> Body {
        Body { distinct: false, pattern, conditions }
    }
}

impl Element {
    pub(crate) fn node(var: Var, classes: &[Name], sort: Option<Sort>) -> Element {
        Element::Node(Node { var, classes: classes.to_vec(), sort, value: None })
    }

    pub(crate) fn edge(source: Var, label: Name, target: Var) -> Element {
        Element::Edge(Edge::plain(source, label, target))
    }

    /// The node variables that it writes.
    pub(crate) fn nodes(&self) -> Vec<Var> {
        match *self {
            Element::Node(Node { var, .. }) | Element::Attribute(var, ..) => vec![var],
            Element::Edge(Edge { source, target, .. }) | Element::Is(source, target) => {
                vec![source, target]
            }
        }
    }
}

impl Edge {
    pub(crate) fn plain(source: Var, label: Name, target: Var) -> Edge {
        let (undirected, mirrored) = (false, false);
        Edge { source, label, target, undirected, mirrored, name: None, attributes: None }
    }
}

impl Var {
    pub(crate) fn get(self, label: Name) -> Expr {
        Expr::from(self).get(label)
    }
}

impl Expr {
    pub(crate) fn get(self, label: Name) -> Expr {
        Expr::Attribute(Box::new(self), label)
    }

    pub(crate) fn with(self, operator: Name, right: impl Into<Expr>) -> Expr {
        Expr::Binary(Box::new(self), operator, Box::new(right.into()))
    }

    pub(crate) fn negated(self) -> Expr {
        Expr::Not(Box::new(self))
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Expr {
        Expr::Variable(var)
    }
}

impl From<usize> for Expr {
    fn from(number: usize) -> Expr {
        Expr::Literal(Value::Int(number as i64))
    }
}
