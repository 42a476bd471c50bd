//! The rows of one file, after checking that it has the columns of its table.

use std::borrow::Cow;
use std::io::Read;

use bytes::Bytes;
use gul_diagnostic::Diagnostic;
use gul_graph::Budget;
use gul_value::{Sort, Value};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor};

use super::cell::{Cell, SORTS, sort_of, type_name};
use super::column::Column;
use super::damage::{guarded, inconsistent};
use crate::Error;
use crate::error::shown;
use crate::parquet_parts::Table;
use crate::source::Source;

const BATCH_ROWS: usize = 4096;
const LIST: &str = "attributes";

/// A row, or an item of a list: a name, perhaps ids, and the five value columns.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    /// In the order of [`wanted`].
    columns: &'a [Column],
    items: &'a [Column],
    at: usize,
}

impl<'a> Row<'a> {
    fn cell(self, column: usize) -> Option<&'a Cell> {
        self.columns[column].batch.cells[self.at].as_ref()
    }

    pub(super) fn name(self, title: &str) -> Result<Cow<'a, str>, String> {
        match self.cell(0).map(Cell::value).transpose()? {
            Some(Value::String(name)) => Ok(name),
            _ => Err(format!("`{title}` is null")),
        }
    }

    /// The id in the first or second column of ids.
    pub(super) fn id(self, nth: usize) -> Option<i64> {
        if let Some(&Cell::Int(id)) = self.cell(1 + SORTS.len() + nth) { Some(id) } else { None }
    }

    pub(super) fn value(self) -> Result<Option<Value<'a>>, String> {
        let mut cells =
            SORTS.iter().zip(1..).filter_map(|(sort, column)| Some((sort, self.cell(column)?)));
        match (cells.next(), cells.next()) {
            (Some((first, _)), Some((second, _))) => {
                Err(format!("both `{first}` and `{second}` have a value"))
            }
            (only, _) => only.map(|(_, cell)| cell.value()).transpose(),
        }
    }

    pub(super) fn attributes(self) -> impl Iterator<Item = Row<'a>> {
        let items = self.items.first().map_or(0..0, |names| names.batch.items(self.at));
        items.map(move |at| Row { columns: self.items, items: &[], at })
    }
}

/// Names and sorts: of a table's plain columns, and of the fields of its list.
fn wanted(table: Table) -> [Vec<(&'static str, Sort)>; 2] {
    let columns = |name, ids: &[&'static str]| {
        let values = SORTS.map(|sort| (sort.name(), sort));
        let ids = ids.iter().map(|&id| (id, Sort::Int));
        [(name, Sort::String)].into_iter().chain(values).chain(ids).collect()
    };
    match table {
        Table::Classes => [columns("class", &["node"]), Vec::new()],
        Table::Edges => [columns("label", &["source", "target"]), columns("name", &[])],
    }
}

/// The position of a wanted column, or what is wrong with it.
fn find(schema: &SchemaDescriptor, name: &str, sort: Sort, in_list: bool) -> Result<usize, String> {
    // Writers differ in what they call the levels between a list and the fields of its items.
    let is_it = |column: &ColumnDescriptor| match column.path().parts() {
        [only] => !in_list && only == name && column.max_rep_level() == 0,
        [list, .., field] => {
            in_list && list == LIST && field == name && column.max_rep_level() == 1
        }
        [] => false,
    };
    let title = match in_list {
        true => format!("field `{name}` in the list `{LIST}`"),
        false => format!("column `{name}`"),
    };
    let mut found = schema.columns().iter().enumerate().filter(|(_, column)| is_it(column));
    match (found.next(), found.next()) {
        (Some((index, column)), None) if sort_of(column) == Some(sort) => Ok(index),
        (Some(_), None) => Err(format!("the {title} is not of type {}", type_name(sort))),
        (Some(_), Some(_)) => Err(format!("the {title} is there twice")),
        (None, _) => Err(format!("there is no {title} of type {}", type_name(sort))),
    }
}

/// The positions of all [`wanted`] columns, and how many of them are plain.
fn locate(
    schema: &SchemaDescriptor,
    table: Table,
    file: &str,
    notices: &mut Vec<Diagnostic>,
) -> Result<(Vec<usize>, usize), Diagnostic> {
    let [plain, fields] = wanted(table);
    let found = plain.iter().chain(&fields).enumerate();
    let found = found.map(|(nth, &(name, sort))| find(schema, name, sort, nth >= plain.len()));
    let positions: Vec<usize> = found.collect::<Result<_, _>>().map_err(|fault| {
        Diagnostic::error(format!("{file}: {fault}"))
            .help("a table needs all its columns with their types, even those that are all null")
    })?;
    for other in (0..schema.num_columns()).filter(|index| !positions.contains(index)) {
        let path = shown(&schema.column(other).path().string());
        let note = format!("passed over the column {path} of {}", table.file_name());
        // Every part of a table would say the same.
        if !notices.iter().any(|notice| notice.message == note) {
            notices.push(Diagnostic::note(note));
        }
    }
    Ok((positions, plain.len()))
}

fn content(source: &Source, budget: &Budget) -> Result<Bytes, Error> {
    let unreadable = |cause| Error::reading(&source.name, cause);
    let (mut file, mut bytes) = (source.open().map_err(unreadable)?, Vec::new());
    while file.by_ref().take(1 << 20).read_to_end(&mut bytes).map_err(unreadable)? > 0 {
        budget.check()?;
    }
    Ok(bytes.into())
}

/// Hands `visit` each row of `source` with its number, from 1.
pub(super) fn each_row(
    source: &Source,
    table: Table,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
    mut visit: impl FnMut(Row, u64) -> Result<(), Error>,
) -> Result<(), Error> {
    let (bytes, whole) = (content(source, budget)?, || source.name.clone());
    let file = guarded(whole, || SerializedFileReader::new(bytes))?;
    let footer = file.metadata().file_metadata();
    let (positions, plain) = locate(footer.schema_descr(), table, &source.name, notices)?;
    let mut number = 0;
    for group in 0..file.num_row_groups() {
        let mut columns: Vec<Column> = guarded(whole, || {
            let group = file.get_row_group(group)?;
            positions.iter().map(|&index| Column::open(&*group, index)).collect()
        })?;
        loop {
            budget.check()?;
            let place = || format!("{}, from row {}", source.name, number + 1);
            let rows = guarded(place, || advance(&mut columns, plain))?;
            if rows == 0 {
                break;
            }
            let (columns, items) = columns.split_at(plain);
            for at in 0..rows {
                number += 1;
                visit(Row { columns, items, at }, number)?;
            }
        }
    }
    Ok(guarded(whole, || match u64::try_from(footer.num_rows()) == Ok(number) {
        true => Ok(()),
        false => Err(inconsistent("it has another number of rows than its footer says")),
    })?)
}

/// Decodes the next batch of all `columns`, and returns its number of rows.
fn advance(columns: &mut [Column], plain: usize) -> parquet::errors::Result<usize> {
    let rows = columns[0].advance(BATCH_ROWS)?;
    for column in &mut columns[1..] {
        if column.advance(BATCH_ROWS)? != rows {
            return Err(inconsistent("its columns differ in length"));
        }
    }
    if columns[plain..].windows(2).any(|pair| pair[0].batch.starts != pair[1].batch.starts) {
        return Err(inconsistent("the fields of a list differ in length"));
    }
    Ok(rows)
}
