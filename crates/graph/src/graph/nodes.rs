//! What each node is: its sort, its classes and, for a basic value, the value.

use gul_value::{Array, Class, NodeId, Sort, Sorts, Texts, Value};

use super::values::Values;
use crate::store::Interner;

/// A row for every id ever given out, whether or not the node is in the graph now.
#[derive(Clone, Debug)]
pub(super) struct Nodes {
    sorts: Vec<Sort>,
    class_list_of: Vec<u32>,
    class_lists: Interner<Class>,
    values: Values,
}

impl Default for Nodes {
    fn default() -> Self {
        let mut class_lists = Interner::default();
        class_lists.intern(&[]);
        Nodes {
            sorts: Vec::new(),
            class_list_of: Vec::new(),
            class_lists,
            values: Values::default(),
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
    pub(super) fn have_same_classes(&self, a: NodeId, b: NodeId) -> bool {
        self.class_list_of[a.index()] == self.class_list_of[b.index()]
    }

    #[inline]
    pub(super) fn has_class(&self, node: NodeId) -> bool {
        self.class_list_of[node.index()] != 0
    }

    #[inline]
    pub(super) fn value(&self, node: NodeId) -> Option<Value<'_>> {
        let sort = self.sort(node);
        sort.is_basic().then(|| self.values.get(sort, node))
    }

    #[inline]
    pub(super) fn int(&self, node: NodeId) -> Option<i64> {
        (self.sort(node) == Sort::Int).then(|| self.values.int(node))
    }

    /// The values of `nodes`, which are all of the basic `sort`. [`NodeId::NONE`] gives a filler.
    pub(super) fn values(&self, sort: Sort, nodes: &[NodeId]) -> Array<'_> {
        self.values.take(sort, nodes)
    }

    pub(super) fn texts(&self, nodes: &[NodeId]) -> Texts<'_> {
        self.values.texts(nodes)
    }

    pub(super) fn find(&self, value: &Value<'_>) -> Option<NodeId> {
        self.values.find(value)
    }

    pub(super) fn reserve_values(&mut self, sort: Sort, count: usize) {
        self.values.reserve(sort, count);
    }

    #[inline]
    pub(super) fn intern(&mut self, value: &Value<'_>) -> NodeId {
        let node = self.values.intern(value, self.next_id());
        if node == self.next_id() {
            self.push(value.sort());
        }
        node
    }

    pub(super) fn intern_all(&mut self, values: &Array<'_>) -> Vec<NodeId> {
        let mut next = self.next_id();
        let nodes = self.values.intern_all(values, &mut next);
        self.extend(values.sort(), next.index() - self.len());
        nodes
    }

    pub(super) fn intern_texts<'t>(
        &mut self,
        texts: impl ExactSizeIterator<Item = &'t str>,
    ) -> Vec<NodeId> {
        let mut next = self.next_id();
        let nodes = self.values.intern_texts(texts, &mut next);
        self.extend(Sort::String, next.index() - self.len());
        nodes
    }

    /// Makes room for `ids` more rows.
    pub(super) fn reserve(&mut self, ids: usize) {
        self.sorts.reserve(ids);
        self.class_list_of.reserve(ids);
        self.values.reserve_ids(ids);
    }

    /// Gives `value` the next id, without looking whether it has one. [`Nodes::index`] must follow.
    #[inline]
    pub(super) fn push_unindexed(&mut self, value: &Value<'_>) {
        self.values.put_unindexed(value, self.next_id());
        self.push(value.sort());
    }

    /// Indexes all values, and tells whether they are distinct.
    pub(super) fn index(&mut self) -> bool {
        self.values.index(&self.sorts)
    }

    /// Gives `value`, which has no id, the id `node`, which nothing refers to.
    pub(super) fn place(&mut self, node: NodeId, value: &Value<'_>) {
        self.sorts[node.index()] = value.sort();
        self.values.intern(value, node);
    }

    #[inline]
    fn next_id(&self) -> NodeId {
        NodeId(self.len() as u32)
    }

    #[inline]
    fn push(&mut self, sort: Sort) {
        self.sorts.push(sort);
        self.class_list_of.push(0);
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
