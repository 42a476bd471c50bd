//! Running a program to see what it would do.

use std::sync::{Mutex, PoisonError};

use gul_diagnostic::Place;
use gul_draw::Look;
use gul_executor::{Embedding, Matches, Observer};
use gul_graph::{Change, Facts, Graph, Mark};
use serde_json::{Value, json};

use super::browse::{caption, cut};
use super::refusal::problems;
use crate::{Options, Program, Result, Table};

const MOST_MATCHES: usize = 30;
const MOST_ROWS: usize = 200;

/// `graph` is a copy, to be spent.
pub(super) fn preview(
    mut graph: crate::Graph,
    program: &Program,
    options: &Options,
) -> Result<Value> {
    let recorder = Recorder { text: program.checked.text(), rules: Mutex::default() };
    let mut difference = Value::Null;
    let outcome = graph.transact(program, options, |store, guard, warn| {
        // A binding of its own may borrow what lives less long than the guard's other settings.
        let (mut guard, start) = (guard, store.mark());
        guard.settings.observer = Some(&recorder);
        let report = guard.run(&program.checked, store, warn)?;
        difference = change(store, start);
        Ok(report)
    })?;
    Ok(json!({
        "rules": recorder.rules.into_inner().unwrap_or_else(PoisonError::into_inner),
        "tables": outcome.tables().iter().map(table).collect::<Value>(),
        "change": difference,
        "problems": problems(outcome.warnings()),
    }))
}

/// Draws the matches at once, since later rules may change what they bind.
struct Recorder<'a> {
    text: &'a str,
    rules: Mutex<Vec<Value>>,
}

impl Observer for Recorder<'_> {
    fn sample_size(&self) -> usize {
        MOST_MATCHES
    }

    fn observe(&self, graph: &Graph, Matches { span, count, names, sample }: Matches) {
        // An unnamed value is most often a literal, and the same in every row.
        let is_value =
            |column: usize| sample.iter().all(|found| graph.sort(found.nodes[column]).is_basic());
        let columns: Vec<usize> = (0..names.len())
            .filter(|&column| names[column].is_some() || !is_value(column))
            .collect();
        let row = |found: &Embedding| {
            columns.iter().map(|&column| caption(graph, found.nodes[column])).collect::<Value>()
        };
        let picture = |found: &Embedding| {
            let edges = found.edges.iter().map(|edge| (edge.source, edge.label, edge.target));
            gul_draw::excerpt(graph, &found.nodes, &edges.collect::<Vec<_>>(), Look::default())
                .svg()
        };
        let rule = json!({
            "line": Place::in_text("", self.text, span).line,
            "count": count,
            "columns": columns.iter().map(|&column| names[column].as_deref().unwrap_or("_")).collect::<Value>(),
            "rows": sample.iter().map(row).collect::<Value>(),
            "pictures": sample.iter().map(picture).collect::<Value>(),
            "more": count.saturating_sub(sample.len() as u64),
        });
        self.rules.lock().unwrap_or_else(PoisonError::into_inner).push(rule);
    }
}

fn table(table: &Table) -> Value {
    let rows = table.rows().take(MOST_ROWS);
    let rows = rows.map(|row| row.iter().map(|cell| cut(cell.to_string())).collect::<Value>());
    json!({
        "columns": table.columns(),
        "rows": rows.collect::<Value>(),
        "more": table.rows().len().saturating_sub(MOST_ROWS),
    })
}

/// Null if the graph is as it was at `start`.
fn change(after: &Graph, start: Mark) -> Value {
    let changes = after.net_changes_since(start);
    if changes.is_empty() {
        return Value::Null;
    }
    let pictures = gul_draw::change(&after.as_of(start), after, &changes, Look::default());
    let [before_picture, after_picture] = pictures.map(|picture| picture.svg());
    let tally = |change: &Change| {
        let (unit, name) = match &change.facts {
            Facts::Nodes(_) => ("node", None),
            Facts::Members(class, _) => ("member", Some(after.class_name(*class))),
            Facts::Edges(label, _) => ("edge", Some(after.label_name(*label))),
            Facts::Links(label, _) => ("link", Some(after.label_name(*label))),
        };
        json!({"isAdded": change.added, "count": change.facts.len(), "unit": unit, "name": name})
    };
    json!({
        "tallies": changes.iter().map(tally).collect::<Value>(),
        "before": before_picture,
        "after": after_picture,
    })
}
