//! A graph in memory, and what can be done with it.

mod outcome;

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::time::Instant;

use gul_diagnostic::Place;
use gul_executor::Report;
use gul_formats::Contents;

use crate::guard::{Guard, Warn};
use crate::supervisor::{supervise, supervise_files};
use crate::{
    Comparison, Diagnostic, Error, Format, Options, Plan, Program, Result, Schema, Staged, Summary,
};

pub use outcome::Outcome;

/// A graph of objects, records and basic values.
#[derive(Clone, Default)]
pub struct Graph {
    pub(crate) store: gul_graph::Graph,
    pub(crate) schema: Option<Schema>,
    pub(crate) notices: Vec<Diagnostic>,
}

impl Graph {
    /// The empty graph.
    pub fn new() -> Graph {
        Graph::default()
    }

    /// What loading decided or skipped.
    pub fn notices(&self) -> &[Diagnostic] {
        &self.notices
    }

    /// The schema that goes with the graph into a database: that of the one it came from, unless
    /// [`Graph::set_schema`] has given another. It is enforced when the graph is saved there, and
    /// changes nothing else.
    pub fn schema(&self) -> Option<&Schema> {
        self.schema.as_ref()
    }

    /// Replaces or drops [`Graph::schema`].
    pub fn set_schema(&mut self, schema: Option<Schema>) {
        self.schema = schema;
    }

    /// Parses and runs a program with the default [`Options`].
    pub fn run(&mut self, program: &str) -> Result<Outcome> {
        self.run_with(&Program::parse(program)?, &Options::new())
    }

    /// Runs a program as one transaction: after an error the graph is as it was.
    pub fn run_with(&mut self, program: &Program, options: &Options) -> Result<Outcome> {
        self.run_then(program, options, gul_graph::Graph::commit)
    }

    /// Parses and runs a program whose rules all end in `return`. Any number of threads may do so
    /// at once.
    ///
    /// ```
    /// let graph = gul::Graph::parse("(:Person {born: 1970}), (:Person {born: 2001})")?;
    /// let year = |query| graph.query(query).unwrap().tables()[0].get(0, 0).unwrap().as_int();
    /// std::thread::scope(|threads| {
    ///     threads.spawn(|| assert_eq!(year("match (p:Person) return min(p.born)"), Some(1970)));
    ///     threads.spawn(|| assert_eq!(year("match (p:Person) return max(p.born)"), Some(2001)));
    /// });
    /// assert!(graph.query("add (:Person)").is_err());
    /// # Ok::<(), gul::Error>(())
    /// ```
    pub fn query(&self, program: &str) -> Result<Outcome> {
        self.query_with(&Program::parse(program)?, &Options::new())
    }

    /// As [`Graph::run_with`], for a program that [only asks](Program::is_query).
    pub fn query_with(&self, program: &Program, options: &Options) -> Result<Outcome> {
        guarded(program, options, self.schema.as_ref(), |guard, warn| {
            guard.query(&program.checked, &self.store, warn)
        })
    }

    /// Leaves the changes in the journal, and the ids as they are.
    #[cfg(any(feature = "database", feature = "studio"))]
    pub(crate) fn run_uncommitted(
        &mut self,
        program: &Program,
        options: &Options,
    ) -> Result<Outcome> {
        self.run_then(program, options, |_| ())
    }

    fn run_then(
        &mut self,
        program: &Program,
        options: &Options,
        finish: fn(&mut gul_graph::Graph),
    ) -> Result<Outcome> {
        let (start, mut changed) = (self.store.mark(), false);
        let outcome = self.transact(program, options, |store, guard, warn| {
            let report = guard.run(&program.checked, store, warn);
            changed = !store.changes_since(start).is_empty();
            finish(store);
            report
        })?;
        Ok(Outcome { changed, ..outcome })
    }

    /// Adds a copy of `other`, as if it were one more input: its objects are new ones. The schema
    /// stays, and after an error so does everything else.
    pub fn add(&mut self, other: &Graph, options: &Options) -> Result<()> {
        self.add_uncommitted(other, options)?;
        self.store.commit();
        Ok(())
    }

    pub(crate) fn add_uncommitted(&mut self, other: &Graph, options: &Options) -> Result<()> {
        let store = &mut self.store;
        supervise(options, |budget| {
            let (start, engine) = (store.mark(), options.engine.implementation());
            let added = store
                .absorb(&other.store)
                .and_then(|()| gul_executor::settle(store, start, engine, budget));
            added.map(drop).inspect_err(|_| store.roll_back(start)).map_err(Error::stopped)
        })
    }

    /// The plan of each rule, with estimates for the graph as it is. Nothing is run.
    pub fn explain(&mut self, program: &Program, options: &Options) -> Result<Vec<Plan>> {
        self.plans(program, options, false)
    }

    /// Runs a program for the real sizes and times of its plans, and then undoes it.
    pub fn analyze(&mut self, program: &Program, options: &Options) -> Result<Vec<Plan>> {
        self.plans(program, options, true)
    }

