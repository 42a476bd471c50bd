//! The syntax tree. Patterns are already graphs here: a variable written twice is one node, and
//! attributes in braces are edges.

use gul_diagnostic::Span;
use gul_functions::BinaryOp;
use gul_plan::Comparison;
use gul_value::{Sort, Value};

pub use super::walk::Contents;
use gul_plan::AssignmentMode;

/// A name, without its back quotes.
#[derive(Clone, Debug)]
pub struct Name {
    /// The name itself.
    pub text: Box<str>,
    /// Where it stands.
    pub span: Span,
}

/// One step of a program.
#[derive(Clone, Debug)]
pub enum Statement {
    /// A match and what to do with it.
    Rule(Box<Rule>),
    /// `repeat { … }`, with the span of the keyword.
    Repeat(Vec<Statement>, Span),
    /// The definition of a method.
    Method(Method),
}

/// `method name(parameters) local locals { body }`
#[derive(Clone, Debug)]
pub struct Method {
    /// What it is called.
    pub name: Name,
    /// The variables that a call binds.
    pub parameters: Vec<Name>,
    /// The classes and labels that are fresh for each call.
    pub locals: Vec<Name>,
    /// Its program.
    pub body: Vec<Statement>,
}

/// A match and what to do with it.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What to find; empty if there is no `match`.
    pub body: Body,
    /// What to do.
    pub action: Action,
    /// The whole rule.
    pub span: Span,
}

/// What a rule does with its embeddings.
#[derive(Clone, Debug)]
pub enum Action {
    /// `return`
    Query(Query),
    /// `add`, `merge`, `set` and `delete`.
    Update(Box<Update>),
    /// `abstract objects by label into class via member`
    Abstract {
        /// The variable whose objects are split.
        objects: Name,
        /// The label by whose targets they are split.
        label: Name,
        /// The class of the parts.
        class: Name,
        /// The label from a part to its objects.
        member: Name,
    },
    /// `contract objects by key`
    Contract {
        /// The variable whose objects are joined.
        objects: Name,
        /// The variable that says which belong together.
        key: Name,
    },
    /// `call method(arguments)`
    Call(Name, Vec<Expr>),
}

/// `return …`
#[derive(Clone, Debug)]
pub struct Query {
    /// Whether equal rows are one.
    pub distinct: bool,
    /// Each column, with its `as` name.
    pub columns: Vec<(Expr, Option<Name>)>,
    /// Each key of `order by`, and whether it descends.
    pub order: Vec<(Expr, bool)>,
    /// The most rows.
    pub limit: Option<u64>,
    /// The keyword.
    pub span: Span,
}

/// The clauses that change a graph.
#[derive(Clone, Debug, Default)]
pub struct Update {
    /// The pattern of `add` or `merge`; empty if there is neither.
    pub addition: Pattern,
    /// Present for `merge`.
    pub merge: Option<Merge>,
    /// The parts of `set`.
    pub assignments: Vec<Assignment>,
    /// The parts of `delete`.
    pub deletions: Vec<Deletion>,
}

/// What `merge` has beyond its pattern.
#[derive(Clone, Debug)]
pub struct Merge {
    /// The variables after `per`, if that is written.
    pub core: Option<Vec<Name>>,
    /// The keyword.
    pub span: Span,
}

/// `owner.label := value`
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The node or edge.
    pub owner: Name,
    /// The attribute.
    pub label: Name,
    /// What becomes of the values that are there.
    pub mode: AssignmentMode,
    /// The values.
    pub value: Expr,
}

/// One part of `delete`.
#[derive(Clone, Debug)]
pub enum Deletion {
    /// A node or an edge.
    Variable(Name),
    /// `node:Class`
    Class(Name, Name),
    /// `(a)-[:label]->(b)`, as a pattern of that one edge.
    Edges(Pattern),
}

/// A pattern with its condition.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// Whether its objects all differ.
    pub distinct: bool,
    /// The pattern.
    pub pattern: Pattern,
    /// What follows `where`.
    pub condition: Option<Expr>,
}

