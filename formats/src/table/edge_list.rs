//! Edge lists: tables of two columns, split at blanks, without a header.

use gul_language::Diagnostic;

use super::cells::Cell;
use super::columns::{Column, Table};
use super::header::{self, Heading, Role};
use super::rows::{Rows, Syntax};
use crate::input::Reading;
use crate::source::Source;
use crate::text::Text;
use crate::{Error, TableKind};

/// `None` if there is no edge.
pub(super) fn read<'a>(
    source: &'a Source,
    reading: Reading<'a>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Error> {
    let columns = [("source", Role::Source), ("target", Role::Target)]
        .map(|(name, role)| Column::new(name, Heading::of_role(role)))
        .into();
    let mut table =
        Table { source, reading, kind: TableKind::Edges, columns, syntax: Syntax::Words, start: 0 };
    let mut rows = Rows::new(Text::open(source, reading)?, Syntax::Words, 0)?;
    let mut is_first = true;
    while rows.advance()? {
        let word = |index: usize| &rows.text.window()[rows.fields[index].span.clone()];
        // NetworkX writes `{}` after an edge that has no attributes.
        let is_pair = rows.fields.len() == 2 || (rows.fields.len() == 3 && word(2) == "{}");
        if !is_pair || word(0).ends_with([',', ';']) {
            return Err(misshapen(&rows).into());
        }
        if std::mem::take(&mut is_first) && header::names_ends([word(0), word(1)]) {
            notices.push(Diagnostic::note(format!(
                "{}: the first line is taken as a header",
                source.name
            )));
            table.start = rows.offset();
            continue;
        }
        table.columns[0].cells.push(Cell::of(word(0)));
        table.columns[1].cells.push(Cell::of(word(1)));
    }
    notices.extend(rows.text.doubt());
    Ok(Some(table).filter(|table| table.rows() > 0))
}

fn misshapen(rows: &Rows) -> Diagnostic {
    let (field, help) = if rows.fields.len() > 2 {
        (
            2,
            "for more columns, add a header like `source target weight` and say --from csv, with --separator ' ' for spaces",
        )
    } else {
        (0, "if this is a table with a header, say --from csv")
    };
    rows.place(
        Diagnostic::error("a line of an edge list is two ids with blanks between them").help(help),
        field,
    )
}
