//! `gul studio`.

use std::io::Write;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::Args;
use gul::{Format, Options};

use crate::arguments::{Reading, Rounds, Tables, Work, format};
use crate::failure::{Exit, Failure, Outcome, tell};
use crate::inputs::{all_paths, load, refuse_second_dash};
use crate::limits::Limits;
use crate::output::{Destination, is_dash, print};

#[derive(Debug, Args)]
pub(crate) struct Studio {
    /// Files, folders, or - for standard input; all load into one graph, and none is ever changed
    #[arg(value_name = "INPUT")]
    paths: Vec<PathBuf>,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, without opening a browser
    #[arg(long)]
    no_open: bool,
    /// The file that Save writes
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Its format, if its ending is not to decide
    #[arg(long, value_name = "FORMAT", value_parser = format, requires = "output")]
    to: Option<Format>,
    #[command(flatten)]
    rounds: Rounds,
    #[command(flatten)]
    tables: Tables,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    work: Work,
}

pub(crate) fn studio(studio: &Studio) -> Outcome {
    let (limits, inputs) =
        (Limits::start(&studio.work), || all_paths(&studio.paths, &studio.tables));
    refuse_second_dash(inputs())?;
    let mut server = gul::Studio::bind(studio.port.unwrap_or(0))?;
    if let Some(path) = &studio.output {
        if is_dash(path) {
            return Err(Failure::Call(
                "the studio cannot save to standard output".to_owned(),
                "give `-o` a file",
            ));
        }
        Destination::new(path, studio.to, false, inputs())?;
        server = server.save_to(path, studio.to);
    }
    let graph = load(&studio.paths, &studio.tables, &studio.reading, &limits)?;

    // From here on a limit ends one run and not the process, and warnings go to the page.
    limits.start_writing();
    let options = limits.options().max_rounds(studio.rounds.max_rounds).on_notice(|_| ());
    let options = studio.work.timeout.into_iter().fold(options, Options::timeout);

    print(|out| writeln!(out, "{}", server.address()))?;
    if !studio.no_open && open::that_detached(server.address()).is_err() {
        tell("note: no browser could be started; open the address above in one");
    }
    tell("The studio is running. Ctrl-C ends it.");
    server.serve(ManuallyDrop::into_inner(graph), &options);
    Ok(Exit::Interrupted)
}
