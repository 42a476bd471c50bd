//! Telling other programs' SQLite files from Gul's, without touching them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use gul_diagnostic::Diagnostic;

use crate::Error;

/// What every SQLite file starts with.
pub const SQLITE_SIGNATURE: &[u8] = b"SQLite format 3\0";
/// What the header of one of Gul's says it belongs to.
pub const APPLICATION_ID: i32 = i32::from_be_bytes(*b"GulD");
const HEADER_BYTES: usize = 100;
const APPLICATION_ID_AT: usize = 68;

/// Refuses to write over an SQLite file that is not Gul's, sound or not. Messages call it `name`.
///
/// Closing the file drops the locks that this process has on it. So a build with the database calls
/// that crate's `refuse_foreign`, which asks SQLite first.
pub fn refuse_foreign_header(path: &Path, name: &str) -> Result<(), Error> {
    if !path.is_file() || !is_foreign(path) {
        return Ok(());
    }
    let message = format!("cannot write {name}: it is an SQLite database, but not one of Gul's");
    Err(Diagnostic::error(message).help("write somewhere else, or delete it first").into())
}

fn is_foreign(path: &Path) -> bool {
    let mut header = [0; HEADER_BYTES];
    File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && header.starts_with(SQLITE_SIGNATURE)
        && !header[APPLICATION_ID_AT..].starts_with(&APPLICATION_ID.to_be_bytes())
}
