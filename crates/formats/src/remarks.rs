//! Notes and warnings that a file may earn many times, and gets once.

use gul_diagnostic::Diagnostic;

use crate::input::Reading;
use crate::source::Source;
use crate::text::{Spot, place};

/// The first remark of each kind, and how many more there were.
#[derive(Default)]
pub(crate) struct Remarks(Vec<Remark>);

struct Remark {
    kind: &'static str,
    first: Diagnostic,
    spot: Spot,
    more: usize,
}

impl Remarks {
    pub(crate) fn add(&mut self, kind: &'static str, spot: Spot, say: impl FnOnce() -> Diagnostic) {
        match self.0.iter_mut().find(|remark| remark.kind == kind) {
            Some(remark) => remark.more += 1,
            None => self.0.push(Remark { kind, first: say(), spot, more: 0 }),
        }
    }

    /// The remarks at their places. Reading `source` cannot go on afterwards.
    pub(crate) fn placed(self, source: &Source, reading: Reading) -> Vec<Diagnostic> {
        let finish = |Remark { mut first, spot, more, .. }| {
            if more > 0 {
                first.message += &format!(" (and {more} more like it)");
            }
            place(first, spot, source, reading)
        };
        self.0.into_iter().map(finish).collect()
    }
}
