//! Disjoint sets of small numbers, for components and orbits.

/// Each set is represented by its least member.
#[derive(Debug, Default)]
pub(crate) struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    /// Each number below `len` in a set of its own.
    pub(crate) fn new(len: usize) -> UnionFind {
        UnionFind { parents: (0..len as u32).collect() }
    }

    /// As [`UnionFind::new`], in the memory that is there.
    pub(crate) fn reset(&mut self, len: usize) {
        self.parents.clear();
        self.parents.extend(0..len as u32);
    }

    /// The least member of the set of `member`.
    #[inline]
    pub(crate) fn find(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    #[inline]
    pub(crate) fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b) as usize] = a.min(b);
    }

    /// Lists `members` set by set in `grouped`, each behind the least member of its set.
    pub(crate) fn group(
        &mut self,
        members: impl Iterator<Item = u32>,
        grouped: &mut Vec<(u32, u32)>,
    ) {
        grouped.clear();
        grouped.extend(members.map(|member| (self.find(member), member)));
        grouped.sort_unstable();
    }
}
