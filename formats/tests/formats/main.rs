//! The readers and writers, used as the library uses them.

mod dialects;
mod documents;
mod edge_lists;
mod exports;
mod files;
mod gdm;
mod gdm_json;
mod graphml;
mod networkx;
mod public_data;
mod support;
mod tables;
mod yaml;
