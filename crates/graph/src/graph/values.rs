//! The basic values that have an id: the value of each id, and the id of each value.

use std::borrow::Cow;
use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use gul_value::{Array, Date, Float, NodeId, Sort, Texts, Value, with_elements};
use hashbrown::DefaultHashBuilder;
use rayon::prelude::*;

use super::payload::{Heap, Payload};
use crate::store::{HashIndex, spread};

/// So many values are hashed before the first of them is looked up.
const BLOCK: usize = 256;
/// An index grows to at most this many times its values on a guess of how many more will come.
const BOLDEST_GROWTH: usize = 6;

/// Runs the same generic code on what is inside a [`Value`], whatever its sort.
macro_rules! with_element {
    ($value:expr, $element:ident => $code:expr) => {
        match $value {
            Value::Bool($element) => $code,
            Value::Int($element) => $code,
            Value::Float($element) => $code,
            Value::String($element) => $code,
            Value::Date($element) => $code,
        }
    };
}

/// Runs the same generic code with the element type of a basic sort.
macro_rules! with_type {
    ($sort:expr, $object:ident.$method:ident($($argument:expr),*)) => {
        match $sort {
            Sort::Bool => $object.$method::<bool>($($argument),*),
            Sort::Int => $object.$method::<i64>($($argument),*),
            Sort::Float => $object.$method::<Float>($($argument),*),
            Sort::String => $object.$method::<Cow<str>>($($argument),*),
            Sort::Date => $object.$method::<Date>($($argument),*),
            Sort::Object | Sort::Record => unreachable!("only a basic value has a payload"),
        }
    };
}

/// The caller knows the sort of each id, and which id is the next.
#[derive(Clone, Debug, Default)]
pub(super) struct Values {
    /// By id, up to the last that is a value.
    payloads: Vec<u64>,
    heap: Heap,
    by_sort: [HashIndex; Sort::ALL.len()],
    hasher: DefaultHashBuilder,
}

/// Many values that are being interned, a block at a time.
struct Run<'n> {
    len: usize,
    /// The ids of those that are done.
    nodes: Vec<NodeId>,
    next: &'n mut NodeId,
    /// How many in the last block had no id.
    new_in_block: usize,
}

impl Run<'_> {
    fn new(len: usize, next: &mut NodeId) -> Run<'_> {
        Run { len, nodes: Vec::with_capacity(len), next, new_in_block: 0 }
    }
}

/// Reading.
impl Values {
    #[inline]
    pub(super) fn int(&self, node: NodeId) -> i64 {
        i64::load(self.payloads[node.index()], &self.heap)
    }

