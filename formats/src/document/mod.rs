//! Documents: JSON, JSON Lines and YAML.
//!
//! A parser tells the one `builder` of each map, list, key and value as it meets them, so no
//! document is ever held as a tree.

mod builder;
mod json;
mod yaml;
mod yaml_events;
mod yaml_scalar;

use gul_language::Diagnostic;
use gul_model::{Engine, Graph, settle};

use crate::draft::Draft;
use crate::error::counted;
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Stream, Text, place};
use crate::{Error, Format};
use builder::Builder;

/// Adds the documents in `sources` to `graph`, and reduces.
pub(crate) fn read(
    sources: &[&Source],
    reading: Reading,
    graph: &mut Graph,
    engine: &dyn Engine,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    if sources.is_empty() {
        return Ok(());
    }
    let before = graph.mark();
    let mut draft = Draft::new(graph);
    let (mut duplicates, mut first_duplicate) = (0, None);
    for &source in sources {
        let mut stream = Stream::new(Text::open(source, reading)?);
        let mut builder = Builder::new(source, reading, &mut draft);
        match source.format {
            Format::Yaml => yaml::parse(&mut stream, &mut builder)?,
            format => json::parse(&mut stream, format == Format::JsonLines, &mut builder)?,
        }
        notices.extend(stream.text.doubt());
        duplicates += builder.duplicates;
        first_duplicate = first_duplicate.or(builder.first_duplicate.map(|spot| (spot, source)));
        notices.extend(builder.finish());
    }
    if let Some((spot, source)) = first_duplicate {
        let message = format!(
            "lists lose order and duplicates: dropped {}, the first from this list",
            counted(duplicates, "item")
        );
        let warning = Diagnostic::warning(message).help("to keep both, say --keep-order");
        notices.push(place(warning, spot, source, reading));
    }
    draft.finish(reading.budget)?;
    settle(graph, before, engine, reading.budget)?;
    Ok(())
}
