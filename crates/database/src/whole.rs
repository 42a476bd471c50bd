//! A database as an input or an output like any other: read whole, and written whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use gul_diagnostic::Diagnostic;
use gul_files::{Contents, Error, SQLITE_SIGNATURE, Staged, draft_beside, sync_name};
use gul_graph::{Budget, Graph};
use gul_schema::Schema;
use tempfile::{NamedTempFile, PathPersistError, TempPath};

use crate::blocks::Ledger;
use crate::commit::Commit;
use crate::fault::Fault;
use crate::foreign::refuse_foreign;
use crate::image::Image;
use crate::schema;
use crate::sqlite::{Transaction, remove_journals};

/// The graph in a database, and its schema. Messages call it `name`.
///
/// `path` is its ordinary file, if it has one. `open` gives its bytes, unpacked, and is called only
/// if SQLite cannot read them from there.
pub fn read<R: Read>(
    path: Option<&Path>,
    open: impl FnOnce() -> io::Result<R>,
    name: &str,
    budget: &Budget,
) -> Result<(Graph, Option<Arc<Schema>>), Error> {
    let read = match path.map(|path| read_file(path, budget)) {
        // A stream, or a file that may be compressed.
        None | Some(Err(Fault::NoDatabase(_))) => {
            copy_to_file(open, budget).and_then(|copy| read_file(&copy, budget))
        }
        Some(read) => read,
    };
    read.map_err(|fault| fault.told("read", name))
}

fn read_file(path: &Path, budget: &Budget) -> Result<(Graph, Option<Arc<Schema>>), Fault> {
    let mut transaction = Transaction::reading(path, budget)?;
    let ledger = Ledger::read(&transaction.connection)?;
    let schema = schema::read(&mut transaction.connection, &ledger)?;
    Ok((Image::read(&mut transaction, ledger, budget)?.0, schema))
}

/// What `open` gives as a file, which is all that SQLite reads.
fn copy_to_file<R: Read>(
    open: impl FnOnce() -> io::Result<R>,
    budget: &Budget,
) -> Result<TempPath, Fault> {
    let (mut content, mut piece) = (open()?, Vec::new());
    let mut read_more = |piece: &mut Vec<u8>| -> Result<(), Fault> {
        budget.check()?;
        piece.clear();
        content.by_ref().take(1 << 20).read_to_end(piece)?;
        Ok(())
    };
    read_more(&mut piece)?;
    if !piece.starts_with(SQLITE_SIGNATURE) {
        return Err(Fault::NoDatabase(None));
    }
    let mut copy = NamedTempFile::new()?;
    while !piece.is_empty() {
        copy.write_all(&piece)?;
        read_more(&mut piece)?;
    }
    Ok(copy.into_temp_path())
}

/// Writes the bytes of a database to a stream.
pub fn write(graph: Contents<'_>, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let draft = NamedTempFile::new()?.into_temp_path();
    fill(graph, &draft, budget).map_err(|fault| match fault {
        Fault::Stopped(stop) => io::Error::other(stop),
        Fault::Refused(error) => io::Error::other(error),
        Fault::Io(cause) => cause,
        fault => io::Error::other(fault),
    })?;
    io::copy(&mut File::open(&draft)?, out).map(drop)
}

/// Prepares to let the ordinary file at `path` hold `graph`. Messages call it `name`.
///
/// A sound database there gets the graph as a commit, which its readers and writers know how to
/// meet, and keeps its schema unless the graph brings one. Anything else is replaced, but for
/// another program's database.
pub fn stage(
    graph: Contents<'_>,
    path: &Path,
    name: &str,
    budget: &Budget,
) -> Result<Staged, Error> {
    let path = std::path::absolute(path).map_err(|cause| Error::writing(name, cause))?;
    let step = prepare(graph, &path, name, budget).map_err(|fault| fault.told("write", name))?;
    let name = name.to_owned();
    Ok(Staged::new(move |budget, notices| {
        finish(step, &path, &name, budget, notices).map_err(|fault| fault.told("write", &name))
    }))
}

