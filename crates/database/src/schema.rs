//! The schema that a database may hold, as its text.

use std::sync::{Arc, Mutex};

use gul_diagnostic::Diagnostic;
use gul_files::{Contents, enforce};
use gul_graph::Budget;
use gul_schema::Schema;
use rusqlite::Connection;

use crate::blocks::Ledger;
use crate::fault::Fault;
use crate::key::{Kind, Section};

const SECTION: Section = Section { kind: Kind::Schema, name: 0, range: 0 };

pub(crate) fn read(
    connection: &mut Connection,
    ledger: &Ledger,
) -> Result<Option<Arc<Schema>>, Fault> {
    let fetched = ledger.fetch(&Mutex::new(connection), &[SECTION])?;
    let schema = fetched.sections().next().map(|(_, bytes)| {
        let schema =
            str::from_utf8(bytes).ok().and_then(|text| Schema::parse("<database>", text).ok());
        schema.map(Arc::new).ok_or_else(|| Fault::Damaged("its schema is malformed".into()))
    });
    schema.transpose()
}

/// Puts `schema` in place of any that is there.
pub(crate) fn put(
    connection: &Connection,
    ledger: &mut Ledger,
    schema: Option<&Schema>,
) -> Result<(), Fault> {
    // A section without bytes is left out, and the empty schema is not the same as none.
    let text = schema.map(|schema| if schema.text().is_empty() { "\n" } else { schema.text() });
    ledger.put(connection, SECTION, text.map(Vec::from).as_slice())
}

/// Refuses a graph that does not belong to the schema that is to be stored with it.
pub(crate) fn admit(
    Contents { graph, schema }: Contents<'_>,
    budget: &Budget,
) -> Result<(), Fault> {
    let refusal = Diagnostic::error(
        "the graph does not belong to the database's schema, so nothing was written",
    );
    let help = "`gul run --new-schema FILE` replaces the schema, and `--no-schema` drops it";
    schema
        .map_or(Ok(()), |schema| enforce(schema, graph, refusal.help(help), budget))
        .map_err(Fault::Refused)
}
