//! The file, with its locks and its journal.
//!
//! SQLite's rollback journal leaves one file at rest, and needs no write access to read. A writer
//! keeps its changes in memory until it commits, so readers are shut out only for the commit.
//!
//! On Unix, closing any descriptor of a file drops all of the process's locks on it. So nothing but
//! SQLite may open a database that another thread could be writing to.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

use gul_graph::Budget;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};
use tempfile::TempDir;

use crate::fault::Fault;

/// How long a writer waits for another, whose program may run for hours.
const WAIT_FOR_WRITER: Duration = Duration::from_secs(3);
/// How long a reader waits for a commit, and a commit for the readers. Neither runs a program.
const WAIT_FOR_TRANSFER: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(2);

/// A database within a transaction, which dropping it rolls back.
#[derive(Debug)]
pub(crate) struct Transaction {
    pub(crate) connection: Connection,
    /// Where a private copy lies, if this is one.
    _copy: Option<TempDir>,
}

impl Transaction {
    /// Holds the last commit still.
    pub(crate) fn reading(path: &Path, budget: &Budget) -> Result<Transaction, Fault> {
        let begin = |path: &Path| -> Result<Connection, Fault> {
            let connection = connect(path)?;
            connection.execute_batch("BEGIN")?;
            // The first read takes the lock, and undoes the commit of a writer that died.
            patiently(&connection, "PRAGMA user_version", WAIT_FOR_TRANSFER, budget)?;
            // No page is read often, and fresh memory for a cache would cost more than it saves.
            connection.execute_batch("PRAGMA cache_size = 16")?;
            Ok(connection)
        };
        match begin(path) {
            Err(Fault::ReadOnly(_) | Fault::OutOfReach(_)) if journal(path).exists() => {
                // One who may not undo that commit in the file does so in a copy.
                let folder = tempfile::tempdir()?;
                let copy = folder.path().join("copy");
                for (from, to) in [(journal(path), journal(&copy)), (path.into(), copy.clone())] {
                    io::copy(&mut fs::File::open(from)?, &mut fs::File::create(to)?)?;
                }
                Ok(Transaction { connection: begin(&copy)?, _copy: Some(folder) })
            }
            connection => Ok(Transaction { connection: connection?, _copy: None }),
        }
    }

    /// Shuts out other writers, but no reader.
    pub(crate) fn writing(path: &Path, budget: &Budget) -> Result<Transaction, Fault> {
        let connection = connect(path)?;
        if connection.is_readonly(rusqlite::MAIN_DB)? {
            return Err(Fault::ReadOnly(None));
        }
        // EXTRA also syncs the removal of the journal, which is the moment of the commit.
        let begin = "PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA cache_spill = OFF;
                     BEGIN IMMEDIATE";
        match patiently(&connection, begin, WAIT_FOR_WRITER, budget) {
            Err(Fault::Busy(cause)) => Err(Fault::OtherWriter(cause)),
            begun => begun.map(|()| Transaction { connection, _copy: None }),
        }
    }

    /// Starts on an empty file that nobody else knows of. It needs no journal, and the caller syncs.
    pub(crate) fn drafting(path: &Path) -> Result<Transaction, Fault> {
        let connection = connect(path)?;
        // With `auto_vacuum` the file gives back the room of what is deleted.
        connection.execute_batch(
            "PRAGMA page_size = 8192; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF;
             PRAGMA auto_vacuum = FULL; BEGIN",
        )?;
        Ok(Transaction { connection, _copy: None })
    }

    /// Checks what only writing relies on, such as the list of free pages. No checksum covers it.
    pub(crate) fn check_pages(&self) -> Result<(), Fault> {
        let verdict: String =
            self.connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        match verdict.lines().last() {
            Some("ok") => Ok(()),
            complaint => Err(Fault::Damaged(complaint.unwrap_or_default().to_owned())),
        }
    }

    /// An error may come after the commit is made: see [`Commit`](super::commit::Commit).
    pub(crate) fn commit(self, budget: &Budget) -> Result<(), Fault> {
        patiently(&self.connection, "COMMIT", WAIT_FOR_TRANSFER, budget)
    }
}

fn connect(path: &Path) -> Result<Connection, Fault> {
    // An absolute path is never taken for a URI, and a missing file gets the system's own words.
    let path = path.canonicalize()?;
    if !path.is_file() {
        return Err(Fault::NoDatabase(None));
    }
    // SQLite settles for reading where it may not write.
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(Duration::ZERO)?;
    // The file may come from anyone, so no code in it is run and no size in it is believed.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    connection.execute_batch("PRAGMA cell_size_check = ON")?;
    Ok(connection)
}

/// The id in the header of the file, which is read as it is: with no lock, journal or log.
pub(crate) fn application_id(path: &Path) -> Option<i32> {
    let path = path.canonicalize().ok()?;
    let bytes = path.as_os_str().as_encoded_bytes();
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection =
        Connection::open_with_flags(format!("file:{escaped}?immutable=1"), flags).ok()?;
    // This lets the file be shorter than its header says, as it is in the middle of a commit.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_WRITABLE_SCHEMA, true).ok()?;
    connection.pragma_query_value(None, "application_id", |row| row.get(0)).ok()
}

/// Tries `statements` until their lock is free. SQLite's own waiting would not heed the budget.
fn patiently(
    connection: &Connection,
    statements: &str,
    patience: Duration,
    budget: &Budget,
) -> Result<(), Fault> {
    let start = Instant::now();
    loop {
        budget.check()?;
        match connection.execute_batch(statements).map_err(Fault::from) {
            Err(Fault::Busy(_)) if start.elapsed() < patience => thread::sleep(PAUSE),
            outcome => return outcome,
        }
    }
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.canonicalize().unwrap_or_else(|_| path.to_owned()).into_os_string();
    name.push(suffix);
    name.into()
}

fn journal(path: &Path) -> PathBuf {
    beside(path, "-journal")
}

/// Removes what an earlier file at `path` has left, and SQLite would play back into the next one.
pub(crate) fn remove_journals(path: &Path) -> io::Result<()> {
    let files = [journal(path), beside(path, "-wal"), beside(path, "-shm")];
    files.iter().filter(|file| file.exists()).try_for_each(fs::remove_file)
}
