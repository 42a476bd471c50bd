//! A diagnostic that does not know its file yet.

use gul_model::Stop;
use gul_model::eval::{Fault, Halt};
use gul_model::query::Span;

use crate::{Diagnostic, Place, Severity, nearest};

/// Something wrong at a span of the text being worked on.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) message: String,
    pub(crate) span: Span,
    pub(crate) help: Option<String>,
}

impl Problem {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { message: message.into(), span, help: None }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    /// Offers the candidate that is close to `word`, if there is one, in place of any other help.
    pub(crate) fn suggest<'a>(
        self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Problem {
        match nearest(word, candidates) {
            Some(other) => self.help(format!("did you mean `{other}`?")),
            None => self,
        }
    }

    pub(crate) fn locate(self, severity: Severity, file: &str, text: &str) -> Diagnostic {
        let place = Some(Box::new(Place::in_text(file, text, self.span)));
        Diagnostic { severity, place, help: self.help, ..Diagnostic::error(self.message) }
    }
}

/// Why a run ends early.
#[derive(Debug)]
pub(crate) enum Failure {
    Refused(Problem),
    /// A loop or a recursion that does not end.
    Endless(Problem),
    Stopped(Stop),
}

impl Failure {
    pub(crate) fn locate(self, file: &str, text: &str) -> Error {
        match self {
            Failure::Refused(problem) => {
                Error::Refused(vec![problem.locate(Severity::Error, file, text)])
            }
            Failure::Endless(problem) => {
                Error::Endless(problem.locate(Severity::Error, file, text))
            }
            Failure::Stopped(stop) => Error::Stopped(stop),
        }
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Failure {
        Failure::Refused(problem)
    }
}

impl From<Problem> for Halt {
    fn from(Problem { message, span, help }: Problem) -> Halt {
        Halt::Fault(Box::new(Fault { message, span, help }))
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
            Halt::Fault(fault) => Failure::Refused(Problem {
                message: fault.message,
                span: fault.span,
                help: fault.help,
            }),
            Halt::Stop(stop) => Failure::Stopped(stop),
            Halt::Enough => unreachable!("the sink that has had enough catches this itself"),
        }
    }
}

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

impl Error {
    pub(crate) fn refused(problems: Vec<Problem>, file: &str, text: &str) -> Error {
        Error::Refused(
            problems
                .into_iter()
                .map(|problem| problem.locate(Severity::Error, file, text))
                .collect(),
        )
    }
}
