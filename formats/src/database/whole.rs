//! A database as an input or an output like any other: read whole, and written whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use gul_model::{Budget, Engine, Graph, settle};
use gul_schema::Schema;
use tempfile::{NamedTempFile, TempPath};

use super::blocks::Ledger;
use super::fault::Fault;
use super::image::Image;
use super::schema;
use super::sqlite::{Transaction, remove_journals};
use crate::source::Source;
use crate::{Contents, Error};

const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];
const SQLITE_SIGNATURE: &[u8] = b"SQLite format 3\0";

/// Adds the graph in `source` to `graph`, which holds nothing but other databases, and reduces.
/// Returns its schema.
pub(crate) fn read(
    source: &Source,
    graph: &mut Graph,
    engine: &dyn Engine,
    budget: &Budget,
) -> Result<Option<Arc<Schema>>, Error> {
    let read = match source.path().map(|path| read_file(path, budget)) {
        // A stream, or a file that may be compressed.
        None | Some(Err(Fault::NoDatabase)) => {
            unpack(source, budget).and_then(|copy| read_file(&copy, budget))
        }
        Some(read) => read,
    };
    let (read, schema) = read.map_err(|fault| fault.told("read", &source.name))?;
    if graph.nodes().is_empty() {
        *graph = read;
    } else {
        let start = graph.mark();
        graph.absorb(&read)?;
        settle(graph, start, engine, budget)?;
    }
    Ok(schema)
}

fn read_file(path: &Path, budget: &Budget) -> Result<(Graph, Option<Arc<Schema>>), Fault> {
    let mut transaction = Transaction::reading(path, budget)?;
    let ledger = Ledger::read(&transaction.connection)?;
    let schema = schema::read(&mut transaction.connection, &ledger)?;
    Ok((Image::read(&mut transaction, ledger, budget)?.0, schema))
}

/// The content of `source` as a file, which is all that SQLite reads.
fn unpack(source: &Source, budget: &Budget) -> Result<TempPath, Fault> {
    let mut piece = Vec::new();
    source.open()?.take(2).read_to_end(&mut piece)?;
    let mut content = source.open()?;
    if piece == GZIP_SIGNATURE {
        content = Box::new(MultiGzDecoder::new(content));
    }
    let mut read_more = |piece: &mut Vec<u8>| -> Result<(), Fault> {
        budget.check()?;
        piece.clear();
        content.by_ref().take(1 << 20).read_to_end(piece)?;
        Ok(())
    };
    read_more(&mut piece)?;
    if !piece.starts_with(SQLITE_SIGNATURE) {
        return Err(Fault::NoDatabase);
    }
    let mut copy = NamedTempFile::new()?;
    while !piece.is_empty() {
        copy.write_all(&piece)?;
        read_more(&mut piece)?;
    }
    Ok(copy.into_temp_path())
}

/// Writes the bytes of a database to a stream.
pub(crate) fn write(graph: Contents<'_>, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let draft = NamedTempFile::new()?.into_temp_path();
    fill(graph, &draft, budget).map_err(|fault| match fault {
        Fault::Stopped(stop) => io::Error::other(stop),
        Fault::Refused(error) => io::Error::other(error),
        fault => io::Error::other(fault.to_string()),
    })?;
    io::copy(&mut File::open(&draft)?, out).map(drop)
}

/// Lets the ordinary file at `path` hold `graph`. Messages call it `name`.
///
/// A sound database there gets the graph as a commit, which its readers and writers know how to
/// meet, and keeps its schema unless the graph brings one. Anything else is replaced.
pub(crate) fn save(
    graph: Contents<'_>,
    path: &Path,
    name: &str,
    budget: &Budget,
) -> Result<(), Error> {
    let overwrite = || match commit_over(graph, path, budget) {
        Err(Fault::NoDatabase | Fault::Foreign | Fault::Damaged(_)) => replace(graph, path, budget),
        committed => committed,
    };
    let saved = match create(graph, path, budget) {
        Err(Fault::Io(cause)) if cause.kind() == io::ErrorKind::AlreadyExists => overwrite(),
        created => created,
    };
    saved.map_err(|fault| fault.told("write", name))
}

/// Makes a database where there is no file.
pub(super) fn create(graph: Contents<'_>, path: &Path, budget: &Budget) -> Result<(), Fault> {
    let check_absent = || match path.symlink_metadata() {
        Ok(_) => Err(io::Error::new(io::ErrorKind::AlreadyExists, "it exists already")),
        Err(_) => Ok(()),
    };
    check_absent()?;
    let draft = draft(graph, path, budget)?;
    // Once more, since a journal beside a file that has appeared meanwhile is in use.
    check_absent()?;
    remove_journals(path)?;
    draft.persist_noclobber(path).map_err(io::Error::from)?;
    sync_folder(path);
    Ok(())
}

fn commit_over(graph: Contents<'_>, path: &Path, budget: &Budget) -> Result<(), Fault> {
    let mut transaction = Transaction::writing(path, budget)?;
    let ledger = Ledger::read(&transaction.connection)?;
    let held = schema::read(&mut transaction.connection, &ledger)?;
    let graph = Contents { schema: graph.schema.or(held.as_deref()), ..graph };
    transaction.check_pages()?;
    let ledger = Ledger::clear(&transaction.connection)?;
    Image::write(graph, transaction, ledger, budget)
}

fn replace(graph: Contents<'_>, path: &Path, budget: &Budget) -> Result<(), Fault> {
    let draft = draft(graph, path, budget)?;
    fs::set_permissions(&draft, path.metadata()?.permissions())?;
    remove_journals(path)?;
    draft.persist(path).map_err(io::Error::from)?;
    sync_folder(path);
    Ok(())
}

/// A whole database on the disk, beside `path`. It is closed before it gets a name that others know.
fn draft(graph: Contents<'_>, path: &Path, budget: &Budget) -> Result<TempPath, Fault> {
    let draft = crate::save::draft_beside(path)?;
    fill(graph, draft.path(), budget)?;
    draft.as_file().sync_all()?;
    budget.check()?;
    Ok(draft.into_temp_path())
}

fn fill(graph: Contents<'_>, empty_file: &Path, budget: &Budget) -> Result<(), Fault> {
    let transaction = Transaction::drafting(empty_file)?;
    let ledger = Ledger::create(&transaction.connection)?;
    Image::write(graph, transaction, ledger, budget)
}

/// Makes the new name last. Not every system can, and the file is in place either way.
fn sync_folder(path: &Path) {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    _ = File::open(folder.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all());
}
