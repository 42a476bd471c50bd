//! Many texts in one allocation, and a way to keep a repeated one once.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

/// A dictionary forgets its texts when it has this many, so that it stays in the cache.
const MOST_ENTRIES: usize = 1 << 14;
/// How many texts a dictionary lets pass when it has filled up with few repeats.
const PAUSE: usize = 1 << 19;
/// A text of at most this many bytes is told from all others by its [`Key`].
const SHORT: usize = 16;

/// Texts by their positions.
#[derive(Default)]
pub(super) struct Texts {
    text: String,
    ends: Vec<usize>,
}

impl Texts {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The length of all texts together.
    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Returns its position.
    #[inline]
    pub(super) fn push(&mut self, text: &str) -> usize {
        self.text.push_str(text);
        self.ends.push(self.text.len());
        self.ends.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, position: usize) -> &str {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[position]]
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }
}

/// The length of a text, and its first and last bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    length: usize,
    head: u64,
    tail: u64,
}

impl Key {
    #[inline]
    fn of(text: &[u8]) -> Key {
        let (head, tail) = if let (Some(head), Some(tail)) = (text.first_chunk(), text.last_chunk())
        {
            (u64::from_le_bytes(*head), u64::from_le_bytes(*tail))
        } else if let (Some(head), Some(tail)) = (text.first_chunk(), text.last_chunk()) {
            (u32::from_le_bytes(*head).into(), u32::from_le_bytes(*tail).into())
        } else if let (Some(&head), Some(&tail)) = (text.first(), text.last()) {
            (head.into(), u16::from_le_bytes([text[text.len() / 2], tail]).into())
        } else {
            (0, 0)
        };
        Key { length: text.len(), head, tail }
    }
}

/// Finds the repeats among the texts of a column, as far as that is cheap.
///
/// Most columns have either few distinct texts or hardly a repeat. It only saves work and memory,
/// so nothing depends on which repeats it misses.
#[derive(Default)]
pub(super) struct Dictionary {
    positions: HashTable<(Key, usize)>,
    hasher: DefaultHashBuilder,
    /// How many it has found since it was last empty.
    repeats: usize,
    /// How many more texts it lets pass.
    pause: usize,
}

impl Dictionary {
    /// A position of `text` in `texts`, to which it is added unless it is found there.
    #[inline]
    pub(super) fn place(&mut self, text: &str, texts: &mut Texts) -> usize {
        if self.pause > 0 {
            self.pause -= 1;
            return texts.push(text);
        }
        let key = Key::of(text.as_bytes());
        let is_it = |&(other, position): &(Key, usize)| {
            other == key && (key.length <= SHORT || texts.get(position) == text)
        };
        match self.positions.find(hash(&self.hasher, key, || text), is_it) {
            Some(&(_, position)) => {
                self.repeats += 1;
                position
            }
            None => self.add(text, texts),
        }
    }

    fn add(&mut self, text: &str, texts: &mut Texts) -> usize {
        let entry = (Key::of(text.as_bytes()), texts.push(text));
        let hash = |&(key, at): &(Key, usize)| hash(&self.hasher, key, || texts.get(at));
        self.positions.insert_unique(hash(&entry), entry, hash);
        if self.positions.len() == MOST_ENTRIES {
            let pause = if self.repeats < MOST_ENTRIES / 2 { PAUSE } else { 0 };
            *self = Dictionary { pause, ..Dictionary::default() };
        }
        entry.1
    }
}

#[inline]
fn hash<'t>(hasher: &DefaultHashBuilder, key: Key, text: impl FnOnce() -> &'t str) -> u64 {
    if key.length <= SHORT {
        hasher.hash_one((key.head, key.tail.wrapping_add(key.length as u64)))
    } else {
        hasher.hash_one(text())
    }
}
