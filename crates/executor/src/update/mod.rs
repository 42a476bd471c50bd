//! Changing the graph.
//!
//! Every match changes at once, so each action has two halves. The first reads the rows of a
//! pipeline on all threads while the graph stands still, and only notes what they ask for. The
//! second makes those changes, a batch for each label and class.

pub(crate) mod abstraction;
mod apply;
mod assign;
mod bins;
mod columns;
mod computed;
pub(crate) mod contraction;
mod copies;
mod effects;
mod gather;
mod merge;
mod repeats;
mod signature;

pub(crate) use apply::apply;
pub(crate) use bins::Gathered;
pub(crate) use gather::Gatherer;
