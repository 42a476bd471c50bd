//! Why reading or writing failed.

use std::io;

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;

/// The most characters of a user's text that a message repeats.
const SHOWN_CHARS: usize = 60;
/// The most names that a message lists.
const LISTED_NAMES: usize = 50;

/// Why a graph was not loaded or written.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// A file is wrong, ambiguous or out of reach.
    #[error(transparent)]
    Bad(#[from] Diagnostic),
    /// A database is locked. A later try may succeed.
    #[error(transparent)]
    Busy(Diagnostic),
    /// A commit failed in a way that leaves open whether it was made.
    #[error(transparent)]
    InDoubt(Diagnostic),
    /// A graph does not belong to the schema that it must, for these reasons.
    #[error("the graph does not belong to its schema")]
    OutsideSchema(Vec<Diagnostic>),
    /// The budget ran out.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

impl Error {
    pub(crate) fn reading(name: &str, cause: &io::Error) -> Error {
        Diagnostic::error(format!("cannot read {name}: {cause}")).into()
    }

    pub(crate) fn writing(name: &str, cause: &io::Error) -> Error {
        Diagnostic::error(format!("cannot write {name}: {cause}")).into()
    }
}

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
