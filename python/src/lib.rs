//! `gul._native`: the crate `gul` for the Python package, which gives it its public form.

mod buffers;
mod cells;
mod columns;
mod errors;
mod graph;
mod lock;
mod options;
mod reading;
mod schema;
mod texts;
mod worker;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        cells::Table, graph::Graph, options::Options, reading::load, schema::Schema, texts::Program,
    };
}
