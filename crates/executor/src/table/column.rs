//! One column of a block of rows, in the narrowest form that holds its cells.

use std::borrow::Cow;

use gul_eval::Typed;
use gul_value::{Array, Date, Float, Value};

use crate::cell::{Cell, Entity, basic_value, cell_of};

/// The cells of some rows.
#[derive(Clone, Debug)]
pub struct Column {
    /// An element for each row; any at all where that is null.
    pub content: Content,
    /// By row, whether it is null. `None` if none is, or if the content says so itself.
    pub nulls: Option<Vec<bool>>,
}

/// The forms of a [`Column`].
#[derive(Clone, Debug)]
pub enum Content {
    /// So many nulls.
    Null(usize),
    /// Truth values.
    Bool(Vec<bool>),
    /// Integers.
    Int(Vec<i64>),
    /// Floats.
    Float(Vec<Float>),
    /// Dates.
    Date(Vec<Date>),
    /// Texts end to end, with where each starts and where the last ends.
    String(String, Vec<usize>),
    /// Objects or nulls. The rows that show one object share its entity.
    Objects(Vec<Option<Entity>>),
    /// Anything.
    Cells(Vec<Cell>),
}

/// A cell that may not have been made.
#[derive(Clone, Debug)]
pub enum Field<'t> {
    /// No member.
    Null,
    /// A basic value.
    Value(Value<'t>),
    /// A list, a record, an object or an edge.
    Compound(Cow<'t, Cell>),
}

impl<'t> Field<'t> {
    /// What `cell` holds.
    pub fn of(cell: &'t Cell) -> Field<'t> {
        match cell {
            Cell::Null => Field::Null,
            _ => basic_value(cell).map_or(Field::Compound(Cow::Borrowed(cell)), Field::Value),
        }
    }

    /// The cell.
    pub fn into_cell(self) -> Cell {
        match self {
            Field::Null => Cell::Null,
            Field::Value(value) => cell_of(value),
            Field::Compound(cell) => cell.into_owned(),
        }
    }
}

impl Column {
    pub(crate) fn of_values(Typed { array, missing }: Typed<'_>) -> Column {
        if missing.as_ref().is_some_and(|missing| !missing.contains(&false)) {
            return Column { content: Content::Null(array.len()), nulls: None };
        }
        let content = match array {
            Array::Bool(truths) => Content::Bool(truths),
            Array::Int(ints) => Content::Int(ints),
            Array::Float(floats) => Content::Float(floats),
            Array::Date(dates) => Content::Date(dates),
            Array::String(texts) => {
                let mut all = String::with_capacity(texts.iter().map(|text| text.len()).sum());
                let mut starts = Vec::with_capacity(texts.len() + 1);
                starts.push(0);
                for text in &texts {
                    all.push_str(text);
                    starts.push(all.len());
                }
                Content::String(all, starts)
            }
        };
        Column { content, nulls: missing }
    }

    /// The column of these `cells`.
    pub fn of_cells(cells: Vec<Cell>) -> Column {
        let without_mask = |content| Column { content, nulls: None };
        let mut present = cells.iter().filter(|cell| !matches!(cell, Cell::Null));
        let Some(first) = present.next() else { return without_mask(Content::Null(cells.len())) };
        if !present.all(|cell| std::mem::discriminant(cell) == std::mem::discriminant(first)) {
            return without_mask(Content::Cells(cells));
        }
        if let Some(value) = basic_value(first) {
            let array = Array::collect(value.sort(), cells.iter().map(basic_value));
            let nulls: Vec<bool> = cells.iter().map(|cell| matches!(cell, Cell::Null)).collect();
            let missing = nulls.contains(&true).then_some(nulls);
            return Column::of_values(Typed { array, missing });
        }
        if !matches!(first, Cell::Object(_)) {
            return without_mask(Content::Cells(cells));
        }
        let entity =
            |cell: &Cell| if let Cell::Object(it) = cell { Some(it.clone()) } else { None };
        without_mask(Content::Objects(cells.iter().map(entity).collect()))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        match &self.content {
            Content::Null(rows) => *rows,
            Content::Bool(truths) => truths.len(),
            Content::Int(ints) => ints.len(),
            Content::Float(floats) => floats.len(),
            Content::Date(dates) => dates.len(),
            Content::String(_, starts) => starts.len() - 1,
            Content::Objects(objects) => objects.len(),
            Content::Cells(cells) => cells.len(),
        }
    }

    /// What `row` has.
    #[inline]
    pub fn field(&self, row: usize) -> Field<'_> {
        if self.nulls.as_ref().is_some_and(|nulls| nulls[row]) {
            return Field::Null;
        }
        match &self.content {
            Content::Null(_) => Field::Null,
            Content::Bool(truths) => Field::Value(Value::Bool(truths[row])),
            Content::Int(ints) => Field::Value(Value::Int(ints[row])),
            Content::Float(floats) => Field::Value(Value::Float(floats[row])),
            Content::Date(dates) => Field::Value(Value::Date(dates[row])),
            Content::String(all, starts) => Field::Value(all[starts[row]..starts[row + 1]].into()),
            Content::Objects(objects) => objects[row]
                .clone()
                .map_or(Field::Null, |entity| Field::Compound(Cow::Owned(Cell::Object(entity)))),
            Content::Cells(cells) => Field::of(&cells[row]),
        }
    }
}
