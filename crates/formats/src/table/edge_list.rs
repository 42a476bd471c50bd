//! Edge lists: tables of two columns or few more, split at blanks, mostly without a header.

use gul_diagnostic::Diagnostic;

use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::header::{self, Header, Heading, Role};
use super::literal::{self, Notation};
use super::rows::{Rows, Syntax};
use super::{layout, sheet};
use crate::input::Reading;
use crate::source::Source;
use crate::text::Text;
use crate::{Error, TableKind};

/// The classes of the two sides of a bipartite graph.
const SIDES: [&str; 2] = ["Left", "Right"];
/// What KONECT's lists may have after the two ids.
const KONECT_ATTRIBUTES: [&str; 2] = ["weight", "time"];

/// `None` if there is no edge. `is_only_kind` says that no input is another kind of table.
pub(super) fn read<'a>(
    source: &'a Source,
    reading: Reading<'a>,
    is_only_kind: bool,
    notices: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Error> {
    let options = reading.options;
    let mut text = Text::open(source, reading)?;
    text.slide(0)?;
    let konect = Konect::of(text.window());
    let named = named_table(source, reading, is_only_kind)?;
    let is_named = named.is_some();
    let mut table = named.unwrap_or_else(|| plain_table(source, reading, konect));
    if konect == Some(Konect::Bipartite) {
        keep_sides_apart(&mut table);
    }
    let least = table.end_columns().into_iter().max().unwrap_or(1) + 1;
    let mut rows = Rows::new(text, Syntax::Words, 0)?;
    if is_named && layout::has_header(options) && rows.advance()? {
        table.start = rows.offset();
    }
    let mut is_first = !is_named && !options.no_header;
    // Where the second row starts, if the first may be a header.
    let mut second_row = None;
    while rows.advance()? {
        let word = |index: usize| &rows.text.window()[rows.fields[index].span.clone()];
        // NetworkX writes `{}` after an edge that has no attributes.
        let words = rows.fields.len() - usize::from(rows.fields.len() == 3 && word(2) == "{}");
        if words < least || words > table.columns.len() || word(0).ends_with([',', ';']) {
            return Err(misshapen(&rows, table.columns.len(), is_named).into());
        }
        if std::mem::take(&mut is_first) {
            second_row = Some(rows.offset());
        }
        for (at, column) in table.columns.iter_mut().enumerate() {
            column.cells.push(if at < words { Cell::of(word(at)) } else { Cell::Empty });
        }
    }
    if let Some(start) = second_row.filter(|_| starts_with_header(&table)) {
        take_header(&mut table, start);
        let note =
            Diagnostic::note(format!("{}: the first line is taken as a header", source.name));
        notices.push(note.help("if it is an edge, say --no-header"));
    }
    while table.columns.len() > least
        && !is_named
        && table.columns.last().is_some_and(|last| last.cells.iter().all(Cell::is_blank))
    {
        table.columns.pop();
    }
    notices.extend(rows.text.doubt());
    if is_named && options.header_line.is_none() && !options.no_header {
        notices.extend(sheet::doubt_first_row(&table, false));
    }
    Ok(Some(table).filter(|table| table.rows() > 0))
}

/// Whether `source` starts as KONECT's lists do, which often have the ending `.tsv`.
pub(super) fn is_konect(source: &Source, reading: Reading) -> bool {
    Text::open(source, reading)
        .is_ok_and(|mut text| text.slide(0).is_ok() && Konect::of(text.window()).is_some())
}

/// What the first line of a list from the KONECT collection says, as in `% bip unweighted`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Konect {
    OneKind,
    /// Each side counts its ids from 1.
    Bipartite,
}

impl Konect {
    fn of(text: &str) -> Option<Konect> {
        let line = text.trim_start().split(['\n', '\r']).next()?.strip_prefix('%')?;
        match line.split_whitespace().next()?.to_ascii_lowercase().as_str() {
            "sym" | "asym" => Some(Konect::OneKind),
            "bip" => Some(Konect::Bipartite),
            _ => None,
        }
    }
}

fn plain_table<'a>(source: &'a Source, reading: Reading<'a>, konect: Option<Konect>) -> Table<'a> {
    let ends = [("source", Role::Source), ("target", Role::Target)];
    let mut columns = Vec::from(ends.map(|(name, end)| Column::new(name, Heading::of_role(end))));
    if konect.is_some() {
        columns
            .extend(KONECT_ATTRIBUTES.map(|name| Column::new(name, Heading::of_attribute(name))));
    }
    Table::new(source, reading, TableKind::Edges, columns, Syntax::Words)
}

/// The table with the names of `--columns`, unless these are meant for tables of objects.
fn named_table<'a>(
    source: &'a Source,
    reading: Reading<'a>,
    is_only_kind: bool,
) -> Result<Option<Table<'a>>, Error> {
    let Some(names) = &reading.options.columns else { return Ok(None) };
    let names: Vec<String> = names.iter().map(|name| name.trim().to_owned()).collect();
    let kind = is_only_kind.then_some(TableKind::Edges);
    let header = Header::new(&names, source.stem.as_deref(), kind).map_err(|fault| {
        let error = Diagnostic::error(fault.message).help(fault.help);
        sheet::about_columns(error, &names[fault.column], source)
    })?;
    Ok((header.kind == TableKind::Edges)
        .then(|| sheet::headed(header, &names, source, reading, Syntax::Words)))
}

fn keep_sides_apart(table: &mut Table) {
    for (column, side) in table.end_columns().into_iter().zip(SIDES) {
        let heading = &mut table.columns[column].heading;
        let class = heading.group.get_or_insert_with(|| side.to_owned());
        heading.class = Some(class.clone());
    }
}

/// Whether the first row names a source and a target, or is two words above nothing but integers.
fn starts_with_header(table: &Table) -> bool {
    let ends = table.ends();
    let [source, target] = ends.map(|end| end.cells.get(0).text());
    let is_word = |text: &str| {
        text.starts_with(char::is_alphabetic) && literal::infer(text, Notation::Plain).is_none()
    };
    let has_integers = |end: &&Column| end.cells.iter_from(1).all(|id| matches!(id, Cell::Int(_)));
    header::names_ends([&source, &target])
        || (is_word(&source)
            && is_word(&target)
            && table.rows() > 1
            && ends.iter().all(has_integers))
}

/// Makes the first row the names of the columns. The second is at `start`.
fn take_header(table: &mut Table, start: usize) {
    table.start = start;
    for column in &mut table.columns {
        let mut rest = Cells::default();
        column.cells.iter_from(1).for_each(|cell| rest.push(cell));
        if column.heading.role.is_some() {
            column.name = column.cells.get(0).text().into_owned();
        }
        column.cells = rest;
    }
}

fn misshapen(rows: &Rows, width: usize, is_named: bool) -> Diagnostic {
    let message = match is_named {
        true => "this line does not have the words that --columns names",
        false => "a line of an edge list is two ids with blanks between them",
    };
    let (field, help) = if rows.fields.len() > width {
        (
            width,
            "name all columns, as in --columns source,target,weight; or if there is a header, say \
             --from csv, with --separator ' ' for spaces",
        )
    } else {
        (0, "if this is a table, say --from csv")
    };
    rows.place(Diagnostic::error(message).help(help), field)
}
