//! Tables that are spread over files: a header in one of its own, and the rows in several.

use std::path::Path;

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;

use super::columns::Table;
use super::provenance::Part;
use crate::Format;
use crate::number::is_digits;
use crate::source::Source;

const BETWEEN_WORDS: [char; 4] = ['-', '_', '.', ' '];

/// The name of the table whose header `source` may hold: `people` for `people-header.csv`.
pub(super) fn headed_table(source: &Source) -> Option<String> {
    let is_sheet = source.format != Format::EdgeList && source.typed().is_none();
    let stem = source.stem.as_deref().filter(|_| is_sheet)?;
    let is_mark = |word: &str| {
        ["header", "headers"].contains(&&*word.trim_end_matches(BETWEEN_WORDS).to_lowercase())
    };
    let mut words: Vec<&str> = stem.split_inclusive(BETWEEN_WORDS).collect();
    words.remove(words.iter().rposition(|word| is_mark(word))?);
    Some(words.concat().trim_end_matches(BETWEEN_WORDS).to_owned())
}

/// Which of `headers`, tables without rows, is named as the header of `source`.
pub(super) fn header_of(source: &Source, headers: &[&Table]) -> Option<usize> {
    let stem = source.stem.as_deref().filter(|_| source.format != Format::EdgeList)?;
    let fit = |header: &Table| {
        let name = headed_table(header.source)?;
        let is_beside = Path::new(&header.source.name).parent() == Path::new(&source.name).parent();
        let (start, rest) = stem.split_at_checked(name.len())?;
        (start.eq_ignore_ascii_case(&name) && names_part(rest) && (is_beside || !name.is_empty()))
            .then_some((name.len(), is_beside))
    };
    let fits = headers.iter().enumerate().filter_map(|(at, header)| Some((fit(header)?, at)));
    fits.max().map(|(_, at)| at)
}

/// Whether `rest`, after the name of a table, only says which part of it a file is.
fn names_part(rest: &str) -> bool {
    rest.to_lowercase().split(BETWEEN_WORDS).all(|word| {
        let letters = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        is_digits(word) || ["", "part", "data", "rows"].contains(&letters)
    })
}

/// The note for a `header` that no file took.
pub(super) fn lone_header(header: &Table) -> Diagnostic {
    let name = headed_table(header.source).filter(|name| !name.is_empty());
    let name = name.as_deref().unwrap_or("data");
    Diagnostic::note(format!("{} is a header without rows", header.source.name))
        .help(format!("it serves files without one, named like {name}.csv or {name}-part1.csv"))
}

/// Whether `part` has more rows of `table`.
pub(super) fn continues(part: &Table, table: &Table) -> bool {
    let [ours, theirs] = [part, table]
        .map(|table| table.columns.iter().map(|column| (&column.name, &column.heading)));
    part.provenance.is_part
        && table.provenance.is_part
        && [part, table].iter().all(|table| table.source.typed().is_none())
        && (&part.stem, part.kind, part.syntax) == (&table.stem, table.kind, table.syntax)
        && ours.eq(theirs)
}

/// Appends the rows of `part`, so that a column has one sort however the rows were shared out.
pub(super) fn append<'a>(table: &mut Table<'a>, part: Table<'a>) -> Result<(), Stop> {
    let first_row = table.rows();
    table.provenance.later_parts.push(Part { source: part.source, start: part.start, first_row });
    for (column, more) in table.columns.iter_mut().zip(part.columns) {
        table.reading.budget.check()?;
        more.cells.iter().for_each(|cell| column.cells.push(cell));
    }
    Ok(())
}
