//! Keys: the names, types and defaults of the data on nodes and edges.

use std::borrow::Cow;
use std::rc::Rc;

use gul_language::Diagnostic;
use gul_model::{Date, Sort, Value};
use hashbrown::HashMap;
use serde_json::value::RawValue;

use super::xml::{Element, Xml};
use super::{DATES, MIXED};
use crate::error::shown;
use crate::remarks::Remarks;
use crate::text::Spot;
use crate::{Error, number};

/// What data belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Node,
    Edge,
}

pub(super) struct Key {
    pub(super) name: String,
    /// None in a list of mixed sorts.
    sort: Option<Sort>,
    is_list: bool,
    /// Whether its data is how yEd draws something.
    pub(super) is_drawing: bool,
}

/// The text that a node or an edge has under a key.
#[derive(Clone)]
pub(super) struct Datum {
    pub(super) key: Rc<Key>,
    pub(super) text: Rc<str>,
    pub(super) spot: Spot,
}

/// By owner, since one id may serve for nodes and for edges.
#[derive(Default)]
pub(super) struct Keys {
    by_id: [HashMap<String, Rc<Key>>; 2],
    defaults: [Vec<Datum>; 2],
    /// Whether a key of nodes is called `id`.
    pub(super) has_id: bool,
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
        let name = element.get("attr.name").unwrap_or(id).to_owned();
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

impl Key {
    pub(super) fn of_text(name: &str) -> Rc<Key> {
        Rc::new(Key {
            name: name.to_owned(),
            sort: Some(Sort::String),
            is_list: false,
            is_drawing: false,
        })
    }
}

impl Datum {
    pub(super) fn values(&self, remarks: &mut Remarks) -> Result<Vec<Value<'_>>, Diagnostic> {
        let items = self.key.is_list.then(|| serde_json::from_str::<Vec<&RawValue>>(&self.text));
        let Some(Ok(items)) = items else {
            let sort = self.key.sort.unwrap_or(Sort::String);
            return Ok(self.typed(Cow::Borrowed(&self.text), sort, remarks)?.into_iter().collect());
        };
        let value = |item: &'_ RawValue| {
            let (text, own_sort) = match (item.get(), serde_json::from_str::<String>(item.get())) {
                (_, Ok(text)) => (text, Sort::String),
                ("null", _) => return Ok(None),
                (word @ ("true" | "false"), _) => (word.to_owned(), Sort::Bool),
                (word, _) if number::is_integer(word) => (word.to_owned(), Sort::Int),
                (word, _) => (word.to_owned(), Sort::Float),
            };
            self.typed(text.into(), self.key.sort.unwrap_or(own_sort), remarks)
        };
        items.into_iter().map(value).filter_map(Result::transpose).collect()
    }

    fn typed<'t>(
        &self,
        text: Cow<'t, str>,
        sort: Sort,
        remarks: &mut Remarks,
    ) -> Result<Option<Value<'t>>, Diagnostic> {
        let word = text.trim();
        let value = match sort {
            Sort::String => return Ok(Some(Value::String(text))),
            _ if word.is_empty() => return Ok(None),
            Sort::Int => word.strip_suffix(".0").unwrap_or(word).parse().ok().map(Value::Int),
            Sort::Float => number::parse_float(word),
            Sort::Date => Date::parse(word).map(Value::Date),
            _ => match word.to_ascii_lowercase().as_str() {
                "true" | "1" => Some(Value::Bool(true)),
                "false" | "0" => Some(Value::Bool(false)),
                _ => None,
            },
        };
        let is_beyond_reach = match sort {
            Sort::Int => number::is_integer(word),
            _ => sort == Sort::Float && word.parse::<f64>().is_ok(),
        };
        if value.is_none() && is_beyond_reach {
            remarks.add("number", self.spot, || number::kept_as_text(word));
            return Ok(Some(Value::String(word.to_owned().into())));
        }
        value.map(Some).ok_or_else(|| {
            let message = format!(
                "{} is not of sort {sort}, which its key gives {}",
                shown(word),
                shown(&self.key.name)
            );
            Diagnostic::error(message).help("mend the value, or change the key's attr.type")
        })
    }
}
