//! `gul shell`: one graph in memory, and entries that work on it one after the other.
//!
//! Lines come from the `terminal` or from a pipe. `entries` cuts them into statements and
//! `commands`, which the `session` carries out.

mod changes;
mod commands;
mod completion;
mod entries;
mod interrupt;
mod methods;
mod session;
mod terminal;
mod tokens;
mod undo;

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use gul::Cell;

use crate::arguments::{Reading, Rounds, RowFormat, Tables, Work, parameter};
use crate::failure::{Exit, Failure, Outcome, tell};
use entries::Entries;
use session::Session;

#[derive(Debug, Args)]
pub(crate) struct Shell {
    /// Files or folders; all load into one graph [default: the empty graph]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// How to print the rows
    #[arg(long, value_enum, default_value_t = RowFormat::Table)]
    format: RowFormat,
    /// The value of $NAME, as JSON: 42, '"text"', '[1, 2]'
    #[arg(long = "param", value_name = "NAME=JSON", value_parser = parameter)]
    params: Vec<(String, Cell)>,
    #[command(flatten)]
    rounds: Rounds,
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    work: Work,
}

pub(crate) fn shell(shell: &Shell) -> Outcome {
    let mut session = Session::start(shell)?;
    let outcome = if io::stdin().is_terminal() {
        terminal::converse(&mut session)
    } else {
        follow_pipe(&mut session)
    };
    if !session.timeline.is_saved() {
        tell("note: the changes to the graph were not saved");
    }
    outcome
}

fn follow_pipe(session: &mut Session<'_>) -> Outcome {
    interrupt::catch();
    let (mut entries, mut exit) = (Entries::default(), Exit::Yes);
    for line in io::stdin().lock().lines().map(Some).chain([None]) {
        let line = line.transpose().map_err(|cause| {
            Failure::Call(format!("cannot read standard input: {cause}"), "send text in UTF-8")
        })?;
        for entry in entries.take(line.as_deref()) {
            if let Err(failure) = session.enter(&entry) {
                failure.report();
                exit = Exit::Bad;
            }
        }
        if session.has_quit {
            break;
        }
    }
    Ok(exit)
}
