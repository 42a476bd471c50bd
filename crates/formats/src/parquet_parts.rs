//! Finding the files that make up the two tables of a graph in Parquet.

use std::path::{Path, PathBuf};

use gul_diagnostic::Diagnostic;
use hashbrown::HashMap;

use crate::Error;
use crate::file::sorted_entries;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Table {
    Classes,
    Edges,
}

impl Table {
    pub(crate) const BOTH: [Table; 2] = [Table::Classes, Table::Edges];

    pub(crate) fn stem(self) -> &'static str {
        match self {
            Table::Classes => "classes",
            Table::Edges => "edges",
        }
    }

    pub(crate) fn file_name(self) -> String {
        format!("{}.parquet", self.stem())
    }
}

/// Where a file belongs.
#[derive(Clone)]
#[cfg_attr(not(feature = "parquet"), expect(dead_code))]
pub(crate) struct Part {
    pub(crate) table: Table,
    /// The folder, and how often it was an input. Files that agree here share their ids.
    pub(crate) graph: (PathBuf, usize),
}

/// The tables met so far. A folder that is given twice loads twice, as any file does.
#[derive(Default)]
pub(crate) struct Tally(HashMap<(PathBuf, Table), usize>);

impl Tally {
    /// What the files of the `table` at `path` are part of.
    pub(crate) fn part(&mut self, path: &Path, table: Table) -> Part {
        let folder = Path::new(".").join(path).with_file_name("");
        let folder = folder.canonicalize().unwrap_or(folder);
        let times = self.0.entry((folder.clone(), table)).or_default();
        *times += 1;
        Part { table, graph: (folder, *times) }
    }
}

/// The table that `path` is by its name, unless it is the folder of a whole graph.
pub(crate) fn table_of(path: &Path) -> Option<Table> {
    let name = path.file_name()?;
    let table = Table::BOTH.into_iter().find(|table| name.eq_ignore_ascii_case(table.file_name()));
    table.filter(|_| !path.join(Table::Classes.file_name()).exists())
}

/// The table's one file, or the files in its folder but for Spark's markers and checksums.
pub(crate) fn table_files(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut names = sorted_entries(path)?;
    names.retain(|name| !name.to_string_lossy().starts_with(['_', '.']));
    let files: Vec<PathBuf> = names.iter().map(|name| path.join(name)).collect();
    if let Some(folder) = files.iter().find(|file| file.is_dir()) {
        let error = Diagnostic::error(format!("{} is a folder, not a part file", folder.display()));
        return Err(error.help("write the table without partitioning it by a column").into());
    }
    if files.is_empty() {
        let error = Diagnostic::error(format!("the folder {} holds no part file", path.display()));
        return Err(error.help("an empty table needs a file with no rows").into());
    }
    Ok(files)
}
