//! What each node is: its sort, its classes and, for a basic value, the value.

use std::hash::BuildHasher;

use gul_value::{Array, Class, NodeId, Sort, Sorts, Value};
use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::values::Values;
use crate::store::{Interner, widened};

/// A row for every id ever given out, whether or not the node is in the graph now.
#[derive(Clone, Debug)]
pub(super) struct Nodes {
    sorts: Vec<Sort>,
    class_list_of: Vec<u32>,
    class_lists: Interner<Class>,
    /// For a basic value, its position among the `values` of its sort.
    value_of: Vec<u32>,
    values: Values,
    /// With each id the hash of its value, so that growing and probing need not read the values.
    by_value: HashTable<(NodeId, u32)>,
    hasher: DefaultHashBuilder,
}

impl Default for Nodes {
    fn default() -> Self {
        let mut class_lists = Interner::default();
        class_lists.intern(&[]);
        Nodes {
            sorts: Vec::new(),
            class_list_of: Vec::new(),
            class_lists,
            value_of: Vec::new(),
            values: Values::default(),
            by_value: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }
}

impl Nodes {
    pub(super) fn len(&self) -> usize {
        self.sorts.len()
    }

    #[inline]
    pub(super) fn sort(&self, node: NodeId) -> Sort {
        self.sorts[node.index()]
    }

    pub(super) fn sorts_of(&self, nodes: &[NodeId]) -> Sorts {
        nodes.iter().map(|&node| self.sort(node)).collect()
    }

    #[inline]
    pub(super) fn classes(&self, node: NodeId) -> &[Class] {
        self.class_lists.get(self.class_list_of[node.index()])
    }

    #[inline]
    pub(super) fn has_class(&self, node: NodeId) -> bool {
        self.class_list_of[node.index()] != 0
    }

    #[inline]
    pub(super) fn value(&self, node: NodeId) -> Option<Value<'_>> {
        let sort = self.sort(node);
        sort.is_basic().then(|| self.values.get(sort, self.value_of[node.index()]))
    }

    #[inline]
    pub(super) fn int(&self, node: NodeId) -> Option<i64> {
        (self.sort(node) == Sort::Int).then(|| self.values.int(self.value_of[node.index()]))
    }

    /// The values of `nodes`, which are all of the basic `sort`. [`NodeId::NONE`] gives a filler.
    pub(super) fn values(&self, sort: Sort, nodes: &[NodeId]) -> Array<'_> {
        self.values.take(sort, nodes.iter().map(|node| self.value_of.get(node.index()).copied()))
    }

    pub(super) fn find(&self, value: &Value<'_>) -> Option<NodeId> {
        let hash = self.hasher.hash_one(value) as u32;
        let is_it = |&(node, other): &(NodeId, u32)| {
            other == hash && self.value(node).as_ref() == Some(value)
        };
        self.by_value.find(widened(hash), is_it).map(|entry| entry.0)
    }

    pub(super) fn reserve_values(&mut self, count: usize) {
        self.by_value.reserve(count, |entry| widened(entry.1));
    }

    #[inline]
    pub(super) fn intern(&mut self, value: &Value<'_>) -> NodeId {
        let Nodes { by_value, values, value_of, sorts, .. } = self;
        let hash = self.hasher.hash_one(value) as u32;
        let is_it = |&(node, other): &(NodeId, u32)| {
            other == hash && values.get(sorts[node.index()], value_of[node.index()]) == *value
        };
        let entry = by_value.entry(widened(hash), is_it, |entry| widened(entry.1));
        let node = entry.or_insert_with(|| {
            let node = NodeId(sorts.len() as u32);
            sorts.push(value.sort());
            self.class_list_of.push(0);
            value_of.resize(node.index(), 0);
            value_of.push(values.push(value));
            (node, hash)
        });
        node.get().0
    }

    /// Makes room for `ids` more rows.
    pub(super) fn reserve(&mut self, ids: usize) {
        self.sorts.reserve(ids);
        self.class_list_of.reserve(ids);
        self.value_of.reserve(ids);
    }

    /// Gives `value` the next id, without looking whether it has one. [`Nodes::index`] must follow.
    #[inline]
    pub(super) fn push_unindexed(&mut self, value: &Value<'_>) {
        if self.value_of.len() < self.len() {
            self.value_of.resize(self.len(), 0);
        }
        self.value_of.push(self.values.push(value));
        self.sorts.push(value.sort());
        self.class_list_of.push(0);
    }

    /// Enters all values into the empty table, and tells whether they are distinct. They are hashed
    /// a batch ahead, so that the cache misses of the table overlap.
    pub(super) fn index(&mut self) -> bool {
        self.reserve_values(self.values.len());
        let Nodes { by_value, values, value_of, sorts, hasher, .. } = self;
        let value = |node: NodeId| values.get(sorts[node.index()], value_of[node.index()]);
        let mut batch = Vec::new();
        for (sorts, first) in sorts.chunks(1024).zip((0..).step_by(1024)) {
            batch.clear();
            for (_, id) in sorts.iter().zip(first..).filter(|(sort, _)| sort.is_basic()) {
                batch.push((NodeId(id), hasher.hash_one(value(NodeId(id))) as u32));
            }
            for &(node, hash) in &batch {
                let is_it =
                    |other: &(NodeId, u32)| other.1 == hash && value(other.0) == value(node);
                match by_value.entry(widened(hash), is_it, |entry| widened(entry.1)) {
                    Entry::Occupied(_) => return false,
                    Entry::Vacant(entry) => _ = entry.insert((node, hash)),
                }
            }
        }
        true
    }

    /// Gives `value`, which has no id, the id `node`, which nothing refers to.
    pub(super) fn place(&mut self, node: NodeId, value: &Value<'_>) {
        let hash = self.hasher.hash_one(value) as u32;
        self.by_value.insert_unique(widened(hash), (node, hash), |entry| widened(entry.1));
        self.sorts[node.index()] = value.sort();
        self.value_of.resize(self.value_of.len().max(node.index() + 1), 0);
        self.value_of[node.index()] = self.values.push(value);
    }

    pub(super) fn extend(&mut self, sort: Sort, count: usize) {
        let len = self.len() + count;
        self.sorts.resize(len, sort);
        self.class_list_of.resize(len, 0);
    }

    /// Gives `class` to all of `nodes`, none of which has it, or takes it from all, which have it.
    pub(super) fn toggle_class(&mut self, class: Class, nodes: &[NodeId]) {
        // Neighbouring nodes mostly have the same classes, so the last step is remembered.
        let mut step = (u32::MAX, 0);
        for node in nodes {
            let list = &mut self.class_list_of[node.index()];
            if *list != step.0 {
                let mut classes = self.class_lists.get(*list).to_vec();
                match classes.binary_search(&class) {
                    Ok(at) => drop(classes.remove(at)),
                    Err(at) => classes.insert(at, class),
                }
                step = (*list, self.class_lists.intern(&classes));
            }
            *list = step.1;
        }
    }
}