    fn plans(&mut self, program: &Program, options: &Options, analyze: bool) -> Result<Vec<Plan>> {
        let outcome = self.transact(program, options, |store, guard, warn| {
            let report =
                gul_executor::explain(&program.checked, store, guard.settings, analyze, warn);
            store.commit();
            report.map_err(Error::of_language)
        })?;
        let text = program.checked.text();
        let plans = outcome.report.plans.into_iter().map(|plan| Plan {
            line: Place::in_text("", text, plan.span).line,
            text: text[plan.span.start..plan.span.end].to_owned(),
            plan,
        });
        Ok(plans.collect())
    }

    pub(crate) fn transact(
        &mut self,
        program: &Program,
        options: &Options,
        work: impl FnOnce(&mut gul_graph::Graph, Guard<'_>, Warn<'_>) -> Result<Report> + Send,
    ) -> Result<Outcome> {
        let (store, schema) = (&mut self.store, self.schema.as_ref());
        guarded(program, options, schema, |guard, warn| work(store, guard, warn))
    }

    /// Writes a file in the format of its ending. It appears whole or not at all. The result says
    /// what the format could not hold, and what went wrong once the file was there.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>> {
        self.save_with(path, None, &Options::new())
    }

    /// As [`Graph::save`], in `format` if one is given. [`Format::Csv`] and [`Format::Parquet`]
    /// make `path` a folder of tables.
    pub fn save_with(
        &self,
        path: impl AsRef<Path>,
        format: Option<Format>,
        options: &Options,
    ) -> Result<Vec<Diagnostic>> {
        let start = Instant::now();
        let staged = self.stage(path, format, options)?;
        // The two steps share one time limit.
        let mut options = options.clone();
        options.timeout = options.timeout.map(|timeout| timeout.saturating_sub(start.elapsed()));
        staged.publish(&options)
    }

    /// Does all of [`Graph::save_with`] but the step that puts the file in its place.
    pub fn stage(
        &self,
        path: impl AsRef<Path>,
        format: Option<Format>,
        options: &Options,
    ) -> Result<Staged> {
        let path = path.as_ref();
        let (output, notices) = supervise_files(options, |budget, notices| match format {
            Some(Format::Csv) => {
                gul_formats::stage_tables(&self.store, path, options.raw_cells, budget, notices)
            }
            _ => gul_formats::stage(self.contents(), path, format, budget, notices),
        })?;
        Ok(Staged { output, notices })
    }

    /// Refuses now what [`Graph::save_with`] would refuse for any graph: a format that cannot be
    /// written, a folder that holds other things, or another program's SQLite database.
    pub fn check_save(path: impl AsRef<Path>, format: Option<Format>) -> Result<()> {
        gul_formats::check_save(path.as_ref(), format).map_err(Error::of_formats)
    }

    /// Writes the graph to a stream. The result says what the format could not hold.
    pub fn write(
        &self,
        mut out: impl Write + Send,
        format: Format,
        options: &Options,
    ) -> Result<Vec<Diagnostic>> {
        Ok(supervise_files(options, |budget, notices| {
            gul_formats::write(self.contents(), format, &mut out, budget, notices)
        })?
        .1)
    }

    fn contents(&self) -> Contents<'_> {
        Contents { graph: &self.store, schema: self.schema.as_ref().map(|schema| &*schema.0) }
    }

    /// Whether the two graphs are the same but for the identities of their nodes.
    pub fn same(&self, other: &Graph) -> Result<bool> {
        Ok(self.compare(other, &Options::new())?.is_same())
    }

    /// As [`Graph::same`], with a difference if there is one.
    pub fn compare(&self, other: &Graph, options: &Options) -> Result<Comparison> {
        supervise(options, |budget| {
            Comparison::of([&self.store, &other.store], budget).map_err(Error::stopped)
        })
    }

    /// The classes and labels, and their sizes.
    pub fn summary(&self) -> Summary {
        Summary::of(&self.store)
    }
}

/// Does `work` for `program` within the limits of `options`, and keeps its warnings.
fn guarded(
    program: &Program,
    options: &Options,
    schema: Option<&Schema>,
    work: impl FnOnce(Guard<'_>, Warn<'_>) -> Result<Report> + Send,
) -> Result<Outcome> {
    let parameters = &options.parameters()?;
    let mut warnings: Vec<Diagnostic> =
        program.notices(options).into_iter().map(|notice| options.announce(notice)).collect();
    let mut report = supervise(options, |budget| {
        let guard = Guard::new(options.settings(parameters, budget), options, schema)?;
        work(guard, &mut |warning| warnings.push(options.announce(warning)))
    })?;
    let subgraph = report.subgraph.take().map(|store| Graph { store, ..Graph::new() });
    Ok(Outcome { report, warnings, subgraph, changed: false })
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Graph").field(&self.summary()).finish()
    }
}
