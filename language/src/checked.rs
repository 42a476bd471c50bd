//! A program that has been checked, and tied to the names and values of one graph.

use gul_model::query::{AggregateCall, Expr, Pattern, Span, Var};
use gul_model::{Attributes, Class, Label, NodeId, Sort};

pub(crate) enum Statement {
    Rule(Box<Rule>),
    Repeat(Repeat),
}

pub(crate) struct Repeat {
    pub(crate) body: Vec<Statement>,
    /// Whether a round can undo what an earlier one did. If not, the loop cannot cycle.
    pub(crate) removes: bool,
    pub(crate) span: Span,
}

pub(crate) struct Rule {
    /// Its position among all rules of the program.
    pub(crate) id: usize,
    pub(crate) pattern: Pattern,
    /// The name of each variable, if it has one.
    pub(crate) var_names: Vec<Option<Box<str>>>,
    /// The variables that the action reads; the one that batches had best range over is last.
    pub(crate) wanted: Vec<Var>,
    /// Whether the action depends on how many embeddings agree on `wanted`.
    pub(crate) counts_embeddings: bool,
    pub(crate) action: Action,
    pub(crate) span: Span,
}

pub(crate) enum Action {
    Query(Query),
    Update(Update),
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
    pub(crate) keys: Vec<Expr>,
    pub(crate) aggregates: Vec<AggregateCall>,
}

/// What a rule changes. Every embedding makes one *row* of new nodes.
#[derive(Default)]
pub(crate) struct Update {
    /// The sort of each new object or record of a row.
    pub(crate) new_nodes: Vec<Sort>,
    /// The classes and edges that are the same in every row.
    pub(crate) fixed_classes: Vec<(Fixed, Class)>,
    pub(crate) fixed_edges: Vec<FixedEdge>,
    /// What depends on the embedding.
    pub(crate) effects: Vec<Effect>,
}

/// A node that does not depend on the embedding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fixed {
    /// A position in [`Update::new_nodes`].
    New(usize),
    Value(NodeId),
}

pub(crate) struct FixedEdge {
    /// A position in [`Update::new_nodes`].
    pub(crate) source: usize,
    pub(crate) label: Label,
    pub(crate) target: Fixed,
    pub(crate) link: Option<Attributes>,
}

/// A node that can have attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Matched(Var),
    /// A position in [`Update::new_nodes`].
    New(usize),
}

pub(crate) struct Effect {
    pub(crate) kind: EffectKind,
    /// The ascending variables that it reads.
    pub(crate) vars: Vec<Var>,
    pub(crate) span: Span,
}

pub(crate) enum EffectKind {
    /// An edge to each member of `target`, or to a copy where that is a record.
    AddEdges {
        source: Owner,
        label: Label,
        target: Expr,
    },
    /// An edge from a matched node to a new one.
    Attach {
        source: Var,
        label: Label,
        new: usize,
    },
    AddLink {
        source: Owner,
        label: Label,
        target: Owner,
        attributes: Vec<(Label, Expr)>,
    },
    /// The class goes to a copy where the node is a record.
    AddClass(Var, Class),
    /// Makes a new record equal to a matched one.
    Copy {
        new: usize,
        original: Var,
    },
    /// Fails unless the node has the sort that the addition writes for it.
    Require(Var, Sort),
    DeleteNode {
        node: Var,
        may_be_value: bool,
    },
    DeleteEdge(Var),
    DeleteClass(Var, Class),
    DeleteEdges {
        source: Var,
        label: Label,
        target: Var,
    },
}

impl Owner {
    pub(crate) fn var(self) -> Option<Var> {
        match self {
            Owner::Matched(var) => Some(var),
            Owner::New(_) => None,
        }
    }
}

impl EffectKind {
    /// The expressions that it evaluates.
    pub(crate) fn exprs(&self) -> Vec<&Expr> {
        match self {
            EffectKind::AddEdges { target, .. } => vec![target],
            EffectKind::AddLink { attributes, .. } => {
                attributes.iter().map(|(_, value)| value).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The variables that it reads, sources before targets, perhaps with repeats.
    pub(crate) fn vars(&self) -> Vec<Var> {
        let ends = match *self {
            EffectKind::AddEdges { source, .. } => [source.var(), None],
            EffectKind::AddLink { source, target, .. } => [source.var(), target.var()],
            EffectKind::DeleteEdges { source, target, .. } => [Some(source), Some(target)],
            EffectKind::Attach { source: var, .. }
            | EffectKind::AddClass(var, _)
            | EffectKind::Copy { original: var, .. }
            | EffectKind::Require(var, _)
            | EffectKind::DeleteNode { node: var, .. }
            | EffectKind::DeleteEdge(var)
            | EffectKind::DeleteClass(var, _) => [Some(var), None],
        };
        ends.into_iter().flatten().chain(self.exprs().into_iter().flat_map(Expr::vars)).collect()
    }

    /// Whether each row needs it anew, because it concerns a new node or makes a link.
    pub(crate) fn is_per_row(&self) -> bool {
        use EffectKind::*;
        matches!(
            self,
            AddEdges { source: Owner::New(_), .. } | Attach { .. } | AddLink { .. } | Copy { .. }
        )
    }

    pub(crate) fn removes(&self) -> bool {
        use EffectKind::*;
        matches!(self, DeleteNode { .. } | DeleteEdge(_) | DeleteClass(..) | DeleteEdges { .. })
    }
}

impl Update {
    pub(crate) fn push(&mut self, kind: EffectKind, span: Span) {
        let mut vars = kind.vars();
        gul_model::store::sorted::normalise(&mut vars);
        self.effects.push(Effect { kind, vars, span });
    }

    /// Whether doing it twice for one embedding differs from doing it once. New records do not
    /// make it so, since reduction merges them again.
    pub(crate) fn creates_identities(&self) -> bool {
        self.new_nodes.contains(&Sort::Object)
            || self.effects.iter().any(|effect| matches!(effect.kind, EffectKind::AddLink { .. }))
    }
}

impl Statement {
    pub(crate) fn removes(&self) -> bool {
        match self {
            Statement::Repeat(repeat) => repeat.removes,
            Statement::Rule(rule) => match &rule.action {
                Action::Query(_) => false,
                Action::Update(update) => update.effects.iter().any(|effect| effect.kind.removes()),
            },
        }
    }
}
