//! An output that is written but not yet in its place, and making that place last.

use std::path::Path;
use std::{fmt, fs, io};

use gul_diagnostic::Diagnostic;
use gul_graph::Budget;
use tempfile::NamedTempFile;

use crate::Error;

/// Starts the name of whatever is being written beside an output.
pub const DRAFT_PREFIX: &str = ".gul-";

type LastStep = dyn FnOnce(&Budget, &mut Vec<Diagnostic>) -> Result<(), Error> + Send;

/// An output that lacks only the step that lets others see it. Dropping it leaves what was there.
#[must_use = "nothing is kept without `publish`"]
pub struct Staged(Option<Box<LastStep>>);

impl Staged {
    /// An output that `step` puts in its place.
    pub fn new(
        step: impl FnOnce(&Budget, &mut Vec<Diagnostic>) -> Result<(), Error> + Send + 'static,
    ) -> Staged {
        Staged(Some(Box::new(step)))
    }

    /// What has gone to a stream, and cannot be held back.
    pub fn sent() -> Staged {
        Staged(None)
    }

    /// Puts the output in its place. Whatever goes wrong once it is there is a warning in `notices`.
    pub fn publish(self, budget: &Budget, notices: &mut Vec<Diagnostic>) -> Result<(), Error> {
        let Some(step) = self.0 else { return Ok(()) };
        budget.check()?;
        step(budget, notices)
    }
}

impl fmt::Debug for Staged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Staged").finish_non_exhaustive()
    }
}

/// An empty file that can be renamed to `path`, and is removed if it is dropped.
pub fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Such a name passes for a file's until the rename, which may come after a commit.
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("that is the name of a folder"));
    }
    // Made as any new file is, where the library's own way would let only the owner read it.
    tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .make_in(folder_of(path), |path| fs::File::create_new(path))
}

/// Makes the names in `folder` outlast a power failure. Only Unix has a call for that.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { fs::File::open(folder)?.sync_all() } else { Ok(()) }
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes the rename to `path` last, or warns that it may not. Messages call it `name`.
pub fn sync_name(path: &Path, name: &str, notices: &mut Vec<Diagnostic>) {
    if let Err(cause) = sync_folder(folder_of(path)) {
        notices.push(not_durable(&format!("{name} is written"), &cause));
    }
}

/// The warning for something that is `done`, in a folder that could not be synced.
pub fn not_durable(done: &str, cause: &dyn fmt::Display) -> Diagnostic {
    Diagnostic::warning(format!("{done}, but its folder could not be synced: {cause}"))
        .help("there is nothing to repeat; only a crash of the system just now could undo it")
}
