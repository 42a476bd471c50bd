//! What each node is: its sort, its classes and, for a basic value, the value.

use std::hash::BuildHasher;

use gul_value::{Class, Date, Float, NodeId, Sort, Value};
use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::store::Interner;

#[derive(Clone, Copy, Debug)]
enum Stored {
    Bool(bool),
    Int(i64),
    Float(Float),
    Date(Date),
    /// An index into `text_ends`.
    String(u32),
}

/// A row for every id ever given out, whether or not the node is in the graph now.
#[derive(Clone, Debug)]
pub(super) struct Nodes {
    sorts: Vec<Sort>,
    class_list_of: Vec<u32>,
    class_lists: Interner<Class>,
    value_of: Vec<u32>,
    values: Values,
    /// With each id the hash of its value, so that growing and probing need not read the values.
    by_value: HashTable<(NodeId, u32)>,
    hasher: DefaultHashBuilder,
}

#[derive(Clone, Debug)]
struct Values {
    stored: Vec<Stored>,
    text: String,
    /// Starts with 0, so that string `i` lies between entries `i` and `i + 1`.
    text_ends: Vec<usize>,
}

impl Values {
    #[inline]
    fn get(&self, index: u32) -> Value<'_> {
        match self.stored[index as usize] {
            Stored::Bool(truth) => Value::Bool(truth),
            Stored::Int(int) => Value::Int(int),
            Stored::Float(float) => Value::Float(float),
            Stored::Date(date) => Value::Date(date),
            Stored::String(at) => Value::from(
                &self.text[self.text_ends[at as usize]..self.text_ends[at as usize + 1]],
            ),
        }
    }

    #[inline]
    fn push(&mut self, value: &Value<'_>) -> u32 {
        self.stored.push(match value {
            Value::Bool(truth) => Stored::Bool(*truth),
            Value::Int(int) => Stored::Int(*int),
            Value::Float(float) => Stored::Float(*float),
            Value::Date(date) => Stored::Date(*date),
            Value::String(text) => {
                self.text.push_str(text);
                self.text_ends.push(self.text.len());
                Stored::String(self.text_ends.len() as u32 - 2)
            }
        });
        self.stored.len() as u32 - 1
    }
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
            values: Values { stored: Vec::new(), text: String::new(), text_ends: vec![0] },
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
        self.sort(node).is_basic().then(|| self.values.get(self.value_of[node.index()]))
    }

    #[inline]
    pub(super) fn int(&self, node: NodeId) -> Option<i64> {
        if self.sort(node) != Sort::Int {
            return None;
        }
        if let Stored::Int(int) = self.values.stored[self.value_of[node.index()] as usize] {
            Some(int)
        } else {
            None
        }
    }

    pub(super) fn find(&self, value: &Value<'_>) -> Option<NodeId> {
        let hash = self.hasher.hash_one(value) as u32;
        let is_it = |&(node, other): &(NodeId, u32)| {
            other == hash && self.values.get(self.value_of[node.index()]) == *value
        };
        self.by_value.find(widened(hash), is_it).map(|entry| entry.0)
    }

    pub(super) fn reserve_values(&mut self, count: usize) {
        self.by_value.reserve(count, |entry| widened(entry.1));
    }

    #[inline]
    pub(super) fn intern(&mut self, value: &Value<'_>) -> NodeId {
        let Nodes { by_value, values, value_of, .. } = self;
        let hash = self.hasher.hash_one(value) as u32;
        let is_it = |&(node, other): &(NodeId, u32)| {
            other == hash && values.get(value_of[node.index()]) == *value
        };
        let entry = by_value.entry(widened(hash), is_it, |entry| widened(entry.1));
        let node = entry.or_insert_with(|| {
            let node = NodeId(self.sorts.len() as u32);
            self.sorts.push(value.sort());
            self.class_list_of.push(0);
            value_of.resize(node.index(), 0);
            value_of.push(values.push(value));
            (node, hash)
        });
        node.get().0
    }

    /// Makes room for `ids` more rows, of which `values` are basic values.
    pub(super) fn reserve(&mut self, ids: usize, values: usize) {
        self.sorts.reserve(ids);
        self.class_list_of.reserve(ids);
        self.value_of.reserve(ids);
        self.values.stored.reserve(values);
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
        self.reserve_values(self.values.stored.len());
        let Nodes { by_value, values, value_of, sorts, hasher, .. } = self;
        let value = |node: NodeId| values.get(value_of[node.index()]);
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

/// The table takes its position from the low bits of a hash, and a tag from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}
