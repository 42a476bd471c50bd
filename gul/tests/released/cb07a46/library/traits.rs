//! The features, and the traits that each type has.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use gul::*;

/// Compiles only if each type has the bounds.
macro_rules! have {
    ([$($bounds:tt)+]: $($type:ty),+) => {{
        fn has<T: $($bounds)+>() {}
        $(has::<$type>();)+
    }};
}

const _: () = {
    assert!(cfg!(feature = "naive") && cfg!(feature = "indexed") && cfg!(feature = "bitset"));
    assert!(cfg!(feature = "database") && cfg!(feature = "parquet"));
    assert!(cfg!(feature = "cli") && cfg!(feature = "studio"));
};

const _: fn() = || {
    have!([Clone + Debug + Send + Sync + Unpin + 'static]:
        Cancel, Cell, Comparison, Complaint, Date, Derivation<'static>, Diagnostic, Drawing, Engine,
        Entity, Error, ErrorKind, Format, Graph, Input, Loader, Model, Options, Outcome, Pair,
        Picture, Plan, Program, Schema, Sql, Summary, Table, Typing, Validation, Verdict, Violation);
    have!([Debug + Send + Unpin]: Database, Studio, Transaction<'static>);
    have!([Sync]: Database, Studio);
    have!([UnwindSafe + RefUnwindSafe]:
        Cancel, Cell, Comparison, Complaint, Date, Derivation<'static>, Diagnostic, Drawing, Engine,
        Entity, Error, ErrorKind, Format, Graph, Input, Model, Outcome, Pair,
        Picture, Plan, Program, Schema, Sql, Studio, Summary, Table, Typing, Validation, Verdict,
        Violation, Database);
    have!([Copy]: Date, Engine, ErrorKind, Format, Model, Verdict);
    have!([Default]: Cancel, Drawing, Engine, Graph, Loader, Options, Picture);
    have!([Display]: Cell, Date, Diagnostic, Engine, Error, Model, Schema, Sql, Verdict);
    have!([Eq]: Diagnostic, Engine, Error, ErrorKind, Format, Summary, Table);
    have!([Ord]: Cell, Date, Entity, Model, Verdict);
    have!([Hash]: Date, Engine, ErrorKind, Model, Verdict);
    have!([std::error::Error]: Error);
    have!([Into<Cell>]: bool, i32, i64, f64, &str, String, Date, Vec<Cell>, Vec<Vec<&str>>);
};

#[test]
fn a_result_has_the_crates_error_unless_it_names_another() {
    let usual: Result<u8> = Ok::<u8, Error>(1);
    let other: Result<u8, String> = Err("no".to_owned());
    assert_eq!((usual.ok(), other.ok()), (Some(1), None));
}
