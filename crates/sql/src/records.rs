//! The steps that copy records and compare them, a level of nesting at a time.

use gul_value::Sort;

use crate::key;
use crate::script::{Step, append, table, until_empty, view, when};
use crate::tables::{self, PLAIN};

/// Fills `gul_digests (node, digest)`. Records are taken as equal when the SHA-256 of their sorted
/// attributes is, in which an inner record stands as its own digest.
pub(crate) fn digests() -> [Step; 2] {
    let level = "\
SELECT r.node, sha2(to_json(array_sort(collect_set(array(e.label, coalesce(concat('r', d.digest), e.target))))), 256) AS digest
FROM (SELECT target AS node FROM gul_graph WHERE target LIKE 'r%') r
ANTI JOIN gul_digests known ON known.node = r.node
LEFT JOIN (SELECT * FROM gul_graph WHERE source LIKE 'r%') e ON e.source = r.node
LEFT JOIN gul_digests d ON d.node = e.target
GROUP BY r.node HAVING count_if(e.target LIKE 'r%' AND d.digest IS NULL) = 0";
    [
        view("gul_digests", "SELECT '' AS node, '' AS digest LIMIT 0"),
        until_empty(
            "gul_level",
            [table("gul_level", level), append("gul_digests", "SELECT * FROM gul_level")],
        ),
    ]
}

/// Fills `gul_equals (node, digest, oldest)` for the records that are still there. `oldest` is one
/// record that stands for all that equal it.
pub(crate) fn equals() -> [Step; 2] {
    let equals = "\
SELECT *, min(node) OVER (PARTITION BY digest) AS oldest
FROM gul_digests SEMI JOIN gul_graph ON target = node";
    [
        view("gul_equals", "SELECT *, node AS oldest FROM gul_digests LIMIT 0"),
        when("gul_digests", [table("gul_equals", equals)]),
    ]
}

/// Fills `gul_duplicates (target)` with the records that reduction drops (Definition 3.7).
pub(crate) fn duplicates() -> Step {
    table(
        "gul_duplicates",
        "SELECT target FROM (\n  \
           SELECT target, row_number() OVER (PARTITION BY source, label, digest ORDER BY length(target), target) AS place\n  \
           FROM gul_graph JOIN gul_digests ON node = target\n\
         ) WHERE place > 1",
    )
}

/// Carries out the changes of kind `copy`. A copy equals its original after the rule's additions,
/// which include other copies. `refusal` stops the run if that never ends.
pub(crate) fn copies(refusal: &str) -> Vec<Step> {
    let wanted = "SELECT source, label, target FROM gul_changes WHERE kind = 'copy'";
    let within = format!(
        "gul_copying c JOIN (SELECT source, label, target FROM gul_graph UNION ALL {wanted}) e ON e.source = c.target"
    );
    let (copy, columns) = (key::of(Sort::Record, "c.fresh"), "source, label, target");
    let taken = "(SELECT target FROM gul_graph UNION ALL SELECT target FROM gul_copies)";
    let made = format!(
        "SELECT source, label, {copy}, {PLAIN} FROM gul_copying c\n\
         UNION ALL SELECT {copy}, e.label, e.target, {PLAIN} FROM {within} WHERE e.target NOT LIKE 'r%'"
    );
    let inner = format!(
        "(SELECT {copy} AS source, e.label, e.target, IF(array_contains(c.path, e.target), {refusal}, array_append(c.path, e.target)) AS path \
         FROM {within} WHERE e.target LIKE 'r%')"
    );
    vec![
        table(
            "gul_copying",
            tables::numbered(
                &format!("(SELECT *, array(target) AS path FROM ({wanted}))"),
                columns,
                1,
                "gul_graph",
            ),
        ),
        view("gul_copies", "SELECT * FROM gul_graph LIMIT 0"),
        when(
            "gul_copying",
            [
                until_empty(
                    "gul_copying",
                    [
                        append("gul_copies", &made),
                        table("gul_copying", tables::numbered(&inner, columns, 1, taken)),
                    ],
                ),
                append("gul_graph", "SELECT * FROM gul_copies"),
            ],
        ),
    ]
}
