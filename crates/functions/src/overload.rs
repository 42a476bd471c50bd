//! One way to call a function, made from a typed closure.

use std::borrow::Cow;

use gul_value::{Array, Date, Element, Float, Sort, Value, vectorised};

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

    /// Cutting the array to `len` spares a loop up to there its bounds checks. One text alone is
    /// that of every row.
    fn by_row<'v>(array: &'v Array<'_>, len: usize) -> impl Fn(usize) -> &'v Self;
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

            #[inline(always)]
            fn by_row<'v>(array: &'v Array<'_>, len: usize) -> impl Fn(usize) -> &'v Self {
                let Array::$sort(elements) = array else { unreachable!("the overload fits") };
                let is_shared = Sort::$sort == Sort::String && elements.len() == 1;
                let elements = &elements[..if is_shared { 1 } else { len }];
                move |row| -> &'v Self { &elements[if is_shared { 0 } else { row }] }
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

/// The loop that every kernel is compiled into. It tells whether no row has a fault.
#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "the bound spares `result` its bounds checks")]
fn each_row<R: Outcome>(elements: &mut [R::Element], result: impl Fn(usize) -> R) -> bool {
    let mut is_sound = true;
    for row in 0..elements.len() {
        let element = result(row).element().ok();
        is_sound &= element.is_some();
        elements[row] = element.unwrap_or_else(Element::filler);
    }
    is_sound
}

const fn is_number(sort: Sort) -> bool {
    matches!(sort, Sort::Int | Sort::Float)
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
                    let len = arrays.iter().map(Array::len).max().unwrap_or(0);
                    let mut elements = vec![R::Element::filler(); len];
                    let slots = &mut elements[..];
                    let is_sound = if const { is_number(R::Element::SORT) $(&& is_number($Type::SORT))+ } {
                        vectorised(#[inline(always)] move || {
                            $(let $argument = $Type::by_row(&arrays[$position], slots.len());)+
                            each_row(slots, |row| body($($argument(row)),+))
                        })
                    } else {
                        $(let $argument = $Type::by_row(&arrays[$position], slots.len());)+
                        each_row(slots, |row| body($($argument(row)),+))
                    };
                    $(let $argument = $Type::by_row(&arrays[$position], elements.len());)+
                    let is_fault = |row| counts(row) && body($($argument(row)),+).element().is_err();
                    (is_sound || !(0..elements.len()).any(is_fault))
                        .then(|| Element::into_array(elements))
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
