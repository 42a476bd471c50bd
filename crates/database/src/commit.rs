//! The last step of a transaction, and finding out whether it was taken.
//!
//! A commit is made at the moment when its journal is deleted. SQLite then goes on to sync the
//! folder, shorten the file and give up its lock, and reports a failure of those as it does any
//! other. So an error from `COMMIT` does not mean that nothing has changed.

use std::path::Path;

use gul_diagnostic::Diagnostic;
use gul_files::not_durable;
use gul_graph::Budget;
use rusqlite::ffi;

use crate::blocks::Ledger;
use crate::fault::Fault;
use crate::sqlite::Transaction;

/// A transaction that has been given all its changes.
pub(crate) struct Commit {
    pub(crate) transaction: Transaction,
    /// What the file holds without them.
    pub(crate) before: Ledger,
    /// What it holds with them.
    pub(crate) after: Ledger,
}

impl Commit {
    /// Succeeds exactly if the file at `path` has the commit, or else is [`Fault::InDoubt`].
    /// Messages call it `name`.
    pub(crate) fn make(
        self,
        path: &Path,
        name: &str,
        budget: &Budget,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<(), Fault> {
        let Err(fault) = self.transaction.commit(budget) else { return Ok(()) };
        match moment_of(&fault) {
            Moment::Before => return Err(fault),
            Moment::After => {}
            Moment::Either => match last_commit(path) {
                Ok(found) if found == self.after => {}
                Ok(found) if found == self.before => return Err(fault),
                // The file cannot be read, or another writer has been there since.
                _ => return Err(Fault::InDoubt(Box::new(fault))),
            },
        }
        let done = format!("the change is committed to {name}");
        notices.push(match &fault {
            Fault::Disk(cause) if code_of(cause) == Some(ffi::SQLITE_IOERR_DIR_FSYNC) => {
                not_durable(&done, cause)
            }
            _ => Diagnostic::warning(format!("{done}, but an error followed: {fault}"))
                .help("there is nothing to repeat; check the disk"),
        });
        Ok(())
    }
}

/// When a failure came, compared with the deletion of the journal.
enum Moment {
    Before,
    After,
    Either,
}

/// The code is believed where it is clear, since it holds whatever other writers do next.
fn moment_of(fault: &Fault) -> Moment {
    match fault {
        Fault::Busy(_) | Fault::Stopped(_) | Fault::Moved(_) | Fault::OutOfReach(_) => {
            Moment::Before
        }
        Fault::Disk(cause) => match code_of(cause) {
            Some(
                ffi::SQLITE_FULL
                | ffi::SQLITE_IOERR_LOCK
                | ffi::SQLITE_IOERR_READ
                | ffi::SQLITE_IOERR_WRITE
                | ffi::SQLITE_IOERR_FSYNC,
            ) => Moment::Before,
            Some(
                ffi::SQLITE_IOERR_DIR_FSYNC | ffi::SQLITE_IOERR_RDLOCK | ffi::SQLITE_IOERR_UNLOCK,
            ) => Moment::After,
            _ => Moment::Either,
        },
        _ => Moment::Either,
    }
}

fn code_of(error: &rusqlite::Error) -> Option<i32> {
    error.sqlite_error().map(|error| error.extended_code.get())
}

/// Heeds no limit: the answer is owed even after Ctrl-C.
fn last_commit(path: &Path) -> Result<Ledger, Fault> {
    Ledger::read(&Transaction::reading(path, &Budget::default())?.connection)
}
