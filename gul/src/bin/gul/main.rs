//! The `gul` command: a thin layer over the library.

mod arguments;
mod commands;
mod commit;
mod failure;
mod limits;
mod output;
mod progress;
mod rows;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(run) => commands::run(&run),
        Command::Convert(convert) => commands::convert(&convert),
        Command::Same(same) => commands::same(&same),
        Command::Explain(explain) => commands::explain(&explain),
        Command::Info(info) => commands::info(&info),
    };
    outcome.unwrap_or_else(|failure| failure.report()).into()
}
