//! Maps that a writer would take for a list whose order is kept, such as `{"index": 0, "item": 7}`.

use gul_diagnostic::Diagnostic;
use gul_graph::Graph;
use gul_value::{Label, NodeId, Value};
use hashbrown::HashSet;

use crate::Error;
use crate::draft::{Ids, Node};
use crate::input::Reading;
use crate::ordered::{Lists, MAP, SHAPE};
use crate::source::Source;
use crate::text::{Spot, place};

/// A map inside a document that has the key `item`.
pub(super) struct Suspect<'a> {
    pub(super) record: Node,
    /// What holds it under which label, unless it is an item of a list whose order is kept.
    pub(super) holder: Option<(Node, Label)>,
    pub(super) source: &'a Source<'a>,
    pub(super) spot: Spot,
}

/// Marks the lookalikes as maps if some order is to be kept. Otherwise nobody has asked for more in
/// the graph than the documents have, so this only warns.
pub(super) fn tell_apart(
    suspects: &[Suspect],
    ids: Ids,
    graph: &mut Graph,
    reading: Reading,
) -> Result<Option<Diagnostic>, Error> {
    let (lists, mut tried) = (Lists::new(graph), HashSet::new());
    let is_lookalike = |suspect: &&Suspect| match suspect.holder {
        // One marked map is enough to keep all beside it from being a list.
        Some((holder, label)) => {
            tried.insert((ids.of(holder), label)) && lists.under(ids.of(holder), label).is_some()
        }
        None => lists.inner(ids.of(suspect.record)).is_some(),
    };
    let lookalikes: Vec<&Suspect> = suspects.iter().filter(is_lookalike).collect();
    let Some(first) = lookalikes.first() else { return Ok(None) };
    if !reading.options.keep_order && reading.options.keep_order_of.is_empty() {
        let warning = Diagnostic::warning(
            "this map looks like an item of a list whose order is kept, and would be written as one",
        );
        let warning = warning.help("to keep such maps apart from lists, say --keep-order");
        return Ok(Some(place(warning, first.spot, first.source, reading)));
    }
    graph.check_room_for_nodes(1)?;
    let (shape, map) = (graph.label(SHAPE), graph.intern(&Value::from(MAP)));
    let mark = |suspect: &&Suspect| -> (NodeId, NodeId) { (ids.of(suspect.record), map) };
    graph.add_edges(shape, lookalikes.iter().map(mark).collect())?;
    Ok(None)
}
