//! What can go wrong with a database, and how it is told.

use std::io;

use gul_diagnostic::Diagnostic;
use gul_files::Error;
use gul_graph::{Misfit, Stop};
use rusqlite::{ErrorCode, ffi};

use crate::VERSION;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("it is not a Gul database")]
    NoDatabase,
    #[error("it is an SQLite database, but not one of Gul's")]
    Foreign,
    #[error("it has format version {0}, and this Gul knows only version {VERSION}")]
    Newer(u32),
    #[error("the database is damaged: {0}")]
    Damaged(String),
    #[error("the database is locked by another writer")]
    OtherWriter,
    #[error("the database stays locked by another user")]
    Busy,
    #[error(transparent)]
    Refused(Error),
    #[error("the database or its folder is read-only")]
    ReadOnly,
    #[error("it or its journal cannot be opened")]
    OutOfReach,
    #[error("it was moved or deleted meanwhile")]
    Moved,
    #[error("the disk is full or has failed ({0})")]
    Disk(rusqlite::Error),
    #[error("it is not known whether the commit was made: {0}")]
    InDoubt(Box<Fault>),
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Fault {
    pub(crate) fn in_block(key: i64, what: &str) -> Fault {
        Fault::Damaged(format!("block {key:016x} {what}"))
    }

    /// The error for a failure to do `verb` to the file `name`.
    pub(crate) fn told(self, verb: &str, name: &str) -> Error {
        let help = match self {
            Fault::Stopped(stop) => return Error::Stopped(stop),
            Fault::NoDatabase => Some("if it is in another format, name that with --from"),
            Fault::Foreign => Some("export its tables as CSV, and load those"),
            Fault::Refused(error) => return error,
            Fault::Newer(_) => Some("use a newer release of Gul"),
            Fault::Damaged(_) => Some("restore it from a copy, or convert its sources again"),
            Fault::OtherWriter | Fault::Busy => {
                Some("nothing was changed; try again when the other one has finished")
            }
            Fault::ReadOnly => Some("a commit writes to the file, and to a journal beside it"),
            Fault::OutOfReach => Some("check the permissions of the file and of its folder"),
            Fault::Disk(_) => Some("the database holds its last commit; make room and try again"),
            Fault::InDoubt(_) => Some("see what the database holds before you repeat the change"),
            Fault::Moved | Fault::Other(_) | Fault::Io(_) => None,
        };
        let diagnostic = Diagnostic::error(match self {
            Fault::InDoubt(_) => format!("{name}: {self}"),
            _ => format!("cannot {verb} {name}: {self}"),
        });
        let diagnostic = help.into_iter().fold(diagnostic, Diagnostic::help);
        match self {
            Fault::OtherWriter | Fault::Busy => Error::Busy(diagnostic),
            Fault::InDoubt(_) => Error::InDoubt(diagnostic),
            _ => Error::Bad(diagnostic),
        }
    }
}

impl From<Misfit> for Fault {
    fn from(misfit: Misfit) -> Fault {
        Fault::Damaged(misfit.to_string())
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Fault {
        let Some(&ffi::Error { code, extended_code }) = error.sqlite_error() else {
            // The statements are fixed, so what surprises them is the file.
            return Fault::Damaged(error.to_string());
        };
        match code {
            ErrorCode::NotADatabase => Fault::NoDatabase,
            ErrorCode::DatabaseCorrupt | ErrorCode::Unknown => Fault::Damaged(error.to_string()),
            ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked => Fault::Busy,
            ErrorCode::ReadOnly if extended_code.get() == ffi::SQLITE_READONLY_DBMOVED => {
                Fault::Moved
            }
            ErrorCode::ReadOnly => Fault::ReadOnly,
            _ if extended_code.get() == ffi::SQLITE_IOERR_DELETE => Fault::ReadOnly,
            ErrorCode::CannotOpen => Fault::OutOfReach,
            ErrorCode::DiskFull | ErrorCode::SystemIoFailure => Fault::Disk(error),
            _ => Fault::Other(error.to_string()),
        }
    }
}
