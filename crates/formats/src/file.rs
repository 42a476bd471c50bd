//! The file system: a file that appears whole or not at all, links, and what a folder holds.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

#[cfg(feature = "database")]
use gul_database::refuse_foreign;
#[cfg(not(feature = "database"))]
use gul_files::refuse_foreign_header as refuse_foreign;
use gul_files::{Staged, draft_beside, sync_name};

use crate::Error;

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Refuses a `path` that no output may replace: an SQLite database that is not Gul's.
pub(crate) fn check_replace(path: &Path) -> Result<(), Error> {
    refuse_foreign(path, &path.display().to_string())
}

/// Lets `fill` write what `path` is to hold.
pub(crate) fn stage(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<Staged> {
    check_replace(path).map_err(io::Error::other)?;
    let (name, path) = (path.display().to_string(), follow_links(path)?);
    if path == Path::new("/dev/stdout") {
        return fill(&mut io::stdout().lock()).map(|()| Staged::sent());
    }
    let permissions = match File::options().append(true).open(&path) {
        Ok(mut stream) if is_descriptor(&path) || !stream.metadata()?.is_file() => {
            return fill(&mut stream).map(|()| Staged::sent());
        }
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let path = std::path::absolute(path)?;
    let mut draft = draft_beside(&path)?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    Ok(Staged::new(move |_, notices| {
        // Writing may have taken long.
        refuse_foreign(&path, &name)?;
        draft.persist(&path).map_err(|failure| Error::writing(&name, failure.error))?;
        sync_name(&path, &name, notices);
        Ok(())
    }))
}

/// Whether `path` stands for something that is open already, such as redirected output.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
}

/// Where `path` leads, which need not exist.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if is_descriptor(&path) || !path.is_symlink() {
            return Ok(path);
        }
        path = path.with_file_name(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

pub(crate) fn sorted_entries(folder: &Path) -> Result<Vec<OsString>, Error> {
    let entries = fs::read_dir(folder).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()
    });
    let mut entries =
        entries.map_err(|cause| Error::reading(&folder.display().to_string(), cause))?;
    entries.sort();
    Ok(entries)
}

pub(crate) fn failure(name: &str, cause: io::Error) -> Error {
    let failure = cause.downcast().map(Error::Stopped).or_else(io::Error::downcast);
    failure.unwrap_or_else(|cause| Error::writing(name, cause))
}

pub(crate) fn buffered(
    out: &mut dyn Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    fill(&mut out)?;
    out.flush()
}
