//! The `gul` command: a thin layer over the library.

mod arguments;
mod cgroup;
mod command_line;
mod commands;
mod commit;
mod draw;
mod failure;
mod inputs;
mod limits;
mod output;
mod pairs;
mod progress;
mod reference;
mod rows;
mod schemas;
mod shell;
mod sql;
#[cfg(feature = "studio")]
mod studio;

use std::process::ExitCode;

use clap::Parser;

use command_line::{Arguments, Command};

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(run) => commands::run(&run),
        Command::Convert(convert) => commands::convert(&convert),
        Command::Same(same) => pairs::same(&same),
        Command::Derive(derive) => pairs::derive(&derive),
        Command::Explain(explain) => commands::explain(&explain),
        Command::Info(info) => commands::info(&info),
        Command::Validate(validate) => schemas::validate(&validate),
        Command::Check(check) => schemas::check(&check),
        Command::Draw(draw) => draw::draw(&draw),
        Command::Shell(shell) => shell::shell(&shell),
        #[cfg(feature = "studio")]
        Command::Studio(studio) => studio::studio(&studio),
        Command::Sql(sql) => sql::sql(&sql),
        Command::Infer(infer) => schemas::infer(&infer),
        Command::Completions(completions) => reference::completions(&completions),
        Command::Manual => reference::manual(),
    };
    outcome.unwrap_or_else(|failure| failure.report()).into()
}
