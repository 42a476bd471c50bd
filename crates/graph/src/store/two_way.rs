//! The edges of one label in both directions.

use std::sync::OnceLock;

use gul_value::Direction;

use super::Adjacency;

/// Most attributes are only ever read from their owners. So the reverse rows are built when they are
/// first asked for, and from then on are kept up to date.
#[derive(Clone, Debug, Default)]
pub(crate) struct TwoWay {
    pub(crate) forward: Adjacency,
    pub(crate) backward: OnceLock<Adjacency>,
}

impl TwoWay {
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
            Direction::Backward => self.backward.get_or_init(|| self.forward.transposed()),
        }
    }
}
