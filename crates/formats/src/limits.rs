//! What keeps a small file from taking all the stack, time or memory.

use gul_diagnostic::Diagnostic;
use gul_language::MAX_NESTING;

/// What aliases or entities may add to any file.
const FREE_MEGABYTES: usize = 10;
/// What they may add beyond that, for each byte read.
const GROWTH: usize = 10;
/// What even an empty piece counts for.
const PIECE_BYTES: usize = 16;

/// Refuses to open one more level within `depth` others.
pub(crate) fn check_depth(depth: usize) -> Result<(), Diagnostic> {
    if depth < MAX_NESTING { Ok(()) } else { Err(too_deep(MAX_NESTING)) }
}

pub(crate) fn too_deep(limit: usize) -> Diagnostic {
    Diagnostic::error(format!("nesting deeper than {limit} is refused"))
        .help("flatten the data, and refer to the inner parts by id")
}

/// How much text the aliases or entities of a file have stood for so far.
#[derive(Default)]
pub(crate) struct Expansion(usize);

impl Expansion {
    /// Counts a piece of this length, which `what` added after `read` bytes of the file.
    pub(crate) fn add(&mut self, length: usize, read: usize, what: &str) -> Result<(), Diagnostic> {
        self.0 += length + PIECE_BYTES;
        if self.0 <= (FREE_MEGABYTES << 20).saturating_add(read.saturating_mul(GROWTH)) {
            return Ok(());
        }
        let message = format!(
            "the {what} expand beyond the limit of {FREE_MEGABYTES} MB plus {GROWTH} times the file's size"
        );
        Err(Diagnostic::error(message).help("refer to what is shared by an id instead"))
    }
}
