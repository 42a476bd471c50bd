//! Reading a file into a table.

use gul_diagnostic::Diagnostic;
use hashbrown::HashSet;

use super::blanks::Trimmed;
use super::block::Block;
use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::conventions::Convention;
use super::header::{self, Header, Role};
use super::plain_rows::Shape;
use super::rows::{Rows, Syntax};
use super::{first_row, layout, parts, quotes};
use crate::Error;
use crate::error::{counted, shown};
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Text, in_file};

/// A table whose rows are being read.
struct Sheet<'a> {
    table: Table<'a>,
    rows: Rows<'a>,
    /// How many rows have been read.
    row: usize,
    separator: u8,
    /// What says how many columns there are, for a message.
    width_from: &'static str,
    trimmed: Trimmed,
    /// The row and the column of the first quote that seems to have swallowed rows.
    stray_quote: Option<(usize, usize)>,
}

/// `None` if there is not even a header.
pub(super) fn read<'a>(
    source: &'a Source,
    reading: Reading<'a>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Error> {
    let options = reading.options;
    let mut text = Text::open(source, reading)?;
    let layout = layout::detect(&mut text, source, options, notices)?;
    let syntax = Syntax::Separated(layout.separator);
    let mut rows = Rows::new(text, syntax, layout.start)?;
    if !rows.advance()? {
        return Ok(None);
    }
    let has_header = layout::has_header(options);
    let (names, width_from) = match &options.columns {
        Some(names) => (names.iter().map(|name| name.trim().to_owned()).collect(), "--columns"),
        None if has_header => (rows.names(), "the header"),
        None => {
            ((1..=rows.fields.len()).map(|at| format!("column{at}")).collect(), "the first row")
        }
    };
    let header = Header::new(&names, source.stem.as_deref(), source.table).map_err(|fault| {
        let error = Diagnostic::error(fault.message).help(fault.help);
        match options.columns {
            Some(_) => about_columns(error, &names[fault.column], source),
            None => rows.place(error, fault.column),
        }
    })?;
    let mut on_header = Vec::new();
    remark_on_header(&header, &names, source, &mut on_header);
    let first_width = rows.fields.len();
    let table = headed(header, &names, source, reading, syntax);
    let mut sheet = Sheet::new(table, rows, layout.separator, width_from);
    let mut on_rows = Vec::new();
    let outcome = sheet.read_rows(has_header, layout.start, &mut on_rows);
    let table = sheet.table;
    let is_presumed = options.header_line.is_none() && !options.no_header;
    if outcome.is_ok()
        && is_presumed
        && let Some(warning) = doubt_first_row(&table, has_header)
    {
        // The other remarks on such a header are only symptoms.
        on_header = vec![warning];
    } else if outcome.is_ok() && first_width < names.len() {
        on_header.extend(unfilled_column(&table));
    }
    notices.extend(on_header.into_iter().chain(on_rows));
    outcome.map(|()| Some(table))
}

/// The rows of `source` under `header`, which is a table without any. `None` if it has its own.
pub(super) fn read_part<'a>(
    source: &'a Source,
    header: &Table<'a>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Error> {
    let Syntax::Separated(separator) = header.syntax else { return Ok(None) };
    let mut rows = Rows::new(Text::open(source, header.reading)?, header.syntax, 0)?;
    let names: Vec<String> = header.columns.iter().map(|column| column.name.clone()).collect();
    let has_rows = rows.advance()?;
    let first = rows.names();
    let repeats_header = has_rows && first == names;
    if !repeats_header && header::is_special(first.iter().map(String::as_str)) {
        return Ok(None);
    }
    let stem = parts::headed_table(header.source).filter(|stem| !stem.is_empty());
    let parsed = Header::new(&names, stem.as_deref(), source.table.or(header.source.table))
        .map_err(|fault| {
            in_file(Diagnostic::error(fault.message).help(fault.help), header.source)
        })?;
    let mut table = headed(parsed, &names, source, header.reading, header.syntax);
    table.stem = stem.or(table.stem);
    table.provenance.is_part = true;
    let mut sheet = Sheet::new(table, rows, separator, "the header, in a file of its own,");
    if has_rows {
        sheet.read_rows(repeats_header, 0, notices)?;
    }
    Ok(Some(sheet.table))
}

