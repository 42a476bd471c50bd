//! Checking a program, and running it to see what it would do.

use std::sync::{Mutex, PoisonError};

use serde_json::{Value, json};

use super::browse::{caption, cut};
use super::refusal::{Answer, problems};
use crate::internal::nodes::{Node, Nodes};
use crate::internal::serving::Draft;
use crate::internal::trial::{Difference, Matches, Tally, run_watched};
use crate::{Graph, Options, Program, Result, Table};

const MOST_MATCHES: usize = 30;
const MOST_ROWS: usize = 200;

/// The errors and the picture of a program, and its rules if at least the syntax is right.
pub(super) fn check(text: &str) -> Answer {
    let Draft { rules, svg } = Draft::of(text)?;
    let errors = svg.as_ref().err().map_or(Vec::new(), |error| problems(error.diagnostics()));
    Ok(json!({"rules": rules, "picture": svg.ok(), "problems": errors}))
}

/// `graph` is a copy, to be spent.
pub(super) fn preview(graph: Graph, program: &Program, options: &Options) -> Result<Value> {
    let rules = Mutex::new(Vec::new());
    // Matches are put in words at once, since later rules may change what they bind.
    let (outcome, difference) =
        run_watched(graph, program, options, MOST_MATCHES, |graph, found| {
            rules.lock().unwrap_or_else(PoisonError::into_inner).push(rule(graph, found));
        })?;
    Ok(json!({
        "rules": rules.into_inner().unwrap_or_else(PoisonError::into_inner),
        "tables": outcome.tables().iter().map(table).collect::<Value>(),
        "change": difference.map(change),
        "problems": problems(outcome.warnings()),
    }))
}

fn rule(graph: Nodes<'_>, Matches { line, count, names, sample }: Matches) -> Value {
    let (found, pictures): (Vec<Vec<Node>>, Vec<String>) = sample.into_iter().unzip();
    // An unnamed value is most often a literal, and the same in every row.
    let is_value = |column: usize| found.iter().all(|nodes| graph.is_value(nodes[column]));
    let columns: Vec<usize> =
        (0..names.len()).filter(|&column| names[column].is_some() || !is_value(column)).collect();
    let row = |nodes: &Vec<Node>| {
        columns.iter().map(|&column| caption(graph, nodes[column])).collect::<Value>()
    };
    let name = |&column: &usize| names[column].as_deref().unwrap_or("_");
    json!({
        "line": line,
        "count": count,
        "columns": columns.iter().map(name).collect::<Value>(),
        "rows": found.iter().map(row).collect::<Value>(),
        "pictures": pictures,
        "more": count.saturating_sub(found.len() as u64),
    })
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

fn change(Difference { tallies, svgs: [before, after] }: Difference) -> Value {
    let tally = |Tally { is_added, count, unit, name }| json!({"isAdded": is_added, "count": count, "unit": unit, "name": name});
    let tallies: Value = tallies.into_iter().map(tally).collect();
    json!({"tallies": tallies, "before": before, "after": after})
}
