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
#[derive(Clone, Default)]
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

/// At most eight bytes as a number in which the first is the lowest, read without a loop.
#[inline(always)]
pub(super) fn word(bytes: &[u8]) -> u64 {
    if let (Some(&head), Some(&tail)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let [head, tail] = [u32::from_le_bytes(head), u32::from_le_bytes(tail)];
        return u64::from(head) | u64::from(tail) << (8 * (bytes.len() - 4));
    }
    let placed = |at: usize| u64::from(bytes[at]) << (8 * at);
    if bytes.is_empty() { 0 } else { placed(0) | placed(bytes.len() / 2) | placed(bytes.len() - 1) }
}

/// The length of a text, and its bytes if it is short, or else their hash.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    length: usize,
    head: u64,
    tail: u64,
}

impl Key {
    #[inline(always)]
    fn of(text: &[u8], hasher: &DefaultHashBuilder) -> Key {
        let (head, tail) = match (text.first_chunk(), text.last_chunk()) {
            _ if text.len() > SHORT => (hasher.hash_one(text), 0),
            (Some(&head), Some(&tail)) => (u64::from_le_bytes(head), u64::from_le_bytes(tail)),
            _ => (word(text), 0),
        };
        Key { length: text.len(), head, tail }
    }

    #[inline(always)]
    fn hash(self, hasher: &DefaultHashBuilder) -> u64 {
        hasher.hash_one((self.head, self.tail.wrapping_add(self.length as u64)))
    }
}

/// Finds the repeats among the texts of a column, as far as that is cheap.
///
/// Most columns have either few distinct texts or hardly a repeat. It only saves work and memory,
/// so nothing depends on which repeats it misses.
#[derive(Clone, Default)]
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
    #[inline(always)]
    pub(super) fn place(&mut self, text: &str, texts: &mut Texts) -> usize {
        if self.pause > 0 {
            self.pause -= 1;
            return texts.push(text);
        }
        let key = Key::of(text.as_bytes(), &self.hasher);
        let found = self.positions.find(key.hash(&self.hasher), |entry| entry.0 == key);
        match found.filter(|entry| key.length <= SHORT || texts.get(entry.1) == text) {
            Some(&(_, position)) => {
                self.repeats += 1;
                position
            }
            None => self.add(text, texts),
        }
    }

    #[inline(never)]
    fn add(&mut self, text: &str, texts: &mut Texts) -> usize {
        let entry = (Key::of(text.as_bytes(), &self.hasher), texts.push(text));
        let hash = |entry: &(Key, usize)| entry.0.hash(&self.hasher);
        self.positions.insert_unique(hash(&entry), entry, hash);
        if self.positions.len() == MOST_ENTRIES {
            let pause = if self.repeats < MOST_ENTRIES / 2 { PAUSE } else { 0 };
            *self = Dictionary { pause, ..Dictionary::default() };
        }
        entry.1
    }
}
