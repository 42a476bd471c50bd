//! A folder of files that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use gul_diagnostic::Diagnostic;
use hashbrown::HashSet;

use crate::error::shown;
use crate::file::{buffered, failure};
use crate::swap::Workshop;
use crate::{Error, Staged};

/// File systems allow 255 bytes, and a character may take four.
const LONGEST_STEM: usize = 50;

/// Tells whether a file is from an earlier export of the same kind.
type IsOwn = fn(&Path) -> io::Result<bool>;

pub(crate) struct Folder {
    workshop: Workshop,
    /// In lower case, since some file systems tell no difference.
    names: HashSet<String>,
}

impl Folder {
    /// Lets `fill` add the files of a folder that is to take the place of `path`.
    pub(crate) fn stage(
        path: &Path,
        is_own: IsOwn,
        fill: impl FnOnce(&mut Folder) -> io::Result<()>,
    ) -> Result<Staged, Error> {
        let name = path.display().to_string();
        let unwritable = |cause| failure(&name, cause);
        Folder::check(path, is_own)?;
        let workshop = Workshop::beside(path).map_err(unwritable)?;
        let mut folder = Folder { workshop, names: HashSet::new() };
        fill(&mut folder).map_err(unwritable)?;
        let workshop = folder.workshop;
        Ok(Staged::new(move |_, notices| {
            // Writing may have taken long.
            Folder::check_named(workshop.target(), &name, is_own)?;
            workshop.publish(&name, notices).map_err(|cause| failure(&name, cause))
        }))
    }

    /// Refuses `path` unless it is free, or a folder whose files are all an earlier export.
    pub(crate) fn check(path: &Path, is_own: IsOwn) -> Result<(), Error> {
        Folder::check_named(path, &path.display().to_string(), is_own)
    }

    fn check_named(path: &Path, name: &str, is_own: IsOwn) -> Result<(), Error> {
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
        let unreadable = |cause| Error::reading(name, cause);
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
        let mut file = File::create_new(self.workshop.new_folder().join(name))?;
        buffered(&mut file, fill)?;
        file.sync_all()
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
