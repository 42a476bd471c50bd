//! Numbering lists by their content.

use std::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use super::Lists;

/// Gives each distinct list a number, counting from 0 in order of first appearance.
#[derive(Clone, Debug)]
pub struct Interner<T> {
    lists: Lists<T>,
    table: HashTable<u32>,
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
        let entry = table.entry(
            hasher.hash_one(list),
            |&id| lists.get(id as usize) == list,
            |&id| hasher.hash_one(lists.get(id as usize)),
        );
        let number = entry.or_insert_with(|| {
            lists.push(list.iter().cloned());
            lists.len() as u32 - 1
        });
        *number.get()
    }

    /// The number of `list`, if it has one.
    pub fn find(&self, list: &[T]) -> Option<u32> {
        self.table.find(self.hasher.hash_one(list), |&id| self.get(id) == list).copied()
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
