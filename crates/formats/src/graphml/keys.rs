//! Keys: the names, types and defaults of the data on nodes and edges.

use std::rc::Rc;

use gul_diagnostic::Diagnostic;
use gul_value::Sort;
use hashbrown::HashMap;

use super::datum::{Datum, Key};
use super::xml::{Element, Xml};
use super::{CLASS, CLASSES, DATES, LABEL, MIXED, NAME};
use crate::Error;
use crate::error::shown;
use crate::remarks::Remarks;

/// What data belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Node,
    Edge,
}

/// By owner, since one id may serve for nodes and for edges.
#[derive(Default)]
pub(super) struct Keys {
    by_id: [HashMap<String, Rc<Key>>; 2],
    defaults: [Vec<Datum>; 2],
    count: usize,
    /// Whether a key of nodes is called `id`.
    has_id: bool,
    /// Whether some key has another id than Gul would give the one at its position.
    has_foreign_id: bool,
}

impl Keys {
    /// Reads the open `<key>`.
    pub(super) fn declare(
        &mut self,
        element: &Element,
        xml: &mut Xml,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let id = xml.required(element, "id")?;
        self.has_foreign_id |= match self.count {
            0 => id != CLASS && id != CLASSES,
            1 => id != LABEL,
            position => id != format!("d{}", position - 2),
        };
        self.count += 1;
        let list = element.get("attr.list");
        let word = list.or(element.get("attr.type")).unwrap_or("string");
        let mut sort = sort_named(word).unwrap_or_else(|| {
            remarks.add("type", element.spot, || {
                Diagnostic::note(format!(
                    "the type {} is not known, so this key is text",
                    shown(word)
                ))
            });
            Some(Sort::String)
        });
        let mut default = None;
        while let Some(child) = xml.child()? {
            match (child.name.as_str(), xml.text()?) {
                ("default", text) => default = Some((Rc::<str>::from(text), child.spot)),
                ("desc", text) if text == DATES => sort = Some(Sort::Date),
                _ => {}
            }
        }
        let name = element.get(NAME).or(element.get("attr.name")).unwrap_or(id).to_owned();
        let is_drawing = element.get("yfiles.type").is_some();
        let key = Rc::new(Key { name, sort, is_list: list.is_some(), is_drawing });
        let owners: &[Owner] = match element.get("for").unwrap_or("all") {
            "node" => &[Owner::Node],
            "edge" => &[Owner::Edge],
            "all" => &[Owner::Node, Owner::Edge],
            _ => &[],
        };
        for &owner in owners {
            self.has_id |= owner == Owner::Node && key.name == "id";
            let earlier = self.by_id[owner as usize].insert(id.to_owned(), Rc::clone(&key));
            if earlier.is_some_and(|earlier| (&earlier.name, earlier.sort) != (&key.name, key.sort))
            {
                let error = Diagnostic::error(format!("the key {} is declared twice", shown(id)));
                return Err(xml.error(error.help("give each key an id of its own"), element.spot));
            }
            let datum =
                default.clone().map(|(text, spot)| Datum { key: Rc::clone(&key), text, spot });
            self.defaults[owner as usize].extend(datum.filter(|_| !is_drawing));
        }
        Ok(())
    }

    /// Whether they are those of a file that Gul wrote without declaring its namespace.
    pub(super) fn are_own(&self) -> bool {
        self.has_id && !self.has_foreign_id
    }

    /// The key with `id`. One that is declared for the other owner will do.
    pub(super) fn find(&self, id: &str, owner: Owner) -> Option<Rc<Key>> {
        let own = &self.by_id[owner as usize];
        [own].into_iter().chain(&self.by_id).find_map(|keys| keys.get(id)).cloned()
    }

    /// Adds the defaults for the names that `data` lacks.
    pub(super) fn complete(&self, owner: Owner, data: &mut Vec<Datum>) {
        for default in &self.defaults[owner as usize] {
            if !data.iter().any(|datum| datum.key.name == default.key.name) {
                data.push(default.clone());
            }
        }
    }
}

fn sort_named(word: &str) -> Option<Option<Sort>> {
    Some(match word.to_ascii_lowercase().as_str() {
        "int" | "long" | "integer" | "short" | "byte" => Some(Sort::Int),
        "float" | "double" => Some(Sort::Float),
        "boolean" | "bool" => Some(Sort::Bool),
        "string" => Some(Sort::String),
        MIXED => None,
        _ => return None,
    })
}
