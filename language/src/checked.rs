//! A program that has been checked, and tied to the names and values of one graph.

use std::rc::Rc;

use gul_model::query::{AggregateCall, Expr, NodePattern, Pattern, Span, Var};
use gul_model::{Class, Direction, Label};

use crate::update::Update;

pub(crate) type Block = Rc<[Statement]>;

pub(crate) enum Statement {
    Rule(Box<Rule>),
    Repeat(Repeat),
    /// The definition of the method with this number, which does nothing where it stands.
    Method(usize),
}

pub(crate) struct Repeat {
    pub(crate) body: Block,
    /// Whether a round can undo what an earlier one did. If not, the loop cannot cycle.
    pub(crate) removes: bool,
    pub(crate) linear: Option<Box<Linear>>,
    pub(crate) span: Span,
}

/// A loop whose one rule only makes the edges of `label` longer: see `compile::linear`.
pub(crate) struct Linear {
    pub(crate) label: Label,
    /// From the end of those edges that stays, which `anchor` admits, to the end that moves.
    pub(crate) direction: Direction,
    pub(crate) anchor: NodePattern,
    /// The rest of the match, which moves that end from the first of `ends` to the second.
    pub(crate) step: Pattern,
    pub(crate) ends: [Var; 2],
    /// Whether the match asks that the ends of a new edge differ.
    pub(crate) avoids_loops: bool,
}

/// The body of a method, for one depth of its recursion.
#[derive(Clone)]
pub(crate) struct Method {
    pub(crate) body: Block,
    /// Each local name, as a class and as a label.
    pub(crate) locals: Rc<[(Class, Label)]>,
}

pub(crate) struct Rule {
    pub(crate) pattern: Pattern,
    /// The name of each variable, if it has one.
    pub(crate) var_names: Vec<Option<Box<str>>>,
    /// The variables of the method's parameters that the rule names. Parameter `i` is `Var(i + 1)`.
    pub(crate) given: Vec<Var>,
    /// The variables that the action reads; the one that batches had best range over is last.
    pub(crate) wanted: Vec<Var>,
    /// Whether the action depends on how many embeddings agree on `wanted`.
    pub(crate) counts_embeddings: bool,
    /// See [`Action::follow_ups`].
    pub(crate) follow_ups: usize,
    pub(crate) action: Action,
    /// The same rule for when a parameter holds a record: see `run::arguments`.
    pub(crate) for_records: Option<Box<Rule>>,
    /// No two rules start at the same place.
    pub(crate) span: Span,
}

pub(crate) enum Action {
    Query(Query),
    Update(Box<Update>),
    Abstract(Abstraction),
    /// The objects of a variable are joined by the one member of the key.
    Contract {
        objects: Var,
        key: Expr,
    },
    Call {
        method: usize,
        arguments: Vec<(Expr, Span)>,
    },
}

pub(crate) struct Abstraction {
    pub(crate) objects: Var,
    pub(crate) label: Label,
    pub(crate) class: Class,
    pub(crate) member: Label,
}

pub(crate) struct Query {
    pub(crate) names: Vec<String>,
    /// One for each name, and then those that only `order` needs.
    pub(crate) columns: Vec<Column>,
    /// If present, the columns read its keys and then its aggregates as `Expr::Input`.
    pub(crate) grouping: Option<Grouping>,
    /// Positions in `columns`, and whether each descends.
    pub(crate) order: Vec<(usize, bool)>,
    pub(crate) limit: Option<u64>,
}

pub(crate) struct Column {
    pub(crate) value: Expr,
    /// Whether it is a `collect`, which shows as a list of any length and keeps its repeats.
    pub(crate) is_list: bool,
    pub(crate) span: Span,
}

#[derive(Default)]
pub(crate) struct Grouping {
    pub(crate) keys: Vec<Column>,
    pub(crate) aggregates: Vec<AggregateCall>,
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
