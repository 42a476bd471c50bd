//! The SQL for a set, in the plainest form that can hold it.
//!
//! A missing value is an empty set, so null is free to stand for a fault, such as a division by zero.
//! SQL's logic then does just what Gul asks: a fault in a condition counts only if no other part
//! decides it.

use gul_value::{Sort, Sorts};

use crate::key;

pub(crate) const EMPTY: &str = "CAST(array() AS ARRAY<STRING>)";

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Truth(String),
    Int(String),
    /// A key, and at least the sorts that it can have.
    One(String, Sorts),
    /// An array of keys.
    Set(String),
}

impl Value {
    pub(crate) fn sql(&self) -> &str {
        let (Value::Truth(sql) | Value::Int(sql) | Value::One(sql, _) | Value::Set(sql)) = self;
        sql
    }

    /// The same form for other SQL.
    pub(crate) fn with(&self, sql: String) -> Value {
        match self {
            Value::Truth(_) => Value::Truth(sql),
            Value::Int(_) => Value::Int(sql),
            Value::One(_, sorts) => Value::One(sql, *sorts),
            Value::Set(_) => Value::Set(sql),
        }
    }

    pub(crate) fn sorts(&self) -> Sorts {
        match self {
            Value::Truth(_) => Sorts::only(Sort::Bool),
            Value::Int(_) => Sorts::only(Sort::Int),
            Value::One(_, sorts) => *sorts,
            Value::Set(_) => Sorts::ANY,
        }
    }

    /// Its only member, if it always has just one.
    pub(crate) fn key(&self) -> Option<String> {
        match self {
            Value::Truth(sql) => Some(key::of(Sort::Bool, sql)),
            Value::Int(sql) => Some(key::of(Sort::Int, sql)),
            Value::One(sql, _) => Some(sql.clone()),
            Value::Set(_) => None,
        }
    }

    /// An array of its members.
    pub(crate) fn set(&self) -> String {
        match self.key() {
            Some(key) if is_short(&key) => format!("array({key})"),
            Some(key) => format!("transform(array({key}), k -> IF(k IS NULL, NULL, array(k)))[0]"),
            None => self.sql().to_owned(),
        }
    }

    /// Whether `true` is a member.
    pub(crate) fn holds(&self) -> String {
        match (self, self.key()) {
            (Value::Truth(sql), _) => sql.clone(),
            (_, Some(key)) => format!("({key} = 'btrue')"),
            (_, None) => format!("array_contains({}, 'btrue')", self.sql()),
        }
    }

    pub(crate) fn size(&self) -> String {
        // What `size` makes of null depends on a setting.
        format!("CAST(array_size({}) AS BIGINT)", self.set())
    }
}

/// Whether `key` is a constant, or a column of a frame's rows. These are never null, and cost
/// nothing to repeat.
pub(crate) fn is_short(key: &str) -> bool {
    key.starts_with('\'')
        || key.strip_prefix("m.").is_some_and(|name| name.chars().all(char::is_alphanumeric))
}
