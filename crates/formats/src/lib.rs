//! The readers and writers of Gul's files.
//!
//! [`load`] turns inputs into sources, one per file, and hands each to the reader of its
//! [`Format`]. Every reader of text gets its characters from `text`, which alone knows about compression
//! and encodings. [`write`], [`save`] and [`save_tables`] go the other way. A new format is a
//! module, a variant of [`Format`], and an arm in `load` or `write`.

mod batch;
#[cfg_attr(not(feature = "database"), path = "database/absent.rs")]
mod database;
mod days;
mod declared;
mod document;
mod draft;
mod error;
mod export;
mod file;
mod folder;
mod format;
mod gdm;
mod gdm_json;
mod graphml;
mod in_order;
mod input;
mod limits;
mod listing;
mod load;
mod lost_order;
mod number;
mod ordered;
mod outline;
#[cfg_attr(not(feature = "parquet"), path = "parquet/absent.rs")]
mod parquet;
mod parquet_parts;
mod program_text;
mod progress;
mod remarks;
mod save;
mod scalar;
mod source;
mod survey;
mod swap;
mod table;
mod text;
mod time;
mod time_order;
mod typed;

pub use error::counted;
pub use export::cell_text::{push_bare, push_csv_text};
pub use format::Format;
pub use gul_files::{Contents, Error, Staged, enforce};
pub use input::{Input, Origin, ReadOptions, TableKind};
pub use load::{Loaded, load};
pub use program_text::read_text;
pub use progress::Progress;
pub use save::{check_save, save, save_tables, save_text, stage, stage_tables, write};
pub use typed::{Datum, TypedColumn, TypedTable};

/// The class of objects that nothing gives another.
const DEFAULT_CLASS: &str = "Node";
/// The label of edges that nothing gives another.
const DEFAULT_LABEL: &str = "edge";
