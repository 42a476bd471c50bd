//! A schema as Python holds it. Options can name one, so its methods, which take options, are
//! in `texts`.

use pyo3::prelude::*;

#[pyclass(frozen, module = "gul._native")]
pub struct Schema(pub gul::Schema);
