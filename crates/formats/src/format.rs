//! The formats, with their names and endings.

use std::path::Path;

/// A way to hold a graph in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A graph as one pattern of the language.
    Gdm,
    /// A graph as lists of nodes and edges in JSON.
    GdmJson,
    /// A table of objects or edges. A graph is saved as a folder of them.
    Csv,
    /// A table whose separator is a tab unless it plainly is another.
    Tsv,
    /// Two ids a line.
    EdgeList,
    /// Documents: maps and lists.
    Json,
    /// A JSON document on each line.
    JsonLines,
    /// Documents in YAML 1.2.
    Yaml,
    /// GraphML.
    GraphMl,
    /// A picture for Graphviz. It is written, but not read.
    Dot,
    /// A database. Reading and writing one needs the feature `database`.
    Database,
    /// A folder with a table of classes and one of edges. It needs the feature `parquet`.
    Parquet,
}

impl Format {
    /// Every format. Where one ending ends in another, the longer comes first.
    pub const ALL: &[Format] = &[
        Format::Gdm,
        Format::GdmJson,
        Format::Csv,
        Format::Tsv,
        Format::EdgeList,
        Format::Json,
        Format::JsonLines,
        Format::Yaml,
        Format::GraphMl,
        Format::Dot,
        Format::Database,
        Format::Parquet,
    ];

    /// The name by which users choose it.
    pub fn name(self) -> &'static str {
        self.endings()[0]
    }

    /// The endings of its files, without the dot.
    pub fn endings(self) -> &'static [&'static str] {
        match self {
            Format::Gdm => &["gdm"],
            Format::GdmJson => &["gdm.json"],
            Format::Csv => &["csv"],
            Format::Tsv => &["tsv"],
            Format::EdgeList => &["edges", "txt"],
            Format::Json => &["json"],
            Format::JsonLines => &["jsonl", "ndjson"],
            Format::Yaml => &["yaml", "yml"],
            Format::GraphMl => &["graphml", "xml"],
            Format::Dot => &["dot", "gv"],
            Format::Database => &["guldb"],
            Format::Parquet => &["parquet"],
        }
    }

    /// Whether graphs can be read in this format.
    pub fn is_readable(self) -> bool {
        self != Format::Dot
    }

    /// The format with this name or ending, in any letter case and with any punctuation.
    pub fn from_name(name: &str) -> Option<Format> {
        let bare = |text: &str| text.replace(['.', '-', '_'], "").to_ascii_lowercase();
        let name = bare(name);
        let is_named = |format: &Format| format.endings().iter().any(|ending| bare(ending) == name);
        Format::ALL
            .iter()
            .copied()
            .find(is_named)
            .or((name == "edgelist").then_some(Format::EdgeList))
    }

    /// The format that the ending of `path` stands for, looking through `.gz`.
    pub fn of_path(path: &Path) -> Option<Format> {
        split_name(&path.file_name()?.to_string_lossy()).1
    }

    /// The names of the formats for which `wanted` holds, for a message.
    pub(crate) fn listed(wanted: impl Fn(Format) -> bool) -> String {
        let formats = Format::ALL.iter().copied().filter(|&format| wanted(format));
        formats.map(Format::name).collect::<Vec<_>>().join(", ")
    }
}

/// A file's name without its endings, and the format that they stand for.
pub(crate) fn split_name(name: &str) -> (&str, Option<Format>) {
    let name = strip_ending(name, "gz").unwrap_or(name);
    let known = Format::ALL.iter().find_map(|&format| {
        let stem = format.endings().iter().find_map(|ending| strip_ending(name, ending))?;
        Some((stem, Some(format)))
    });
    known.unwrap_or_else(|| (name.rsplit_once('.').map_or(name, |(stem, _)| stem), None))
}

/// `name` without a dot and `ending`, if it ends so in any letter case.
pub(crate) fn strip_ending<'a>(name: &'a str, ending: &str) -> Option<&'a str> {
    let (stem, rest) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
    stem.strip_suffix('.').filter(|_| rest.eq_ignore_ascii_case(ending))
}
