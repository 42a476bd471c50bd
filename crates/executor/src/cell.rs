//! The cells of a table, which do not depend on a graph.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use gul_language::{quote_name, quote_value};
use gul_value::{Date, Float, Value};

/// One field of a row. Cells are ordered as `order by` orders them: by variant as listed here,
/// except that ints and floats are ordered together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cell {
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A finite float.
    Float(f64),
    /// Text.
    String(String),
    /// A day.
    Date(Date),
    /// Several members, or the result of `collect`, in ascending order.
    List(Vec<Cell>),
    /// A record, with its whole content.
    Record(Entity),
    /// An object, with its classes, basic values and records. Other objects are left out.
    Object(Entity),
    /// An edge, with its label as its one class, and its attributes.
    Edge(Entity),
    /// No member.
    Null,
}

/// What a cell shows of an object, a record or an edge.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entity(Arc<(Vec<String>, Attributes)>);

type Attributes = Vec<(String, Cell)>;

impl Entity {
    pub(crate) fn new(mut classes: Vec<String>, mut attributes: Attributes) -> Entity {
        classes.sort_unstable();
        attributes.sort_unstable();
        Entity(Arc::new((classes, attributes)))
    }

    /// The classes, in ascending order.
    pub fn classes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.0.iter().map(String::as_str)
    }

    /// The attributes that have a value, in ascending order of their labels.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = (&str, &Cell)> {
        self.0.1.iter().map(|(label, cell)| (label.as_str(), cell))
    }

    /// The attribute with this label, if it has a value.
    pub fn get(&self, label: &str) -> Option<&Cell> {
        self.attributes().find(|attribute| attribute.0 == label).map(|attribute| attribute.1)
    }
}

impl Cell {
    /// The integer, if this is one.
    pub fn as_int(&self) -> Option<i64> {
        if let Cell::Int(int) = self { Some(*int) } else { None }
    }

    /// The number, if this is a float or an integer.
    pub fn as_float(&self) -> Option<f64> {
        if let Cell::Float(float) = self {
            Some(*float)
        } else {
            self.as_int().map(|int| int as f64)
        }
    }

    /// The text, if this is a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Cell::String(text) = self { Some(text) } else { None }
    }

    fn rank(&self) -> u8 {
        match self {
            Cell::Bool(_) | Cell::Int(_) | Cell::Float(_) | Cell::String(_) | Cell::Date(_) => 0,
            Cell::List(_) => 1,
            Cell::Record(_) => 2,
            Cell::Object(_) => 3,
            Cell::Edge(_) => 4,
            Cell::Null => 5,
        }
    }

    /// As it would be written in a program.
    fn write_quoted(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match basic_value(self) {
            Some(value) => f.write_str(&quote_value(&value)),
            None => write!(f, "{self}"),
        }
    }
}

/// The basic value that `cell` holds, if it holds one.
pub fn basic_value(cell: &Cell) -> Option<Value<'_>> {
    match cell {
        Cell::Bool(truth) => Some(Value::Bool(*truth)),
        Cell::Int(int) => Some(Value::Int(*int)),
        Cell::Float(float) => Float::new(*float).map(Value::Float),
        Cell::String(text) => Some(Value::from(text.as_str())),
        Cell::Date(date) => Some(Value::Date(*date)),
        _ => None,
    }
}

pub(crate) fn cell_of(value: Value<'_>) -> Cell {
    match value {
        Value::Bool(truth) => Cell::Bool(truth),
        Value::Int(int) => Cell::Int(int),
        Value::Float(float) => Cell::Float(float.get()),
        Value::String(text) => Cell::String(text.into_owned()),
        Value::Date(date) => Cell::Date(date),
    }
}

impl Ord for Cell {
    fn cmp(&self, other: &Cell) -> Ordering {
        match (self, other) {
            (Cell::Int(a), Cell::Int(b)) => a.cmp(b),
            (Cell::String(a), Cell::String(b)) => a.cmp(b),
            (Cell::List(a), Cell::List(b)) => a.cmp(b),
            (Cell::Record(a), Cell::Record(b))
            | (Cell::Object(a), Cell::Object(b))
            | (Cell::Edge(a), Cell::Edge(b)) => a.cmp(b),
            _ => self
                .rank()
                .cmp(&other.rank())
                .then_with(|| basic_value(self).cmp(&basic_value(other))),
        }
    }
}

impl PartialOrd for Cell {
    fn partial_cmp(&self, other: &Cell) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Cell) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cell {}

/// A basic value bare, and anything else as a pattern would write it.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ([open, close], entity) = match self {
            Cell::Null => return f.write_str("null"),
            Cell::Bool(truth) => return truth.fmt(f),
            Cell::Int(int) => return int.fmt(f),
            Cell::Float(float) => return write!(f, "{float:?}"),
            Cell::String(text) => return text.fmt(f),
            Cell::Date(date) => return date.fmt(f),
            Cell::List(cells) => {
                f.write_str("[")?;
                for (position, cell) in cells.iter().enumerate() {
                    f.write_str(if position > 0 { ", " } else { "" })?;
                    cell.write_quoted(f)?;
                }
                return f.write_str("]");
            }
            Cell::Record(entity) => (["", ""], entity),
            Cell::Object(entity) => (["(", ")"], entity),
            Cell::Edge(entity) => (["[", "]"], entity),
        };
        f.write_str(open)?;
        entity.classes().try_for_each(|class| write!(f, ":{}", quote_name(class)))?;
        if open.is_empty() || entity.attributes().len() > 0 {
            f.write_str(if entity.classes().len() > 0 { " {" } else { "{" })?;
            for (position, (label, cell)) in entity.attributes().enumerate() {
                write!(f, "{}{}: ", if position > 0 { ", " } else { "" }, quote_name(label))?;
                cell.write_quoted(f)?;
            }
            f.write_str("}")?;
        }
        f.write_str(close)
    }
}

macro_rules! cell_from {
    ($($type:ty => $variant:ident,)*) => {$(
        impl From<$type> for Cell {
            fn from(value: $type) -> Cell {
                Cell::$variant(value.into())
            }
        }
    )*};
}

cell_from! {
    bool => Bool,
    i32 => Int,
    i64 => Int,
    f64 => Float,
    &str => String,
    String => String,
    Date => Date,
}

impl<T: Into<Cell>> From<Vec<T>> for Cell {
    fn from(members: Vec<T>) -> Cell {
        Cell::List(members.into_iter().map(Into::into).collect())
    }
}
