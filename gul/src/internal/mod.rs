//! What the command, the studio and the Python package need beyond the public API. They reach
//! nothing else that users cannot. It may change in any release.

#[cfg(feature = "studio")]
pub(crate) mod nodes;
#[cfg(feature = "studio")]
pub(crate) mod serving;
#[cfg(feature = "studio")]
pub(crate) mod trial;

pub use gul_diagnostic::nearest;
pub use gul_executor::{Column, Content, Field, Row, column_of, rows_from, table_of};
pub use gul_formats::{counted, push_bare, push_csv_text};
pub use gul_language::quote_name;
pub use gul_value::Value;

use crate::Diagnostic;
pub use crate::hint::Face;
pub use crate::json::push_json;

/// `diagnostic` with the options in its help as `face` spells them.
pub fn spelt_for(face: Face, diagnostic: &Diagnostic) -> Diagnostic {
    Diagnostic::spelt_for(face, diagnostic.written.clone())
}

/// Whether `text` has the syntax of a program, be it well-formed or not.
pub fn has_program_syntax(text: &str) -> bool {
    gul_language::parse_statements("", text).is_ok()
}
