//! One file as columns of cells, and the way back from a cell to its place.

use gul_language::Diagnostic;
use gul_model::{Graph, Label, NodeId, Sort};

use super::cells::{Cell, Cells};
use super::header::{Heading, Role};
use super::literal::{self, Notation};
use super::rows::{Rows, Syntax};
use crate::error::shown;
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Text, in_file};
use crate::{Error, TableKind};

pub(super) struct Table<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) reading: Reading<'a>,
    pub(super) kind: TableKind,
    /// At least one.
    pub(super) columns: Vec<Column>,
    pub(super) syntax: Syntax,
    /// Where in the text the rows start, after the header.
    pub(super) start: usize,
}

pub(super) struct Column {
    /// What the header has for it, type and all.
    pub(super) name: String,
    pub(super) heading: Heading,
    pub(super) cells: Cells,
    /// How the cells are read, which `typing` decides.
    pub(super) sort: Sort,
    pub(super) notation: Notation,
}

impl Column {
    pub(super) fn new(name: &str, heading: Heading) -> Column {
        Column {
            name: name.to_owned(),
            heading,
            cells: Cells::default(),
            sort: Sort::String,
            notation: Notation::Plain,
        }
    }
}

impl Table<'_> {
    pub(super) fn rows(&self) -> usize {
        // The ends of edges are freed early.
        self.columns.iter().map(|column| column.cells.len()).max().unwrap_or(0)
    }

    /// The first column with `role`.
    pub(super) fn position(&self, role: Role) -> Option<usize> {
        self.columns.iter().position(|column| column.heading.role == Some(role))
    }

    /// The columns that give attributes, each with its label.
    pub(super) fn attributes(&self, graph: &mut Graph) -> Vec<(usize, Label)> {
        let names =
            self.columns.iter().map(|column| column.heading.attribute.as_deref()).enumerate();
        names.filter_map(|(column, name)| Some((column, graph.label(name?)))).collect()
    }

    /// Interns the values of a cell, and hands each to `take`.
    #[inline]
    pub(super) fn values(
        &self,
        row: usize,
        column: usize,
        graph: &mut Graph,
        mut take: impl FnMut(NodeId),
    ) -> Result<(), Error> {
        self.reading.budget.check()?;
        let Column { heading, cells, sort, notation, .. } = &self.columns[column];
        let declared = heading.attribute.as_deref().and_then(|name| self.reading.types.of(name));
        let mut add = |cell: Cell| {
            if cell != Cell::Empty && (*sort == Sort::String || !cell.is_blank()) {
                let text;
                let value = match declared.filter(|declared| declared.time_format.is_some()) {
                    Some(declared) => {
                        text = cell.text();
                        declared.value(&text)
                    }
                    None => literal::read(cell, *sort, *notation, heading.sort.is_some()),
                };
                take(graph.intern(&value.ok_or_else(|| self.misfit(cell, row, column))?));
            }
            Ok(())
        };
        match cells.get(row) {
            Cell::Text(list) if heading.is_list => list
                .split(';')
                .filter(|item| !item.trim().is_empty())
                .map(Cell::of)
                .try_for_each(add),
            cell => add(cell),
        }
    }

    #[cold]
    fn misfit(&self, cell: Cell, row: usize, column: usize) -> Error {
        let Column { heading, sort, .. } = &self.columns[column];
        let declared = heading.attribute.as_deref().and_then(|name| self.reading.types.of(name));
        if let Some(declared) = declared {
            return self.place(declared.misfit(&cell.text()), row, column).into();
        }
        let name = shown(heading.attribute.as_deref().unwrap_or_default());
        let message =
            format!("{} is not of sort {sort}, which the header gives {name}", shown(&cell.text()));
        let help = match sort {
            Sort::Int | Sort::Float if cell.text().contains(',') => {
                "name the decimal mark with --decimal"
            }
            Sort::Date => "write dates like 2024-03-01, or make the column a `string`",
            _ => "mend or empty the cell, or change the type in the header",
        };
        self.place(Diagnostic::error(message).help(help), row, column).into()
    }

    /// `diagnostic` at a cell, which is found by reading the file again.
    pub(super) fn place(&self, diagnostic: Diagnostic, row: usize, column: usize) -> Diagnostic {
        let find = || {
            let mut rows =
                Rows::new(Text::open(self.source, self.reading).ok()?, self.syntax, self.start)
                    .ok()?;
            (0..=row).all(|_| rows.advance().unwrap_or(false)).then_some(rows)
        };
        match find() {
            Some(rows) => rows.place(diagnostic, column),
            None => in_file(diagnostic, self.source),
        }
    }
}
