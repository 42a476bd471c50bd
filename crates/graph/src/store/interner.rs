//! Numbering lists by their content.

use std::hash::{BuildHasher, Hash};

use hashbrown::DefaultHashBuilder;

use super::{HashIndex, Lists, spread};

/// So many lists are hashed before the first of them is looked up.
const BLOCK: usize = 128;

/// Gives each distinct list a number, counting from 0 in order of first appearance.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    lists: Lists<T>,
    table: HashIndex,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner {
            lists: Lists::default(),
            table: HashIndex::default(),
            hasher: Default::default(),
        }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    /// The number of `list`, which is new if the list is.
    pub fn intern(&mut self, list: &[T]) -> u32 {
        self.table.reserve(1);
        self.intern_hashed(list, self.hash(list))
    }

    /// Calls `visit` with the number of each of `lists`. The cache misses of a block of them are
    /// made to overlap, by fetching first their slots and then the lists that those name.
    pub fn intern_all(&mut self, lists: &Lists<T>, mut visit: impl FnMut(u32)) {
        let mut hashes = Vec::with_capacity(BLOCK);
        for start in (0..lists.len()).step_by(BLOCK) {
            let block = (start..lists.len().min(start + BLOCK)).map(|at| lists.get(at));
            hashes.clear();
            hashes.extend(block.clone().map(|list| self.hash(list)));
            self.table.reserve(hashes.len());
            self.table.prefetch(&hashes);
            self.table.prefetch_likely(&hashes, |id| {
                std::hint::black_box(self.get(id).last().cloned()).is_some().into()
            });
            block.zip(&hashes).for_each(|(list, &hash)| visit(self.intern_hashed(list, hash)));
        }
    }

    #[inline]
    fn hash(&self, list: &[T]) -> u32 {
        spread(self.hasher.hash_one(list))
    }

    /// The table must have room.
    #[inline]
    fn intern_hashed(&mut self, list: &[T], hash: u32) -> u32 {
        self.table.find(hash, |id| self.get(id) == list).unwrap_or_else(|vacancy| {
            let id = self.lists.len() as u32;
            self.table.fill(vacancy, hash, id);
            self.lists.push(list.iter().cloned());
            id
        })
    }

    /// Makes room for so many more lists, and for so many more items among them.
    pub fn reserve(&mut self, lists: usize, items: usize) {
        self.lists.reserve(lists, items);
        self.table.reserve(lists);
    }

    /// The number of `list`, if it has one.
    pub fn find(&self, list: &[T]) -> Option<u32> {
        self.table.find(self.hash(list), |id| self.get(id) == list).ok()
    }

    /// The list with this number.
    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        self.lists.get(id as usize)
    }

    /// The lists, in the order of their numbers.
    pub fn into_lists(self) -> Lists<T> {
        self.lists
    }

    /// How many lists have a number.
    pub fn len(&self) -> usize {
        self.lists.len()
    }

    /// Whether no list has a number.
    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }
}
