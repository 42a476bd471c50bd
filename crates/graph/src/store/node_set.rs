//! A set of nodes as a paged bitmap.

use gul_value::NodeId;

const WORDS_PER_PAGE: usize = 64;
/// Lies beyond every table, so the bounds check also finds a missing page.
const NO_PAGE: u32 = u32::MAX;

#[derive(Clone, Debug)]
struct Page {
    words: [u64; WORDS_PER_PAGE],
    /// Bit `i` tells whether word `i` has a member, so that a sparse set is quick to list.
    occupied: u64,
}

/// A set of nodes with constant-time tests and changes, listed in ascending order.
#[derive(Clone, Debug, Default)]
pub struct NodeSet {
    directory: Vec<u32>,
    pages: Vec<Page>,
    len: usize,
}

impl NodeSet {
    /// The number of members.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether `node` is a member.
    #[inline]
    pub fn contains(&self, node: NodeId) -> bool {
        self.word(node.index() / 64) >> (node.0 % 64) & 1 == 1
    }

    /// Adds `node`, and tells whether it was missing.
    #[inline]
    pub fn insert(&mut self, node: NodeId) -> bool {
        self.insert_word(node.index() / 64, 1 << (node.0 % 64)) == 1
    }

    /// Adds all of `nodes`; quickest when they ascend.
    pub fn insert_all(&mut self, nodes: &[NodeId]) {
        for run in nodes.chunk_by(|a, b| a.0 / 64 == b.0 / 64) {
            let bits = run.iter().fold(0, |bits, node| bits | 1 << (node.0 % 64));
            self.insert_word(run[0].index() / 64, bits);
        }
    }

    /// Adds all of `ids`.
    pub(crate) fn insert_range(&mut self, mut ids: std::ops::Range<u32>) {
        while !ids.is_empty() {
            let count = (64 - ids.start % 64).min(ids.end - ids.start);
            self.insert_word(ids.start as usize / 64, u64::MAX >> (64 - count) << (ids.start % 64));
            ids.start += count;
        }
    }

    /// Removes `node`, and tells whether it was there.
    pub fn remove(&mut self, node: NodeId) -> bool {
        self.remove_word(node.index() / 64, 1 << (node.0 % 64)) == 1
    }

    /// Removes all of `nodes`; quickest when they ascend.
    pub fn remove_all(&mut self, nodes: &[NodeId]) {
        for run in nodes.chunk_by(|a, b| a.0 / 64 == b.0 / 64) {
            let bits = run.iter().fold(0, |bits, node| bits | 1 << (node.0 % 64));
            self.remove_word(run[0].index() / 64, bits);
        }
    }

    /// Clears `bits`, and returns how many were set.
    #[inline]
    pub(super) fn remove_word(&mut self, at: usize, bits: u64) -> usize {
        let bits = bits & self.word(at);
        if bits != 0 {
            let page = &mut self.pages[self.directory[at / WORDS_PER_PAGE] as usize];
            let word = at % WORDS_PER_PAGE;
            page.words[word] &= !bits;
            page.occupied &= !(u64::from(page.words[word] == 0) << word);
            self.len -= bits.count_ones() as usize;
        }
        bits.count_ones() as usize
    }

    /// The members, ascending.
    pub fn iter(&self) -> impl Iterator<Item = NodeId> {
        self.words()
            .flat_map(|(at, word)| ones(word).map(move |bit| NodeId((at * 64 + bit) as u32)))
    }

    /// Appends the members to `out`, ascending.
    pub fn append_to(&self, out: &mut Vec<NodeId>) {
        out.reserve(self.len);
        self.words().for_each(|(at, word)| append_word(at, word, out));
    }

    /// Appends, ascending, the members in one of so many `parts`, which span equally many ids.
    pub fn append_share(&self, part: usize, parts: usize, out: &mut Vec<NodeId>) {
        let words = self.pages.len() * WORDS_PER_PAGE;
        let (start, end) = (words * part / parts, words * (part + 1) / parts);
        let pages = self.directory.iter().enumerate().filter(|(_, page)| **page != NO_PAGE);
        let pages = pages.zip((0..end).step_by(WORDS_PER_PAGE)).skip(start / WORDS_PER_PAGE);
        for ((at, &page), first) in pages {
            for word in start.saturating_sub(first)..(end - first).min(WORDS_PER_PAGE) {
                append_word(at * WORDS_PER_PAGE + word, self.pages[page as usize].words[word], out);
            }
        }
    }

