//! Reading GraphML, as TinkerPop, NetworkX, Neo4j, Gephi and yEd write it.

mod entities;
mod keys;
mod read;
mod xml;

pub(crate) use read::read;

/// The key that holds a node's classes, as in `:Person:Actor`.
pub(crate) const CLASSES: &str = "labels";
/// The key that holds a node's one class.
pub(crate) const CLASS: &str = "labelV";
/// The key that holds an edge's label.
pub(crate) const LABEL: &str = "labelE";
/// The description of a key whose strings are dates.
pub(crate) const DATES: &str = "gul:date";
/// The type of a list whose items have the sorts that they have in JSON.
pub(crate) const MIXED: &str = "mixed";