/// Nodes, and what connects them.
#[derive(Clone, Debug, Default)]
pub struct Pattern {
    /// In order of first mention.
    pub nodes: Vec<Node>,
    /// Written as arrows or as attributes.
    pub edges: Vec<Edge>,
    /// Each `a is b`, by positions in `nodes`.
    pub equalities: Vec<(usize, usize, Span)>,
    /// Each `group { … } [count]`.
    pub groups: Vec<(Body, Count)>,
    /// Each `either { … } or { … }`, with the span of the keyword.
    pub unions: Vec<(Vec<Body>, Span)>,
}

/// All that a pattern says of one node.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Its variable.
    pub name: Option<Name>,
    /// Its classes.
    pub classes: Vec<Name>,
    /// Its sort, if written as a word or by bare braces.
    pub sort: Option<Sort>,
    /// Its value: a literal or a parameter.
    pub literal: Option<Box<Expr>>,
    /// Its count.
    pub count: Option<Box<Count>>,
    /// How often it is written.
    pub mentions: usize,
    /// Its first mention.
    pub span: Span,
}

/// An arrow, or one item of an attribute.
#[derive(Clone, Debug)]
pub struct Edge {
    /// The position in `nodes` of the node that it leaves.
    pub source: usize,
    /// Its label or route.
    pub route: Route,
    /// What it enters.
    pub target: Target,
    /// Whether it has no arrowhead.
    pub undirected: bool,
    /// Whether it is written in a node's braces.
    pub is_attribute: bool,
    /// What few edges have.
    pub details: Option<Box<EdgeDetails>>,
    /// Where it stands.
    pub span: Span,
}

/// The name, braces and count of an edge.
#[derive(Clone, Debug, Default)]
pub struct EdgeDetails {
    /// Its variable.
    pub name: Option<Name>,
    /// Present if it has braces, even empty ones. A list is one entry per item.
    pub attributes: Option<Vec<(Name, Expr)>>,
    /// Its count.
    pub count: Option<Count>,
}

/// The far end of an edge.
#[derive(Clone, Debug)]
pub enum Target {
    /// A position in `nodes`.
    Node(usize),
    /// A literal, or in an addition any expression.
    Expr(Box<Expr>),
}

/// `[counter := least..most]`
#[derive(Clone, Debug)]
pub struct Count {
    /// The variable that gets the number.
    pub counter: Option<Name>,
    /// The lower end.
    pub least: u64,
    /// The upper end.
    pub most: Option<u64>,
    /// The brackets.
    pub span: Span,
}

/// The walks that an edge stands for.
#[derive(Clone, Debug)]
pub enum Route {
    /// One edge.
    Label(Name),
    /// `a | b`
    Either(Vec<Route>),
    /// `a / b`
    Sequence(Vec<Route>),
    /// `^a`
    Backwards(Box<Route>),
    /// `a+`
    OnceOrMore(Box<Route>),
    /// `a*`
    AnyTimes(Box<Route>),
    /// `a?`
    Optional(Box<Route>),
}

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    /// Its form.
    pub kind: ExprKind,
    /// Its text.
    pub span: Span,
}

/// The forms of expressions.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// A basic value.
    Literal(Value<'static>),
    /// `$name`
    Parameter(Box<str>),
    /// A variable.
    Variable(Box<str>),
    /// `[a, b]`, or `empty` with no parts.
    Union(Vec<Expr>),
    /// `owner.label`
    Attribute(Box<Expr>, Name),
    /// `owner:Class`
    HasClass(Box<Expr>, Name),
    /// `not a`, and the negation in `a != b`.
    Not(Box<Expr>),
    /// `-a`
    Negate(Box<Expr>),
    /// `a and b`
    All(Vec<Expr>),
    /// `a or b`
    Any(Vec<Expr>),
    /// A comparison other than `in`.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `a in b`
    In(Box<Expr>, Box<Expr>),
    /// Operators of one precedence, from left to right.
    Arithmetic(Box<Expr>, Vec<(BinaryOp, Span, Expr)>),
    /// A function or an aggregate. `count(*)` has no arguments.
    Call {
        /// Which.
        name: Name,
        /// Whether `distinct` stands before the argument.
        distinct: bool,
        /// The arguments.
        arguments: Vec<Expr>,
    },
    /// `exists { … }`
    Exists(Box<Body>),
    /// `count { … }`
    Count(Box<Body>),
}

