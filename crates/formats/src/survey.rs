//! What the values of a key show only together: markers among numbers, and times out of order.
//!
//! Documents and GraphML say which of their values are text, so those stay text, and Gul only warns.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Label, NodeId, Value, is_missing_marker};

use crate::days::may_be_date;
use crate::error::shown;
use crate::remarks::Remarks;
use crate::scalar::null_flag;
use crate::text::Spot;
use crate::time_order;

/// By label, what has stood under that key.
#[derive(Default)]
pub(crate) struct Survey(Vec<(Label, Seen)>);

#[derive(Default)]
struct Seen {
    has_numbers: bool,
    /// Whether it has text that can be neither a marker nor a time, which ends the survey.
    has_words: bool,
    first_marker: Option<(NodeId, Spot)>,
    first_time: Option<Spot>,
    /// The texts that may be times.
    times: Vec<NodeId>,
}

impl Survey {
    #[inline]
    pub(crate) fn add(&mut self, key: Label, value: &Value, id: NodeId, spot: Spot) {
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

    pub(crate) fn remark(
        self,
        graph: &Graph,
        remarks: &mut Remarks,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let text = |id| match graph.value(id) {
            Some(Value::String(text)) => Some(text),
            _ => None,
        };
        for (key, seen) in self.0.into_iter().filter(|(_, seen)| !seen.has_words) {
            if seen.has_numbers
                && seen.times.is_empty()
                && let Some((marker, spot)) = seen.first_marker
            {
                remarks.add("marker", spot, || {
                    let (marker, key) = (text(marker).unwrap_or_default(), graph.label_name(key));
                    let (shown_marker, key) = (shown(&marker), shown(key));
                    Diagnostic::warning(format!(
                        "{shown_marker} is text among the numbers of {key}"
                    ))
                    .help(format!("if it stands for no value, say {}", null_flag(&marker)))
                });
            }
            let Some(spot) = seen.first_time else { continue };
            let texts = || seen.times.iter().filter_map(|&id| Some(((), text(id)?)));
            if let Some(((), warning)) =
                time_order::misordered(graph.label_name(key), texts, budget)?
            {
                remarks.add("times", spot, || warning);
            }
        }
        Ok(())
    }
}

impl Seen {
    fn add_text(&mut self, text: &str, id: NodeId, spot: Spot) {
        let is_clock = |bytes: &[u8]| matches!(bytes, [b'0'..=b'9', b':', b'0'..=b'5']);
        if text.as_bytes().windows(3).any(is_clock) || may_be_date(text) {
            self.first_time.get_or_insert(spot);
            self.times.push(id);
        } else if is_missing_marker(text) {
            self.first_marker.get_or_insert((id, spot));
        } else if !text.is_empty() {
            self.has_words = true;
        }
    }
}
