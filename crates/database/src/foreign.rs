//! Telling other programs' SQLite files from Gul's, without losing a lock.

use std::path::Path;

use gul_files::{APPLICATION_ID, Error, refuse_foreign_header};

use crate::sqlite::application_id;

/// Refuses to write over an SQLite file that is not Gul's, sound or not. Messages call it `name`.
pub fn refuse_foreign(path: &Path, name: &str) -> Result<(), Error> {
    // Reading the header of one of Gul's by hand would drop the locks that this process has on it.
    if path.is_file() && application_id(path) == Some(APPLICATION_ID) {
        return Ok(());
    }
    refuse_foreign_header(path, name)
}
