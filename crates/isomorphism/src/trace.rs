//! A log of what refinement did, by which branches of the search are ranked before they end.

use std::cmp::Ordering;

/// Only facts that are independent of the ids of vertices are logged, so branches that an
/// automorphism maps onto each other have equal traces. The best trace is the lexicographically
/// greatest: any rule would do, as long as it is always the same.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    current: Vec<u64>,
    best: Vec<u64>,
    /// Whether `current` has already beaten `best`.
    ahead: bool,
}

impl Trace {
    pub(crate) fn reset(&mut self) {
        self.best.clear();
        self.rewind(0);
    }

    pub(crate) fn entries(&self) -> &[u64] {
        &self.current
    }

    /// Logs `facts`, and tells whether this branch can still equal or beat the best.
    #[inline]
    pub(crate) fn record(&mut self, facts: impl IntoIterator<Item = u64>) -> bool {
        // A collision only lets a branch live longer: leaves are compared in full.
        let entry = facts.into_iter().fold(0, mix);
        let rank = Some(&entry).cmp(&self.best.get(self.current.len()));
        self.current.push(entry);
        self.ahead |= rank.is_gt();
        self.ahead || rank.is_eq()
    }

    /// How a branch that ends here compares with the best.
    pub(crate) fn rank(&self) -> Ordering {
        if self.ahead { Ordering::Greater } else { self.current.len().cmp(&self.best.len()) }
    }

    pub(crate) fn make_best(&mut self) {
        self.best.clone_from(&self.current);
    }

    /// Goes back to a fork. A branch that is ahead always ends as the new best, so what lies before
    /// a fork that is returned to is level with the best.
    pub(crate) fn rewind(&mut self, len: usize) {
        self.current.truncate(len);
        self.ahead = false;
    }
}

/// Extends a hash by `word`. It has no random seed, since canonical forms depend on it.
#[inline]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let stir = |bits: u64| (bits ^ bits >> 32).wrapping_mul(GOLDEN_RATIO);
    stir(stir(hash.wrapping_add(GOLDEN_RATIO)) ^ word).rotate_left(29)
}
