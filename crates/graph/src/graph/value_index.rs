//! A hash table from the values of one sort to their ids.
//!
//! It is no `hashbrown` table because a caller with many values must be able to fetch their slots
//! ahead, and because slots that lie in the order of their hashes let it grow in one sweep.

use gul_value::NodeId;

/// A table with fewer slots is likely to be in the cache.
const CACHED_SLOTS: usize = 1 << 15;

/// The hash is kept so that growing and probing need not read the values.
#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    node: NodeId,
}

const FREE: Slot = Slot { hash: u32::MAX, node: NodeId::NONE };

/// Open addressing with linear probing, at most two thirds full.
#[derive(Clone, Debug, Default)]
pub(super) struct ValueIndex {
    slots: Vec<Slot>,
    len: usize,
}

/// The free slot in which a search ended.
pub(super) struct Vacancy(usize);

impl ValueIndex {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn has_room(&self, more: usize) -> bool {
        3 * (self.len + more) <= 2 * self.slots.len()
    }

    #[inline]
    pub(super) fn reserve(&mut self, more: usize) {
        if !self.has_room(more) {
            self.grow((2 * (self.len + more)).max(2 * self.slots.len()).max(16));
        }
    }

    #[cold]
    fn grow(&mut self, slots: usize) {
        let mut old = std::mem::replace(&mut self.slots, vec![FREE; slots]);
        // Whether a slot is taken cannot be predicted, so the taken ones are packed without a branch.
        let mut taken = 0;
        for at in 0..old.len() {
            old[taken] = old[at];
            taken += usize::from(old[at].node != NodeId::NONE);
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
    pub(super) fn find(
        &self,
        hash: u32,
        is_it: impl Fn(NodeId) -> bool,
    ) -> Result<NodeId, Vacancy> {
        let mut at = self.home(hash);
        while let Some(slot) = self.slots.get(at).filter(|slot| slot.node != NodeId::NONE) {
            if slot.hash == hash && is_it(slot.node) {
                return Ok(slot.node);
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        Err(Vacancy(at))
    }

    /// Where a value with this `hash` belongs that is not there.
    #[inline]
    pub(super) fn vacancy(&self, hash: u32) -> Vacancy {
        self.find(hash, |_| false).expect_err("nothing is it")
    }

    /// There must have been room before the `vacancy` was found.
    #[inline]
    pub(super) fn fill(&mut self, vacancy: Vacancy, hash: u32, node: NodeId) {
        self.slots[vacancy.0] = Slot { hash, node };
        self.len += 1;
    }

    /// Brings the first slot of each hash into the cache. No load here waits for another or for a
    /// branch, so the misses overlap, which those of the searches would not.
    #[inline]
    pub(super) fn prefetch(&self, hashes: &[u32]) {
        if self.slots.len() >= CACHED_SLOTS {
            let first = hashes.iter().map(|&hash| self.slots[self.home(hash)].hash);
            std::hint::black_box(first.fold(0, |all, hash| all ^ hash));
        }
    }
}
