//! Why a run ends early.

use gul_diagnostic::{Diagnostic, Problem, Severity};
use gul_eval::Halt;
use gul_graph::Stop;
use gul_language::Refusal;

/// Why a program or a graph text was not accepted, or did not run to its end.
#[derive(Clone, Debug)]
pub enum Error {
    /// The text is wrong, for at least one reason.
    Refused(Vec<Diagnostic>),
    /// A loop or a recursion was given up.
    Endless(Diagnostic),
    /// The budget ran out.
    Stopped(Stop),
}

impl From<Refusal> for Error {
    fn from(Refusal(diagnostics): Refusal) -> Error {
        Error::Refused(diagnostics)
    }
}

/// An [`Error`] that does not know its file yet.
#[derive(Debug)]
pub(crate) enum Failure {
    Refused(Problem),
    Endless(Problem),
    Stopped(Stop),
}

impl Failure {
    pub(crate) fn locate(self, file: &str, text: &str) -> Error {
        let locate = |problem: Problem| problem.locate(Severity::Error, file, text);
        match self {
            Failure::Refused(problem) => Error::Refused(vec![locate(problem)]),
            Failure::Endless(problem) => Error::Endless(locate(problem)),
            Failure::Stopped(stop) => Error::Stopped(stop),
        }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        Failure::Refused(problem)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Failure {
        match halt {
            Halt::Fault(problem) => Failure::Refused(*problem),
            Halt::Stop(stop) => Failure::Stopped(stop),
            Halt::Enough => unreachable!("the sink that has had enough catches this itself"),
        }
    }
}
