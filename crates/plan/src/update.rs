//! What a checked `add`, `merge`, `set` and `delete` do.

use gul_diagnostic::Span;
use gul_value::{Class, Label, Sort};

use crate::query::{Constant, Expr, Members, Nested, Var};

/// What a rule changes. Every embedding makes one *row* of new nodes.
#[derive(Clone, Debug, Default)]
pub struct Update {
    /// The sort of each new object or record of a row.
    pub new_nodes: Vec<Sort>,
    /// Where each of them is written.
    pub new_spans: Vec<Span>,
    /// The variable of each new object, if it has one.
    pub object_names: Vec<Option<Box<str>>>,
    /// The basic values that are the same in every row.
    pub values: Vec<Constant>,
    /// The classes that are the same in every row.
    pub fixed_classes: Vec<(Fixed, Class, Span)>,
    /// The edges that are the same in every row.
    pub fixed_edges: Vec<FixedEdge>,
    /// What depends on the embedding: the additions, the assignments, the deletions.
    pub effects: Vec<Effect>,
    /// Present for a `merge`.
    pub merge: Option<Merge>,
}

/// What makes an addition a `merge`.
#[derive(Clone, Debug)]
pub struct Merge {
    /// How many of the effects are the addition's.
    pub additions: usize,
    /// The variables after `per`. Without it every embedding is a group of its own.
    pub core: Option<Vec<Expr>>,
    /// The addition as a pattern, for finding that it is there already.
    pub extension: Nested,
    /// The same for when one of these variables can bind a record, which is looked for by value.
    pub extension_by_value: (Vec<Var>, Nested),
}

/// A node that does not depend on the embedding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixed {
    /// A position in [`Update::new_nodes`].
    New(usize),
    /// A position in [`Update::values`].
    Value(usize),
}

/// An edge from a new node that does not depend on the embedding.
#[derive(Clone, Debug)]
pub struct FixedEdge {
    /// A position in [`Update::new_nodes`].
    pub source: usize,
    /// Its label.
    pub label: Label,
    /// What it enters.
    pub target: Fixed,
    /// Its attributes, if it is written as a link.
    pub link: Option<Vec<(Label, Constant)>>,
    /// Where it is written.
    pub span: Span,
}

/// A node that can have attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// A node of the embedding.
    Matched(Var),
    /// A position in [`Update::new_nodes`].
    New(usize),
}

/// One change that each embedding asks for.
#[derive(Clone, Debug)]
pub struct Effect {
    /// Which.
    pub kind: EffectKind,
    /// Present if it is done for each member of counted variables.
    pub members: Option<Members>,
    /// The variables of the embedding that it reads, sources before targets.
    pub vars: Vec<Var>,
    /// Where it is written.
    pub span: Span,
}

/// The kinds of change.
#[derive(Clone, Debug)]
pub enum EffectKind {
    /// An edge to each member of `target`, or to a copy where that is a record.
    AddEdges {
        /// What the edges leave.
        source: Owner,
        /// Their label.
        label: Label,
        /// What they enter.
        target: Expr,
    },
    /// An edge from a matched node to a new one.
    Attach {
        /// What the edge leaves.
        source: Var,
        /// Its label.
        label: Label,
        /// A position in [`Update::new_nodes`].
        new: usize,
    },
    /// An edge of its own, beside any that is there.
    AddLink {
        /// What it leaves.
        source: Owner,
        /// Its label.
        label: Label,
        /// What it enters.
        target: Owner,
        /// A name may occur several times.
        attributes: Vec<(Label, Expr)>,
    },
    /// The class goes to a copy where the node is a record.
    AddClass(Var, Class),
    /// Makes a new record equal to a matched one.
    Copy {
        /// A position in [`Update::new_nodes`].
        new: usize,
        /// The matched record.
        original: Var,
    },
    /// Fails unless the node has the sort that the addition writes for it.
    Require(Var, Sort),
    /// A part of `set`.
    Assign(Assignment),
    /// `delete x`, for a node.
    DeleteNode {
        /// The node.
        node: Var,
        /// Whether the match writes a basic sort for it. If not, a basic value is an error.
        may_be_value: bool,
    },
    /// `delete x`, for an edge.
    DeleteEdge(Var),
    /// `delete x:Class`
    DeleteClass(Var, Class),
    /// `delete (source)-[:label]->(target)`
    DeleteEdges {
        /// What the edges leave.
        source: Var,
        /// Their label.
        label: Label,
        /// What they enter.
        target: Var,
    },
}

