//! `.guldb`: a graph in checksummed blocks, in a file that SQLite locks and journals.
//!
//! docs/database.md describes the format. From the bottom up: `sqlite` is the file, `blocks` the
//! blocks in it with their manifest, and `bytes` what they are spelt with. `encode` and `decode`
//! lead between sections and a graph, `schema` is the one section that is no part of it, `image`
//! knows which blocks a graph lies in, and `commit` ends a transaction. On top, `stored` keeps a
//! graph in step with its file, and `whole` treats a database as any other format.

mod blocks;
mod bytes;
mod commit;
mod decode;
mod encode;
mod fault;
mod foreign;
mod image;
mod key;
mod schema;
mod sqlite;
mod stored;
mod whole;

pub use foreign::refuse_foreign;
pub use stored::{Stored, WriteLock};
pub use whole::{read, stage, write};

/// The version of the format.
const VERSION: u32 = 1;
