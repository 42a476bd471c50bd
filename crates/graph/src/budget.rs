//! Stopping work from outside.

use std::sync::OnceLock;

/// Why work was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// Time ran out.
    #[error("the time limit was reached")]
    Timeout,
    /// Too much memory is in use.
    #[error("the memory limit was reached")]
    Memory,
    /// The user asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// The graph would outgrow its 32-bit ids.
    #[error("the graph would have more than a billion nodes, or edges with one label")]
    Capacity,
}

/// A flag that every long loop polls. Whoever watches clocks and memory raises it, so that polling
/// costs one load.
#[derive(Debug, Default)]
pub struct Budget {
    stopped: OnceLock<Stop>,
    memory_limit: Option<usize>,
}

impl Budget {
    /// A budget that refuses single allocations above `bytes`.
    pub fn with_memory_limit(bytes: usize) -> Budget {
        Budget { stopped: OnceLock::new(), memory_limit: Some(bytes) }
    }

    /// Whether `bytes` could be taken at one stroke, too quickly for a watcher to step in.
    pub fn check_allocation(&self, bytes: usize) -> Result<(), Stop> {
        if self.memory_limit.is_some_and(|limit| bytes > limit) {
            Err(Stop::Memory)
        } else {
            self.check()
        }
    }

    /// Makes every later [`Budget::check`] fail. The first reason given stays.
    pub fn stop(&self, reason: Stop) {
        self.stopped.get_or_init(|| reason);
    }

    /// Whether work may go on.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        self.stopped.get().map_or(Ok(()), |&reason| Err(reason))
    }
}
