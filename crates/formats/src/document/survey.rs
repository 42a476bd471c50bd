//! What the values of a key show only together: markers among numbers, and timestamps out of order.
//!
//! A document says which of its values are text, so they stay text, and Gul only warns.

use gul_diagnostic::Diagnostic;
use gul_graph::Graph;
use gul_value::{Label, NodeId, Value, is_missing_marker};

use crate::declared::flag;
use crate::error::shown;
use crate::remarks::Remarks;
use crate::scalar::null_flag;
use crate::text::Spot;
use crate::time;

/// By label, what has stood under that key.
#[derive(Default)]
pub(super) struct Survey(Vec<(Label, Seen)>);

#[derive(Default)]
struct Seen {
    has_numbers: bool,
    /// Whether it has text that is neither a marker nor a timestamp, which ends the survey.
    has_words: bool,
    first_marker: Option<(NodeId, Spot)>,
    first_timestamp: Option<Spot>,
    timestamps: Vec<NodeId>,
}

impl Survey {
    #[inline]
    pub(super) fn add(&mut self, key: Label, value: &Value, id: NodeId, spot: Spot) {
        if self.0.len() <= key.index() {
            self.0.resize_with(key.index() + 1, Default::default);
        }
        let (label, seen) = &mut self.0[key.index()];
        *label = key;
        match value {
            Value::Int(_) | Value::Float(_) | Value::Date(_) => seen.has_numbers = true,
            Value::String(text) if !seen.has_words => seen.add_text(text, id, spot),
            _ => {}
        }
    }

    pub(super) fn remark(self, graph: &Graph, remarks: &mut Remarks) {
        let text = |id| graph.value(id).map(|value| value.to_string()).unwrap_or_default();
        for (key, seen) in self.0.into_iter().filter(|(_, seen)| !seen.has_words) {
            if let (true, Some((marker, spot))) = (seen.has_numbers, seen.first_marker) {
                remarks.add("marker", spot, || {
                    let (marker, key) = (text(marker), shown(graph.label_name(key)));
                    Diagnostic::warning(format!(
                        "{} is text among the numbers of {key}",
                        shown(&marker)
                    ))
                    .help(format!("if it stands for no value, say {}", null_flag(&marker)))
                });
            }
            let Some(spot) = seen.first_timestamp else { continue };
            if let Some([early, late]) = misordered(graph, seen.timestamps) {
                remarks.add("timestamps", spot, || {
                    let name = graph.label_name(key);
                    Diagnostic::warning(format!(
                        "the timestamps of {} are text, whose order is not that in time: {} sorts before {}",
                        shown(name),
                        shown(&late),
                        shown(&early)
                    ))
                    .help(format!("to compare them in time, say {}", flag(name, "datetime")))
                });
            }
        }
    }
}

impl Seen {
    fn add_text(&mut self, text: &str, id: NodeId, spot: Spot) {
        if let [_, _, _, _, b'-', _, _, b'-', _, _, _, _, _, b':', ..] = text.as_bytes() {
            self.first_timestamp.get_or_insert(spot);
            self.timestamps.push(id);
        } else if is_missing_marker(text) {
            self.first_marker.get_or_insert((id, spot));
        } else if !text.is_empty() {
            self.has_words = true;
        }
    }
}

/// What timestamps must share for their order as text to be that in time.
fn form(text: &str) -> (usize, u8, &str) {
    let time = &text[13..];
    let offset = time.rfind(['+', '-', 'Z']).map_or("", |at| &time[at..]);
    (text.len(), text.as_bytes()[10], offset)
}

/// An earlier and a later timestamp, of which the later sorts first.
fn misordered(graph: &Graph, timestamps: Vec<NodeId>) -> Option<[String; 2]> {
    let text = |id| match graph.value(id) {
        Some(Value::String(text)) => Some(text),
        _ => None,
    };
    let mut texts: Vec<_> = timestamps.into_iter().filter_map(text).collect();
    let first = form(texts.first()?);
    if texts.iter().all(|text| form(text) == first) {
        return None;
    }
    texts.sort_unstable();
    let instants: Vec<_> =
        texts.iter().filter_map(|text| Some((time::instant(text, None)?, text))).collect();
    let pair = instants.windows(2).find(|pair| pair[0].0 > pair[1].0)?;
    Some([pair[1].1.to_string(), pair[0].1.to_string()])
}
