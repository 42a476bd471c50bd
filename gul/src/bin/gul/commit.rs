//! `gul run --write`: which input is the database, and running inside a transaction on it.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use gul::{Database, Diagnostic, Format, Graph, Options, Outcome, Program, Schema, Transaction};

use crate::arguments::Task;
use crate::failure::{Failure, tell};
use crate::limits::Limits;
use crate::output::{Output, is_dash, overlaps, publish};

/// The database to commit to, and the inputs beside it.
pub(crate) struct Target {
    path: PathBuf,
    pub(crate) others: Vec<PathBuf>,
}

impl Target {
    pub(crate) fn among(inputs: &[PathBuf], task: &Task) -> Result<Target, Failure> {
        // `--from` may be meant for the other inputs, so the ending counts too.
        let is_database = |path: &PathBuf| {
            [Format::of_path(path), task.reading.from].contains(&Some(Format::Database))
                && !path.is_dir()
        };
        let (databases, others): (Vec<_>, Vec<_>) = inputs.iter().cloned().partition(is_database);
        let [path] = <[PathBuf; 1]>::try_from(databases).map_err(|databases| {
            Failure::Call(
                format!("`--write` needs exactly one .guldb input, not {}", databases.len()),
                "`gul convert INPUT… -o NAME.guldb` makes one database of any inputs",
            )
        })?;
        let name = path.display();
        if is_dash(&path) || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("gz")) {
            return Err(Failure::Call(
                format!("`--write` cannot commit to {name}, which is a stream or compressed"),
                "`gul convert INPUT -o NAME.guldb` makes a database that takes commits",
            ));
        } else if overlaps(&path, others.iter().map(PathBuf::as_path)) {
            return Err(Failure::Call(
                format!("{name} is also part of another input, and would be added to itself"),
                "name the other files one by one, or move the database out of their folder",
            ));
        }
        Ok(Target { path, others })
    }

    pub(crate) fn open(self, limits: &Limits) -> Result<Database, Failure> {
        Ok(Database::open_with(self.path, &limits.options())?)
    }
}

/// What a program runs on.
pub(crate) enum Subject<'a> {
    Loaded(Box<ManuallyDrop<Graph>>),
    Stored(Transaction<'a>),
}

impl<'a> Subject<'a> {
    /// The graph that was `loaded`, or the database with that added.
    pub(crate) fn new(
        loaded: ManuallyDrop<Graph>,
        database: Option<&'a mut Database>,
        limits: &Limits,
    ) -> Result<Self, Failure> {
        let Some(database) = database else { return Ok(Subject::Loaded(Box::new(loaded))) };
        let mut transaction = database.begin(&limits.options())?;
        transaction.add(&ManuallyDrop::into_inner(loaded), &limits.options())?;
        Ok(Subject::Stored(transaction))
    }

    pub(crate) fn run(&mut self, program: &Program, options: &Options) -> gul::Result<Outcome> {
        match self {
            Subject::Loaded(graph) => graph.run_with(program, options),
            Subject::Stored(transaction) => transaction.run_with(program, options),
        }
    }

    pub(crate) fn set_schema(&mut self, schema: Option<Schema>) {
        match self {
            Subject::Loaded(graph) => graph.set_schema(schema),
            Subject::Stored(transaction) => transaction.set_schema(schema),
        }
    }

    pub(crate) fn graph(&self) -> &Graph {
        match self {
            Subject::Loaded(graph) => graph,
            Subject::Stored(transaction) => transaction.graph(),
        }
    }

    /// The last step of a run: commits, and only then puts the `outputs` in their places, so that a
    /// run that fails leaves none. Once the commit is made, nothing may change the exit code.
    pub(crate) fn finish(self, outputs: Vec<Output<'_>>, limits: &Limits) -> Result<(), Failure> {
        let Subject::Stored(transaction) = self else { return publish(outputs, limits) };
        limits.start_writing();
        transaction.commit(&limits.options())?;
        for Output { path, staged } in outputs {
            if let Err(error) = staged.publish(&limits.lifted()) {
                let reasons: Vec<_> = error.diagnostics().iter().map(Diagnostic::message).collect();
                tell(&format!(
                    "warning: the change is committed, but {} did not follow: {}\n  \
                     = help: do not repeat the change; `gul convert` writes what the database holds",
                    path.display(),
                    reasons.join("; ")
                ));
            }
        }
        Ok(())
    }
}
