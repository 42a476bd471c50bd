//! Where a block belongs. Its key packs these fields, so the blocks of one name lie together.

use std::ops::Range;

use gul_value::NodeId;

/// A section is about this many consecutive ids.
pub(crate) const IDS_PER_RANGE: usize = 4096;
/// How many classes, or labels, the keys can tell apart.
pub(crate) const MOST_NAMES: u32 = 1 << 24;
/// The most blocks of one section.
pub(crate) const MOST_PARTS: usize = 1 << 16;

/// What a section holds. The numbers are part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Kind {
    Schema = 1,
    Nodes = 2,
    Members = 3,
    Edges = 4,
    Links = 5,
}

/// The facts of one kind and name about one range of ids. It is stored as one block or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Section {
    pub(crate) kind: Kind,
    pub(crate) name: u32,
    pub(crate) range: u32,
}

impl Section {
    /// The section and the part that `key` stands for.
    pub(crate) fn of_key(key: i64) -> Option<(Section, usize)> {
        let kinds = [Kind::Schema, Kind::Nodes, Kind::Members, Kind::Edges, Kind::Links];
        let kind = kinds.into_iter().find(|&kind| kind as i64 == key >> 60)?;
        let (name, range) = ((key >> 36 & 0xff_ffff) as u32, (key >> 16 & 0xf_ffff) as u32);
        let is_valid = match kind {
            Kind::Schema => name == 0 && range == 0,
            Kind::Nodes => name == 0,
            Kind::Members | Kind::Edges | Kind::Links => true,
        };
        is_valid.then_some((Section { kind, name, range }, (key & 0xffff) as usize))
    }

    /// The keys of all the parts that it can have.
    pub(crate) fn keys(self) -> Range<i64> {
        let Section { kind, name, range } = self;
        let first = (kind as i64) << 60 | i64::from(name) << 36 | i64::from(range) << 16;
        first..first + MOST_PARTS as i64
    }

    pub(crate) fn ids(self) -> Range<usize> {
        let first = self.range as usize * IDS_PER_RANGE;
        first..first.saturating_add(IDS_PER_RANGE)
    }
}

/// The range that holds `node`.
pub(crate) fn range_of(node: NodeId) -> u32 {
    node.0 / IDS_PER_RANGE as u32
}
