//! Which files of a folder are loaded.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use gul_diagnostic::Diagnostic;

use crate::declared::shell_word;
use crate::file::sorted_entries;
use crate::format::strip_ending;
use crate::parquet_parts::table_of;
use crate::{Error, Format, Input};

/// The most files that one message names.
const NAMED_FILES: usize = 10;
/// How far below a folder without graph files some are looked for.
const SEARCHED_LEVELS: usize = 3;
/// How much of a `.txt` file tells whether it is prose.
const SAMPLE_BYTES: u64 = 4096;
/// The words in the names of the documents that come with data.
const DOCUMENTS: [&str; 7] =
    ["readme", "license", "licence", "notice", "copying", "copyright", "changelog"];

/// The files of a known format in `folder`, which is `input`, sorted.
pub(crate) fn graph_files(
    folder: &Path,
    input: &Input,
    notices: &mut Vec<Diagnostic>,
) -> Result<Vec<PathBuf>, Error> {
    let name = folder.display();
    let (known, others): (Vec<_>, Vec<_>) =
        paths_in(folder)?.into_iter().partition(|path| is_graph_file(path, input));
    let no_file = || Diagnostic::error(format!("the folder {name} holds no graph file"));
    if known.is_empty()
        && let Some(inputs) = inputs_below(folder, input)
    {
        let help = format!("subfolders load only if they are named, so give as inputs: {inputs}");
        return Err(no_file().help(help).into());
    }
    if !others.is_empty() {
        let names: Vec<_> = others.iter().take(NAMED_FILES).map(|path| file_name(path)).collect();
        let more = match others.len() - names.len() {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        notices.push(Diagnostic::note(format!(
            "passed over in {name}, as not graph files: {}{more}",
            names.join(", ")
        )));
    }
    if known.is_empty() {
        let formats = Format::listed(Format::is_readable);
        let help = format!("name the files themselves, with --from: {formats}");
        return Err(no_file().help(help).into());
    }
    Ok(known)
}

fn paths_in(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    Ok(sorted_entries(folder)?.into_iter().map(|entry| folder.join(entry)).collect())
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Archivers and spreadsheets leave hidden files with the endings of the real ones.
fn is_hidden(path: &Path) -> bool {
    [".", "~$"].iter().any(|start| file_name(path).starts_with(start))
}

fn is_graph_file(path: &Path, input: &Input) -> bool {
    !is_hidden(path)
        && Format::of_path(path).is_some_and(Format::is_readable)
        && (!path.is_dir() || table_of(path).is_some())
        && !is_prose(path, input)
}

/// The folders below `folder` that hold graph files, as words for a shell.
fn inputs_below(folder: &Path, input: &Input) -> Option<String> {
    // This only serves a hint, so a folder that cannot be read is as good as an empty one.
    let within = |folder: &PathBuf| paths_in(folder).unwrap_or_default();
    let word = |path: &Path| shell_word(&path.to_string_lossy());
    let (mut found, mut patterns) = (Vec::new(), Vec::new());
    let mut level = vec![folder.to_owned()];
    for depth in 1..=SEARCHED_LEVELS {
        let below = level.iter().flat_map(within).filter(|path| path.is_dir() && !is_hidden(path));
        let (full, bare): (Vec<_>, Vec<_>) =
            below.partition(|path| within(path).iter().any(|file| is_graph_file(file, input)));
        if !full.is_empty() {
            patterns.push(format!(
                "{}{}/",
                word(folder.components().as_path()),
                "/*".repeat(depth)
            ));
        }
        found.extend(full.iter().map(|path| word(path)));
        level = bare;
    }
    let words = if found.len() > NAMED_FILES { patterns } else { found };
    (!words.is_empty()).then(|| words.join(" "))
}

/// Whether `path` is a `.txt` file for people. One that is a faulty edge list is not.
fn is_prose(path: &Path, input: &Input) -> bool {
    let name = file_name(path).to_lowercase();
    let Some(stem) = strip_ending(&name, "txt") else { return false };
    // Reading from a pipe would take its content away.
    if !path.is_file() {
        return false;
    }
    let mut start = Vec::new();
    if File::open(path).and_then(|file| file.take(SAMPLE_BYTES).read_to_end(&mut start)).is_err() {
        return false;
    }
    // Without its zeros, English in UTF-16 is readable enough.
    start.retain(|&byte| byte != 0);
    let start = String::from_utf8_lossy(&start);
    let lines = start.split(['\n', '\r']).filter_map(|line| line.split(['#', '%']).next());
    let lines: Vec<&str> = lines.map(str::trim).filter(|line| !line.is_empty()).collect();
    let pairs = lines.iter().filter(|line| line.split_whitespace().count() == 2).count();
    let is_table = input.table.is_some() || input.format.is_some_and(|it| it != Format::EdgeList);
    if stem.split(|letter: char| !letter.is_alphabetic()).any(|word| DOCUMENTS.contains(&word)) {
        // Packages and their licences make an edge list too, and `MIT License` does not.
        let is_list = pairs == lines.len() && pairs > 1;
        let has_cells = lines.iter().all(|line| line.contains([',', ';', '\t', '|']));
        let is_data = is_list || (is_table && has_cells && lines.len() > 1);
        return stem.contains("readme") || !is_data;
    }
    !is_table && 2 * pairs < lines.len() && lines.iter().any(|line| is_sentence(line))
}

fn is_sentence(line: &str) -> bool {
    let words: Vec<&str> = line.split(' ').collect();
    let is_word = |word: &str| word.trim_end_matches([',', '.']).chars().all(char::is_alphabetic);
    let has_stop = line.ends_with(['.', '!', '?', ':']) || line.contains(". ");
    words.len() >= if has_stop { 4 } else { 8 }
        && 2 * words.iter().filter(|word| is_word(word)).count() > words.len()
        && !line.contains(['\t', '|'])
}