/// `class …` or `type …` in a schema.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Whether it is a `class`, whose name the graph knows.
    pub is_class: bool,
    /// What it is called.
    pub name: Name,
    /// Its sort, if that is written.
    pub sort: Option<Sort>,
    /// The names after `isa`.
    pub supers: Vec<Name>,
    /// What stands in its braces.
    pub fields: Vec<Field>,
}

/// `label: target constraints with { … }` in a schema.
#[derive(Clone, Debug)]
pub struct Field {
    /// The attribute.
    pub label: Name,
    /// What it holds.
    pub target: FieldTarget,
    /// What it keeps to.
    pub constraints: Vec<(Constraint, Span)>,
    /// What follows `with`.
    pub link_fields: Vec<Field>,
    /// From the label to the target, without any braces.
    pub span: Span,
}

/// What an attribute holds.
#[derive(Clone, Debug)]
pub enum FieldTarget {
    /// A declared name, or a sort such as `Date` in other than lower case.
    Name(Name, Option<Sort>),
    /// An anonymous class of its own.
    InPlace(Sort, Vec<Field>),
}

/// A constraint on an attribute (Definition 2.13 of the thesis).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constraint {
    /// No owner has two targets.
    Functional,
    /// Every owner has a target.
    Total,
    /// No target has two owners.
    Injective,
    /// Every member of the target's class has an owner.
    Surjective,
}

impl Constraint {
    /// Every constraint.
    pub const ALL: [Constraint; 4] =
        [Constraint::Functional, Constraint::Total, Constraint::Injective, Constraint::Surjective];

    /// How it is written.
    pub fn name(self) -> &'static str {
        ["functional", "total", "injective", "surjective"][self as usize]
    }
}

impl Expr {
    /// The direct parts. Nested patterns are not entered.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Parameter(_) | ExprKind::Variable(_) => Vec::new(),
            ExprKind::Exists(_) | ExprKind::Count(_) => Vec::new(),
            ExprKind::Attribute(part, _) | ExprKind::HasClass(part, _) => vec![part],
            ExprKind::Not(part) | ExprKind::Negate(part) => vec![part],
            ExprKind::Union(parts) | ExprKind::All(parts) | ExprKind::Any(parts) => {
                parts.iter().collect()
            }
            ExprKind::Call { arguments, .. } => arguments.iter().collect(),
            ExprKind::Compare(_, left, right) | ExprKind::In(left, right) => vec![left, right],
            ExprKind::Arithmetic(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|step| &step.2)).collect()
            }
        }
    }

    /// The parts that a top-level `and` joins, or just this expression.
    pub fn conjuncts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::All(parts) => parts.iter().flat_map(Expr::conjuncts).collect(),
            _ => vec![self],
        }
    }
}

impl Body {
    /// This body and those of its groups and branches, however deep.
    pub fn with_inner_bodies(&self) -> Vec<&Body> {
        let inner = self
            .pattern
            .groups
            .iter()
            .map(|(body, _)| body)
            .chain(self.pattern.unions.iter().flat_map(|(branches, _)| branches));
        [self].into_iter().chain(inner.flat_map(Body::with_inner_bodies)).collect()
    }
}

impl Pattern {
    /// The variables of its own nodes and edges.
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.nodes
            .iter()
            .flat_map(|node| &node.name)
            .chain(self.edges.iter().filter_map(Edge::name))
    }
}

impl Edge {
    /// Its variable.
    pub fn name(&self) -> Option<&Name> {
        self.details.as_ref()?.name.as_ref()
    }

    /// What stands in its braces, if it has any.
    pub fn attributes(&self) -> Option<&[(Name, Expr)]> {
        self.details.as_ref()?.attributes.as_deref()
    }

    /// Its count.
    pub fn count(&self) -> Option<&Count> {
        self.details.as_ref()?.count.as_ref()
    }
}
