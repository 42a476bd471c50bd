//! Tables whose cells have their sorts already, such as data frames.

use gul_value::{Date, Float, Value};

/// A table whose column names mean what they do in a header, and whose cells need no reading.
#[derive(Clone, Debug)]
pub struct TypedTable {
    pub(crate) name: String,
    pub(crate) rows: usize,
    pub(crate) columns: Vec<TypedColumn>,
}

impl TypedTable {
    /// `name` is the class or the label as it stands. A column that is too short ends in nulls.
    pub fn new(name: impl Into<String>, rows: usize, columns: Vec<TypedColumn>) -> TypedTable {
        TypedTable { name: name.into(), rows, columns }
    }
}

/// One cell, or one item of a list, as its source has it. Not each of these is a value of Gul's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Datum<'a> {
    /// No value.
    Null,
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// Any float. NaN is no value, and infinity is refused.
    Float(f64),
    /// A date, in days since 1970-01-01.
    Day(i32),
    /// Text, of which `""` is a value too.
    Text(&'a str),
}

impl<'a> Datum<'a> {
    /// `None` for a null, and for what Gul has no value for.
    #[inline]
    pub(crate) fn value(self) -> Option<Value<'a>> {
        match self {
            Datum::Null => None,
            Datum::Bool(truth) => Some(Value::Bool(truth)),
            Datum::Int(int) => Some(Value::Int(int)),
            Datum::Float(number) => Float::new(number).map(Value::Float),
            Datum::Day(days) => date(days).map(Value::Date),
            Datum::Text(text) => Some(text.into()),
        }
    }
}

fn date(days: i32) -> Option<Date> {
    let span = jiff::Span::new().try_days(days).ok()?;
    let day = jiff::civil::date(1970, 1, 1).checked_add(span).ok()?;
    Date::new(day.year(), day.month(), day.day())
}

/// A [`Datum`] whose text is kept apart.
#[derive(Clone, Copy, Debug)]
enum Slot {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Day(i32),
    /// Which of the column's texts it is.
    Text(usize),
}

/// The cells of one column, which need not all have one sort.
#[derive(Clone, Debug, Default)]
pub struct TypedColumn {
    pub(crate) name: String,
    slots: Vec<Slot>,
    text: String,
    text_ends: Vec<usize>,
    /// In a column of lists, where among the slots each row's list ends.
    list_ends: Option<Vec<usize>>,
}

impl TypedColumn {
    /// A column without cells. `name` is read as a header's would be.
    pub fn new(name: impl Into<String>) -> TypedColumn {
        TypedColumn { name: name.into(), ..TypedColumn::default() }
    }

    /// Adds a cell.
    #[inline]
    pub fn push(&mut self, datum: Datum) {
        self.slots.push(match datum {
            Datum::Null => Slot::Null,
            Datum::Bool(truth) => Slot::Bool(truth),
            Datum::Int(int) => Slot::Int(int),
            Datum::Float(number) => Slot::Float(number),
            Datum::Day(days) => Slot::Day(days),
            Datum::Text(text) => {
                self.text.push_str(text);
                self.text_ends.push(self.text.len());
                Slot::Text(self.text_ends.len() - 1)
            }
        });
    }

    /// Takes the cells as the items of lists, one list of each of these lengths.
    #[must_use]
    pub fn in_lists(mut self, lengths: impl IntoIterator<Item = usize>) -> TypedColumn {
        let mut end = 0usize;
        let ends = lengths.into_iter().map(|length| {
            end = end.saturating_add(length);
            end
        });
        self.list_ends = Some(ends.collect());
        self
    }

    pub(crate) fn has_lists(&self) -> bool {
        self.list_ends.is_some()
    }

    /// The items of the list in a row, or else its one cell.
    #[inline]
    pub(crate) fn items(&self, row: usize) -> impl Iterator<Item = Datum<'_>> {
        let span = match &self.list_ends {
            None => row..row + 1,
            Some(ends) if row < ends.len() => start_of(ends, row)..ends[row],
            Some(_) => 0..0,
        };
        self.slots.get(span).unwrap_or_default().iter().map(|&slot| self.datum(slot))
    }

    #[inline]
    fn datum(&self, slot: Slot) -> Datum<'_> {
        match slot {
            Slot::Null => Datum::Null,
            Slot::Bool(truth) => Datum::Bool(truth),
            Slot::Int(int) => Datum::Int(int),
            Slot::Float(number) => Datum::Float(number),
            Slot::Day(days) => Datum::Day(days),
            Slot::Text(at) => {
                Datum::Text(&self.text[start_of(&self.text_ends, at)..self.text_ends[at]])
            }
        }
    }
}

/// Each piece starts where the one before it ends.
#[inline]
fn start_of(ends: &[usize], piece: usize) -> usize {
    piece.checked_sub(1).map_or(0, |before| ends[before])
}
