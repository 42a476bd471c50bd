//! Reading GraphML, as TinkerPop, NetworkX, Neo4j, Gephi and yEd write it.

mod datum;
mod entities;
mod keys;
mod read;
mod xml;

pub(crate) use read::read;

/// The key that holds a node's classes, as in `:Person:Actor`.
pub(crate) const CLASSES: &str = "labels";
/// The key that holds a node's class, or as APOC writes it several: `Person:Actor`.
pub(crate) const CLASS: &str = "labelV";
/// The key that holds an edge's label.
pub(crate) const LABEL: &str = "labelE";
/// The description of a key whose strings are dates.
pub(crate) const DATES: &str = "gul:date";
/// The namespace of the XML attributes below, with the prefix `gul`. A file that declares it is Gul's.
pub(crate) const NAMESPACE: &str = "urn:gul:graphml";
/// On data, its sort where that is not its key's.
pub(crate) const SORT: &str = "gul:sort";
/// On a key, its name where another tool needs `attr.name` to be something else.
pub(crate) const NAME: &str = "gul:name";
/// The type of a list whose items have the sorts that they have in JSON.
pub(crate) const MIXED: &str = "mixed";
