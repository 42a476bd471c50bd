//! One file as columns of cells, and the way back from a cell to its place.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Label, NodeId, Sort, Value};

use super::cells::{Cell, Cells};
use super::conventions::Convention;
use super::header::{Heading, Role};
use super::literal::{self, Notation};
use super::provenance::{Part, Provenance};
use super::rows::{Rows, Syntax};
use crate::declared::{Declarations, Declared, TimeFormat, flag, shell_word};
use crate::error::shown;
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Text, in_file};
use crate::{Error, TableKind};

/// Something to say about the cell of a column in a row.
pub(super) type Remark = (usize, Diagnostic);

pub(super) struct Table<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) reading: Reading<'a>,
    pub(super) kind: TableKind,
    /// At least one.
    pub(super) columns: Vec<Column>,
    pub(super) syntax: Syntax,
    /// Where in the text the rows start, after the header.
    pub(super) start: usize,
    pub(super) provenance: Provenance<'a>,
    /// What gives the class or the label that a row lacks: mostly the name of the file.
    pub(super) stem: Option<String>,
    pub(super) convention: Convention,
    /// Whether the rows make no objects, but give values to those of other tables.
    pub(super) only_adds: bool,
    /// How many cells the columns had that were freed.
    freed_rows: usize,
}

pub(super) struct Column {
    /// What the header has for it, type and all.
    pub(super) name: String,
    pub(super) heading: Heading,
    pub(super) cells: Cells,
    /// How the cells are read, which `typing` decides.
    pub(super) sort: Sort,
    pub(super) notation: Notation,
    pub(super) time_format: Option<TimeFormat>,
    /// Whether it is text that stands for timestamps or times of day.
    pub(super) holds_times: bool,
    /// Whether `\;` is a semicolon within an item, as it is for Neptune.
    pub(super) has_escapes: bool,
    /// Whether its values are those of a typed column of the source, and not read from the cells.
    pub(super) is_typed: bool,
}

impl Column {
    pub(super) fn new(name: &str, heading: Heading) -> Column {
        Column {
            name: name.to_owned(),
            heading,
            cells: Cells::default(),
            sort: Sort::String,
            notation: Notation::Plain,
            time_format: None,
            holds_times: false,
            has_escapes: false,
            is_typed: false,
        }
    }

    /// The name of the attribute that it gives, or else its own.
    pub(super) fn attribute(&self) -> &str {
        self.heading.attribute.as_deref().unwrap_or(&self.name)
    }

    /// What `--type` says of it, by the name of its attribute or by that in the header.
    pub(super) fn declared<'d>(&self, types: &'d Declarations) -> Option<&'d Declared> {
        let is_end = matches!(self.heading.role, Some(Role::Source | Role::Target));
        if is_end {
            let untyped = self.name.split(':').next().filter(|name| !name.is_empty());
            let name = untyped.unwrap_or(&self.name);
            return types.of(name).or_else(|| types.of(&name.to_lowercase()));
        }
        types.of(self.heading.attribute.as_deref()?).or_else(|| types.of(&self.name))
    }

    /// Whether it holds ids, be they those of links.
    pub(super) fn is_id(&self) -> bool {
        self.heading.role.is_some() || self.attribute().eq_ignore_ascii_case("id")
    }

    /// Whether its values are its cells as they are written.
    #[inline]
    pub(super) fn is_text(&self) -> bool {
        self.sort == Sort::String && self.time_format.is_none()
    }

    /// Whether the usual markers are no value in it. An id `NA` is an id.
    pub(super) fn drops_markers(&self) -> bool {
        (!self.is_text() || self.holds_times) && self.heading.role.is_none()
    }

    /// The cells that are not blank, with their rows.
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, Cell<'_>)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_blank())
    }

    /// Those of them that are no marker either, and so tell what the column is meant to hold.
    pub(super) fn meant(&self) -> impl Iterator<Item = (usize, Cell<'_>)> {
        self.filled().filter(|(_, cell)| !cell.is_marker())
    }

    /// At most `count` of those, to tell what most are. Placeholders have no say, however many.
    pub(super) fn sample(&self, count: usize) -> impl Iterator<Item = Cell<'_>> {
        self.meant().map(|(_, cell)| cell).filter(|cell| !cell.is_placeholder()).take(count)
    }

    pub(super) fn all_meant(
        &self,
        budget: &Budget,
        fits: impl Fn(Cell) -> bool,
    ) -> Result<bool, Stop> {
        let cells = self.cells.vocabulary().map(Cell::Text).chain(self.cells.ints().map(Cell::Int));
        for cell in cells.filter(|cell| !cell.is_marker()) {
            budget.check()?;
            if !fits(cell) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What to do about a `cell` that makes the column text.
    pub(super) fn help_with_stray(&self, cell: Cell) -> String {
        let text = cell.text();
        let fits_line = text.len() <= 20 && !text.contains(char::is_control);
        let null = if fits_line { shell_word(&text) } else { "TEXT".to_owned() };
        let keep = flag(self.attribute(), "string");
        format!("mend the cell, or say --null {null} if it is no value, or {keep} if all is text")
    }

    /// The value of a cell or an item, unless it does not fit.
    #[inline]
    pub(super) fn value<'c>(&self, cell: Cell<'c>) -> Option<Value<'c>> {
        match &self.time_format {
            Some(format) => format.value(&cell.text()),
            None => literal::read(cell, self.sort, self.notation, self.heading.sort.is_some()),
        }
    }
}

