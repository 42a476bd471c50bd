//! Why reading or writing failed.

use std::io;

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;

/// Why a graph was not loaded or written.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// A file is wrong, ambiguous or out of reach.
    #[error(transparent)]
    Bad(#[from] Diagnostic),
    /// A database is locked. A later try may succeed.
    #[error(transparent)]
    Busy(Diagnostic),
    /// A commit failed in a way that leaves open whether it was made.
    #[error(transparent)]
    InDoubt(Diagnostic),
    /// A graph does not belong to the schema that it must, for these reasons.
    #[error("the graph does not belong to its schema")]
    OutsideSchema(Vec<Diagnostic>),
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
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
