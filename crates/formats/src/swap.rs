//! Putting one folder in the place of another, so that a kill at any moment loses neither.
//!
//! The new folder is made in a hidden *workshop* beside the old. Where the system can, the two are
//! exchanged in one step. Elsewhere it takes two renames, between which the workshop holds both
//! `new` and `old/NAME`, and nothing is called `NAME`. [`recover`] looks for just that state.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{io, thread};

use gul_diagnostic::Diagnostic;
use gul_files::{DRAFT_PREFIX, folder_of, not_durable, sync_folder};
use gul_graph::Budget;
use tempfile::TempDir;

use crate::Error;
use crate::file::follow_links;

const NEW: &str = "new";
const OLD: &str = "old";
/// Locked during the two renames, which tells a writer that is slow from one that is dead.
const LOCK: &str = "lock";
const PAUSE: Duration = Duration::from_millis(2);

/// Holds the new folder, and in the end the old one. Both go when this does.
pub(crate) struct Workshop {
    folder: TempDir,
    target: PathBuf,
}

impl Workshop {
    /// Starts an empty folder that is to take the place of `path`.
    pub(crate) fn beside(path: &Path) -> io::Result<Workshop> {
        let target = std::path::absolute(resolved(path)?)?;
        let parent = target.parent().ok_or(io::ErrorKind::InvalidInput)?;
        let folder = tempfile::Builder::new().prefix(DRAFT_PREFIX).tempdir_in(parent)?;
        fs::create_dir(folder.path().join(NEW))?;
        Ok(Workshop { folder, target })
    }

    pub(crate) fn new_folder(&self) -> PathBuf {
        self.folder.path().join(NEW)
    }

    pub(crate) fn target(&self) -> &Path {
        &self.target
    }

    /// Puts the new folder in place. Messages call it `name`.
    pub(crate) fn publish(mut self, name: &str, notices: &mut Vec<Diagnostic>) -> io::Result<()> {
        let new = self.new_folder();
        let files_synced = sync_folder(&new);
        if let Ok(old) = self.target.metadata() {
            fs::set_permissions(&new, old.permissions())?;
            exchange(&new, &self.target).or_else(|_| self.rename_twice())?;
        } else {
            fs::rename(&new, &self.target)?;
        }
        // Before the old files go, or a power failure could bring back their folder without them.
        if let Err(cause) = files_synced.and(sync_folder(folder_of(&self.target))) {
            notices.push(not_durable(&format!("{name} is written"), &cause));
        }
        Ok(())
    }

    fn rename_twice(&mut self) -> io::Result<()> {
        let aside = aside_in(self.folder.path(), &self.target);
        fs::create_dir(folder_of(&aside))?;
        let lock = File::create(self.folder.path().join(LOCK))?;
        // Without locks a reader may put the old folder back, and then the second rename fails.
        _ = lock.lock();
        fs::rename(&self.target, &aside)?;
        let Err(cause) = fs::rename(self.new_folder(), &self.target) else { return Ok(()) };
        if fs::rename(&aside, &self.target).is_ok() || !aside.exists() {
            return Err(cause);
        }
        self.folder.disable_cleanup(true);
        Err(io::Error::other(format!("{cause}; what it held is kept in {}", aside.display())))
    }
}

#[cfg(any(target_os = "linux", target_os = "android", target_vendor = "apple"))]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "android", target_vendor = "apple")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// If `path` is missing because a writer died between its two renames, puts back the old folder:
/// `path` itself, or one above it.
pub(crate) fn recover(
    path: &Path,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
    let Some(missing) = path.ancestors().take_while(is_missing).last() else { return Ok(()) };
    let Ok(target) = resolved(missing) else { return Ok(()) };
    let Some(workshop) = interrupted_workshop(&target) else { return Ok(()) };
    let lock = File::options().write(true).open(workshop.join(LOCK));
    if let Ok(lock) = &lock {
        while matches!(lock.try_lock(), Err(TryLockError::WouldBlock)) {
            budget.check()?;
            thread::sleep(PAUSE);
        }
    }
    if target.exists() {
        return Ok(());
    }
    let (name, aside) = (missing.display(), aside_in(&workshop, &target));
    fs::rename(&aside, &target).map_err(|cause| {
        let message = format!("cannot restore {name}, whose replacement was interrupted: {cause}");
        let help = format!("what it held is kept in {}", aside.display());
        Diagnostic::error(message).help(help).because(cause)
    })?;
    // The old folder is back either way, and the workshop holds nothing that was ever published.
    _ = sync_folder(folder_of(&target));
    _ = fs::remove_dir_all(&workshop);
    notices.push(Diagnostic::warning(format!(
        "the replacement of {name} was interrupted, so the folder is restored as it was before"
    )));
    Ok(())
}

/// The latest workshop that has set `target` aside and still has its successor.
fn interrupted_workshop(target: &Path) -> Option<PathBuf> {
    target.file_name()?;
    let is_workshop = |entry: &fs::DirEntry| {
        entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
    };
    let entries = fs::read_dir(folder_of(target)).ok()?.map_while(Result::ok);
    entries
        .filter(is_workshop)
        .map(|entry| entry.path())
        .filter(|workshop| workshop.join(NEW).is_dir() && aside_in(workshop, target).is_dir())
        .max_by_key(|workshop| workshop.metadata().and_then(|facts| facts.modified()).ok())
}

fn aside_in(workshop: &Path, target: &Path) -> PathBuf {
    workshop.join(OLD).join(target.file_name().unwrap_or_default())
}

fn resolved(path: &Path) -> io::Result<PathBuf> {
    // Without a slash at its end, a link is seen as one.
    follow_links(path.components().as_path())
}
