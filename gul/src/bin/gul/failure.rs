//! Exit codes, and the messages that go with them.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use gul::internal::{Face, spelt_for};
use gul::{Diagnostic, ErrorKind};

/// The numbers are a contract with scripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Yes = 0,
    No = 1,
    Bad = 2,
    GaveUp = 3,
    InDoubt = 4,
    Interrupted = 130,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}

pub(crate) type Outcome = Result<Exit, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    Library(gul::Error),
    /// What is wrong with the call, and what to do.
    Call(String, &'static str),
}

impl From<gul::Error> for Failure {
    fn from(error: gul::Error) -> Failure {
        Failure::Library(error)
    }
}

impl Failure {
    pub(crate) fn report(&self) -> Exit {
        match self {
            Failure::Call(message, help) => {
                tell(&format!("error: {message}\n  = help: {help}"));
                Exit::Bad
            }
            Failure::Library(error) => {
                error.diagnostics().iter().for_each(show);
                match error.kind() {
                    ErrorKind::GaveUp | ErrorKind::Busy => Exit::GaveUp,
                    ErrorKind::InDoubt => Exit::InDoubt,
                    ErrorKind::Interrupted => Exit::Interrupted,
                    ErrorKind::OutsideSchema => Exit::No,
                    _ => Exit::Bad,
                }
            }
        }
    }
}

pub(crate) fn show(diagnostic: &Diagnostic) {
    tell(&rendered(diagnostic, &std::io::stderr()));
}

/// `diagnostic` as `stream` is to show it: in colour on a terminal.
pub(crate) fn rendered(diagnostic: &Diagnostic, stream: &impl IsTerminal) -> String {
    let diagnostic = spelt_for(Face::Command, diagnostic);
    let coloured =
        stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if coloured { diagnostic.coloured() } else { diagnostic.to_string() }
}

/// Unlike `eprintln!`, this does not panic when nobody listens.
pub(crate) fn tell(message: &str) {
    crate::progress::clear();
    _ = writeln!(std::io::stderr(), "{message}");
}
