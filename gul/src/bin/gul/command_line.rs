//! The subcommands. The doc comments here are their help.

use clap::{Parser, Subcommand};

use crate::arguments::{Check, Completions, Convert, Explain, Infer, Info, Run, Validate};

const EXIT_CODES: &str = "Exit codes: 0 done or yes, 1 no, 2 a bad call, program or input, 3 gave up, 4 a commit in doubt, 130 interrupted.";

/// Query and transform graphs with patterns.
#[derive(Debug, Parser)]
#[command(name = "gul", version, after_help = EXIT_CODES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Run a program and print each `return`
    #[command(
        override_usage = "gul run [OPTIONS] PROGRAM [INPUT]...\n       gul run [OPTIONS] -e TEXT [INPUT]..."
    )]
    Run(Run),
    /// Work on a graph interactively
    Shell(crate::shell::Shell),
    /// Load a graph and write it in another format
    Convert(Convert),
    /// Tell whether two graphs are isomorphic, and if not, show a difference
    Same(crate::pairs::Same),
    /// Tell whether a GOOD program can turn one graph into another, and write one that does
    Derive(crate::pairs::Derive),
    /// List the classes and labels of a graph, with their sizes
    Info(Info),
    /// Show the plan of each rule, with estimated sizes
    Explain(Explain),
    /// Tell whether a graph belongs to a schema, and if not, why
    Validate(Validate),
    /// Prove, without any data, that a program keeps every graph of a schema in it
    Check(Check),
    /// Print a schema that a graph belongs to, with the constraints that hold
    Infer(Infer),
    /// Draw a graph, a schema or a program, as SVG or DOT
    Draw(crate::draw::Draw),
    /// Print a program as Spark SQL over the tables of a Parquet export
    Sql(crate::sql::Sql),
    /// Browse a graph, and draw and try rules on it, in the browser
    #[cfg(feature = "studio")]
    Studio(crate::studio::Studio),
    /// Print a script with which a shell completes subcommands and flags
    Completions(Completions),
    /// Print the manual page, as roff
    Manual,
}
