//! The refusals that are made before a run where the program shows them, and otherwise during it.

use gul_model::query::Span;

use crate::problem::Problem;

pub(crate) fn value_with_attribute(span: Span) -> Problem {
    Problem::new(span, "a basic value cannot have attributes (I-BVA)")
        .help("put the value into a record or an object, and give that the attribute")
}

pub(crate) fn link_needs_objects(span: Span) -> Problem {
    Problem::new(span, "only an edge between two objects can be a link")
        .help("drop the braces, or make both ends objects")
}

pub(crate) fn record_contains_itself(span: Span) -> Problem {
    Problem::new(span, "this would make a record contain itself (A-NRI)")
        .help("records form trees (I-NS, I-REA), and a copy includes what the same rule adds; use an object, or two rules")
}

pub(crate) fn not_arithmetic(span: Span) -> Problem {
    Problem::new(span, "`+=` and `-=` are not arithmetic: they add to a set and remove from it")
        .help("to calculate, write `x.n := x.n + 1`; to add the number as a member, put it in a list: `x.n += [1]`")
}
