//! Carrying out `gul_changes`: add, delete, reduce, and drop what is unreachable.

use gul_diagnostic::Span;
use gul_plan::{EffectKind, Update};

use crate::key::ROOT;
use crate::records;
use crate::rounds::Round;
use crate::script::{Step, append, table, until_empty, view, when};
use crate::statement::Names;
use crate::tables::{LINK, PLAIN};

/// The steps also tell the `loops` around the rule what has changed.
pub(crate) fn steps(names: Names<'_>, span: Span, update: &Update, loops: &[Round]) -> Vec<Step> {
    let has =
        |test: fn(&EffectKind) -> bool| update.effects.iter().any(|effect| test(&effect.kind));
    let deletes = has(|kind| {
        matches!(
            kind,
            EffectKind::DeleteNode { .. }
                | EffectKind::DeleteClass(..)
                | EffectKind::DeleteEdges { .. }
                | EffectKind::DeleteEdge(_)
        )
    });
    let may_copy = has(|kind| {
        matches!(
            kind,
            EffectKind::AddEdges { .. } | EffectKind::AddClass(..) | EffectKind::Copy { .. }
        )
    });
    let edges = format!(
        "SELECT source, label, target, IF(link IN ('', '[]'), {PLAIN}, from_json(link, '{LINK}')) AS link FROM gul_changes"
    );

    let mut touched =
        "SELECT target FROM gul_changes WHERE source LIKE 'r%' OR target LIKE 'r%'".to_owned();
    if deletes {
        touched += " UNION ALL SELECT node FROM gul_equals";
    }
    let mut steps = vec![view("gul_touched", touched)];
    let links = format!("{edges} WHERE kind = 'link'");
    let kinds = if deletes { "'add'" } else { "'add', 'link'" };
    steps.push(append("gul_graph", &format!("{edges} WHERE kind IN ({kinds})")));
    if may_copy {
        steps.push(when(
            "gul_touched",
            records::copies(&names.raise(span, "this would make a record contain itself (A-NRI)")),
        ));
    }
    if deletes {
        steps.push(table("gul_graph", deletion(&links)));
        steps.extend(collection());
    }
    let merging = [table(
        "gul_graph",
        "SELECT source, label, target, link FROM gul_graph ANTI JOIN gul_duplicates USING (target)",
    )];
    let mut reduction = Vec::from(records::digests());
    reduction.extend([
        records::duplicates(),
        when("gul_duplicates", merging.into_iter().chain(collection())),
    ]);
    reduction.extend(records::equals());
    reduction.extend(loops.iter().flat_map(Round::note_records));
    steps.extend(loops.iter().flat_map(|round| round.note(&edges)));
    steps.push(when("gul_touched", reduction));
    steps
}

/// The new `links` come in midway, so that the deletion of an old twin does not take them along.
fn deletion(links: &str) -> String {
    let same_ends = "c.source = e.source AND c.label = e.label AND c.target = e.target";
    format!(
        "SELECT * FROM (\n  \
           SELECT * FROM gul_graph e ANTI JOIN gul_changes c ON c.kind = 'delete link' AND {same_ends} AND c.link = coalesce(to_json(e.link), '[]')\n  \
           UNION ALL {links}\n\
         ) e\n\
         ANTI JOIN gul_changes c ON c.kind = 'delete edges' AND {same_ends}\n\
         ANTI JOIN gul_changes c ON c.kind = 'delete node' AND c.target = e.source\n\
         ANTI JOIN gul_changes c ON c.kind = 'delete node' AND c.target = e.target"
    )
}

/// Drops what I-REA no longer allows. Every node without a class is lost until an edge from one that
/// is not lost finds it. One that has no edges of its own goes with the last edge to it.
fn collection() -> [Step; 2] {
    let lost = format!(
        "SELECT source FROM gul_graph WHERE source <> {ROOT}\nEXCEPT SELECT target FROM gul_graph WHERE source = {ROOT}"
    );
    let found = "SELECT l.source FROM gul_lost l\nSEMI JOIN (SELECT target FROM gul_graph ANTI JOIN gul_lost USING (source)) e ON e.target = l.source";
    let search = [
        table("gul_found", found),
        when(
            "gul_found",
            [table("gul_lost", "SELECT * FROM gul_lost ANTI JOIN gul_found USING (source)")],
        ),
    ];
    let dropping = table("gul_graph", "SELECT * FROM gul_graph ANTI JOIN gul_lost USING (source)");
    [
        table("gul_lost", lost),
        when("gul_lost", [until_empty("gul_found", search), when("gul_lost", [dropping])]),
    ]
}
