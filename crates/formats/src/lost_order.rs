//! The one warning about all the lists that became sets.

use gul_diagnostic::Diagnostic;
use gul_graph::Graph;
use gul_value::Label;
use hashbrown::HashSet;

use crate::ReadOptions;
use crate::declared::shell_word;
use crate::error::{counted, listed};
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Spot, place};

/// Beyond this, the keys are probably data, and the flag for all of them is easier to type.
const MOST_KEYS_IN_FLAG: usize = 20;
const KEEP_ALL: &str = "to keep every list as it is, say --keep-order";

/// The lists that lost their order or a repeated item.
#[derive(Default)]
pub(crate) struct LostOrder<'a> {
    /// Their keys, in the order of the files.
    keys: Vec<Label>,
    known: HashSet<Label>,
    /// Whether one stands at the top, under no key.
    has_keyless: bool,
    repeats: usize,
    first: Option<(&'a Source<'a>, Spot)>,
}

impl<'a> LostOrder<'a> {
    pub(crate) fn add(
        &mut self,
        key: Option<Label>,
        repeats: usize,
        source: &'a Source<'a>,
        spot: Spot,
    ) {
        match key {
            Some(key) => self.keys.extend(self.known.insert(key).then_some(key)),
            None => self.has_keyless = true,
        }
        self.repeats += repeats;
        self.first.get_or_insert((source, spot));
    }

    /// The warning, if one is due. The sources must have been read to their ends.
    pub(crate) fn warning(self, graph: &Graph, reading: Reading) -> Option<Diagnostic> {
        let (source, spot) = self.first?;
        let keys: Vec<&str> = self.keys.iter().map(|&key| graph.label_name(key)).collect();
        let mut message = match (&keys[..], self.has_keyless) {
            ([], _) => "lists at the top lose their order".to_owned(),
            (_, true) => format!("lists at the top and under {} lose their order", listed(&keys)),
            (_, false) => format!("lists under {} lose their order", listed(&keys)),
        };
        if self.repeats > 0 {
            message += &format!(" and their repeats: dropped {}", counted(self.repeats, "item"));
        }
        let help = match self.has_keyless {
            true => KEEP_ALL.to_owned(),
            false => how_to_keep(&keys, reading.options),
        };
        Some(place(Diagnostic::warning(message).help(help), spot, source, reading))
    }
}

/// The help for the lists under `names`. Its flag is to replace one that was given, so it has the
/// names of that too.
pub(crate) fn how_to_keep(names: &[&str], options: &ReadOptions) -> String {
    let kept = options.keep_order_of.iter().map(String::as_str);
    let wanted: Vec<&str> = kept.chain(names.iter().copied()).collect();
    let is_nameable = |name: &&str| {
        !name.is_empty()
            && name.trim() == *name
            && !name.contains(|c: char| c == ',' || c.is_control())
    };
    if wanted.len() > MOST_KEYS_IN_FLAG || !wanted.iter().all(is_nameable) {
        return KEEP_ALL.to_owned();
    }
    format!("to keep them as they are, say --keep-order={}", shell_word(&wanted.join(",")))
}
