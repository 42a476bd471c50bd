//! Loading many inputs into one graph.

use gul_language::Diagnostic;
use gul_model::{Budget, Engine, Graph};

use crate::input::Reading;
use crate::source::Source;
use crate::{Error, Format, Input, ReadOptions, gdm, gdm_json, table};

/// Loads all `inputs` into one reduced, committed graph. Notes and warnings go to `notices`.
///
/// The work runs on the current rayon pool. Neither the ids of the nodes nor the messages depend on
/// the number of threads.
pub fn load(
    inputs: &[Input],
    options: &ReadOptions,
    engine: &dyn Engine,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<Graph, Error> {
    let reading = Reading { options, budget };
    let sources = Source::all(inputs, budget, notices)?;
    let mut graph = Graph::default();
    // Tables refer to each other's ids, so they are read together.
    let mut tables = Vec::new();
    for source in &sources {
        match source.format {
            Format::Gdm => gdm::read(source, reading, &mut graph, engine, notices)?,
            Format::GdmJson => gdm_json::read(source, reading, &mut graph, engine, notices)?,
            Format::Csv | Format::Tsv | Format::EdgeList => tables.push(source),
        }
    }
    table::read(&tables, reading, &mut graph, notices)?;
    graph.commit();
    Ok(graph)
}
