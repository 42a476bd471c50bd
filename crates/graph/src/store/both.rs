//! Sharing a batch of changes between two threads.

/// From this many items on, a second thread gains more than it costs to wake.
pub(crate) const PARALLEL_BATCH: usize = 4096;

/// Does two jobs on so many `items`, side by side if that pays.
pub(crate) fn both<T: Send>(
    items: usize,
    first: impl FnOnce() + Send,
    second: impl FnOnce() -> T + Send,
) -> T {
    if items >= PARALLEL_BATCH {
        return rayon::join(second, first).0;
    }
    first();
    second()
}
