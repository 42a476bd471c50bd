//! `gul sql`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use gul::Options;

use crate::arguments::Source;
use crate::failure::{self, Exit, Outcome};
use crate::output::print;

#[derive(Debug, Args)]
pub(crate) struct Sql {
    /// The program's file, or - for standard input
    #[arg(value_name = "PROGRAM", required_unless_present = "text", conflicts_with = "text")]
    file: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub(crate) fn sql(sql: &Sql) -> Outcome {
    let (program, _) = sql.source.program(sql.file.as_slice())?;
    let options = Options::new().on_notice(failure::show);
    let script = program.to_sql(&sql.source.with_parameters(options))?;
    print(|out| write!(out, "{script}"))?;
    Ok(Exit::Yes)
}
