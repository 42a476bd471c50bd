//! Small pieces of English for messages.

use gul_value::Sort;

/// "an int", "a string".
pub(crate) fn a(sort: Sort) -> String {
    format!("{} {sort}", if matches!(sort, Sort::Object | Sort::Int) { "an" } else { "a" })
}

/// "1 node", "2 nodes".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "`A`, `B` or `C`", cut short after a few.
pub(crate) fn one_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 4;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST {
        names.splice(MOST - 1.., ["others".to_owned()]);
    }
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} or {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}
