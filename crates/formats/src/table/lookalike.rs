//! Ids that differ as text and are equal as numbers, such as `7`, `007` and `7.0`.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::cells::Cell;
use super::index::{Index, UNKNOWN};
use crate::number::is_digits;

/// The ids of an index that are numbers in another spelling than the shortest.
pub(super) struct Lookalikes<'i, 'a> {
    index: &'i Index<'a>,
    /// By that shortest spelling, and sorted, so that messages do not depend on hashing.
    unusual: HashMap<String, Vec<&'a str>>,
}

impl<'i, 'a> Lookalikes<'i, 'a> {
    pub(super) fn new(index: &'i Index<'a>) -> Lookalikes<'i, 'a> {
        let mut unusual: HashMap<String, Vec<&str>> = HashMap::new();
        for text in index.texts() {
            if let Some(number) = shortest(text).filter(|number| number != text) {
                unusual.entry(number.into_owned()).or_default().push(text);
            }
        }
        unusual.values_mut().for_each(|texts| texts.sort_unstable());
        Lookalikes { index, unusual }
    }

    /// Whether no two ids of the index can look alike.
    pub(super) fn are_none(&self) -> bool {
        self.unusual.is_empty()
    }

    /// Another id in the index that is the same number as `id`.
    pub(super) fn of(&self, id: Cell) -> Option<String> {
        let text = id.text();
        let number = shortest(&text)?;
        if number != text && self.index.get(Cell::of(&number)) != UNKNOWN {
            return Some(number.into_owned());
        }
        let others = self.unusual.get(&*number)?;
        others.iter().find(|&&other| other != text).map(|&other| other.to_owned())
    }
}

/// The number that `text` is, without a plus, an exponent or zeros that say nothing.
fn shortest(text: &str) -> Option<Cow<'_, str>> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !digits.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
    // R and spreadsheets write `1e+05`. Without a sign or a point, it is more likely a hash.
    if digits.contains(['e', 'E']) && digits.contains(['+', '-', '.']) {
        let float = text.parse::<f64>().ok().filter(|float| float.is_normal())?;
        return Some(float.to_string().into());
    }
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if digits == "." || ![whole, fraction].iter().all(|part| part.is_empty() || is_digits(part)) {
        return None;
    }
    let (whole, fraction) = (whole.trim_start_matches('0'), fraction.trim_end_matches('0'));
    let is_zero = whole.is_empty() && fraction.is_empty();
    let sign = if text.starts_with('-') && !is_zero { "-" } else { "" };
    let whole = if whole.is_empty() { "0" } else { whole };
    let point = if fraction.is_empty() { "" } else { "." };
    Some([sign, whole, point, fraction].concat().into())
}
