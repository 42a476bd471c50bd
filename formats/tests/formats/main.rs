//! The readers and writers, used as the library uses them.

mod dialects;
mod edge_lists;
mod files;
mod gdm;
mod gdm_json;
mod public_data;
mod support;
mod tables;
