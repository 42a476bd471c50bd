//! The readers and writers of Gul's files.
//!
//! [`load`] turns inputs into sources, one per file, and hands each to the reader of its
//! [`Format`]. Every reader gets its characters from `text`, which alone knows about compression
//! and encodings. [`write`] and [`save`] go the other way. A new format is a module, a variant of
//! [`Format`], and an arm in `load` or `write`.

mod batch;
mod error;
mod format;
mod gdm;
mod gdm_json;
mod input;
mod load;
mod program_text;
mod save;
mod source;
mod table;
mod text;

pub use error::Error;
pub use format::Format;
pub use input::{Input, Origin, ReadOptions, TableKind};
pub use load::load;
pub use program_text::read_text;
pub use save::{save, write};
