//! One rule: a pipeline of operators, and what becomes of the rows that leave it.
//!
//! A row starts as an embedding, which binds variables. An aggregation or a projection replaces it
//! with columns, which later expressions read as [`Expr::Input`].

use gul_diagnostic::Span;
use gul_value::{Class, Label};

use crate::query::{AggregateCall, Expr, Pattern, Var};
use crate::update::Update;

/// A match and what to do with it.
#[derive(Clone, Debug)]
pub struct Rule {
    /// By [`Var`].
    pub variables: Vec<Variable>,
    /// The variables of the method's parameters that the rule names. Parameter `i` is `Var(i + 1)`.
    pub given: Vec<Var>,
    /// It starts with a match, which may be of the empty pattern.
    pub pipeline: Vec<Operator>,
    /// What becomes of the rows.
    pub action: Action,
    /// The same rule for when a parameter holds a record, which is passed by value.
    pub for_records: Option<Box<Rule>>,
    /// No two rules start at the same place.
    pub span: Span,
}

/// How a variable is written.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name, if it has one.
    pub name: Option<Box<str>>,
    /// Its first mention.
    pub span: Span,
}

/// One stage of a pipeline.
#[derive(Clone, Debug)]
pub enum Operator {
    /// A row for each embedding.
    Match(Pattern),
    /// Keeps the rows for which all these hold. A row that one of them drops hides the faults of
    /// the others.
    Filter(Vec<Expr>),
    /// A row for each group, whose columns are the keys and then the aggregates.
    Aggregate(Grouping),
    /// Replaces each row with these columns.
    Project(Vec<Column>),
    /// Orders the rows by these keys, and then by all their columns.
    Sort(Vec<SortKey>),
    /// Keeps the first rows.
    Limit(u64),
}

/// One expression of a row.
#[derive(Clone, Debug)]
pub struct Column {
    /// What it holds.
    pub value: Expr,
    /// Whether it is a `collect`, which shows as a list of any length and keeps its repeats.
    pub is_list: bool,
    /// Where it is written.
    pub span: Span,
}

/// How a query with aggregates, or with `distinct`, makes one row of many.
#[derive(Clone, Debug, Default)]
pub struct Grouping {
    /// What the rows of a group agree on. Without any there is one group, even of nothing.
    pub keys: Vec<Column>,
    /// What is summed up over them.
    pub aggregates: Vec<AggregateCall>,
}

/// One key of `order by`.
#[derive(Clone, Copy, Debug)]
pub struct SortKey {
    /// The position of a column.
    pub column: usize,
    /// Whether the greatest comes first.
    pub descends: bool,
}

/// What a rule does with the rows of its pipeline.
#[derive(Clone, Debug)]
pub enum Action {
    /// `return`, with the headings of the first columns. Any others served only to sort.
    Return(Vec<String>),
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
#[derive(Clone, Debug)]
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

impl Rule {
    /// What its match looks for.
    pub fn pattern(&self) -> &Pattern {
        let Operator::Match(pattern) = &self.pipeline[0] else {
            unreachable!("a pipeline starts with a match")
        };
        pattern
    }

    /// Moves the `chosen` conditions of the filter after the match into the match.
    pub fn push_filter_down(&mut self, mut chosen: impl FnMut(&Expr) -> bool) {
        if let [Operator::Match(pattern), Operator::Filter(conditions), ..] = &mut self.pipeline[..]
        {
            pattern.conditions.extend(conditions.extract_if(.., |condition| chosen(condition)));
            if conditions.is_empty() {
                self.pipeline.remove(1);
            }
        }
    }

    /// The variables of the match that are read after it, but for the given ones. A change reads
    /// its sources before its targets.
    pub fn wanted(&self) -> Vec<Var> {
        let of_operators = self.pipeline.iter().flat_map(Operator::exprs).flat_map(Expr::vars);
        let mut wanted = Vec::new();
        for var in of_operators.chain(self.action.vars()) {
            if !wanted.contains(&var) && !self.given.contains(&var) {
                wanted.push(var);
            }
        }
        wanted
    }

    /// Whether the outcome depends on how many embeddings agree on [`Rule::wanted`].
    pub fn counts_embeddings(&self) -> bool {
        for operator in &self.pipeline {
            if let Operator::Aggregate(grouping) = operator {
                return grouping.aggregates.iter().any(AggregateCall::counts_repeats);
            }
        }
        match &self.action {
            Action::Return(_) => true,
            Action::Update(update) => update.merge.is_none() && update.creates_identities(),
            _ => false,
        }
    }

    /// The number of nested patterns that are searched for each embedding, after the match.
    pub fn follow_ups(&self) -> usize {
        let own = match &self.action {
            Action::Update(update) => {
                let for_members = update.effects.iter().filter(|effect| effect.members.is_some());
                for_members.count() + usize::from(update.merge.is_some())
            }
            _ => 0,
        };
        let exprs = self.pipeline.iter().flat_map(Operator::exprs).chain(self.action.exprs());
        own + exprs.map(Expr::searches).sum::<usize>()
    }
}

impl Operator {
    /// The expressions that it evaluates for each row that comes in.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Operator::Match(_) | Operator::Sort(_) | Operator::Limit(_) => Vec::new(),
            Operator::Filter(conditions) => conditions.iter().collect(),
            Operator::Aggregate(Grouping { keys, aggregates }) => {
                let arguments = aggregates.iter().flat_map(|call| &call.argument);
                keys.iter().map(|key| &key.value).chain(arguments).collect()
            }
            Operator::Project(columns) => columns.iter().map(|column| &column.value).collect(),
        }
    }
}

impl Action {
    /// The expressions that it evaluates for each row.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Action::Return(_) | Action::Abstract(_) => Vec::new(),
            Action::Update(update) => {
                update.effects.iter().flat_map(|effect| effect.kind.exprs()).collect()
            }
            Action::Contract { key, .. } => vec![key],
            Action::Call { arguments, .. } => {
                arguments.iter().map(|(argument, _)| argument).collect()
            }
        }
    }

    /// The variables that it reads, perhaps with repeats.
    fn vars(&self) -> Vec<Var> {
        let read = self.exprs().into_iter().flat_map(Expr::vars);
        match self {
            Action::Update(update) => update.vars(),
            Action::Abstract(Abstraction { objects, .. }) | Action::Contract { objects, .. } => {
                read.chain([*objects]).collect()
            }
            Action::Return(_) | Action::Call { .. } => read.collect(),
        }
    }

    pub(crate) fn removes(&self) -> bool {
        match self {
            Action::Return(_) | Action::Abstract(_) => false,
            Action::Update(update) => update.effects.iter().any(|effect| effect.kind.removes()),
            Action::Contract { .. } | Action::Call { .. } => true,
        }
    }
}
