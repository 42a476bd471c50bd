//! What the graphs of one kind may hold.

use std::fmt;
use std::sync::Arc;

use crate::{Diagnostic, Model};

/// What the graphs of one kind may hold. It displays as its text, and is cheap to clone.
///
/// ```
/// use gul::{Graph, Options, Program, Schema, Verdict};
///
/// let schema = Schema::parse("class Person { name: string }  class Author isa Person")?;
/// assert!(Graph::parse(r#"(:Person {name: "Ann"})"#)?.validate(&schema)?.is_valid());
///
/// let check = |text| schema.check(&Program::parse(text)?, &Options::new());
/// assert_eq!(check("match (p:Person) add (p:Author)")?.verdict(), Verdict::WellTyped);
/// assert_eq!(check("add (:Author)")?.complaints()[0].rule(), Some("TA-NCN"));
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Clone)]
pub struct Schema(pub(crate) Arc<gul_schema::Schema>);

impl Schema {
    /// The least of the thesis's data models that has this schema.
    pub fn model(&self) -> Model {
        self.0.model().0
    }

    /// For [`Model::Plus`], a note on each part that the lesser models do not allow.
    pub fn model_notes(&self) -> Vec<Diagnostic> {
        self.0.model().1.into_iter().map(Diagnostic::new).collect()
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.text())
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema").field(&self.0.text()).finish()
    }
}
