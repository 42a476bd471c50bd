//! The executor's batches and kernels, and the store's columns.
//!
//! `batches` holds generated rules to the yardstick, which has no kernels. The other modules work
//! their answers out themselves, since all engines share the operators and the store.

mod batches;
mod explain;
mod faults;
mod forms;
mod hash_join;
mod operators;
mod setup;
mod shared;
mod updates;
mod wide;
