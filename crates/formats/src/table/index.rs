//! Objects by id.

use gul_value::NodeId;
use hashbrown::HashMap;

use super::cells::{Cell, Cells};

/// What an id stands for if no object has it. No graph has this many nodes.
pub(super) const UNKNOWN: NodeId = NodeId(u32::MAX);
/// What an id stands for if objects of several scopes have it.
pub(super) const AMBIGUOUS: NodeId = NodeId(u32::MAX - 1);

/// Integers have a table of their own, which is half the size and follows no pointer.
#[derive(Default)]
pub(super) struct Index<'a> {
    ints: HashMap<i64, NodeId>,
    texts: HashMap<&'a str, NodeId>,
}

impl<'a> Index<'a> {
    #[inline(always)]
    pub(super) fn get(&self, id: Cell) -> NodeId {
        let found = match id {
            Cell::Int(int) => self.ints.get(&int),
            Cell::Text(text) => self.texts.get(text),
            Cell::Empty => None,
        };
        found.copied().unwrap_or(UNKNOWN)
    }

    /// What `id` stands for, which is [`UNKNOWN`] if it is new. A blank has no entry.
    #[inline]
    pub(super) fn entry(&mut self, id: Cell<'a>) -> Option<&mut NodeId> {
        match id {
            Cell::Empty | Cell::Text("") => None,
            Cell::Int(int) => Some(self.ints.entry(int).or_insert(UNKNOWN)),
            Cell::Text(text) => Some(self.texts.entry(text).or_insert(UNKNOWN)),
        }
    }

    /// Makes room for `ids`.
    pub(super) fn reserve(&mut self, ids: &Cells) {
        let ints = ids.iter().filter(|id| matches!(id, Cell::Int(_))).count();
        self.ints.reserve(ints);
        self.texts.reserve(ids.len() - ints);
    }

    /// The ids that are no plain integers.
    pub(super) fn texts(&self) -> impl Iterator<Item = &'a str> {
        self.texts.keys().copied()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Cell<'a>, NodeId)> {
        let ints = self.ints.iter().map(|(&int, &node)| (Cell::Int(int), node));
        ints.chain(self.texts.iter().map(|(&text, &node)| (Cell::Text(text), node)))
    }
}