/// What is left to do for a file to hold a graph.
enum LastStep {
    Create(TempPath),
    Replace(TempPath),
    Commit(Commit),
}

fn prepare(
    graph: Contents<'_>,
    path: &Path,
    name: &str,
    budget: &Budget,
) -> Result<LastStep, Fault> {
    if check_absent(path).is_ok() {
        return draft(graph, path, budget).map(LastStep::Create);
    }
    refuse_foreign(path, name).map_err(Fault::Refused)?;
    match write_over(graph, path, budget) {
        Err(Fault::NoDatabase(_) | Fault::Damaged(_) | Fault::Corrupt(_)) => {
            draft(graph, path, budget).map(LastStep::Replace)
        }
        commit => commit.map(LastStep::Commit),
    }
}

fn finish(
    step: LastStep,
    path: &Path,
    name: &str,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Fault> {
    match step {
        LastStep::Commit(commit) => return commit.make(path, name, budget, notices),
        LastStep::Create(draft) => {
            if let Err(PathPersistError { error, path: draft }) = place_new(draft, path) {
                if error.kind() != io::ErrorKind::AlreadyExists || !path.exists() {
                    return Err(error.into());
                }
                // A file has appeared meanwhile, and is met as if it had been there from the start.
                let (graph, schema) = read_file(&draft, budget)?;
                let contents = Contents { graph: &graph, schema: schema.as_deref() };
                return finish(prepare(contents, path, name, budget)?, path, name, budget, notices);
            }
        }
        LastStep::Replace(draft) => {
            refuse_foreign(path, name).map_err(Fault::Refused)?;
            fs::set_permissions(&draft, path.metadata()?.permissions())?;
            remove_journals(path)?;
            draft.persist(path).map_err(io::Error::from)?;
        }
    }
    sync_name(path, name, notices);
    Ok(())
}

/// Makes a database where there is no file.
pub(crate) fn create(
    graph: Contents<'_>,
    path: &Path,
    name: &str,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Fault> {
    check_absent(path)?;
    place_new(draft(graph, path, budget)?, path).map_err(io::Error::from)?;
    sync_name(path, name, notices);
    Ok(())
}

fn check_absent(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(_) => Err(io::Error::new(io::ErrorKind::AlreadyExists, "it exists already")),
        Err(_) => Ok(()),
    }
}

/// Renames `draft` to `path` if that is still free, and else hands it back.
fn place_new(draft: TempPath, path: &Path) -> Result<(), PathPersistError> {
    // A journal beside a file that has appeared meanwhile is in use.
    match check_absent(path).and_then(|()| remove_journals(path)) {
        Ok(()) => draft.persist_noclobber(path),
        Err(error) => Err(PathPersistError { error, path: draft }),
    }
}

fn write_over(graph: Contents<'_>, path: &Path, budget: &Budget) -> Result<Commit, Fault> {
    let mut transaction = Transaction::writing(path, budget)?;
    let before = Ledger::read(&transaction.connection)?;
    let held = schema::read(&mut transaction.connection, &before)?;
    let graph = Contents { schema: graph.schema.or(held.as_deref()), ..graph };
    transaction.check_pages()?;
    let empty = Ledger::clear(&transaction.connection)?;
    let after = Image::write(graph, &transaction, empty, budget)?;
    Ok(Commit { transaction, before, after })
}

/// A whole database on the disk, beside `path`. It is closed before it gets a name that others know.
fn draft(graph: Contents<'_>, path: &Path, budget: &Budget) -> Result<TempPath, Fault> {
    let draft = draft_beside(path)?;
    fill(graph, draft.path(), budget)?;
    draft.as_file().sync_all()?;
    Ok(draft.into_temp_path())
}

fn fill(graph: Contents<'_>, empty_file: &Path, budget: &Budget) -> Result<(), Fault> {
    let transaction = Transaction::drafting(empty_file)?;
    let ledger = Ledger::create(&transaction.connection)?;
    Image::write(graph, &transaction, ledger, budget)?;
    transaction.commit(budget)
}
