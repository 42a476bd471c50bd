//! Loading many inputs into one graph.

use std::sync::Arc;

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_executor::settle;
use gul_graph::{Budget, Graph};
use gul_language::ObjectNames;
use gul_schema::Schema;

use crate::declared::{self, Declarations};
use crate::input::Reading;
use crate::source::Source;
use crate::{
    Error, Format, Input, ReadOptions, database, document, gdm, gdm_json, graphml, parquet, table,
};

/// What inputs hold.
#[derive(Debug, Default)]
pub struct Loaded {
    /// Reduced and committed.
    pub graph: Graph,
    /// That of the databases among them, unless they differ.
    pub schema: Option<Arc<Schema>>,
    /// If they were asked for, and the only input is a `.gdm` or `.gdm.json` file.
    pub names: ObjectNames,
}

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
) -> Result<Loaded, Error> {
    let types = Declarations::parse(&options.types)?;
    let reading = Reading { options, types: &types, budget };
    let mut sources = Source::all(inputs, budget, notices)?;
    options.progress.iter().for_each(|progress| Source::meter(&mut sources, progress));
    let mut graph = Graph::default();
    // Databases come first, since one that meets an empty graph need not be copied.
    let mut schemas = Vec::new();
    for source in sources.iter().filter(|source| source.format == Format::Database) {
        schemas.extend(database::read(source, &mut graph, engine, budget)?);
    }
    schemas.dedup_by(|a, b| a.text() == b.text());
    if schemas.len() > 1 {
        notices
            .push(Diagnostic::note("the databases hold different schemas, so the graph has none"));
        schemas.clear();
    }
    // Tables refer to each other's ids, so they are read together.
    let mut tables = Vec::new();
    let mut documents = Vec::new();
    let mut parts = Vec::new();
    let mut names = Vec::new();
    for source in &sources {
        match source.format {
            Format::Gdm => names = gdm::read(source, reading, &mut graph, engine, notices)?,
            Format::GdmJson => {
                names = gdm_json::read(source, reading, &mut graph, engine, notices)?
            }
            Format::GraphMl => graphml::read(source, reading, &mut graph, engine, notices)?,
            Format::Json | Format::JsonLines | Format::Yaml => documents.push(source),
            Format::Dot => {
                let error = Diagnostic::error(format!(
                    "{} is DOT, which Gul writes but does not read",
                    source.name
                ));
                return Err(error.help("convert it to GraphML first").into());
            }
            Format::Csv | Format::Tsv | Format::EdgeList => tables.push(source),
            Format::Parquet => parts.push(source),
            Format::Database => {}
        }
    }
    parquet::read(&parts, &mut graph, engine, budget, notices)?;
    document::read(&documents, reading, &mut graph, engine, notices)?;
    let before = graph.mark();
    table::read(&tables, reading, &mut graph, notices)?;
    // Tables give records only for the items of ordered lists.
    if options.keep_order || !options.keep_order_of.is_empty() {
        settle(&mut graph, before, engine, budget)?;
    }
    graph.commit();
    remark_on_names(reading, &graph, notices);
    // A name means nothing outside its file.
    names.retain(|_| sources.len() == 1);
    Ok(Loaded { graph, schema: schemas.pop(), names })
}

/// Reports the columns and keys that the options name and no input has.
fn remark_on_names(reading: Reading, graph: &Graph, notices: &mut Vec<Diagnostic>) {
    let labels: Vec<&str> = graph.labels().map(|label| graph.label_name(label)).collect();
    notices.extend(reading.types.remarks(&labels));
    for name in &reading.options.keep_order_of {
        if graph.find_label(name).is_none() {
            let flag = format!("--keep-order={}", declared::shell_word(name));
            notices.push(declared::unused(&flag, name, &labels));
        }
    }
}
