//! Numbering lists by their content.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Lists;

/// Gives each distinct list a number, counting from 0 in order of first appearance.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    lists: Lists<T>,
    /// With each number the hash of its list, so that growing and probing need not read the lists.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Interner { lists: Lists::default(), table: HashTable::new(), hasher: Default::default() }
    }
}

impl<T: Clone + Eq + Hash> Interner<T> {
    /// The number of `list`, which is new if the list is.
    pub fn intern(&mut self, list: &[T]) -> u32 {
        let Interner { lists, table, hasher } = self;
        let hash = hasher.hash_one(list) as u32;
        let is_it = |&(id, other): &(u32, u32)| other == hash && lists.get(id as usize) == list;
        let entry = table.entry(widened(hash), is_it, |entry| widened(entry.1));
        let entry = entry.or_insert_with(|| {
            lists.push(list.iter().cloned());
            (lists.len() as u32 - 1, hash)
        });
        entry.get().0
    }

    /// Makes room for so many more lists, and for so many more items among them.
    pub fn reserve(&mut self, lists: usize, items: usize) {
        self.lists.reserve(lists, items);
        self.table.reserve(lists, |entry| widened(entry.1));
    }

    /// The number of `list`, if it has one.
    pub fn find(&self, list: &[T]) -> Option<u32> {
        let hash = self.hasher.hash_one(list) as u32;
        let is_it = |&(id, other): &(u32, u32)| other == hash && self.get(id) == list;
        self.table.find(widened(hash), is_it).map(|entry| entry.0)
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

/// A hash table takes its position from the low bits of a hash, and a tag from the high ones.
#[inline]
fn widened(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}
