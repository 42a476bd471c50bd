//! The basic values that have an id, in an array for each sort.

use gul_value::{Array, Date, Element, Float, Sort, Value};

#[derive(Clone, Debug)]
pub(super) struct Values {
    bools: Vec<bool>,
    ints: Vec<i64>,
    floats: Vec<Float>,
    dates: Vec<Date>,
    text: String,
    /// Starts with 0, so that string `i` lies between entries `i` and `i + 1`.
    text_ends: Vec<usize>,
    len: usize,
}

impl Default for Values {
    fn default() -> Self {
        let (bools, ints, floats, dates, text) = Default::default();
        Values { bools, ints, floats, dates, text, text_ends: vec![0], len: 0 }
    }
}

impl Values {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Returns its position among those of its sort.
    #[inline]
    pub(super) fn push(&mut self, value: &Value<'_>) -> u32 {
        self.len += 1;
        match value {
            Value::Bool(truth) => push(&mut self.bools, *truth),
            Value::Int(int) => push(&mut self.ints, *int),
            Value::Float(float) => push(&mut self.floats, *float),
            Value::Date(date) => push(&mut self.dates, *date),
            Value::String(text) => {
                self.text.push_str(text);
                push(&mut self.text_ends, self.text.len()) - 1
            }
        }
    }

    #[inline]
    pub(super) fn int(&self, position: u32) -> i64 {
        self.ints[position as usize]
    }

    #[inline(always)]
    pub(super) fn get(&self, sort: Sort, position: u32) -> Value<'_> {
        let at = position as usize;
        match sort {
            Sort::Bool => Value::Bool(self.bools[at]),
            Sort::Int => Value::Int(self.ints[at]),
            Sort::Float => Value::Float(self.floats[at]),
            Sort::Date => Value::Date(self.dates[at]),
            Sort::String => Value::from(self.string(at)),
            Sort::Object | Sort::Record => unreachable!("only a basic value has a position"),
        }
    }

    /// The values of `sort` at `positions`, where `None` gives a filler.
    pub(super) fn take(
        &self,
        sort: Sort,
        positions: impl Iterator<Item = Option<u32>>,
    ) -> Array<'_> {
        match sort {
            Sort::Bool => take(positions, |at| self.bools[at]),
            Sort::Int => take(positions, |at| self.ints[at]),
            Sort::Float => take(positions, |at| self.floats[at]),
            Sort::Date => take(positions, |at| self.dates[at]),
            Sort::String => take(positions, |at| std::borrow::Cow::Borrowed(self.string(at))),
            Sort::Object | Sort::Record => unreachable!("only a basic value has a position"),
        }
    }

    #[inline]
    fn string(&self, at: usize) -> &str {
        &self.text[self.text_ends[at]..self.text_ends[at + 1]]
    }
}

#[inline]
fn push<T>(array: &mut Vec<T>, element: T) -> u32 {
    array.push(element);
    array.len() as u32 - 1
}

#[inline]
fn take<'a, E: Element<'a>>(
    positions: impl Iterator<Item = Option<u32>>,
    get: impl Fn(usize) -> E,
) -> Array<'a> {
    E::into_array(positions.map(|at| at.map_or_else(E::filler, |at| get(at as usize))).collect())
}
