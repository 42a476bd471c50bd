//! Between the two tables of a Parquet export and the one that the steps work on.
//!
//! That one is `gul_graph (source, label, target, link)`. Its ends are keys, and `link` holds the
//! edge's attributes, each a `name` and a `key`, sorted. It is null if there are none.

use gul_value::Sort;

use crate::key::{self, ROOT};
use crate::script::{Step, view};
use crate::text::list;

pub(crate) const LINK: &str = "ARRAY<STRUCT<name: STRING, key: STRING>>";
/// The `link` of a plain edge.
pub(crate) const PLAIN: &str = "CAST(NULL AS ARRAY<STRUCT<name: STRING, key: STRING>>)";
/// Each has a column, named as it is.
const VALUES: [Sort; 5] = [Sort::String, Sort::Int, Sort::Float, Sort::Bool, Sort::Date];

pub(crate) fn read() -> Step {
    let node =
        |id: &str| format!("concat(IF({id} > 0, 'o', 'r'), ltrim('-', CAST({id} AS STRING)))");
    let value =
        |row: &str| list(VALUES.map(|sort| key::of(sort, &format!("{row}.`{sort}`"))), ", ");
    let attribute = format!("named_struct('name', a.name, 'key', coalesce({}))", value("a"));
    view(
        "gul_graph",
        format!(
            "SELECT {} AS source, label, coalesce({}, {}) AS target,\n  \
               IF(size(attributes) > 0, array_sort(transform(attributes, a -> {attribute})), NULL) AS link\n\
             FROM edges e\n\
             UNION ALL SELECT {ROOT}, class, coalesce({}, {}), NULL\n\
             FROM classes c",
            node("source"),
            node("target"),
            value("e"),
            node("node"),
            value("c"),
        ),
    )
}

pub(crate) fn write() -> [Step; 2] {
    let (target, values) = (id("target"), value_columns("target"));
    let attribute = format!("struct(a.name AS name, {})", value_columns("a.key"));
    [
        view(
            "new_classes",
            format!(
                "SELECT label AS class, {target} AS node, {values}\nFROM gul_graph WHERE source = {ROOT}"
            ),
        ),
        view(
            "new_edges",
            format!(
                "SELECT {} AS source, label, {target} AS target, {values},\n  \
                   transform(coalesce(link, array()), a -> {attribute}) AS attributes\n\
                 FROM gul_graph WHERE source <> {ROOT}",
                id("source")
            ),
        ),
    ]
}

/// The id of an object or a record, and else null.
pub(crate) fn id(key: &str) -> String {
    let number = key::content(Sort::Object, key);
    format!("CASE left({key}, 1) WHEN 'o' THEN {number} WHEN 'r' THEN -{number} END")
}

pub(crate) fn value_columns(key: &str) -> String {
    list(
        VALUES.map(|sort| {
            format!("IF({}, {}, NULL) AS `{sort}`", key::is(sort, key), key::content(sort, key))
        }),
        ", ",
    )
}

/// `rows` with a column `fresh`, from which on each has `count` ids of its own above those in `taken`.
///
/// Rows are hashed into buckets by `columns`, and sorted by them within each, which no one machine
/// has to do alone. An id is made of the bucket and the place in it. So it is unique, and a task
/// that runs again gives the same: rows that tie are equal.
pub(crate) fn numbered(rows: &str, columns: &str, count: usize, taken: &str) -> String {
    const BUCKETS: usize = 1024;
    let last = format!(
        "SELECT coalesce(max({}), 0) FROM {taken} WHERE {}",
        key::content(Sort::Object, "target"),
        key::is_holder("target")
    );
    let place = format!(
        "(row_number() OVER (PARTITION BY bucket ORDER BY {columns}) - 1L) * {BUCKETS} + bucket"
    );
    format!(
        "SELECT *, coalesce(try_add(({last}), ({place} + 1) * {count}), raise_error('the ids of the nodes no longer fit in 64 bits')) - {count} + 1 AS fresh\n\
         FROM (SELECT *, pmod(hash({columns}), {BUCKETS}) AS bucket FROM {rows})"
    )
}
