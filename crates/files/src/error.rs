//! Why reading or writing failed.

use std::io;

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;

/// Why a graph was not loaded or written.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// A file is wrong, ambiguous or out of reach.
    #[error(transparent)]
    Bad(Box<Diagnostic>),
    /// A database is locked. A later try may succeed.
    #[error(transparent)]
    Busy(Box<Diagnostic>),
    /// A commit failed in a way that leaves open whether it was made.
    #[error(transparent)]
    InDoubt(Box<Diagnostic>),
    /// A graph does not belong to the schema that it must, for these reasons.
    #[error("the graph does not belong to its schema")]
    OutsideSchema(Vec<Diagnostic>),
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// Readers return a result for every cell and from every level of nesting, so an error is kept small.
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Bad(Box::new(diagnostic))
    }
}

impl Error {
    /// The failure to read what messages call `name`.
    pub fn reading(name: &str, cause: io::Error) -> Error {
        Diagnostic::error(format!("cannot read {name}: {cause}")).because(cause).into()
    }

    /// The failure to write what messages call `name`.
    pub fn writing(name: &str, cause: io::Error) -> Error {
        Diagnostic::error(format!("cannot write {name}: {cause}")).because(cause).into()
    }
}
