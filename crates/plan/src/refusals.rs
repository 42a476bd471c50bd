//! The refusals that are made before a run where the program shows them, and otherwise during it.

use gul_diagnostic::{Problem, Span};

/// An edge would leave a basic value.
pub fn value_with_attribute(span: Span) -> Problem {
    Problem::new(span, "a basic value cannot have attributes (I-BVA)")
        .help("put the value into a record or an object, and give that the attribute")
}

/// A link would have an end that is no object.
pub fn link_needs_objects(span: Span) -> Problem {
    Problem::new(span, "only an edge between two objects can be a link")
        .help("drop the braces, or make both ends objects")
}

/// A record would hold a copy of itself.
pub fn record_contains_itself(span: Span) -> Problem {
    Problem::new(span, "this would make a record contain itself (A-NRI)")
        .help("records form trees (I-NS, I-REA), and a copy includes what the same rule adds; use an object, or two rules")
}

/// `+=` or `-=` is given a bare number.
pub fn not_arithmetic(span: Span) -> Problem {
    Problem::new(span, "`+=` and `-=` are not arithmetic: they add to a set and remove from it")
        .help("to calculate, write `x.n := x.n + 1`; to add the number as a member, put it in a list: `x.n += [1]`")
}
