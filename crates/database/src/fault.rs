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
    NoDatabase(Option<rusqlite::Error>),
    #[error("it is an SQLite database, but not one of Gul's")]
    Foreign,
    #[error("it has format version {0}, and this Gul knows only version {VERSION}")]
    Newer(u32),
    #[error("the database is damaged: {0}")]
    Damaged(String),
    /// Damage that SQLite has found.
    #[error("the database is damaged: {0}")]
    Corrupt(rusqlite::Error),
    #[error("the database is locked by another writer")]
    OtherWriter(rusqlite::Error),
    #[error("the database stays locked by another user")]
    Busy(rusqlite::Error),
    #[error(transparent)]
    Refused(Error),
    #[error("the database or its folder is read-only")]
    ReadOnly(Option<rusqlite::Error>),
    #[error("it or its journal cannot be opened")]
    OutOfReach(rusqlite::Error),
    #[error("it was moved or deleted meanwhile")]
    Moved(rusqlite::Error),
    #[error("the disk is full or has failed ({0})")]
    Disk(rusqlite::Error),
    #[error("it is not known whether the commit was made: {0}")]
    InDoubt(Box<Fault>),
    #[error("{0}")]
    Other(String),
    #[error(transparent)]
    Sqlite(rusqlite::Error),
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
            Fault::NoDatabase(_) => Some("if it is in another format, name that with --from"),
            Fault::Foreign => Some("export its tables as CSV, and load those"),
            Fault::Refused(error) => return error,
            Fault::Newer(_) => Some("use a newer release of Gul"),
            Fault::Damaged(_) | Fault::Corrupt(_) => {
                Some("restore it from a copy, or convert its sources again")
            }
            Fault::OtherWriter(_) | Fault::Busy(_) => {
                Some("nothing was changed; try again when the other one has finished")
            }
            Fault::ReadOnly(_) => Some("a commit writes to the file, and to a journal beside it"),
            Fault::OutOfReach(_) => Some("check the permissions of the file and of its folder"),
            Fault::Disk(_) => Some("the database holds its last commit; make room and try again"),
            Fault::InDoubt(_) => Some("see what the database holds before you repeat the change"),
            Fault::Moved(_) | Fault::Other(_) | Fault::Sqlite(_) | Fault::Io(_) => None,
        };
        let diagnostic = Diagnostic::error(match self {
            Fault::InDoubt(_) => format!("{name}: {self}"),
            _ => format!("cannot {verb} {name}: {self}"),
        });
        let kind = match self {
            Fault::OtherWriter(_) | Fault::Busy(_) => Error::Busy,
            Fault::InDoubt(_) => Error::InDoubt,
            _ => Error::Bad,
        };
        kind(Box::new(self.behind(Diagnostic { help: help.map(str::to_owned), ..diagnostic })))
    }

    /// `diagnostic` with the error of SQLite or of the system that this holds, if any.
    fn behind(self, diagnostic: Diagnostic) -> Diagnostic {
        match self {
            Fault::NoDatabase(Some(cause))
            | Fault::Corrupt(cause)
            | Fault::OtherWriter(cause)
            | Fault::Busy(cause)
            | Fault::ReadOnly(Some(cause))
            | Fault::OutOfReach(cause)
            | Fault::Moved(cause)
            | Fault::Disk(cause)
            | Fault::Sqlite(cause) => diagnostic.because(cause),
            Fault::Io(cause) => diagnostic.because(cause),
            Fault::InDoubt(fault) => fault.behind(diagnostic),
            _ => diagnostic,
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
            return Fault::Corrupt(error);
        };
        match code {
            ErrorCode::NotADatabase => Fault::NoDatabase(Some(error)),
            ErrorCode::DatabaseCorrupt | ErrorCode::Unknown => Fault::Corrupt(error),
            ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked => Fault::Busy(error),
            ErrorCode::ReadOnly if extended_code.get() == ffi::SQLITE_READONLY_DBMOVED => {
                Fault::Moved(error)
            }
            ErrorCode::ReadOnly => Fault::ReadOnly(Some(error)),
            _ if extended_code.get() == ffi::SQLITE_IOERR_DELETE => Fault::ReadOnly(Some(error)),
            ErrorCode::CannotOpen => Fault::OutOfReach(error),
            ErrorCode::DiskFull | ErrorCode::SystemIoFailure => Fault::Disk(error),
            _ => Fault::Sqlite(error),
        }
    }
}
