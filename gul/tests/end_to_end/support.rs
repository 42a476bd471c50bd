//! Running the command in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use tempfile::TempDir;

/// The command under test. `GUL_BINARY` names another, such as a release build.
pub(crate) fn binary() -> PathBuf {
    let path = env::var_os("GUL_BINARY").unwrap_or(env!("CARGO_BIN_EXE_gul").into());
    fs::canonicalize(path).expect("GUL_BINARY names a file")
}

/// What is in `folder`, by name.
pub(crate) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A temporary working folder.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub(crate) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::write(self.path().join(name), text).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(binary());
        command.args(arguments).current_dir(self.path()).stdin(Stdio::null());
        command
    }

    pub(crate) fn gul(&self, arguments: &[&str]) -> Ended {
        Ended::of(&mut self.command(arguments))
    }

    /// Checks that the command exits with `code` and leaves no file, not even a temporary one.
    /// Returns its standard error.
    #[track_caller]
    pub(crate) fn fails(&self, code: i32, arguments: &[&str]) -> String {
        let before = entries(self.path());
        let ended = self.gul(arguments);
        assert_eq!(ended.code, Some(code), "{arguments:?}: {}", ended.stderr);
        assert_eq!(ended.stdout, "", "{arguments:?}");
        assert_eq!(entries(self.path()), before, "{arguments:?}");
        ended.stderr
    }

    /// Checks that the file holds the graph of this `.gdm` text.
    #[track_caller]
    pub(crate) fn assert_graph(&self, name: &str, expected: &str) {
        assert_eq!(difference(&self.path().join(name), expected), None, "{name}");
    }
}

/// What sets the graph in a file apart from that of some `.gdm` text.
pub(crate) fn difference(path: &Path, expected: &str) -> Option<String> {
    let [found, expected] =
        [gul::Graph::load(path), gul::Graph::parse(expected)].map(Result::unwrap);
    found.compare(&expected, &gul::Options::new()).unwrap().difference().map(str::to_owned)
}

/// A command that has run.
pub(crate) struct Ended {
    /// `None` if a signal ended it, as after a stack overflow.
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ended {
    pub(crate) fn of(command: &mut Command) -> Ended {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ended { code: output.status.code(), stdout, stderr }
    }

    /// The standard output of a command that must have exited with 0.
    #[track_caller]
    pub(crate) fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self.stdout
    }
}

#[track_caller]
pub(crate) fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
