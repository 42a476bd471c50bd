//! Programs and schemas: the texts that are checked once and used often.

use std::path::PathBuf;
use std::sync::Arc;

use gul::Drawing;
use pyo3::prelude::*;

use crate::errors::{Diagnostic, diagnostic};
use crate::options::Options;
use crate::schema::Schema;
use crate::worker::{work, work_with};

#[pyclass(frozen, module = "gul._native")]
pub struct Program(pub Arc<gul::Program>);

#[pymethods]
impl Program {
    #[new]
    fn new(py: Python<'_>, text: String) -> PyResult<Program> {
        work(py, move |_| Ok(Program(gul::Program::parse(&text)?.into())))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Program> {
        work(py, |_| Ok(Program(gul::Program::load(path)?.into())))
    }

    fn text(&self) -> &str {
        self.0.text()
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let program = Arc::clone(&self.0);
        work(py, move |_| Ok(program.draw(&Drawing::new()).svg()))
    }

    /// As JSON.
    fn sql_steps(&self, py: Python<'_>, options: &Options) -> PyResult<String> {
        let program = Arc::clone(&self.0);
        work_with(py, options, move |job| Ok(program.to_sql(&job.options())?.steps()))
    }
}

#[pymethods]
impl Schema {
    #[new]
    fn new(py: Python<'_>, text: String) -> PyResult<Schema> {
        work(py, move |_| Ok(Schema(gul::Schema::parse(&text)?)))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, timeout: Option<f64>) -> PyResult<Schema> {
        work_with(py, &Options::within(timeout)?, |job| {
            Ok(Schema(gul::Schema::load_with(path, &job.options())?))
        })
    }

    fn text(&self) -> String {
        self.0.to_string()
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let schema = self.0.clone();
        work(py, move |_| Ok(schema.draw(&Drawing::new()).svg()))
    }

    /// The verdict, and the complaints.
    fn check(
        &self,
        py: Python<'_>,
        program: &Program,
        options: &Options,
    ) -> PyResult<(String, Vec<Diagnostic>)> {
        let (schema, program) = (self.0.clone(), Arc::clone(&program.0));
        work_with(py, options, move |job| {
            let typing = schema.check(&program, &job.options())?;
            let complaints = typing.complaints().iter().map(|it| diagnostic(it.diagnostic()));
            Ok((typing.verdict().to_string(), complaints.collect()))
        })
    }
}
