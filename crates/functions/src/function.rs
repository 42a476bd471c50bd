//! An entry of the table, and calling it.

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;

use gul_value::{Array, Element, Sort, Sorts, Texts, Value, with_elements};

use crate::overload::{Fault, Overload};

/// How a function makes its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The overload that fits gives one value.
    Single,
    /// The overload that fits gives any number of values.
    Several,
    /// It has no overloads, and picks the argument that compares so with all others.
    Choice(Ordering),
}

/// What a test of two texts gives for each of many stored ones as the first, and one second.
type Search = fn(&Texts<'_>, &str) -> Vec<bool>;

/// A function on basic values.
pub struct Function {
    name: &'static str,
    /// What it takes, in words that follow "needs".
    needs: &'static str,
    kind: Kind,
    overloads: Vec<Overload>,
    search: Option<Search>,
    instead_of_sql: Option<&'static str>,
}

impl Function {
    pub(crate) fn new(
        name: &'static str,
        needs: &'static str,
        overloads: impl Into<Vec<Overload>>,
    ) -> Function {
        let overloads = overloads.into();
        let has_one_result = overloads.iter().all(|overload| overload.on_arrays.is_some());
        let kind = if has_one_result { Kind::Single } else { Kind::Several };
        Function { name, needs, kind, overloads, search: None, instead_of_sql: None }
    }

    pub(crate) fn choice(name: &'static str, order: Ordering) -> Function {
        let plain = Function::new(name, "values that can be compared", []);
        Function { kind: Kind::Choice(order), ..plain }
    }

    pub(crate) fn with_search(self, search: Search) -> Function {
        Function { search: Some(search), ..self }
    }

    /// Its kernel for stored texts and a constant, if it has one.
    pub fn search(&self) -> Option<Search> {
        self.search
    }

    /// Says why it has no SQL, and what to write instead.
    pub(crate) fn without_sql(self, advice: &'static str) -> Function {
        Function { instead_of_sql: Some(advice), ..self }
    }

    /// How it is written.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How it makes its result.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The ways to call it.
    pub fn overloads(&self) -> &[Overload] {
        &self.overloads
    }

    /// What to write instead, if it has no SQL and there is anything to say.
    pub fn instead_of_sql(&self) -> Option<&'static str> {
        self.instead_of_sql
    }

    /// How many arguments it takes.
    pub fn arity(&self) -> RangeInclusive<usize> {
        let counts = || self.overloads.iter().map(|overload| overload.takes.len());
        counts().min().unwrap_or(1)..=counts().max().unwrap_or(usize::MAX)
    }

    /// The sorts that its result can have.
    pub fn gives(&self) -> Sorts {
        match self.kind {
            Kind::Choice(_) => Sorts::BASIC,
            _ => self.overloads.iter().map(|overload| overload.gives).collect(),
        }
    }

    /// Whether its result always has the sort of its first argument.
    pub fn keeps_sort(&self) -> bool {
        let keeps = |overload: &Overload| overload.gives == overload.takes[0];
        !self.overloads.is_empty() && self.overloads.iter().all(keeps)
    }

    /// Calls `emit` with each result for one combination of values, or says what is wrong.
    #[inline]
    pub fn call<'a>(
        &self,
        arguments: &[Value<'a>],
        emit: &mut dyn FnMut(Value<'a>),
    ) -> Result<(), String> {
        let outcome = match (self.kind, self.overload(arguments, Value::sort)) {
            (Kind::Choice(order), _) => choose(order, arguments).map(emit),
            (_, Some(overload)) => (overload.on_values)(arguments, &mut |value| emit(value)),
            (_, None) => Err(Fault::Unfit),
        };
        outcome.map_err(|fault| self.explain(fault, arguments))
    }

    /// The result for each row of `arguments`. `None` if there is no kernel for them, or if a row
    /// that `counts` has a fault: [`Function::call`] then tells which. Unless it is a
    /// [`Kind::Choice`], an array of one text stands for that text in every row.
    pub fn call_on_arrays<'a>(
        &self,
        arguments: &[Array<'a>],
        counts: &dyn Fn(usize) -> bool,
    ) -> Option<Array<'a>> {
        match self.kind {
            Kind::Choice(order) => {
                let (first, rest) = arguments.split_first()?;
                with_elements!(first, first => choose_each(order, first, rest))
            }
            _ => self.overload(arguments, Array::sort)?.on_arrays.as_ref()?(arguments, counts),
        }
    }

    #[inline]
    fn overload<T>(&self, arguments: &[T], sort: impl Fn(&T) -> Sort) -> Option<&Overload> {
        let sorts = || arguments.iter().map(&sort);
        self.overloads.iter().find(|overload| overload.takes.iter().copied().eq(sorts()))
    }

    #[cold]
    fn explain(&self, fault: Fault, arguments: &[Value<'_>]) -> String {
        let name = self.name;
        let call = match arguments {
            [left, right] if !name.starts_with(char::is_alphabetic) => {
                format!("{left} {name} {right}")
            }
            _ => format!("`{name}` of {}", arguments[0]),
        };
        match fault {
            Fault::Overflow => format!("overflow: {call} does not fit in 64 bits"),
            Fault::DivisionByZero => format!("division by zero: {call}"),
            Fault::Unreadable(what) => format!("{} is not {what}", arguments[0].describe()),
            Fault::Other(message) => message,
            Fault::Unfit => {
                let found: Vec<String> = arguments.iter().map(Value::describe).collect();
                format!("`{name}` needs {}, and got {}", self.needs, found.join(" and "))
            }
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

fn choose<'a>(order: Ordering, arguments: &[Value<'a>]) -> Result<Value<'a>, Fault> {
    let mut best = &arguments[0];
    for other in &arguments[1..] {
        other.compare(best).ok_or(Fault::Unfit)?;
        if other.cmp(best) == order {
            best = other;
        }
    }
    Ok(best.clone())
}

fn choose_each<'a, E: Element<'a>>(
    order: Ordering,
    first: &[E],
    rest: &[Array<'a>],
) -> Option<Array<'a>> {
    let mut best = first.to_vec();
    for others in rest {
        for (best, other) in best.iter_mut().zip(E::slice(others)?) {
            let is_better = if order.is_lt() { *other < *best } else { *other > *best };
            *best = std::hint::select_unpredictable(is_better, other, &*best).clone();
        }
    }
    Some(E::into_array(best))
}
