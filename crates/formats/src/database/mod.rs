//! A database among the formats. The crate `gul-database` does the work.

use std::io::{self, Read};
use std::sync::Arc;

use gul_eval::Engine;
use gul_executor::settle;
use gul_graph::{Budget, Graph};
use gul_schema::Schema;

use crate::Error;
use crate::source::Source;
use crate::text::Gunzip;

pub(crate) use gul_database::{stage, write};

const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];

/// Adds the graph in `source` to `graph`, which holds nothing but other databases, and reduces.
/// Returns its schema.
pub(crate) fn read(
    source: &Source,
    graph: &mut Graph,
    engine: &dyn Engine,
    budget: &Budget,
) -> Result<Option<Arc<Schema>>, Error> {
    let (read, schema) =
        gul_database::read(source.path(), || unpacked(source), &source.name, budget)?;
    if graph.nodes().is_empty() {
        *graph = read;
    } else {
        let start = graph.mark();
        graph.absorb(&read)?;
        settle(graph, start, engine, budget)?;
    }
    Ok(schema)
}

fn unpacked<'a>(source: &'a Source) -> io::Result<Box<dyn Read + 'a>> {
    let mut start = Vec::new();
    source.open()?.take(2).read_to_end(&mut start)?;
    let content = source.open()?;
    Ok(if start == GZIP_SIGNATURE { Box::new(Gunzip::new(content)) } else { content })
}
