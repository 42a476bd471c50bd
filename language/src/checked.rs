//! A program that has been checked, and tied to the names and values of one graph.

use std::rc::Rc;

use gul_model::query::{AggregateCall, Expr, NodePattern, Pattern, Span, Var};
use gul_model::{Class, Direction, Label};

pub use crate::update::{Assignment, Effect, EffectKind, Fixed, FixedEdge, Merge, Owner, Update};

/// The text of the value that stands in for a parameter that has none yet.
pub const UNKNOWN_PARAMETER: &str = "\0parameter";

/// A whole program, for those who analyse or translate it instead of running it.
pub struct Program {
    /// The top level.
    pub statements: Block,
    /// By number.
    pub methods: Vec<Method>,
}

/// Statements that run one after the other.
pub type Block = Rc<[Statement]>;

/// One step of a program.
pub enum Statement {
    /// A match and what to do with it.
    Rule(Box<Rule>),
    /// A loop.
    Repeat(Repeat),
    /// The definition of the method with this number, which does nothing where it stands.
    Method(usize),
}

/// `repeat { … }`
pub struct Repeat {
    /// One round.
    pub body: Block,
    /// Whether a round can undo what an earlier one did. If not, the loop cannot cycle.
    pub removes: bool,
    /// Present if the loop needs no rounds.
    pub linear: Option<Box<Linear>>,
    /// The keyword.
    pub span: Span,
}

/// A loop whose one rule only makes the edges of `label` longer: see `compile::linear`.
pub struct Linear {
    /// The label whose edges grow.
    pub label: Label,
    /// From the end of those edges that stays, which `anchor` admits, to the end that moves.
    pub direction: Direction,
    /// What the match asks of the end that stays.
    pub anchor: NodePattern,
    /// The rest of the match, which moves that end from the first of `ends` to the second.
    pub step: Pattern,
    /// Where the moving end is before and after a step.
    pub ends: [Var; 2],
    /// Whether the match asks that the ends of a new edge differ.
    pub avoids_loops: bool,
}

/// The body of a method, for one depth of its recursion.
#[derive(Clone)]
pub struct Method {
    /// Its program.
    pub body: Block,
    /// Each local name, as a class and as a label.
    pub locals: Rc<[(Class, Label)]>,
}

/// A match and what to do with it.
pub struct Rule {
    /// What to find.
    pub pattern: Pattern,
    /// The name of each variable, if it has one.
    pub var_names: Vec<Option<Box<str>>>,
    /// Where each variable is first written.
    pub var_spans: Vec<Span>,
    /// The variables of the method's parameters that the rule names. Parameter `i` is `Var(i + 1)`.
    pub given: Vec<Var>,
    /// The variables that the action reads; the one that batches had best range over is last.
    pub wanted: Vec<Var>,
    /// Whether the action depends on how many embeddings agree on `wanted`.
    pub counts_embeddings: bool,
    /// The number of nested patterns that the action searches for each embedding.
    pub follow_ups: usize,
    /// What to do.
    pub action: Action,
    /// The same rule for when a parameter holds a record: see `run::arguments`.
    pub for_records: Option<Box<Rule>>,
    /// No two rules start at the same place.
    pub span: Span,
}

/// What a rule does with its embeddings.
pub enum Action {
    /// `return`
    Query(Query),
    /// `add`, `merge`, `set` and `delete`.
    Update(Box<Update>),
    /// `abstract`
    Abstract(Abstraction),
    /// The objects of a variable are joined by the one member of the key.
    Contract {
        /// The variable whose objects are joined.
        objects: Var,
        /// A node or an edge.
        key: Expr,
    },
    /// `call`
    Call {
        /// The number of the method.
        method: usize,
        /// One for each of its parameters.
        arguments: Vec<(Expr, Span)>,
    },
}

/// `abstract objects by label into class via member`
pub struct Abstraction {
    /// The variable whose objects are split.
    pub objects: Var,
    /// The label by whose targets they are split.
    pub label: Label,
    /// The class of the parts.
    pub class: Class,
    /// The label from a part to its objects.
    pub member: Label,
}

/// `return …`
pub struct Query {
    /// The headings of the columns.
    pub names: Vec<String>,
    /// One for each name, and then those that only `order` needs.
    pub columns: Vec<Column>,
    /// If present, the columns read its keys and then its aggregates as `Expr::Input`.
    pub grouping: Option<Grouping>,
    /// Positions in `columns`, and whether each descends.
    pub order: Vec<(usize, bool)>,
    /// The most rows.
    pub limit: Option<u64>,
}

/// One expression of a query.
pub struct Column {
    /// What it holds.
    pub value: Expr,
    /// Whether it is a `collect`, which shows as a list of any length and keeps its repeats.
    pub is_list: bool,
    /// Where it is written.
    pub span: Span,
}

/// How a query with aggregates, or with `distinct`, makes one row of many embeddings.
#[derive(Default)]
pub struct Grouping {
    /// What the embeddings of a row agree on.
    pub keys: Vec<Column>,
    /// What is summed up over them.
    pub aggregates: Vec<AggregateCall>,
}

impl Action {
    /// The expressions that it evaluates for each embedding.
    fn exprs(&self) -> Vec<&Expr> {
        match self {
            Action::Query(Query { grouping: Some(Grouping { keys, aggregates }), .. }) => keys
                .iter()
                .map(|key| &key.value)
                .chain(aggregates.iter().flat_map(|call| &call.argument))
                .collect(),
            Action::Query(query) => query.columns.iter().map(|column| &column.value).collect(),
            Action::Update(update) => {
                update.effects.iter().flat_map(|effect| effect.kind.exprs()).collect()
            }
            Action::Abstract(_) => Vec::new(),
            Action::Contract { key, .. } => vec![key],
            Action::Call { arguments, .. } => {
                arguments.iter().map(|(argument, _)| argument).collect()
            }
        }
    }

    /// The variables that it reads, perhaps with repeats.
    pub(crate) fn vars(&self) -> Vec<Var> {
        let read = self.exprs().into_iter().flat_map(Expr::vars);
        match self {
            Action::Update(update) => update.vars(),
            Action::Abstract(Abstraction { objects, .. }) | Action::Contract { objects, .. } => {
                read.chain([*objects]).collect()
            }
            Action::Query(_) | Action::Call { .. } => read.collect(),
        }
    }

    /// The number of nested patterns that it searches for each embedding.
    pub(crate) fn follow_ups(&self) -> usize {
        let own = match self {
            Action::Update(update) => {
                update.effects.iter().filter(|effect| effect.members.is_some()).count()
                    + usize::from(update.merge.is_some())
            }
            _ => 0,
        };
        own + self.exprs().into_iter().map(Expr::searches).sum::<usize>()
    }

    pub(crate) fn counts_embeddings(&self) -> bool {
        match self {
            Action::Query(query) => query.grouping.as_ref().is_none_or(|grouping| {
                grouping.aggregates.iter().any(AggregateCall::counts_repeats)
            }),
            Action::Update(update) => update.merge.is_none() && update.creates_identities(),
            _ => false,
        }
    }
}

impl Statement {
    pub(crate) fn removes(&self) -> bool {
        match self {
            Statement::Method(_) => false,
            Statement::Repeat(repeat) => repeat.removes,
            Statement::Rule(rule) => match &rule.action {
                Action::Query(_) | Action::Abstract(_) => false,
                Action::Update(update) => update.effects.iter().any(|effect| effect.kind.removes()),
                Action::Contract { .. } | Action::Call { .. } => true,
            },
        }
    }
}
