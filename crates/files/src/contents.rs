//! A graph together with the schema that a database keeps for it.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph};
use gul_schema::Schema;

use crate::Error;

/// What is to be written. Only a database keeps the schema.
#[derive(Clone, Copy, Debug)]
pub struct Contents<'a> {
    /// The graph.
    pub graph: &'a Graph,
    /// What it must belong to.
    pub schema: Option<&'a Schema>,
}

impl<'a> From<&'a Graph> for Contents<'a> {
    fn from(graph: &'a Graph) -> Self {
        Contents { graph, schema: None }
    }
}

/// Refuses a `graph` that does not belong to `schema`, saying `refusal` after the violations.
pub fn enforce(
    schema: &Schema,
    graph: &Graph,
    refusal: Diagnostic,
    budget: &Budget,
) -> Result<(), Error> {
    let violations = gul_schema::validate(schema, graph, budget)?;
    if violations.is_empty() {
        return Ok(());
    }
    Err(Error::OutsideSchema(
        violations.into_iter().map(|violation| violation.diagnostic).chain([refusal]).collect(),
    ))
}
