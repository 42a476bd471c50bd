//! Reading a file into a table.

use gul_language::Diagnostic;
use hashbrown::HashSet;

use super::cells::Cell;
use super::columns::{Column, Table};
use super::header::{self, Header};
use super::layout;
use super::literal::{self, Notation};
use super::rows::{Rows, Syntax};
use crate::Error;
use crate::error::shown;
use crate::input::Reading;
use crate::source::Source;
use crate::text::Text;

impl<'a> Table<'a> {
    /// `None` if there is not even a header.
    pub(super) fn read(
        source: &'a Source,
        reading: Reading<'a>,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<Option<Table<'a>>, Error> {
        let mut text = Text::open(source, reading)?;
        let layout = layout::detect(&mut text, source, reading.options, notices)?;
        let syntax = Syntax::Separated(layout.separator);
        let mut rows = Rows::new(text, syntax, layout.start)?;
        if !rows.advance()? {
            return Ok(None);
        }
        let names =
            rows.fields.iter().map(|field| field.text(rows.text.window()).trim().to_owned());
        let names: Vec<String> = names.collect();
        let header = Header::new(&names, source.table).map_err(|fault| {
            rows.place(Diagnostic::error(fault.message).help(fault.help), fault.column)
        })?;
        remark_on_header(&header, &names, source, notices);
        let columns = names.iter().zip(header.headings);
        let columns = columns.map(|(name, heading)| Column::new(name, heading)).collect();
        let mut table =
            Table { source, reading, kind: header.kind, columns, syntax, start: rows.offset() };
        while rows.advance()? {
            table.push_row(&rows, layout.separator)?;
        }
        notices.extend(rows.text.doubt());
        table.name_nameless_columns(notices);
        notices.extend(table.totals_row());
        Ok(Some(table))
    }

    #[inline]
    fn push_row(&mut self, rows: &Rows, separator: u8) -> Result<(), Diagnostic> {
        let mut fields = rows.fields.iter();
        for column in &mut self.columns {
            match fields.next().filter(|field| !field.is_empty()) {
                Some(field) => column.cells.push(Cell::of(&field.text(rows.text.window()))),
                None => column.cells.push(Cell::Empty),
            }
        }
        let Some(extra) = fields.position(|field| !field.span.is_empty()) else { return Ok(()) };
        let (width, separator) = (self.columns.len(), shown(&char::from(separator).to_string()));
        let message =
            format!("this row has {} cells, but the header has {width}", rows.fields.len());
        let help = format!(
            "put a cell that holds {separator} in quotes, or check --separator and --header-line"
        );
        Err(rows.place(Diagnostic::error(message).help(help), width + extra))
    }

    fn name_nameless_columns(&mut self, notices: &mut Vec<Diagnostic>) {
        for (column, number) in self.columns.iter_mut().zip(1..) {
            if column.heading.attribute.as_deref() == Some("") {
                let is_used = !column.cells.iter().all(Cell::is_blank);
                column.heading.attribute = is_used.then(|| format!("column{number}"));
                let message = format!(
                    "{}: column {number} has no name, so it is `column{number}`",
                    self.source.name
                );
                let help =
                    "name it, or if the header is on another line, say which with --header-line";
                notices.extend(is_used.then(|| Diagnostic::note(message).help(help)));
            }
        }
    }

    fn totals_row(&self) -> Option<Diagnostic> {
        let last = self.rows().checked_sub(1).filter(|&last| last > 0)?;
        let word = self.columns[0].cells.get(last).text().to_lowercase();
        ["total", "totals", "grand total", "sum"].contains(&word.trim_end_matches(':')).then(|| {
            let warning =
                Diagnostic::warning("the last row looks like totals, but is loaded like any other");
            self.place(warning.help("remove it if it is not data"), last, 0)
        })
    }
}

/// Says what was presumed about a header, and what in it is probably a slip.
fn remark_on_header(
    header: &Header,
    names: &[String],
    source: &Source,
    notices: &mut Vec<Diagnostic>,
) {
    let file = &source.name;
    if let Some(ends) = header.presumed_ends {
        let [from, to] = ends.map(|column| shown(&names[column]));
        let otherwise = if source.table.is_none() { " (--nodes reads it as objects)" } else { "" };
        notices.push(Diagnostic::note(format!(
            "{file} is read as edges from {from} to {to}{otherwise}"
        )));
    }
    if names.iter().all(|name| literal::infer(name, Notation::Plain).is_some()) {
        let message = format!("{file}: the line that is taken as the header has values, not names");
        notices
            .push(Diagnostic::warning(message).help("if that line is data, add a header above it"));
    }
    for name in names.iter().filter(|name| header::has_options(name)) {
        notices.push(Diagnostic::warning(format!(
            "{file}: the options in {} have no effect",
            shown(name)
        )));
    }
    let mut seen = HashSet::new();
    for heading in &header.headings {
        let Some(name) = heading.attribute.as_deref().filter(|name| !name.is_empty()) else {
            continue;
        };
        // Columns with declared types hold the values of one attribute by design.
        if !seen.insert(name) && heading.sort.is_none() {
            let message = format!(
                "{file}: several columns are called {}, and make one attribute",
                shown(name)
            );
            notices
                .push(Diagnostic::warning(message).help("rename them to keep their values apart"));
        }
        if heading.sort.is_none()
            && let Some(near) = header::intended_type(name)
        {
            let message =
                format!("{file}: {} has no known type, so all of it is the name", shown(name));
            notices.push(Diagnostic::warning(message).help(format!("did you mean `:{near}`?")));
        }
    }
}