/// A table with `header` and no rows.
pub(super) fn headed<'a>(
    header: Header,
    names: &[String],
    source: &'a Source,
    reading: Reading<'a>,
    syntax: Syntax,
) -> Table<'a> {
    let columns = names.iter().zip(header.headings);
    let columns = columns.map(|(name, heading)| Column::new(name, heading)).collect();
    let mut table = Table::new(source, reading, header.kind, columns, syntax);
    table.convention = header.convention;
    table
}

/// `error` about a `name` that is in no file.
pub(super) fn about_columns(error: Diagnostic, name: &str, source: &Source) -> Diagnostic {
    let message = format!("{} in --columns: {}", shown(name), error.message);
    in_file(Diagnostic { message, ..error }, source)
}

impl<'a> Sheet<'a> {
    fn new(table: Table<'a>, rows: Rows<'a>, separator: u8, width_from: &'static str) -> Sheet<'a> {
        Sheet {
            table,
            rows,
            row: 0,
            separator,
            width_from,
            trimmed: Trimmed::default(),
            stray_quote: None,
        }
    }

    /// Reads on from the present row, which is at `start` and may be the header.
    fn read_rows(
        &mut self,
        is_header: bool,
        start: usize,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<(), Error> {
        let mut block = Block::default();
        if is_header {
            self.trimmed.see_header(&self.rows);
            self.table.start = self.rows.offset();
        } else {
            self.table.start = start;
            self.push_row(&mut block)?;
        }
        let mut cells: Vec<Cells> = self.table.columns.iter().map(|_| Cells::default()).collect();
        let (mut has_more, mut next) = (self.fill(&mut block)?, Block::default());
        while has_more {
            // Only one thread can tell where rows start, so the others take the last block apart.
            has_more = rayon::in_place_scope(|scope| {
                scope.spawn(|_| block.drain_into(&mut cells));
                self.fill(&mut next)
            })?;
            std::mem::swap(&mut block, &mut next);
        }
        block.drain_into(&mut cells);
        self.table.columns.iter_mut().zip(cells).for_each(|(column, cells)| column.cells = cells);
        notices.extend(self.rows.text.doubt());
        if let Some((row, column)) = self.stray_quote {
            let warning = Diagnostic::warning(
                "this quote makes one cell of several lines, though each looks like a row",
            );
            let help = "if quotes are ordinary characters here, say --no-quotes";
            notices.push(self.table.place(warning.help(help), row, column));
        }
        notices.extend(self.trimmed.note(&self.table));
        notices.extend(self.table.totals_row());
        Ok(())
    }

    /// Reads rows until `block` is full, and returns whether more may follow.
    fn fill(&mut self, block: &mut Block) -> Result<bool, Error> {
        let has_quotes = !self.rows.text.options().no_quotes;
        let shape =
            Shape { separator: self.separator, has_quotes, width: self.table.columns.len() };
        while !block.is_full() {
            let (rows, bytes) = block.push_plain_rows(self.rows.rest(), shape);
            self.row += rows;
            self.rows.pass(bytes);
            if !self.rows.advance()? {
                return Ok(false);
            }
            self.push_row(block)?;
        }
        Ok(true)
    }

    /// Takes the present row, whatever is odd about it.
    fn push_row(&mut self, block: &mut Block) -> Result<(), Diagnostic> {
        let (rows, row) = (&self.rows, self.row);
        self.row += 1;
        let (width, keeps_blanks) = (self.table.columns.len(), rows.text.options().keep_blanks);
        for (at, column) in self.table.columns.iter().enumerate() {
            let Some(field) = rows.fields.get(at) else {
                block.push(None);
                continue;
            };
            if field.has_break
                && self.stray_quote.is_none()
                && quotes::swallows_rows(rows, at, self.separator, width)
            {
                self.stray_quote = Some((row, at));
            }
            if field.is_padded && !keeps_blanks {
                self.trimmed.see(rows, &column.heading, row, at);
            }
            if field.is_padded && keeps_blanks && !field.is_quoted && column.heading.may_be_text() {
                block.push(Some(rows.untrimmed(at)));
            } else if field.is_empty() {
                block.push(None);
            } else {
                block.push(Some(&field.text(rows.text.window())));
            }
        }
        match rows.fields.iter().skip(width).position(|field| !field.span.is_empty()) {
            Some(extra) => Err(self.too_many_cells(width + extra)),
            None => Ok(()),
        }
    }

    #[cold]
    fn too_many_cells(&self, field: usize) -> Diagnostic {
        let (fields, width) = (&self.rows.fields, self.table.columns.len());
        let message =
            format!("this row has {} cells, but {} has {width}", fields.len(), self.width_from);
        let options = self.table.reading.options;
        let separator = shown(&char::from(self.separator).to_string());
        let help = if fields.iter().any(|field| field.has_break) {
            "a quote has joined lines; if quotes are ordinary characters here, say --no-quotes"
                .into()
        } else if options.no_quotes {
            format!("under --no-quotes, no cell can hold {separator}")
        } else if layout::has_header(options) && options.columns.is_none() {
            format!(
                "put a cell that holds {separator} in quotes, or check --separator and --header-line"
            )
        } else {
            format!(
                "put a cell that holds {separator} in quotes, or name every column with --columns"
            )
        };
        self.rows.place(Diagnostic::error(message).help(help), field)
    }
}

/// The warning that is due if the first row seems not to be what it was taken for.
pub(super) fn doubt_first_row(table: &Table, is_header: bool) -> Option<Diagnostic> {
    let file = &table.source.name;
    if !is_header {
        let warning = Diagnostic::warning("this row looks like a header, but is loaded as data")
            .help("to have --columns replace a header, say where that is with --header-line");
        return first_row::data_is_header(&table.columns).then(|| table.place(warning, 0, 0));
    }
    let names = || table.columns.iter().map(|column| column.name.as_str());
    let is_known = header::is_special(names()) || table.convention != Convention::Plain;
    (!is_known && first_row::header_is_data(&table.columns)).then(|| {
        let line = shown(&names().collect::<Vec<_>>().join(", "));
        let message = format!("{file}: the header looks like data, with values, not names: {line}");
        Diagnostic::warning(message).help(
            "if it is data, say --no-header or name the columns with --columns; if not, say \
             --header-line with its number",
        )
    })
}

/// The warning that is due if `--columns` has more names than any row has cells.
fn unfilled_column(table: &Table) -> Option<Diagnostic> {
    let last = table.columns.last().filter(|last| last.cells.iter().all(Cell::is_blank))?;
    let message = format!(
        "{}: --columns names {}, but no row reaches {}",
        table.source.name,
        counted(table.columns.len(), "column"),
        shown(&last.name)
    );
    Some(Diagnostic::warning(message).help("check --columns and --separator"))
}

impl Table<'_> {
    pub(super) fn name_nameless_columns(&mut self, notices: &mut Vec<Diagnostic>) {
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
pub(super) fn remark_on_header(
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
    for name in names.iter().filter(|name| header::has_options(name)) {
        notices.push(Diagnostic::warning(format!(
            "{file}: the options in {} have no effect",
            shown(name)
        )));
    }
    let mut seen = HashSet::new();
    for (heading, written) in header.headings.iter().zip(names) {
        // APOC's edges have attributes of their own, after those of the objects.
        if header.convention == Convention::Apoc && heading.role == Some(Role::Source) {
            seen.clear();
        }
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
            && heading.role.is_none()
            && let Some(near) = header::intended_type(written)
        {
            let message =
                format!("{file}: {} has no known type, so all of it is the name", shown(name));
            notices.push(Diagnostic::warning(message).help(format!("did you mean `:{near}`?")));
        }
    }
}
