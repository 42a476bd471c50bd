//! How messages repeat users' text, and count.

/// The most characters of a user's text that a message repeats.
const SHOWN_CHARS: usize = 60;
/// The most names that a message lists.
const LISTED_NAMES: usize = 50;

/// `text` in back quotes, on one line, and cut if it is long.
pub(crate) fn shown(text: &str) -> String {
    let mut out = String::from("`");
    for character in text.chars().take(SHOWN_CHARS) {
        if character.is_control() {
            out.extend(character.escape_default());
        } else {
            out.push(character);
        }
    }
    out + if text.chars().nth(SHOWN_CHARS).is_some() { "…`" } else { "`" }
}

/// `names`, each [`shown`], with commas between them. Of very many, the last are only counted.
pub(crate) fn listed(names: &[&str]) -> String {
    let shown: Vec<String> = names.iter().take(LISTED_NAMES).map(|name| shown(name)).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A number with its noun: `1 edge`, `2 edges`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
