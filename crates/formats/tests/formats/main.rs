//! The readers and writers, used as the library uses them.

mod cell_dates;
mod cell_lists;
mod cell_values;
mod dialects;
mod documents;
mod edge_lists;
mod ends;
mod exports;
mod files;
mod folders;
mod gdm;
mod gdm_json;
mod graphml;
mod keys;
#[cfg(feature = "parquet")]
mod large_exports;
mod layouts;
mod long_tables;
mod networkx;
mod order;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_rows;
mod public_data;
#[cfg(feature = "parquet")]
mod pyarrow;
mod rows;
mod support;
mod tables;
mod typed;
mod yaml;