    /// The members of all `sets`, at the cost of the smallest.
    pub fn intersection(sets: &[&NodeSet]) -> NodeSet {
        let mut common = NodeSet::default();
        for (at, word) in sets.iter().min_by_key(|set| set.len).iter().flat_map(|set| set.words()) {
            let word = sets.iter().fold(word, |word, set| word & set.word(at));
            if word != 0 {
                common.insert_word(at, word);
            }
        }
        common
    }

    /// The members of any of `sets`.
    pub fn union<'a>(sets: impl IntoIterator<Item = &'a NodeSet>) -> NodeSet {
        let mut all = NodeSet::default();
        for (at, word) in sets.into_iter().flat_map(NodeSet::words) {
            all.insert_word(at, word);
        }
        all
    }

    /// Whether every member is also in `other`.
    pub fn is_subset(&self, other: &NodeSet) -> bool {
        self.len <= other.len && self.words().all(|(at, word)| word & !other.word(at) == 0)
    }

    /// Whether the two sets share no member.
    pub fn is_disjoint(&self, other: &NodeSet) -> bool {
        let (small, large) = if self.len < other.len { (self, other) } else { (other, self) };
        small.words().all(|(at, word)| word & large.word(at) == 0)
    }

    #[inline]
    fn word(&self, at: usize) -> u64 {
        let page = self.directory.get(at / WORDS_PER_PAGE);
        let page = page.and_then(|&page| self.pages.get(page as usize));
        page.map_or(0, |page| page.words[at % WORDS_PER_PAGE])
    }

    /// The words of 64 bits that hold a member, ascending, each with its position.
    pub fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        let pages = self.directory.iter().enumerate();
        let pages = pages.filter_map(|(at, &page)| Some((at, self.pages.get(page as usize)?)));
        pages.flat_map(|(at, page)| {
            ones(page.occupied).map(move |word| (at * WORDS_PER_PAGE + word, page.words[word]))
        })
    }

    /// Sets `bits`, of which there must be one, and returns how many were new.
    #[inline]
    pub(super) fn insert_word(&mut self, at: usize, bits: u64) -> usize {
        let entry = at / WORDS_PER_PAGE;
        if self.directory.get(entry).is_none_or(|&page| page == NO_PAGE) {
            self.add_page(entry);
        }
        let page = &mut self.pages[self.directory[entry] as usize];
        let word = &mut page.words[at % WORDS_PER_PAGE];
        let added = (bits & !*word).count_ones() as usize;
        *word |= bits;
        page.occupied |= 1 << (at % WORDS_PER_PAGE);
        self.len += added;
        added
    }

    #[cold]
    fn add_page(&mut self, entry: usize) {
        self.directory.resize(self.directory.len().max(entry + 1), NO_PAGE);
        self.directory[entry] = self.pages.len() as u32;
        // Most sets that a small rule makes have one page, and four would be a slow size to allocate.
        if self.pages.is_empty() {
            self.pages.reserve_exact(1);
        }
        self.pages.push(Page { words: [0; WORDS_PER_PAGE], occupied: 0 });
    }
}

/// Appends the members in the word at position `at`.
#[inline]
fn append_word(at: usize, word: u64, out: &mut Vec<NodeId>) {
    let first = at as u32 * 64;
    if word == u64::MAX {
        out.extend((0..64).map(|bit| NodeId(first + bit)));
    } else {
        ones(word).for_each(|bit| out.push(NodeId(first + bit as u32)));
    }
}

/// The positions of the set bits of `word`.
#[inline]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

impl FromIterator<NodeId> for NodeSet {
    fn from_iter<I: IntoIterator<Item = NodeId>>(nodes: I) -> Self {
        let mut set = NodeSet::default();
        for node in nodes {
            set.insert(node);
        }
        set
    }
}
