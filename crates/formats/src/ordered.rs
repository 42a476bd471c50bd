//! Lists whose order is kept, as a graph holds them.
//!
//! Each item is a record `{index: i, item: …}`, its *entry*, and a null is an entry without `item`.
//! A list in a list is a record whose entries are under `item`. A few documents would give the same
//! records as others do, so the rarer reading is marked:
//!
//! | Unmarked | Is | Marked | Is |
//! |---|---|---|---|
//! | `{index: 0, item: 7}` | `[7]` | as a map | `{"index": 0, "item": 7}` |
//! | the item `{item: entries}` | a list | as a map | `{"item": […]}` |
//! | the item `{}` | `{}` | as a list | `[]` |
//! | entries of which none has an `item` | maps | the first, as a list | `[null, …]` |

use gul_graph::Graph;
use gul_value::{Direction, Label, NodeId, Value};

pub(crate) const INDEX: &str = "index";
pub(crate) const ITEM: &str = "item";
/// The attribute that marks a record, with one of the two values below.
pub(crate) const SHAPE: &str = ":shape";
pub(crate) const MAP: &str = "map";
pub(crate) const LIST: &str = "list";

/// The items of a list in their order, with `None` for a null.
pub(crate) type Items = Vec<Option<NodeId>>;

pub(crate) struct Entry {
    pub(crate) index: usize,
    pub(crate) item: Option<NodeId>,
}

/// Finds the lists in a graph.
pub(crate) struct Lists<'g> {
    graph: &'g Graph,
    index: Option<Label>,
    item: Option<Label>,
    shape: Option<Label>,
}

impl<'g> Lists<'g> {
    pub(crate) fn new(graph: &'g Graph) -> Lists<'g> {
        let [index, item, shape] = [INDEX, ITEM, SHAPE].map(|name| graph.find_label(name));
        Lists { graph, index, item, shape }
    }

    /// `node` as an entry, if it has nothing else.
    pub(crate) fn entry(&self, node: NodeId) -> Option<Entry> {
        if !self.graph.is_record(node) {
            return None;
        }
        let &[index] = self.graph.targets(node, self.index?) else { return None };
        let index = usize::try_from(self.graph.int(index)?).ok()?;
        let mut item = None;
        for edge @ (label, target) in self.graph.edges_at(node, Direction::Forward) {
            if Some(label) == self.item && item.is_none() {
                item = Some(target);
            } else if Some(label) != self.index && !self.is_mark(edge, LIST) {
                return None;
            }
        }
        Some(Entry { index, item })
    }

    /// The list under `label`, if `holder` has nothing there but entries that count from 0.
    pub(crate) fn under(&self, holder: NodeId, label: Label) -> Option<Items> {
        let records = self.graph.targets(holder, label);
        let mut entries: Vec<Entry> =
            records.iter().map(|&record| self.entry(record)).collect::<Option<_>>()?;
        entries.sort_unstable_by_key(|entry| entry.index);
        let is_whole = entries.iter().enumerate().all(|(at, entry)| entry.index == at);
        let is_list = entries.iter().any(|entry| entry.item.is_some())
            || records.iter().any(|&record| self.is_marked_as_list(record));
        (is_whole && is_list).then(|| entries.into_iter().map(|entry| entry.item).collect())
    }

    /// The list that `item`, an item of a list, stands for.
    pub(crate) fn inner(&self, item: NodeId) -> Option<Items> {
        if !self.graph.is_record(item) {
            return None;
        }
        let mut edges = self.graph.edges_at(item, Direction::Forward).peekable();
        if edges.next_if(|&edge| self.is_mark(edge, LIST)).is_some() {
            return edges.next().is_none().then(Vec::new);
        }
        let label = self.item?;
        if edges.all(|edge| edge.0 == label) { self.under(item, label) } else { None }
    }

    /// Whether this edge of `node` only says that it is a map.
    pub(crate) fn is_mark_of_map(&self, node: NodeId, edge: (Label, NodeId)) -> bool {
        self.is_mark(edge, MAP)
            && self.graph.is_record(node)
            && self.item.is_some_and(|item| !self.graph.targets(node, item).is_empty())
    }

    fn is_marked_as_list(&self, record: NodeId) -> bool {
        self.graph.edges_at(record, Direction::Forward).any(|edge| self.is_mark(edge, LIST))
    }

    fn is_mark(&self, (label, target): (Label, NodeId), shape: &str) -> bool {
        Some(label) == self.shape && self.graph.value(target) == Some(Value::from(shape))
    }
}
