//! What the formats and the database share: why reading or writing fails, what is to be written,
//! and outputs that appear whole or not at all.

mod contents;
mod error;
mod foreign;
mod staged;

pub use contents::{Contents, enforce};
pub use error::Error;
pub use foreign::{APPLICATION_ID, SQLITE_SIGNATURE, refuse_foreign_header};
pub use staged::{
    DRAFT_PREFIX, Staged, draft_beside, folder_of, not_durable, sync_folder, sync_name,
};
