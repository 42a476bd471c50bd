//! A folder of files that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gul_language::Diagnostic;
use gul_model::Budget;
use hashbrown::HashSet;
use tempfile::TempDir;

use crate::Error;
use crate::error::shown;
use crate::save::{buffered, failure, follow_links};

/// File systems allow 255 bytes, and a character may take four.
const LONGEST_STEM: usize = 50;

/// Tells whether a file is from an earlier export of the same kind.
type IsOwn = fn(&Path) -> io::Result<bool>;

pub(crate) struct Folder {
    path: PathBuf,
    /// Holds `new`, and at the end what was at `path`. It goes when this does.
    workshop: TempDir,
    new: PathBuf,
    /// In lower case, since some file systems tell no difference.
    names: HashSet<String>,
}

impl Folder {
    /// Lets `fill` add the files of a folder that then takes the place of `path`.
    pub(crate) fn save(
        path: &Path,
        is_own: IsOwn,
        budget: &Budget,
        fill: impl FnOnce(&mut Folder) -> io::Result<()>,
    ) -> Result<(), Error> {
        let unwritable = |cause| failure(&path.display().to_string(), cause);
        Folder::check(path, is_own)?;
        let mut folder = Folder::beside(path).map_err(unwritable)?;
        fill(&mut folder).map_err(unwritable)?;
        budget.check()?;
        // Writing may have taken long.
        Folder::check(path, is_own)?;
        folder.publish().map_err(unwritable)
    }

    /// Refuses `path` unless it is free, or a folder whose files are all an earlier export.
    pub(crate) fn check(path: &Path, is_own: IsOwn) -> Result<(), Error> {
        let name = path.display().to_string();
        let refuse = |fault: String| {
            let error = Diagnostic::error(format!("cannot write the folder {name}: {fault}"));
            Err(error.help("name a new or empty folder").into())
        };
        if !path.exists() {
            return Ok(());
        }
        if !path.is_dir() {
            return refuse("a file has that name".to_owned());
        }
        if path.canonicalize().ok() == Path::new(".").canonicalize().ok() {
            return refuse("it is the working directory, and would be replaced".to_owned());
        }
        let unreadable = |cause| Error::reading(&name, &cause);
        for entry in fs::read_dir(path).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let is_file = entry.file_type().map_err(unreadable)?.is_file();
            if !is_file || !is_own(&entry.path()).unwrap_or(false) {
                return refuse(format!(
                    "it holds {}, which Gul did not write in this format",
                    shown(&entry.file_name().to_string_lossy())
                ));
            }
        }
        Ok(())
    }

    /// An empty folder that is to take the place of `path`.
    fn beside(path: &Path) -> io::Result<Folder> {
        // Without a slash at its end, a link is seen as one.
        let path = std::path::absolute(follow_links(path.components().as_path())?)?;
        let parent = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
        let workshop = tempfile::Builder::new().prefix(".gul-").tempdir_in(parent)?;
        let new = workshop.path().join("new");
        fs::create_dir(&new)?;
        Ok(Folder { path, workshop, new, names: HashSet::new() })
    }

    /// Adds a file whose name is as close to `title` as is safe on any system.
    pub(crate) fn add(
        &mut self,
        title: &str,
        ending: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let stem = safe_stem(title);
        let (mut name, mut number) = (format!("{stem}.{ending}"), self.names.len());
        while !self.names.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}-{number}.{ending}");
        }
        let mut file = File::create_new(self.new.join(name))?;
        buffered(&mut file, fill)?;
        file.sync_all()
    }

    fn publish(self) -> io::Result<()> {
        let Ok(old) = self.path.metadata() else { return fs::rename(&self.new, &self.path) };
        fs::set_permissions(&self.new, old.permissions())?;
        let aside = self.workshop.path().join("old");
        fs::rename(&self.path, &aside)?;
        fs::rename(&self.new, &self.path).inspect_err(|_| _ = fs::rename(&aside, &self.path))
    }
}

fn safe_stem(title: &str) -> String {
    let safe = |character: char| {
        if character.is_alphanumeric() || character == '+' { character } else { '_' }
    };
    let stem: String = title.chars().take(LONGEST_STEM).map(safe).collect();
    // Windows keeps these names for devices.
    let bare =
        stem.trim_end_matches(|character: char| character.is_ascii_digit()).to_ascii_lowercase();
    let is_taken =
        stem.is_empty() || ["con", "prn", "aux", "nul", "com", "lpt"].contains(&bare.as_str());
    stem + if is_taken { "_" } else { "" }
}
