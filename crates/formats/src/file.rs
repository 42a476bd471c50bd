//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::staged::{Staged, folder_of, sync_name};
use crate::{Error, database};

/// Starts the name of whatever is being written beside an output.
pub(crate) const DRAFT_PREFIX: &str = ".gul-";
/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Refuses a `path` that no output may replace: an SQLite database that is not Gul's.
pub(crate) fn check_replace(path: &Path) -> Result<(), Error> {
    database::refuse_foreign(path, &path.display().to_string())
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
        database::refuse_foreign(&path, &name)?;
        draft.persist(&path).map_err(|failure| Error::writing(&name, &failure.error))?;
        sync_name(&path, &name, notices);
        Ok(())
    }))
}

/// An empty file that can be renamed to `path`, and is removed if it is dropped.
pub(crate) fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Such a name passes for a file's until the rename, which may come after a commit.
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("that is the name of a folder"));
    }
    // Made as any new file is, where the library's own way would let only the owner read it.
    tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder_of(path), |path| File::create_new(path))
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
