//! One GraphML key for each name, since igraph refuses a second.

use std::collections::BTreeMap;
use std::io;

use gul_value::{Sort, Sorts, Value};
use hashbrown::HashSet;

use super::flat::{Flat, Property};
use crate::graphml::{CLASS, CLASSES, LABEL};

pub(super) const NODE: &str = "node";
pub(super) const EDGE: &str = "edge";

/// By owner and name.
pub(super) type Keys<'g> = BTreeMap<(&'static str, &'g str), Key>;

#[derive(Default)]
pub(super) struct Key {
    pub(super) id: String,
    /// Its `attr.name`, which no other key of its owner has.
    pub(super) name: String,
    /// Whether some owner has a list, so that all are written as one.
    pub(super) is_list: bool,
    sorts: Sorts,
    /// Whether it has a value that other tools would not read, or not exactly, as a double.
    has_no_double: bool,
}

impl Key {
    fn add(&mut self, property: &Property) {
        self.is_list |= property.is_list();
        for value in &property.values {
            self.sorts = self.sorts.or(Sorts::only(value.sort()));
            self.has_no_double |= match value {
                Value::Int(_) => value.numeric_twin().is_none(),
                // igraph refuses the whole file.
                Value::Float(float) => float.get().is_subnormal(),
                _ => true,
            };
        }
    }

    /// The sort to declare, which is none for lists of mixed sorts.
    pub(super) fn sort(&self) -> Option<Sort> {
        let only = self.sorts.iter().find(|&sort| self.sorts == Sorts::only(sort));
        match only {
            _ if self.is_list => only,
            Some(Sort::Float) | None if self.has_no_double => Some(Sort::String),
            None => Some(Sort::Float),
            Some(_) => only,
        }
    }

    /// Whether other tools will take some of its numbers or truth values for text.
    pub(super) fn hides_sorts(&self) -> bool {
        let hidden = Sorts::NUMBERS.or(Sorts::only(Sort::Bool));
        self.sort() == Some(Sort::String) && self.sorts.overlaps(hidden)
    }
}

pub(super) fn keys<'g>(flat: &Flat<'g>) -> io::Result<Keys<'g>> {
    let of_vertices = flat.vertices.iter().map(|&vertex| (NODE, flat.of_vertex(vertex)));
    let arcs = flat.labels().into_iter().flat_map(|label| flat.arcs(label));
    let mut keys = Keys::new();
    for (owner, properties) in of_vertices.chain(arcs.map(|arc| (EDGE, flat.of_arc(arc)))) {
        flat.check()?;
        for property in &properties {
            keys.entry((owner, property.name)).or_default().add(property);
        }
    }
    let mut taken: HashSet<_> =
        keys.keys().map(|&(owner, name)| (owner, name.to_owned())).collect();
    for (number, (&(owner, name), key)) in keys.iter_mut().enumerate() {
        key.id = format!("d{number}");
        key.name = name.chars().map(xml_character).collect();
        if key.name != name || is_reserved(owner, name) || breaks_networkx(owner, name) {
            while !taken.insert((owner, key.name.clone())) {
                key.name.push('_');
            }
        }
    }
    Ok(keys)
}

/// Whether a reader takes the data under this name for classes or a label.
pub(super) fn is_reserved(owner: &str, name: &str) -> bool {
    matches!((owner, name), (NODE, CLASS | CLASSES) | (EDGE, LABEL))
}

/// NetworkX hands a node's data to `add_node` as keyword arguments, beside these two.
pub(super) fn breaks_networkx(owner: &str, name: &str) -> bool {
    matches!((owner, name), (NODE, "self" | "node_for_adding"))
}

/// Whether XML 1.0 can hold it in any way.
pub(super) fn is_xml(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

pub(super) fn xml_character(character: char) -> char {
    if is_xml(character) { character } else { char::REPLACEMENT_CHARACTER }
}
