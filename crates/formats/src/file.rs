//! A file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gul_files::{Staged, draft_beside, sync_name};

use crate::{Error, database};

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
