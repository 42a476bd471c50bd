//! A hash table from things to their ids. Its user keeps the things, and hashes and compares them.
//!
//! It is no `hashbrown` table because a caller with many things must be able to fetch their slots
//! ahead, and because slots that lie in the order of their hashes let it grow in one sweep.

/// A table with fewer slots is likely to be in the cache.
const CACHED_SLOTS: usize = 1 << 15;

/// So many things make a large table.
const LARGE: usize = 1 << 21;

/// The hash is kept so that growing and probing need not read the things.
#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    id: u32,
}

const NO_ID: u32 = u32::MAX;
const FREE: Slot = Slot { hash: u32::MAX, id: NO_ID };

/// Open addressing with linear probing, at most two thirds full.
#[derive(Clone, Debug, Default)]
pub(crate) struct HashIndex {
    slots: Vec<Slot>,
    len: usize,
}

/// The free slot in which a search ended.
pub(crate) struct Vacancy(usize);

/// The index goes by the high bits, which a hasher alone leaves in step for consecutive numbers.
#[inline]
pub(crate) fn spread(hash: u64) -> u32 {
    (hash.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl HashIndex {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn has_room(&self, more: usize) -> bool {
        3 * (self.len + more) <= 2 * self.slots.len()
    }

    #[inline]
    pub(crate) fn reserve(&mut self, more: usize) {
        if !self.has_room(more) {
            // A large table is a good part of a graph's memory, and so grows by less.
            let (slots, needed) = (self.slots.len(), self.len + more);
            self.grow(if needed < LARGE {
                (2 * needed).max(2 * slots).max(16)
            } else {
                (needed * 8 / 5).max(slots + slots / 3)
            });
        }
    }

    #[cold]
    fn grow(&mut self, slots: usize) {
        let mut old = std::mem::replace(&mut self.slots, vec![FREE; slots]);
        // Whether a slot is taken cannot be predicted, so the taken ones are packed without a branch.
        let mut taken = 0;
        for at in 0..old.len() {
            old[taken] = old[at];
            taken += usize::from(old[at].id != NO_ID);
        }
        for &slot in &old[..taken] {
            let Vacancy(at) = self.vacancy(slot.hash);
            self.slots[at] = slot;
        }
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The id with this `hash` that `is_it`, or else where it belongs.
    #[inline]
    pub(crate) fn find(&self, hash: u32, is_it: impl Fn(u32) -> bool) -> Result<u32, Vacancy> {
        let mut at = self.home(hash);
        while let Some(slot) = self.slots.get(at).filter(|slot| slot.id != NO_ID) {
            if slot.hash == hash && is_it(slot.id) {
                return Ok(slot.id);
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        Err(Vacancy(at))
    }

    /// Where a thing with this `hash` belongs that is not there.
    #[inline]
    pub(crate) fn vacancy(&self, hash: u32) -> Vacancy {
        self.find(hash, |_| false).expect_err("nothing is it")
    }

    /// There must have been room before the `vacancy` was found.
    #[inline]
    pub(crate) fn fill(&mut self, vacancy: Vacancy, hash: u32, id: u32) {
        self.slots[vacancy.0] = Slot { hash, id };
        self.len += 1;
    }

    /// Brings the first slot of each hash into the cache. No load here waits for another or for a
    /// branch, so the misses overlap, which those of the searches would not.
    #[inline]
    pub(crate) fn prefetch(&self, hashes: &[u32]) {
        if self.slots.len() >= CACHED_SLOTS {
            let first = hashes.iter().map(|&hash| self.slots[self.home(hash)].hash);
            std::hint::black_box(first.fold(0, |all, hash| all ^ hash));
        }
    }

    /// Follows [`HashIndex::prefetch`], and does the same for what a search would `load` next: the
    /// thing in a first slot with the right hash. Elsewhere it loads for id 0, to spare a branch.
    #[inline]
    pub(crate) fn prefetch_likely(&self, hashes: &[u32], load: impl Fn(u32) -> u64) {
        if self.slots.len() >= CACHED_SLOTS {
            let likely = hashes.iter().map(|&hash| {
                let slot = self.slots[self.home(hash)];
                std::hint::select_unpredictable(slot.hash == hash, slot.id, 0)
            });
            std::hint::black_box(likely.fold(0, |all, id| all ^ load(id)));
        }
    }
}
