//! From files to typed tables. A file may hold two tables, or only a part of one.

use gul_diagnostic::Diagnostic;
use rayon::prelude::*;

use super::columns::Table;
use super::conventions::Convention;
use super::{apoc, edge_list, frame, header, ldbc, parts, sheet, typing};
use crate::input::Reading;
use crate::source::Source;
use crate::{Error, Format};

/// What came of one file. Its messages wait here, so that their order is that of the files.
struct File<'a> {
    tables: Result<Vec<Table<'a>>, Error>,
    notices: Vec<Diagnostic>,
    /// Which of the separate headers it has taken.
    header: Option<usize>,
}

/// The tables in `sources`, in their order.
pub(super) fn read<'a>(
    sources: &[&'a Source],
    reading: Reading<'a>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Vec<Table<'a>>, Error> {
    let mut files = read_files(sources, reading);
    if files.iter().all(|file| file.tables.is_ok()) {
        let tables = files.iter_mut().filter_map(|file| file.tables.as_mut().ok()).flatten();
        let mut tables: Vec<_> = tables.collect();
        ldbc::align(&mut tables);
        frame::align_ends(&mut tables);
        join_parts(&mut files)?;
        files.par_iter_mut().with_max_len(1).for_each(|file| {
            if let Err(error) = file.decide_sorts() {
                file.tables = Err(error);
            }
        });
    }
    let mut tables = Vec::new();
    for file in files {
        notices.extend(file.notices);
        tables.extend(file.tables?);
    }
    Ok(tables)
}

/// Reads first the files that may be headers of others.
fn read_files<'a>(sources: &[&'a Source], reading: Reading<'a>) -> Vec<File<'a>> {
    let are_all_lists = sources.iter().all(|source| source.format == Format::EdgeList);
    let read = |source, headers: &[&Table<'a>]| File::read(source, reading, headers, are_all_lists);
    let early: Vec<Option<File>> = sources
        .par_iter()
        .with_max_len(1)
        .map(|&source| parts::headed_table(source).map(|_| read(source, &[])))
        .collect();
    let (positions, headers): (Vec<usize>, Vec<&Table>) = early
        .iter()
        .enumerate()
        .filter_map(|(at, file)| Some((at, file.as_ref()?.bare_header()?)))
        .unzip();
    let late: Vec<Option<File>> = sources
        .par_iter()
        .zip(&early)
        .with_max_len(1)
        .map(|(&source, early)| early.is_none().then(|| read(source, &headers)))
        .collect();
    let mut files: Vec<File> =
        early.into_iter().zip(late).filter_map(|(early, late)| early.or(late)).collect();
    for (header, position) in positions.into_iter().enumerate() {
        if files.iter().any(|file| file.header == Some(header)) {
            files[position].tables = Ok(Vec::new());
        } else {
            let note = files[position].bare_header().map(parts::lone_header);
            files[position].notices.extend(note);
        }
    }
    files
}

/// Moves the rows of each later part of a table to its first.
fn join_parts(files: &mut [File]) -> Result<(), Error> {
    for later in 1..files.len() {
        let (before, rest) = files.split_at_mut(later);
        let Ok(own) = &mut rest[0].tables else { continue };
        let Some(part) = own.last().filter(|table| table.provenance.is_part) else { continue };
        let mut earlier = before.iter_mut().filter_map(|file| file.tables.as_mut().ok()).flatten();
        if let Some(table) = earlier.find(|table| parts::continues(part, table))
            && let Some(part) = own.pop()
        {
            parts::append(table, part)?;
        }
    }
    Ok(())
}

impl<'a> File<'a> {
    fn read(
        source: &'a Source,
        reading: Reading<'a>,
        headers: &[&Table<'a>],
        are_all_lists: bool,
    ) -> File<'a> {
        let mut file = File { tables: Ok(Vec::new()), notices: Vec::new(), header: None };
        let mut table = match (source.typed(), source.format) {
            (Some(given), _) => frame::read(source, given, reading, &mut file.notices).map(Some),
            (_, Format::EdgeList) => {
                edge_list::read(source, reading, are_all_lists, &mut file.notices)
            }
            _ => file.read_sheet(source, reading, headers),
        };
        // As a header, KONECT's first line is one name. Asking no sooner spares tables a second look.
        let is_table = matches!(&table, Ok(Some(table)) if table.columns.len() > 1);
        if !is_table && source.format == Format::Tsv && edge_list::is_konect(source, reading) {
            file.notices.clear();
            table = edge_list::read(source, reading, are_all_lists, &mut file.notices);
        }
        file.tables = table.and_then(|table| match table {
            Some(table) if table.convention == Convention::Apoc => apoc::split(table),
            Some(table) => Ok(vec![table]),
            None => {
                file.notices.push(Diagnostic::warning(format!("{} has no rows", source.name)));
                Ok(Vec::new())
            }
        });
        file
    }

    fn read_sheet(
        &mut self,
        source: &'a Source,
        reading: Reading<'a>,
        headers: &[&Table<'a>],
    ) -> Result<Option<Table<'a>>, Error> {
        if let Some(at) = parts::header_of(source, headers) {
            self.header = Some(at);
            if let Some(table) = sheet::read_part(source, headers[at], &mut self.notices)? {
                // Plain names may as well be an empty table of its own, such as an order's header.
                if !header::is_special(table.columns.iter().map(|column| column.name.as_str())) {
                    let (header, part) = (&headers[at].source.name, &source.name);
                    let note =
                        Diagnostic::note(format!("{header} is taken as the header of {part}"));
                    self.notices.push(note.help("if it is not, load them apart or rename one"));
                }
                return Ok(Some(table));
            }
            self.header = None;
        }
        sheet::read(source, reading, &mut self.notices)
    }

    /// Its table, if that has no rows.
    fn bare_header(&self) -> Option<&Table<'a>> {
        match self.tables.as_deref() {
            Ok([table]) if table.rows() == 0 => Some(table),
            _ => None,
        }
    }

    fn decide_sorts(&mut self) -> Result<(), Error> {
        let Ok(tables) = &mut self.tables else { return Ok(()) };
        for table in tables {
            table.name_nameless_columns(&mut self.notices);
            typing::decide(table, &mut self.notices)?;
        }
        Ok(())
    }
}
