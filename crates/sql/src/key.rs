//! A node as one string: a letter for its sort, and then its id or its value.
//!
//! So `'o7'` is an object, `'r8'` a record, and `'btrue'`, `'i1'`, `'f1.5'`, `'sAnn'` and
//! `'d2024-03-01'` are values. Equal values have equal keys, with no table to look them up in.
//! The functions here take SQL and give SQL, and may repeat their argument.

use gul_value::{Sort, Value};

use crate::text;

/// The source of the edges that stand for classes.
pub(crate) const ROOT: &str = "''";

pub(crate) fn letter(sort: Sort) -> char {
    sort.name().chars().next().unwrap_or_default()
}

pub(crate) fn constant(value: &Value<'_>) -> String {
    match value {
        // Spark has its own way to write a float, which must be the only one.
        Value::Float(float) => format!("concat('f', CAST({:e}D AS STRING))", float.get()),
        Value::String(content) => text::string(&format!("s{content}")),
        _ => format!("'{}{value}'", letter(value.sort())),
    }
}

/// The key for `content`, which has the SQL type of `sort`. Null for null, and for infinity.
pub(crate) fn of(sort: Sort, content: &str) -> String {
    match sort {
        Sort::String => format!("concat('s', {content})"),
        // Adding zero turns -0.0 into 0.0.
        Sort::Float => format!(
            "IF(abs({content}) <= {:e}D, concat('f', CAST({content} + 0D AS STRING)), NULL)",
            f64::MAX
        ),
        _ => format!("concat('{}', CAST({content} AS STRING))", letter(sort)),
    }
}

/// What `key` holds, taken as of `sort`.
pub(crate) fn content(sort: Sort, key: &str) -> String {
    let kind = match sort {
        Sort::String => return format!("substr({key}, 2)"),
        Sort::Object | Sort::Record | Sort::Int => "BIGINT",
        Sort::Bool => "BOOLEAN",
        Sort::Float => "DOUBLE",
        Sort::Date => "DATE",
    };
    format!("try_cast(substr({key}, 2) AS {kind})")
}

pub(crate) fn is(sort: Sort, key: &str) -> String {
    format!("{key} LIKE '{}%'", letter(sort))
}

pub(crate) fn is_number(key: &str) -> String {
    format!("left({key}, 1) IN ('i', 'f')")
}

/// Whether it is an object or a record.
pub(crate) fn is_holder(key: &str) -> String {
    format!("left({key}, 1) IN ('o', 'r')")
}

/// The same key for `1` and `1.0`, which `=` takes as equal.
pub(crate) fn canonical(key: &str) -> String {
    let float = content(Sort::Float, key);
    let whole = of(Sort::Int, &format!("try_cast({float} AS BIGINT)"));
    format!(
        "IF({} AND {float} = rint({float}) AND {float} < 9223372036854775807D, coalesce({whole}, {key}), {key})",
        is(Sort::Float, key)
    )
}

/// Where a list ranks among the sorts, in the order of cells.
pub(crate) const RANK_OF_LISTS: usize = 5;

/// A struct that sorts as the members of cells do. Its field `key` is `key`.
pub(crate) fn order(key: &str) -> String {
    let number = format!("IF({}, {}, 0D)", is_number(key), content(Sort::Float, key));
    // Large integers that are one float still differ.
    let exact = format!(
        "IF({}, {}, coalesce(try_cast({number} AS BIGINT), 0))",
        is(Sort::Int, key),
        content(Sort::Int, key)
    );
    format!(
        "named_struct('rank', instr('bisd_ro', translate(left({key}, 1), 'f', 'i')), 'number', {number}, 'exact', {exact}, 'float', {}, 'key', {key})",
        is(Sort::Float, key)
    )
}
