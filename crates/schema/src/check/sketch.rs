//! A rule as plain facts about nodes, with alternatives.
//!
//! The thesis types a pattern of nodes, edges and `is`. Everything else that a rule can say becomes a
//! choice between such patterns, or is left out. So whenever the rule changes something, the graph
//! has the facts of at least one way through the choices.

use gul_diagnostic::Span;
use gul_functions::BinaryOp;
use gul_plan::AssignmentMode;
use gul_value::{Class, Label, Sorts};

use super::automaton::Step;
use crate::TypeId;

/// A position in [`Sketch::nodes`].
pub(super) type NodeIx = usize;
/// A position in [`Sketch::writes`].
pub(super) type WriteIx = usize;

#[derive(Default)]
pub(super) struct Sketch {
    pub(super) nodes: Vec<Node>,
    pub(super) writes: Vec<Write>,
    /// What the match asks.
    pub(super) pattern: Part,
    /// What is done, and what else must be there for it to be done.
    pub(super) action: Part,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub(super) sorts: Sorts,
    pub(super) name: Option<Box<str>>,
    pub(super) span: Span,
    /// Whether the rule makes it. A value that the rule writes or computes counts as new.
    pub(super) is_new: bool,
    /// Whether it can be outside the schema: a value passed to a method, or an object that only local
    /// names keep.
    pub(super) may_be_untyped: bool,
    /// For a new object, whether edges from several matched nodes can meet in it.
    pub(super) is_shared: bool,
}

/// All of these facts, and one part of each choice.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub(super) facts: Vec<Fact>,
    pub(super) choices: Vec<Vec<Part>>,
}

#[derive(Clone)]
pub(super) enum Fact {
    /// The node takes part, and has one of these sorts.
    Node(NodeIx, Sorts),
    Class(NodeIx, TypeId, Span),
    NotClass(NodeIx, TypeId),
    UnknownClass(Class, Span),
    Edge(Edge),
    /// The two are one node.
    Same(NodeIx, NodeIx),
    /// The two are `=`.
    Equal(NodeIx, NodeIx),
    /// The sort of the first follows from those of others.
    Computed(NodeIx, Formula),
    Inexact(Precision),
    Change(Change),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) source: NodeIx,
    pub(super) step: Step,
    pub(super) target: NodeIx,
    pub(super) span: Span,
    pub(super) origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Matched,
    /// It is there because a record that `is` its source has it.
    Implied,
    Written(WriteIx),
}

#[derive(Clone, Copy)]
pub(super) enum Formula {
    /// That of this node.
    Like(NodeIx),
    Operator(BinaryOp, NodeIx, NodeIx),
}

/// How far the facts are from the rule, and so what a failed check means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precision {
    /// The rule is ill-typed.
    #[default]
    Exact,
    /// The nodes are allowed more classes than they can have. The rule is ill-typed if the check
    /// fails whichever they have.
    Loose,
    /// The facts may never occur together.
    Guessed,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Class(NodeIx, TypeId, Span),
    UnknownClass(Class, Span),
    /// This write takes place. Its edges are changes of their own, as it may have none.
    Write(WriteIx),
    Edge(Edge),
    Copy {
        new: NodeIx,
        original: NodeIx,
        span: Span,
    },
    DeleteNode(NodeIx, Span),
    DeleteClass(NodeIx, TypeId, Span),
    /// Edges go, and those of a write may come in their place.
    DeleteEdges {
        source: NodeIx,
        step: Step,
        replacement: Option<WriteIx>,
        span: Span,
    },
    Contract {
        objects: NodeIx,
        key: Option<NodeIx>,
        span: Span,
    },
    /// The node is passed to a method, or marked with a local name.
    Flow(Channel, NodeIx, Span),
}

/// A way by which a node gets from one rule to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Channel {
    /// The number of the method, and the position.
    Parameter(usize, usize),
    LocalClass(Class),
    LocalSource(Label),
    LocalTarget(Label),
}

/// One attribute that a rule gives something.
pub(super) struct Write {
    pub(super) holder: Holder,
    pub(super) label: Label,
    pub(super) mode: AssignmentMode,
    /// That it gives its holder at least one target, if these paths are total.
    pub(super) some: Claim,
    /// That over all embeddings it gives one holder at most one, if these paths are functional.
    pub(super) single: Claim,
    pub(super) span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Old(NodeIx),
    New(NodeIx),
    OldLink,
    /// The link that this write makes.
    NewLink(WriteIx),
}

/// The paths from matched nodes that a claim rests on; `None` if nothing would prove it.
pub(super) type Claim = Option<Vec<(NodeIx, Vec<Step>)>>;

impl Part {
    pub(super) fn absorb(&mut self, other: Part) {
        self.facts.extend(other.facts);
        self.choices.extend(other.choices);
    }

    /// Adds a choice. One between no parts cannot be met.
    pub(super) fn choose(&mut self, parts: Vec<Part>) {
        match <[Part; 1]>::try_from(parts) {
            Ok([only]) => self.absorb(only),
            Err(parts) => self.choices.push(parts),
        }
    }

    pub(super) fn change(&mut self, change: Change) {
        self.facts.push(Fact::Change(change));
    }
}

impl Edge {
    pub(super) fn write(&self) -> Option<WriteIx> {
        if let Origin::Written(write) = self.origin { Some(write) } else { None }
    }

    pub(super) fn is_new(&self) -> bool {
        self.write().is_some()
    }
}
