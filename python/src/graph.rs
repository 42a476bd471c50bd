//! A graph that several Python threads may use at once.

use std::path::PathBuf;
use std::sync::Arc;

use gul::{Drawing, Format};
use pyo3::prelude::*;

use crate::cells::Table;
use crate::errors::{Diagnostic, Failure, diagnostic};
use crate::lock::Lock;
use crate::options::{Options, format_named};
use crate::schema::Schema;
use crate::texts::Program;
use crate::worker::{Job, work_with};

type Sizes = Vec<(String, usize)>;

/// Only a run keeps the lock, and queries share it. Any other call takes a snapshot, which an update
/// copies before it starts, so no call ever holds two locks.
#[pyclass(frozen, module = "gul._native")]
pub struct Graph(Arc<Lock<Arc<gul::Graph>>>);

impl Graph {
    pub fn holding(graph: Arc<gul::Graph>) -> Graph {
        Graph(Arc::new(Lock::new(graph)))
    }

    fn handle(&self) -> Graph {
        Graph(Arc::clone(&self.0))
    }

    fn snapshot(&self, job: &Job) -> Result<Arc<gul::Graph>, Failure> {
        Ok(Arc::clone(&*self.0.read(job)?))
    }

    fn read<T: Send + 'static>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(Arc<gul::Graph>, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        self.read_within(py, None, task)
    }

    fn read_within<T: Send + 'static>(
        &self,
        py: Python<'_>,
        timeout: Option<f64>,
        task: impl FnOnce(Arc<gul::Graph>, &Job) -> Result<T, Failure> + Send + 'static,
    ) -> PyResult<T> {
        let graph = self.handle();
        work_with(py, &Options::within(timeout)?, move |job| task(graph.snapshot(job)?, job))
    }
}

#[pymethods]
impl Graph {
    #[new]
    fn new() -> Graph {
        Graph::holding(Arc::default())
    }

    fn run(&self, py: Python<'_>, program: &Program, options: &Options) -> PyResult<Vec<Table>> {
        let (graph, program) = (self.handle(), Arc::clone(&program.0));
        work_with(py, options, move |job| {
            let outcome = if program.is_query() {
                graph.0.read(job)?.query_with(&program, &job.options())?
            } else {
                Arc::make_mut(&mut *graph.0.write(job)?).run_with(&program, &job.options())?
            };
            Ok(outcome.into_tables().into_iter().map(Table).collect())
        })
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Graph> {
        self.read(py, |graph, _| Ok(Graph::holding(graph)))
    }

    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        format: Option<&str>,
        raw_cells: bool,
        timeout: Option<f64>,
    ) -> PyResult<()> {
        let format = format.map(format_named).transpose()?;
        self.read_within(py, timeout, move |graph, job| {
            graph.save_with(path, format, &job.options().raw_cells(raw_cells))?;
            Ok(())
        })
    }

    fn gdm_json(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.read(py, |graph, job| {
            let mut bytes = Vec::new();
            graph.write(&mut bytes, Format::GdmJson, &job.options())?;
            Ok(bytes)
        })
    }

    fn difference(&self, py: Python<'_>, other: &Graph) -> PyResult<Option<String>> {
        let other = other.handle();
        self.read(py, move |graph, job| {
            let comparison = graph.compare(&*other.snapshot(job)?, &job.options())?;
            Ok(comparison.difference().map(str::to_owned))
        })
    }

    fn validate(&self, py: Python<'_>, schema: &Schema) -> PyResult<Vec<Diagnostic>> {
        let schema = schema.0.clone();
        self.read(py, move |graph, job| {
            let validation = graph.validate_with(&schema, &job.options())?;
            Ok(validation.violations().iter().map(|it| diagnostic(it.diagnostic())).collect())
        })
    }

    fn infer(&self, py: Python<'_>, timeout: Option<f64>) -> PyResult<Schema> {
        self.read_within(py, timeout, |graph, job| Ok(Schema(graph.infer_with(&job.options())?)))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<(usize, usize, usize, Sizes, Sizes)> {
        self.read(py, |graph, _| {
            let summary = graph.summary();
            let owned = |(name, size): (&str, usize)| (name.to_owned(), size);
            let classes = summary.classes().map(owned).collect();
            let labels = summary.labels().map(owned).collect();
            Ok((summary.objects(), summary.records(), summary.values(), classes, labels))
        })
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, |graph, job| Ok(graph.draw(&Drawing::new(), &job.options())?.svg()))
    }
}
