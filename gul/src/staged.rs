//! A graph that is written, but not yet in its place.

use crate::supervisor::supervise_files;
use crate::{Diagnostic, Options, Result};

/// What [`Graph::stage`](crate::Graph::stage) has written. Nobody sees it until
/// [`Staged::publish`], so it can wait for something else to succeed, such as a commit.
///
/// Dropping it leaves the path as it was. Only a pipe or a device has its bytes already. A database
/// that is to get the graph is closed to other writers meanwhile.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("people.gdm");
/// let options = gul::Options::new();
/// let staged = gul::Graph::parse("(:Person)")?.stage(&path, None, &options)?;
/// assert!(!path.exists());
/// staged.publish(&options)?;
/// assert!(path.exists());
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is kept without `publish`"]
pub struct Staged {
    pub(crate) output: gul_formats::Staged,
    pub(crate) notices: Vec<Diagnostic>,
}

impl Staged {
    /// Puts the file or folder in its place. The result is that of [`Graph::save`](crate::Graph::save).
    pub fn publish(self, options: &Options) -> Result<Vec<Diagnostic>> {
        let Staged { output, mut notices } = self;
        let ((), later) =
            supervise_files(options, |budget, notices| output.publish(budget, notices))?;
        notices.extend(later);
        Ok(notices)
    }
}
