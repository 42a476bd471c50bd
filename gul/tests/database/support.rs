//! Databases in temporary folders, and their blocks as docs/database.md describes them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use gul::{Format, Graph, Options};
use rusqlite::Connection;
use tempfile::TempDir;
use twox_hash::XxHash3_64;

pub(crate) const GUL: &str = env!("CARGO_BIN_EXE_gul");
pub(crate) const VERSION_1: &[u8] = include_bytes!("version-1.guldb");
pub(crate) const VERSION_1_TEXT: &str = include_str!("version-1.gdm");

/// By key.
pub(crate) type Blocks = BTreeMap<i64, Vec<u8>>;

/// A folder of its own for the file `g.guldb`.
pub(crate) struct Site {
    pub(crate) folder: TempDir,
    pub(crate) path: PathBuf,
}

impl Site {
    pub(crate) fn new() -> Site {
        let folder = tempfile::tempdir().unwrap();
        Site { path: folder.path().join("g.guldb"), folder }
    }

    pub(crate) fn with(graph: &Graph) -> Site {
        let site = Site::new();
        assert_eq!(graph.save(&site.path).unwrap(), []);
        site
    }

    pub(crate) fn with_bytes(bytes: &[u8]) -> Site {
        let site = Site::new();
        fs::write(&site.path, bytes).unwrap();
        site
    }

    pub(crate) fn beside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        fs::read(&self.path).unwrap()
    }

    pub(crate) fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[track_caller]
    pub(crate) fn holds(&self, expected: &Graph) {
        assert_same(&Graph::load(&self.path).unwrap(), expected);
    }

    #[track_caller]
    pub(crate) fn is_refused(&self, words: &str) {
        let error = Graph::load(&self.path).unwrap_err().to_string();
        assert!(error.contains(words) && error.contains("g.guldb"), "no {words:?} in {error}");
    }

    pub(crate) fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.folder.path()).args(arguments);
        command
    }

    /// Runs the command, which must exit with `code`, and returns all that it printed.
    #[track_caller]
    pub(crate) fn gul(&self, arguments: &[&str], code: i32) -> String {
        printed(self.command(GUL, arguments).output().unwrap(), code)
    }

    pub(crate) fn sql(&self, statements: &str) {
        Connection::open(&self.path).unwrap().execute_batch(statements).unwrap();
    }

    /// All blocks but the manifest.
    pub(crate) fn blocks(&self) -> Blocks {
        let connection = Connection::open(&self.path).unwrap();
        let mut select = connection.prepare("SELECT key, data FROM blocks WHERE key > 0").unwrap();
        select.query_map([], |row| row.try_into()).unwrap().map(Result::unwrap).collect()
    }

    /// Replaces the file with one that has `blocks`, with right checksums and a right manifest.
    pub(crate) fn forge(&self, blocks: &Blocks) {
        fs::write(&self.path, []).unwrap();
        let connection = Connection::open(&self.path).unwrap();
        let start = "PRAGMA synchronous = OFF; BEGIN;
            PRAGMA application_id = 0x47756c44; PRAGMA user_version = 1;
            CREATE TABLE blocks (key INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, data BLOB NOT NULL)";
        connection.execute_batch(start).unwrap();
        let insert = |key: i64, data: &[u8]| {
            let checksum = XxHash3_64::oneshot_with_seed(key as u64, data) as i64;
            connection
                .execute("INSERT INTO blocks VALUES (?, ?, ?)", (key, checksum, data))
                .unwrap();
            checksum
        };
        let sum = blocks.iter().map(|(&key, data)| insert(key, data)).fold(0, i64::wrapping_add);
        let count = blocks.len() as u64;
        insert(0, &[&1u32.to_le_bytes()[..], &count.to_le_bytes(), &sum.to_le_bytes()].concat());
        connection.execute_batch("COMMIT").unwrap();
    }
}

#[track_caller]
pub(crate) fn printed(output: Output, code: i32) -> String {
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(code), "{text}");
    text
}

#[track_caller]
pub(crate) fn graph(text: &str) -> Graph {
    Graph::parse(text).unwrap()
}

pub(crate) fn text_of(graph: &Graph) -> String {
    let mut text = Vec::new();
    graph.write(&mut text, Format::Gdm, &Options::new()).unwrap();
    String::from_utf8(text).unwrap()
}

/// `count` objects of class `N`, whose `n` counts from 0.
pub(crate) fn numbered(count: usize) -> Graph {
    let rows: String = (0..count).map(|number| format!("{number}\n")).collect();
    let table = gul::Input::bytes("N.csv", format!("n\n{rows}"));
    gul::Loader::new().input(table).load(&Options::new()).unwrap()
}

pub(crate) fn after(graph: &Graph, program: &str) -> Graph {
    let mut graph = graph.clone();
    graph.run(program).unwrap();
    graph
}

#[track_caller]
pub(crate) fn assert_same(found: &Graph, expected: &Graph) {
    let comparison = found.compare(expected, &Options::new()).unwrap();
    if let Some(difference) = comparison.difference() {
        panic!("{difference}");
    }
}