impl<'a> Table<'a> {
    pub(super) fn new(
        source: &'a Source<'a>,
        reading: Reading<'a>,
        kind: TableKind,
        columns: Vec<Column>,
        syntax: Syntax,
    ) -> Table<'a> {
        Table {
            source,
            reading,
            kind,
            columns,
            syntax,
            start: 0,
            provenance: Provenance::default(),
            stem: source.stem.clone(),
            convention: Convention::Plain,
            only_adds: false,
            freed_rows: 0,
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.columns.iter().map(|column| column.cells.len()).fold(self.freed_rows, usize::max)
    }

    /// The columns, for a caller that frees the cells which it has used up.
    pub(super) fn columns_to_free(&mut self) -> &mut [Column] {
        self.freed_rows = self.rows();
        &mut self.columns
    }

    /// The first column with `role`.
    pub(super) fn position(&self, role: Role) -> Option<usize> {
        self.columns.iter().position(|column| column.heading.role == Some(role))
    }

    pub(super) fn end_columns(&self) -> [usize; 2] {
        [Role::Source, Role::Target]
            .map(|end| self.position(end).expect("a table of edges has both ends"))
    }

    pub(super) fn ends(&self) -> [&Column; 2] {
        self.end_columns().map(|column| &self.columns[column])
    }

    /// The columns that give attributes, each with its label.
    pub(super) fn attributes(&self, graph: &mut Graph) -> Vec<(usize, Label)> {
        let names =
            self.columns.iter().map(|column| column.heading.attribute.as_deref()).enumerate();
        names.filter_map(|(column, name)| Some((column, graph.label(name?)))).collect()
    }

    /// Interns the values of a cell, and hands each to `take`. A gap in a list is `None`.
    #[inline]
    pub(super) fn values(
        &self,
        row: usize,
        position: usize,
        graph: &mut Graph,
        mut take: impl FnMut(Option<NodeId>),
    ) -> Result<(), Error> {
        self.reading.budget.check()?;
        let column = &self.columns[position];
        if column.is_typed {
            return self.typed_values(row, position, graph, take);
        }
        let mut intern = |cell: Cell| self.interned(cell, row, position, graph);
        match column.cells.get(row) {
            Cell::Empty => {}
            Cell::Text("") if column.heading.is_list => {}
            Cell::Text(list) if column.heading.is_list => {
                for part in column.split(list) {
                    let item = column.item(&part, self.reading.options);
                    take(if item == Cell::Empty { None } else { intern(item)? });
                }
            }
            cell => take(intern(cell)?),
        }
        Ok(())
    }

    /// The value of a cell or an item, of which a blank one may have none.
    #[inline]
    pub(super) fn interned(
        &self,
        cell: Cell,
        row: usize,
        position: usize,
        graph: &mut Graph,
    ) -> Result<Option<NodeId>, Error> {
        match self.columns[position].value(cell) {
            Some(value) => Ok(Some(graph.intern(&value))),
            None if cell.text().trim().is_empty() => Ok(None),
            None => Err(self.misfit(cell, row, position)),
        }
    }

    /// The error for a cell or an item that has no [`Column::value`].
    #[cold]
    pub(super) fn misfit(&self, cell: Cell, row: usize, position: usize) -> Error {
        let (column, text) = (&self.columns[position], cell.text());
        let (name, sort) = (column.attribute(), column.sort);
        let mut error = match column.declared(self.reading.types) {
            Some(declared) => declared.misfit(&text),
            None => {
                let message = format!(
                    "{} is not of sort {sort}, which the header gives {}",
                    shown(&text),
                    shown(name)
                );
                Diagnostic::error(message).help(match sort {
                    Sort::Date => format!(
                        "write dates like 2024-03-01, or give their format, as in {}",
                        flag(name, "date:%d/%m/%Y")
                    ),
                    _ => column.help_with_stray(cell),
                })
            }
        };
        if matches!(sort, Sort::Int | Sort::Float) && text.contains(',') {
            error = error.help("name the decimal mark with --decimal");
        }
        self.place(error, row, position).into()
    }

    /// The source that has `row`, and which of its rows that is.
    pub(super) fn locate(&self, row: usize) -> (Part<'a>, usize) {
        self.provenance.locate(Part { source: self.source, start: self.start, first_row: 0 }, row)
    }

    /// `diagnostic` at a cell, which is found by reading the file again.
    pub(super) fn place(&self, diagnostic: Diagnostic, row: usize, column: usize) -> Diagnostic {
        let (Part { source, start, .. }, row) = self.locate(row);
        if source.typed().is_some() {
            let (row, column) = (row + 1, shown(&self.columns[column].name));
            let message =
                format!("{}, row {row}, column {column}: {}", source.name, diagnostic.message);
            return Diagnostic { message, ..diagnostic };
        }
        let find = || {
            let mut rows =
                Rows::new(Text::open(source, self.reading).ok()?, self.syntax, start).ok()?;
            (0..=row).all(|_| rows.advance().unwrap_or(false)).then_some(rows)
        };
        match find() {
            Some(rows) => rows.place(diagnostic, column),
            None => in_file(diagnostic, source),
        }
    }
}
