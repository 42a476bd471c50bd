//! From the text of a `<data>` to its values.

use std::rc::Rc;

use gul_diagnostic::Diagnostic;
use gul_value::{Date, Sort, Value};
use serde_json::value::RawValue;

use crate::declared::Declared;
use crate::error::shown;
use crate::input::Reading;
use crate::remarks::Remarks;
use crate::text::Spot;
use crate::{number, scalar};

#[derive(Clone)]
pub(super) struct Key {
    pub(super) name: String,
    /// None in a list of mixed sorts.
    pub(super) sort: Option<Sort>,
    pub(super) is_list: bool,
    /// Whether its data is how yEd draws something.
    pub(super) is_drawing: bool,
}

impl Key {
    pub(super) fn of_text(name: &str) -> Rc<Key> {
        let (name, sort) = (name.to_owned(), Some(Sort::String));
        Rc::new(Key { name, sort, is_list: false, is_drawing: false })
    }

    pub(super) fn with_sort(&self, sort: Sort) -> Rc<Key> {
        Rc::new(Key { sort: Some(sort), ..self.clone() })
    }
}

/// The text that a node or an edge has under a key.
#[derive(Clone)]
pub(super) struct Datum {
    pub(super) key: Rc<Key>,
    pub(super) text: Rc<str>,
    pub(super) spot: Spot,
}

/// What a datum holds: the items of a list, or else just one. `None` is no value.
pub(super) struct Content<'t> {
    pub(super) items: Vec<Option<Value<'t>>>,
    pub(super) is_list: bool,
}

impl Content<'_> {
    /// How many values repeat an earlier one, unless all ascend, as those of a set do when written.
    pub(super) fn repeats_if_unsorted(&self) -> Option<usize> {
        if self.items.iter().flatten().is_sorted_by(|a, b| a < b) {
            return None;
        }
        let mut values: Vec<&Value> = self.items.iter().flatten().collect();
        values.sort_unstable();
        Some(values.windows(2).filter(|pair| pair[0] == pair[1]).count())
    }
}

impl Datum {
    pub(super) fn content(
        &self,
        reading: Reading,
        remarks: &mut Remarks,
    ) -> Result<Content<'_>, Diagnostic> {
        let declared = reading.types.of(&self.key.name);
        let sort = self.key.sort.unwrap_or(Sort::String);
        let list = self.key.is_list.then(|| serde_json::from_str::<Vec<&RawValue>>(&self.text));
        let mut items = Vec::new();
        if let Some(Ok(list)) = list {
            for item in list {
                let Some((text, own_sort)) = json_item(item.get()) else {
                    items.push(None);
                    continue;
                };
                let sort = self.key.sort.unwrap_or(own_sort);
                let value = self.value(&text, sort, declared, reading, remarks)?;
                items.push(value.map(Value::into_owned));
            }
        } else if declared.is_some_and(|declared| declared.is_list) {
            for item in self.text.split(';').filter(|item| !item.trim().is_empty()) {
                items.push(self.value(item, sort, declared, reading, remarks)?);
            }
        } else {
            items.push(self.value(&self.text, sort, declared, reading, remarks)?);
            return Ok(Content { items, is_list: false });
        }
        Ok(Content { items, is_list: true })
    }

    /// The value of `text`, which has `sort` unless `--null` or `--type` says otherwise.
    fn value<'t>(
        &self,
        text: &'t str,
        sort: Sort,
        declared: Option<&Declared>,
        reading: Reading,
        remarks: &mut Remarks,
    ) -> Result<Option<Value<'t>>, Diagnostic> {
        let word = text.trim();
        if scalar::is_null(text, reading.options) || sort != Sort::String && word.is_empty() {
            return Ok(None);
        }
        if let Some(declared) = declared {
            return scalar::of_type(text, declared, self.spot, remarks);
        }
        let value = match sort {
            Sort::String => Some(text.into()),
            Sort::Int => word.strip_suffix(".0").unwrap_or(word).parse().ok().map(Value::Int),
            Sort::Float => number::parse_float(word),
            Sort::Date => Date::parse(word).map(Value::Date),
            _ => crate::declared::value(word, sort),
        };
        if value.is_some() {
            return Ok(value);
        }
        if scalar::is_missing(word) {
            scalar::remark_on_missing(word, self.spot, remarks);
            return Ok(None);
        }
        let is_beyond_reach = match sort {
            Sort::Int => number::is_integer(word),
            _ => sort == Sort::Float && word.parse::<f64>().is_ok(),
        };
        if is_beyond_reach {
            return Ok(Some(scalar::beyond_reach(word, self.spot, remarks)));
        }
        let name = shown(&self.key.name);
        let message = format!("{} is not of sort {sort}, which its key gives {name}", shown(word));
        Err(Diagnostic::error(message).help(format!(
            "mend the value, override the key's attr.type with --type, or if it stands for no value, say {}",
            scalar::null_flag(word)
        )))
    }
}

/// The text of an item of a list in JSON, and the sort that it has there. Nothing for a null.
fn json_item(json: &str) -> Option<(String, Sort)> {
    if let Ok(text) = serde_json::from_str(json) {
        return Some((text, Sort::String));
    }
    let sort = match json {
        "null" => return None,
        "true" | "false" => Sort::Bool,
        _ if number::is_integer(json) => Sort::Int,
        _ => Sort::Float,
    };
    Some((json.to_owned(), sort))
}
