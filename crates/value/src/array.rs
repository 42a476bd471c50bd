//! Many values of one sort, without a tag on each.

use std::borrow::Cow;

use crate::{Date, Float, Sort, Value};

/// Basic values of one sort.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Array<'a> {
    /// Truth values.
    Bool(Vec<bool>),
    /// Integers.
    Int(Vec<i64>),
    /// Floats.
    Float(Vec<Float>),
    /// Texts, borrowed from a graph or a program where possible.
    String(Vec<Cow<'a, str>>),
    /// Dates.
    Date(Vec<Date>),
}

/// Runs the same generic code on the vector inside an [`Array`], whatever its sort.
#[macro_export]
macro_rules! with_elements {
    ($array:expr, $elements:ident => $code:expr) => {
        match $array {
            $crate::Array::Bool($elements) => $code,
            $crate::Array::Int($elements) => $code,
            $crate::Array::Float($elements) => $code,
            $crate::Array::String($elements) => $code,
            $crate::Array::Date($elements) => $code,
        }
    };
}

/// What an [`Array`] holds for one sort. Its order is that of the values.
pub trait Element<'a>: Clone + Ord + Sized {
    /// The sort.
    const SORT: Sort;

    /// Any element, for a row that has no value.
    fn filler() -> Self;

    /// The same as a value.
    fn into_value(self) -> Value<'a>;

    /// `value`, if it is of this sort.
    fn from_value(value: Value<'a>) -> Option<Self>;

    /// The elements as an array.
    fn into_array(elements: Vec<Self>) -> Array<'a>;

    /// The elements of `array`, if it is of this sort.
    fn slice<'s>(array: &'s Array<'a>) -> Option<&'s [Self]>;
}

macro_rules! elements {
    ($($sort:ident: $type:ty = $filler:expr,)*) => {
        $(impl<'a> Element<'a> for $type {
            const SORT: Sort = Sort::$sort;

            #[inline]
            fn filler() -> Self {
                $filler
            }

            #[inline]
            fn into_value(self) -> Value<'a> {
                Value::$sort(self)
            }

            #[inline]
            fn from_value(value: Value<'a>) -> Option<Self> {
                if let Value::$sort(element) = value { Some(element) } else { None }
            }

            fn into_array(elements: Vec<Self>) -> Array<'a> {
                Array::$sort(elements)
            }

            fn slice<'s>(array: &'s Array<'a>) -> Option<&'s [Self]> {
                if let Array::$sort(elements) = array { Some(elements) } else { None }
            }
        })*

        impl<'a> Array<'a> {
            /// The array of `values`, which are of the basic `sort`. A `None` becomes a filler.
            #[inline]
            pub fn collect(sort: Sort, values: impl Iterator<Item = Option<Value<'a>>>) -> Self {
                match sort {
                    $(Sort::$sort => Array::$sort(values.map(element_or_filler).collect()),)*
                    Sort::Object | Sort::Record => panic!("an array holds basic values"),
                }
            }

            /// The sort of its values.
            pub fn sort(&self) -> Sort {
                match self {
                    $(Array::$sort(_) => Sort::$sort,)*
                }
            }
        }
    };
}

elements! {
    Bool: bool = false,
    Int: i64 = 0,
    Float: Float = Float::default(),
    String: Cow<'a, str> = Cow::Borrowed(""),
    Date: Date = Date::FIRST,
}

#[inline]
fn element_or_filler<'a, E: Element<'a>>(value: Option<Value<'a>>) -> E {
    value.and_then(E::from_value).unwrap_or_else(E::filler)
}

#[inline]
fn element<E: Clone>(elements: &[E], row: usize) -> E {
    elements[row].clone()
}

impl<'a> Array<'a> {
    /// `value`, `len` times.
    pub fn repeat(value: &Value<'a>, len: usize) -> Array<'a> {
        let mut array = Array::collect(value.sort(), [Some(value.clone())].into_iter());
        with_elements!(&mut array, elements => elements.resize(len, element(elements, 0)));
        array
    }

    /// The same values, owning their texts.
    pub fn into_owned(self) -> Array<'static> {
        match self {
            Array::Bool(truths) => Array::Bool(truths),
            Array::Int(ints) => Array::Int(ints),
            Array::Float(floats) => Array::Float(floats),
            Array::String(texts) => {
                Array::String(texts.into_iter().map(|text| text.into_owned().into()).collect())
            }
            Array::Date(dates) => Array::Date(dates),
        }
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        with_elements!(self, elements => elements.len())
    }

    /// Whether there is no value.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `row`.
    #[inline]
    pub fn get(&self, row: usize) -> Value<'a> {
        with_elements!(self, elements => element(elements, row).into_value())
    }

    /// The values at `rows`, in that order.
    pub fn take(&self, rows: &[u32]) -> Array<'a> {
        with_elements!(self, elements => Element::into_array(take(elements, rows)))
    }

    /// Appends the values of `other` if they are of the same sort, and says whether they were.
    pub fn append(&mut self, other: &Array<'a>) -> bool {
        with_elements!(self, own => Element::slice(other).map(|more| own.extend_from_slice(more)).is_some())
    }
}

/// Stored texts, where they lie.
#[derive(Clone, Debug)]
pub struct Texts<'a> {
    /// These texts among others.
    pub bytes: &'a [u8],
    /// Where each is.
    pub spans: Vec<std::ops::Range<usize>>,
}

impl Texts<'_> {
    /// The bytes of each.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.spans.iter().map(|span| &self.bytes[span.clone()])
    }
}

/// The items at `rows`, in that order.
#[inline]
pub fn take<T: Clone>(items: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|&row| items[row as usize].clone()).collect()
}
