//! Whether the two commands do the same with a case: the exit code, the rows and the graph. What
//! they say on standard error may differ.

use std::path::Path;
use std::process::Command;
use std::{fs, io};

use gul_conformance::{Verdict, ensure};
use gul_graph::Budget;
use gul_isomorphism as isomorphism;
use gul_language::Program;
use gul_language::ast::{Action, Statement};

use crate::cases::Case;
use crate::command::{Ended, calls};
use crate::corrections::Correction;
use crate::inputs;
use crate::settings::Settings;

pub(crate) enum Finding {
    /// Both ran to the end, with the same results.
    Done {
        has_rows: bool,
        has_changed: bool,
        is_corrected: bool,
    },
    /// Both met an error, or gave up a loop.
    Failed,
    /// Both refused the text of the program.
    IllFormed,
    /// The release ran out of time or memory, or crashed, so there is nothing to compare with.
    Undecided,
    Different(String),
}

pub(crate) fn compare(case: &Case, settings: &Settings) -> io::Result<Finding> {
    let temporary = tempfile::tempdir()?;
    let folder = temporary.path();
    let [released, present] = calls(case, &inputs::write(case, folder)?, settings);
    let released = released.run(folder)?;
    if released.is_exhausted() || !matches!(released.code, Some(0..=3)) {
        return Ok(Finding::Undecided);
    }
    let present = present.run(folder)?;
    if released.code != present.code || present.is_exhausted() {
        return Ok(Finding::Different(endings(&released, &present)));
    }

    let program = Program::parse("program", &case.scenario.program.to_string());
    let program = match (released.code, program) {
        (Some(0), Ok(program)) => program,
        _ if released.printed != present.printed || released.code == Some(0) => {
            return Ok(Finding::Different(endings(&released, &present)));
        }
        (_, Ok(_)) => return Ok(Finding::Failed),
        (_, Err(_)) => return Ok(Finding::IllFormed),
    };
    let (old_tables, old_graph) = released.tables_and_graph();
    let (new_tables, new_graph) = present.tables_and_graph();
    let has_rows = old_tables.iter().any(|rows| !rows.is_empty());
    let orders = orders(&program);
    let is_corrected = match same_tables(old_tables, new_tables, &orders, case.kind.correction) {
        Ok(is_corrected) => is_corrected,
        Err(difference) => return Ok(Finding::Different(difference)),
    };
    if let Some(difference) = graph_difference([old_graph, new_graph], folder, settings)? {
        return Ok(Finding::Different(difference));
    }
    let has_updates = orders.len() < program.statements().len();
    let has_changed = has_updates && has_changed(case, old_graph)?;
    Ok(Finding::Done { has_rows, has_changed, is_corrected })
}

fn endings(released: &Ended, present: &Ended) -> String {
    let [released, present] = [released, present].map(|ended| {
        let code = ended.code.map_or("a signal".to_owned(), |code| code.to_string());
        format!("ends with {code}, and prints {} bytes\n{}", ended.printed.len(), ended.messages)
    });
    format!("the released command {released}\nThe present one {present}")
}

/// For each `return`, whether it promises an order.
fn orders(program: &Program) -> Vec<bool> {
    let orders = program.statements().iter().filter_map(|statement| match statement {
        Statement::Rule(rule) => match &rule.action {
            Action::Query(query) => Some(!query.order.is_empty()),
            _ => None,
        },
        _ => None,
    });
    orders.collect()
}

/// Fails with a difference, or tells whether `correction` was needed.
fn same_tables(
    old: Vec<Vec<&str>>,
    new: Vec<Vec<&str>>,
    orders: &[bool],
    correction: Option<Correction>,
) -> Verdict<bool> {
    let counts = [orders.len(), old.len(), new.len()];
    ensure!(
        counts == [orders.len(); 3],
        "the returns, the released and the present tables are {counts:?}"
    );
    let mut is_corrected = false;
    for (table, (mut old, mut new)) in old.into_iter().zip(new).enumerate() {
        let place = format!("in table {}", table + 1);
        ensure!(old.len() == new.len(), "{place}, {} rows have become {}", old.len(), new.len());
        if !orders[table] {
            old.sort_unstable();
            new.sort_unstable();
        }
        for (old, new) in old.into_iter().zip(new).filter(|(old, new)| old != new) {
            let corrected = correction.and_then(|correct| correct(old));
            ensure!(
                corrected.as_deref() == Some(new),
                "{place}, the row\n  {old}\nhas become\n  {new}"
            );
            is_corrected = true;
        }
    }
    Ok(is_corrected)
}

/// The release is the judge of isomorphism, since the present test of it may be what is wrong.
fn graph_difference(
    graphs: [&str; 2],
    folder: &Path,
    settings: &Settings,
) -> io::Result<Option<String>> {
    if graphs[0] == graphs[1] {
        return Ok(None);
    }
    let names = ["released.gdm", "present.gdm"];
    for (name, graph) in names.into_iter().zip(graphs) {
        fs::write(folder.join(name), graph)?;
    }
    let output =
        Command::new(&settings.released).arg("same").args(names).current_dir(folder).output()?;
    let words = [output.stdout, output.stderr].concat();
    let difference =
        format!("the released and the present graph are {}", String::from_utf8_lossy(&words));
    Ok((!output.status.success()).then_some(difference))
}

/// Whether `result` is another graph than the given one. Only the tally depends on this.
fn has_changed(case: &Case, result: &str) -> io::Result<bool> {
    let origin = gul_formats::Origin::Bytes { name: "result.gdm".to_owned(), bytes: result.into() };
    let (engine, budget) = (&gul_engine_indexed::Indexed, &Budget::default());
    let loaded =
        gul_formats::load(&[origin.into()], &Default::default(), engine, budget, &mut Vec::new())
            .map_err(|error| io::Error::other(format!("case {}: {error:?}", case.number)))?;
    let outcome = isomorphism::compare(&case.scenario.given.to_graph(), &loaded.graph, budget);
    Ok(matches!(outcome, Ok(isomorphism::Outcome::Different)))
}
