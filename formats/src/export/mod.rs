//! Writing the formats of other tools. None holds every graph, and each says what it lost.

pub(crate) mod csv;
pub(crate) mod dot;
mod flat;
pub(crate) mod graphml;
pub(crate) mod json;
mod losses;