/// `owner.label := value`, or the same with `+=` or `-=`.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// A node or an edge.
    pub owner: Var,
    /// Whether `owner` is an edge.
    pub is_on_edge: bool,
    /// The attribute.
    pub label: Label,
    /// The operator.
    pub mode: AssignmentMode,
    /// The values.
    pub value: Expr,
}

/// The operator of an assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AssignmentMode {
    /// `:=`
    Replace,
    /// `+=`
    Add,
    /// `-=`
    Remove,
}

impl Owner {
    /// Its variable, if it is matched.
    pub fn var(self) -> Option<Var> {
        match self {
            Owner::Matched(var) => Some(var),
            Owner::New(_) => None,
        }
    }
}

impl Effect {
    /// An effect that reads the variables of `kind`, but for those of `members`.
    pub fn new(kind: EffectKind, members: Option<Members>, span: Span) -> Effect {
        let mut vars = kind.vars();
        if let Some(members) = &members {
            vars.retain(|var| !members.vars.contains(var));
            vars.extend(members.sources.iter().flat_map(|source| &source.given));
        }
        Effect { kind, members, vars, span }
    }
}

impl EffectKind {
    /// The expressions that it evaluates.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            EffectKind::AddEdges { target: value, .. }
            | EffectKind::Assign(Assignment { value, .. }) => vec![value],
            EffectKind::AddLink { attributes, .. } => {
                attributes.iter().map(|(_, value)| value).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The matched nodes and edges that it changes, joins or copies.
    pub fn subjects(&self) -> impl Iterator<Item = Var> + use<> {
        let subjects = match *self {
            EffectKind::AddEdges { source, .. } => [source.var(), None],
            EffectKind::AddLink { source, target, .. } => [source.var(), target.var()],
            EffectKind::DeleteEdges { source, target, .. } => [Some(source), Some(target)],
            EffectKind::Attach { source: var, .. }
            | EffectKind::AddClass(var, _)
            | EffectKind::Copy { original: var, .. }
            | EffectKind::Require(var, _)
            | EffectKind::Assign(Assignment { owner: var, .. })
            | EffectKind::DeleteNode { node: var, .. }
            | EffectKind::DeleteEdge(var)
            | EffectKind::DeleteClass(var, _) => [Some(var), None],
        };
        subjects.into_iter().flatten()
    }

    fn vars(&self) -> Vec<Var> {
        self.subjects().chain(self.exprs().into_iter().flat_map(Expr::vars)).collect()
    }

    /// The label of the edges that it adds.
    pub fn added_label(&self) -> Option<Label> {
        match *self {
            EffectKind::AddEdges { label, .. }
            | EffectKind::Attach { label, .. }
            | EffectKind::AddLink { label, .. } => Some(label),
            _ => None,
        }
    }

    /// Whether each row needs it anew, because it concerns a new node or makes a link.
    pub fn is_per_row(&self) -> bool {
        use EffectKind::*;
        matches!(
            self,
            AddEdges { source: Owner::New(_), .. } | Attach { .. } | AddLink { .. } | Copy { .. }
        )
    }

    /// Whether it can take anything out of the graph.
    pub fn removes(&self) -> bool {
        use EffectKind::*;
        matches!(
            self,
            Assign(_) | DeleteNode { .. } | DeleteEdge(_) | DeleteClass(..) | DeleteEdges { .. }
        )
    }
}

impl Update {
    /// Enters `constant` among its values.
    pub fn fixed_value(&mut self, constant: Constant) -> Fixed {
        self.values.push(constant);
        Fixed::Value(self.values.len() - 1)
    }

    pub(crate) fn vars(&self) -> Vec<Var> {
        let core = self.merge.iter().flat_map(|merge| &merge.core).flatten().flat_map(Expr::vars);
        core.chain(self.effects.iter().flat_map(|effect| effect.vars.iter().copied())).collect()
    }

    /// Whether adding it twice for one embedding differs from adding it once. New records do not
    /// make it so, since reduction merges them again.
    pub(crate) fn creates_identities(&self) -> bool {
        self.new_nodes.contains(&Sort::Object)
            || self.effects.iter().any(|effect| matches!(effect.kind, EffectKind::AddLink { .. }))
    }

    /// The parts of its `set`.
    pub fn assignments(&self) -> impl Iterator<Item = (&Effect, &Assignment)> {
        self.effects.iter().filter_map(|effect| {
            if let EffectKind::Assign(assignment) = &effect.kind {
                Some((effect, assignment))
            } else {
                None
            }
        })
    }
}
