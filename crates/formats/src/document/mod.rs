//! Documents: JSON, JSON Lines and YAML.
//!
//! A parser tells the one `builder` of each map, list, key and value as it meets them, so no
//! document is ever held as a tree.

mod builder;
mod json;
mod literal;
mod lookalikes;
mod sequence;
mod yaml;
mod yaml_events;
mod yaml_scalar;

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_executor::settle;
use gul_graph::Graph;

use crate::draft::Draft;
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Stream, Text};
use crate::{Error, Format};
use builder::{Builder, Findings};

/// Adds the documents in `sources` to `graph`, and reduces.
pub(crate) fn read<'a>(
    sources: &[&'a Source<'a>],
    reading: Reading<'a>,
    graph: &mut Graph,
    engine: &dyn Engine,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    if sources.is_empty() {
        return Ok(());
    }
    let before = graph.mark();
    let mut draft = Draft::new(graph);
    let mut findings = Findings::default();
    for &source in sources {
        let mut stream = Stream::new(Text::open(source, reading)?);
        let mut builder = Builder::new(source, reading, &mut draft, &mut findings);
        match source.format {
            Format::Yaml => yaml::parse(&mut stream, &mut builder)?,
            format => json::parse(&mut stream, format == Format::JsonLines, &mut builder)?,
        }
        notices.extend(stream.text.doubt());
        notices.extend(builder.finish()?);
    }
    let ids = draft.finish(reading.budget)?;
    notices.extend(findings.lost_order.warning(graph, reading));
    notices.extend(lookalikes::tell_apart(&findings.suspects, ids, graph, reading)?);
    settle(graph, before, engine, reading.budget)?;
    Ok(())
}