    #[inline(always)]
    pub(super) fn get(&self, sort: Sort, node: NodeId) -> Value<'_> {
        with_type!(sort, self.value(node))
    }

    /// The values of `nodes`, which are of `sort`. [`NodeId::NONE`] gives a filler.
    pub(super) fn take(&self, sort: Sort, nodes: &[NodeId]) -> Array<'_> {
        with_type!(sort, self.gather(nodes))
    }

    /// As [`Values::take`], for texts.
    pub(super) fn texts(&self, nodes: &[NodeId]) -> Texts<'_> {
        self.heap.texts(nodes.iter().map(|it| self.payloads.get(it.index()).copied().unwrap_or(0)))
    }

    pub(super) fn find(&self, value: &Value<'_>) -> Option<NodeId> {
        let index = &self.by_sort[value.sort() as usize];
        with_element!(value, element => {
            let is_it = |id: u32| element.is(self.payloads[id as usize], &self.heap);
            index.find(self.hash(element), is_it).ok().map(NodeId)
        })
    }

    #[inline(always)]
    fn element<'a, E: Payload<'a>>(&'a self, node: NodeId) -> E {
        E::load(self.payloads[node.index()], &self.heap)
    }

    #[inline(always)]
    fn value<'a, E: Payload<'a>>(&'a self, node: NodeId) -> Value<'a> {
        self.element::<E>(node).into_value()
    }

    fn gather<'a, E: Payload<'a>>(&'a self, nodes: &[NodeId]) -> Array<'a> {
        let (payloads, heap) = (&self.payloads[..], &self.heap);
        let element = |node: &NodeId| {
            payloads.get(node.index()).map_or_else(E::filler, |&payload| E::load(payload, heap))
        };
        E::into_array(nodes.iter().map(element).collect())
    }

    #[inline]
    fn hash(&self, element: &impl Hash) -> u32 {
        spread(self.hasher.hash_one(element))
    }
}

/// Interning.
impl Values {
    /// Makes room for `count` more values of `sort`.
    pub(super) fn reserve(&mut self, sort: Sort, count: usize) {
        self.by_sort[sort as usize].reserve(count);
    }

    /// The id of `value`, which is `unused` if it had none.
    #[inline]
    pub(super) fn intern(&mut self, value: &Value<'_>, unused: NodeId) -> NodeId {
        self.reserve(value.sort(), 1);
        with_element!(value, element => self.intern_hashed(element, self.hash(element), unused))
    }

    /// The ids of `values`. The new ones count up from `next`, which is moved past them.
    pub(super) fn intern_all(&mut self, values: &Array<'_>, next: &mut NodeId) -> Vec<NodeId> {
        let mut run = Run::new(values.len(), next);
        with_elements!(values, all => all.chunks(BLOCK).for_each(|it| self.intern_block(it, &mut run)));
        run.nodes
    }

    /// As [`Values::intern_all`], without an array of all the texts.
    pub(super) fn intern_texts<'t>(
        &mut self,
        mut texts: impl ExactSizeIterator<Item = &'t str>,
        next: &mut NodeId,
    ) -> Vec<NodeId> {
        let (mut run, mut block) = (Run::new(texts.len(), next), Vec::new());
        while texts.len() > 0 {
            block.clear();
            block.extend(texts.by_ref().take(BLOCK).map(Cow::Borrowed));
            self.intern_block(&block, &mut run);
        }
        run.nodes
    }

    fn intern_block<'a, E: Payload<'a>>(&mut self, block: &[E], run: &mut Run) {
        let hashes = &mut [0; BLOCK][..block.len()];
        for (hash, element) in hashes.iter_mut().zip(block) {
            *hash = self.hash(element);
        }
        let index = &mut self.by_sort[E::SORT as usize];
        if !index.has_room(block.len()) {
            // The rest is taken to be as often new as the last block was.
            let expected = (run.len - run.nodes.len()) / BLOCK * run.new_in_block;
            index.reserve(block.len() + expected.min(BOLDEST_GROWTH * index.len()));
        }
        index.prefetch(hashes);
        if run.new_in_block < BLOCK {
            let (payloads, heap) = (&self.payloads[..], &self.heap);
            index.prefetch_likely(hashes, |id| {
                payloads.get(id as usize).map_or(0, |&payload| E::touch(payload, heap))
            });
        }
        let mut unused = *run.next;
        for (element, &hash) in block.iter().zip(&*hashes) {
            let node = self.intern_hashed(element, hash, unused);
            unused.0 += u32::from(node == unused);
            run.nodes.push(node);
        }
        run.new_in_block = unused.index() - run.next.index();
        *run.next = unused;
    }

    /// The index must have room.
    #[inline(always)]
    fn intern_hashed<'a, E: Payload<'a>>(
        &mut self,
        element: &E,
        hash: u32,
        unused: NodeId,
    ) -> NodeId {
        let index = &mut self.by_sort[E::SORT as usize];
        match index.find(hash, |id| element.is(self.payloads[id as usize], &self.heap)) {
            Ok(id) => NodeId(id),
            Err(vacancy) => {
                index.fill(vacancy, hash, unused.0);
                self.store(element, unused);
                unused
            }
        }
    }

    #[inline(always)]
    fn store<'a>(&mut self, element: &impl Payload<'a>, node: NodeId) {
        let payload = element.store(&mut self.heap);
        if node.index() == self.payloads.len() {
            self.payloads.push(payload);
        } else {
            self.payloads.resize(self.payloads.len().max(node.index() + 1), 0);
            self.payloads[node.index()] = payload;
        }
    }
}

/// Taking values under given ids, and indexing them afterwards.
impl Values {
    pub(super) fn reserve_ids(&mut self, count: usize) {
        self.payloads.reserve(count);
    }

    /// Gives `value` the id `node`, without looking whether it has one.
    #[inline]
    pub(super) fn put_unindexed(&mut self, value: &Value<'_>, node: NodeId) {
        with_element!(value, element => self.store(element, node));
    }

    /// Indexes all values, given the `sorts` of the ids, and tells whether they are distinct.
    pub(super) fn index(&mut self, sorts: &[Sort]) -> bool {
        // Ids of one sort come in long runs.
        let mut runs: [Vec<Range<u32>>; Sort::ALL.len()] = Default::default();
        let mut start = 0;
        for run in sorts.chunk_by(|a, b| a == b) {
            let end = start + run.len() as u32;
            runs[run[0] as usize].extend(run[0].is_basic().then_some(start..end));
            start = end;
        }
        let indexes = Sort::ALL.par_iter().zip(&runs).with_max_len(1).map(|(sort, runs)| {
            if runs.is_empty() {
                Some(HashIndex::default())
            } else {
                with_type!(sort, self.index_of(runs))
            }
        });
        let Some(indexes) = indexes.collect::<Option<Vec<_>>>() else { return false };
        self.by_sort = indexes.try_into().expect("there is one for each sort");
        true
    }

    /// `None` if a value has two ids.
    fn index_of<'a, E: Payload<'a>>(&'a self, runs: &[Range<u32>]) -> Option<HashIndex> {
        let (mut index, count) = (HashIndex::default(), runs.iter().map(Range::len).sum());
        index.reserve(count);
        let mut all = runs.iter().cloned().flatten().map(NodeId);
        let (mut nodes, mut hashes) = (Vec::new(), Vec::new());
        while index.len() < count {
            nodes.clear();
            nodes.extend(all.by_ref().take(BLOCK));
            hashes.clear();
            hashes.extend(nodes.iter().map(|&node| self.hash(&self.element::<E>(node))));
            index.prefetch(&hashes);
            for (&node, &hash) in nodes.iter().zip(&hashes) {
                let is_it = |other| self.element::<E>(NodeId(other)) == self.element(node);
                let vacancy = index.find(hash, is_it).err()?;
                index.fill(vacancy, hash, node.0);
            }
        }
        Some(index)
    }
}
