//! Settings, from their Python form.

use std::collections::HashMap;
use std::time::Duration;

use gul::{Engine, Format};
use pyo3::prelude::*;

use crate::cells::cell_of;
use crate::errors::Failure;
use crate::schema::Schema;

#[pyclass(frozen, module = "gul._native")]
#[derive(Default)]
pub struct Options {
    pub settings: gul::Options,
    /// Apart from the rest, since it also covers the wait for a graph.
    pub timeout: Option<Duration>,
}

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (
        params, *, engine=None, schema=None, conform=false, threads=None, timeout=None,
        max_memory=None, max_rounds=None,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        params: HashMap<String, Vec<Bound<'_, PyAny>>>,
        engine: Option<&str>,
        schema: Option<&Schema>,
        conform: bool,
        threads: Option<i64>,
        timeout: Option<f64>,
        max_memory: Option<i64>,
        max_rounds: Option<i64>,
    ) -> PyResult<Options> {
        let mut options = gul::Options::new().conform(conform);
        for (name, members) in params {
            let members = members.iter().map(cell_of).collect::<PyResult<Vec<_>>>()?;
            options = options.param(name, members);
        }
        if let Some(name) = engine {
            let known = Engine::ALL.iter().map(|engine| engine.name());
            let unknown = || Failure::unknown("engine", name, known);
            options = options.engine(Engine::from_name(name).ok_or_else(unknown)?);
        }
        if let Some(schema) = schema {
            options = options.schema(&schema.0);
        }
        if let Some(threads) = threads {
            options = options.threads(count("threads", threads)?);
        }
        if let Some(bytes) = max_memory {
            options = options.max_memory(count("max_memory", bytes)?);
        }
        if let Some(rounds) = max_rounds {
            options = options.max_rounds(count("max_rounds", rounds)?);
        }
        Ok(Options { settings: options, timeout: duration(timeout)? })
    }
}

impl Options {
    pub fn within(timeout: Option<f64>) -> Result<Options, Failure> {
        Ok(Options { settings: gul::Options::new(), timeout: duration(timeout)? })
    }
}

fn duration(timeout: Option<f64>) -> Result<Option<Duration>, Failure> {
    let Some(seconds) = timeout.filter(|&seconds| seconds != f64::INFINITY) else {
        return Ok(None);
    };
    let refusal = |_| Failure::invalid(format!("`timeout` cannot be {seconds} seconds"));
    Duration::try_from_secs_f64(seconds).map(Some).map_err(refusal)
}

pub fn count<T: TryFrom<i64>>(name: &str, number: i64) -> Result<T, Failure> {
    T::try_from(number).map_err(|_| Failure::invalid(format!("`{name}` cannot be {number}")))
}

pub fn format_named(name: &str) -> Result<Format, Failure> {
    let known = Format::ALL.iter().map(|format| format.name());
    Format::from_name(name).ok_or_else(|| Failure::unknown("format", name, known))
}
