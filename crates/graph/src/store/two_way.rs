//! The edges of one label in both directions.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use gul_value::Direction;

use super::Adjacency;

/// Most attributes are only ever read from their owners. So the reverse rows are built when they are
/// first asked for, and from then on are kept up to date.
#[derive(Clone, Debug, Default)]
pub(crate) struct TwoWay {
    pub(crate) forward: Adjacency,
    pub(crate) backward: OnceLock<Adjacency>,
    pub(crate) passes: Passes,
}

/// How many searches have made a pass over the forward rows, for want of the reverse ones.
#[derive(Debug, Default)]
pub(crate) struct Passes(AtomicU32);

impl Clone for Passes {
    fn clone(&self) -> Self {
        Passes(self.0.load(Ordering::Relaxed).into())
    }
}

impl TwoWay {
    /// Whether a search had better make a pass over the forward rows than have the reverse ones
    /// built. That holds until such passes have cost what building does.
    pub(crate) fn grants_pass(&self) -> bool {
        const PASSES_PER_BUILDING: u32 = 8;
        const FEWEST_EDGES: usize = 64;
        self.backward.get().is_none()
            && self.forward.edge_count() >= FEWEST_EDGES
            && self.passes.0.fetch_add(1, Ordering::Relaxed) < PASSES_PER_BUILDING
    }

    /// As [`TwoWay::get`], if the rows are there.
    #[inline]
    pub(crate) fn built(&self, direction: Direction) -> Option<&Adjacency> {
        match direction {
            Direction::Forward => Some(&self.forward),
            Direction::Backward => self.backward.get(),
        }
    }

    #[inline]
    pub(crate) fn get(&self, direction: Direction) -> &Adjacency {
        match direction {
            Direction::Forward => &self.forward,
            Direction::Backward => self.backward.get_or_init(|| {
                self.forward.inverted().unwrap_or_else(|| self.forward.transposed())
            }),
        }
    }
}
