//! One way to call a function, made from a typed closure.

use std::borrow::Cow;

use gul_value::{Array, Date, Element, Float, Sort, Value};

/// Why a closure has no result. The function puts it into words, since it knows the arguments.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Overflow,
    DivisionByZero,
    /// The arguments are not what the function needs.
    Unfit,
    /// The first argument does not spell this.
    Unreadable(&'static str),
    Other(String),
}

type Emit<'e> = &'e mut dyn FnMut(Value<'static>);
type OnValues = dyn Fn(&[Value<'_>], Emit<'_>) -> Result<(), Fault> + Send + Sync;
type OnArrays =
    dyn Fn(&[Array<'_>], &dyn Fn(usize) -> bool) -> Option<Array<'static>> + Send + Sync;

/// What a function does for arguments of certain sorts.
pub struct Overload {
    /// The sort of each argument.
    pub takes: Vec<Sort>,
    /// The sort of the result.
    pub gives: Sort,
    /// Spark SQL that does the same and gives null for a fault, in which `#0`, `#1` and `#2` are the
    /// arguments. For a function with several results it gives an array.
    pub sql: Option<String>,
    pub(crate) on_values: Box<OnValues>,
    /// Is told which rows count: a fault in any other is ignored.
    pub(crate) on_arrays: Option<Box<OnArrays>>,
}

impl Overload {
    pub(crate) fn sql(self, sql: impl Into<String>) -> Overload {
        Overload { sql: Some(sql.into()), ..self }
    }
}

/// A type that a closure can take by reference. The arguments are known to be of its sort.
pub(crate) trait Argument: 'static {
    const SORT: Sort;

    fn of<'v>(value: &'v Value<'_>) -> &'v Self;

    fn by_row<'v>(array: &'v Array<'_>) -> impl Fn(usize) -> &'v Self;
}

macro_rules! arguments {
    ($($sort:ident: $type:ty,)*) => {$(
        impl Argument for $type {
            const SORT: Sort = Sort::$sort;

            #[inline]
            fn of<'v>(value: &'v Value<'_>) -> &'v Self {
                let Value::$sort(inner) = value else { unreachable!("the overload fits") };
                inner
            }

            #[inline]
            fn by_row<'v>(array: &'v Array<'_>) -> impl Fn(usize) -> &'v Self {
                let Array::$sort(elements) = array else { unreachable!("the overload fits") };
                let elements = elements.as_slice();
                move |row| -> &'v Self { &elements[row] }
            }
        }
    )*};
}

arguments! {
    Bool: bool,
    Int: i64,
    Float: Float,
    String: str,
    Date: Date,
}

/// A type that a closure can give.
pub(crate) trait Outcome {
    type Element: Element<'static>;

    fn element(self) -> Result<Self::Element, Fault>;
}

macro_rules! outcomes {
    ($($type:ty => $element:ty: $convert:expr,)*) => {$(
        impl Outcome for $type {
            type Element = $element;

            #[inline]
            fn element(self) -> Result<$element, Fault> {
                $convert(self)
            }
        }
    )*};
}

outcomes! {
    bool => bool: Ok,
    i64 => i64: Ok,
    f64 => Float: |number| Float::new(number).ok_or(Fault::Overflow),
    String => Cow<'static, str>: |text| Ok(Cow::Owned(text)),
    Date => Date: Ok,
}

impl<T: Outcome> Outcome for Result<T, Fault> {
    type Element = T::Element;

    #[inline]
    fn element(self) -> Result<T::Element, Fault> {
        self?.element()
    }
}

/// The loop that every kernel is compiled into. `None` if a row that counts has a fault.
#[inline]
fn each_row<R: Outcome>(
    len: usize,
    counts: &dyn Fn(usize) -> bool,
    result: impl Fn(usize) -> R,
) -> Option<Array<'static>> {
    let mut is_sound = true;
    let elements = (0..len).map(|row| {
        result(row).element().unwrap_or_else(|_| {
            is_sound &= !counts(row);
            Element::filler()
        })
    });
    let array = Element::into_array(elements.collect());
    is_sound.then_some(array)
}

macro_rules! overload_of {
    ($(#[$doc:meta])* $name:ident: $($Type:ident $argument:ident $position:literal),+) => {
        $(#[$doc])*
        pub(crate) fn $name<$($Type: Argument + ?Sized,)+ R: Outcome>(
            body: impl Fn($(&$Type),+) -> R + Copy + Send + Sync + 'static,
        ) -> Overload {
            Overload {
                takes: vec![$($Type::SORT),+],
                gives: R::Element::SORT,
                sql: None,
                on_values: Box::new(move |values, emit| {
                    emit(body($($Type::of(&values[$position])),+).element()?.into_value());
                    Ok(())
                }),
                on_arrays: Some(Box::new(move |arrays, counts| {
                    $(let $argument = $Type::by_row(&arrays[$position]);)+
                    each_row(arrays[0].len(), counts, |row| body($($argument(row)),+))
                })),
            }
        }
    };
}

overload_of! {
    /// An overload with one argument.
    unary: A a 0
}
overload_of! {
    /// An overload with two arguments.
    binary: A a 0, B b 1
}
overload_of! {
    /// An overload with three arguments.
    ternary: A a 0, B b 1, C c 2
}

/// An overload that gives a set of texts for two texts.
pub(crate) fn pieces(body: fn(&str, &str) -> Vec<String>) -> Overload {
    Overload {
        takes: vec![Sort::String; 2],
        gives: Sort::String,
        sql: None,
        on_values: Box::new(move |values, emit| {
            for piece in body(str::of(&values[0]), str::of(&values[1])) {
                emit(Value::String(piece.into()));
            }
            Ok(())
        }),
        on_arrays: None,
    }
}
