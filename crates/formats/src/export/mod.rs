//! Writing the formats of other tools. None holds every graph, and each says what it lost.

pub(crate) mod cell_text;
pub(crate) mod csv;
mod csv_layout;
mod csv_lines;
mod csv_rows;
pub(crate) mod dot;
mod flat;
pub(crate) mod graphml;
mod graphml_keys;
pub(crate) mod json;
mod losses;
