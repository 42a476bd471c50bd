//! How work is done: with which engine, on how many threads, within which limits.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use gul_executor::Settings;
use gul_executor::basic_value;
use gul_graph::Budget;
use gul_language::Parameters;

use crate::{Cell, Diagnostic, Engine, Error, Result, Schema};

/// Settings for loading, running, comparing and saving. The limits hold for each call anew.
///
/// ```
/// # let mut graph = gul::Graph::parse("(:Person {born: 1970}), (:Person {born: 2001})")?;
/// let program = gul::Program::parse("match (p:Person) where p.born < $year return count(*)")?;
/// let options = gul::Options::new().param("year", 2000).timeout(std::time::Duration::from_secs(5));
/// let outcome = graph.run_with(&program, &options)?;
/// assert_eq!(outcome.tables()[0].get(0, 0), Some(&gul::Cell::Int(1)));
/// # Ok::<(), gul::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) engine: Engine,
    pub(crate) threads: usize,
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_memory: Option<usize>,
    pub(crate) max_rounds: u64,
    pub(crate) cancel: Option<Cancel>,
    pub(crate) subgraph: bool,
    pub(crate) raw_cells: bool,
    /// What the graph must belong to before a run, and after it.
    pub(crate) schemas: [Option<Schema>; 2],
    pub(crate) conform: bool,
    pub(crate) params: BTreeMap<String, Cell>,
    listener: Option<Arc<Listener>>,
}

type Listener = dyn Fn(&Diagnostic) + Send + Sync;

impl Options {
    /// The fastest engine on all cores, with no limit but a million rounds for each loop.
    pub fn new() -> Options {
        Options {
            engine: Engine::default(),
            threads: 0,
            timeout: None,
            max_memory: None,
            max_rounds: 1_000_000,
            cancel: None,
            subgraph: false,
            raw_cells: false,
            schemas: [None, None],
            conform: false,
            params: BTreeMap::new(),
            listener: None,
        }
    }

    /// Uses this engine.
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Uses this many threads, or for 0 one per core. No result depends on it.
    pub fn threads(self, threads: usize) -> Options {
        Options { threads, ..self }
    }

    /// Gives up after this long.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout: Some(timeout), ..self }
    }

    /// Gives up when the whole process holds more than this many bytes.
    pub fn max_memory(self, bytes: usize) -> Options {
        Options { max_memory: Some(bytes), ..self }
    }

    /// Gives up a loop that has not ended after this many rounds, and calls that nest deeper.
    pub fn max_rounds(self, max_rounds: u64) -> Options {
        Options { max_rounds, ..self }
    }

    /// Stops when `cancel` is used.
    pub fn cancel(self, cancel: &Cancel) -> Options {
        Options { cancel: Some(cancel.clone()), ..self }
    }

    /// Also works out [`Outcome::subgraph`](crate::Outcome::subgraph).
    pub fn subgraph(self, subgraph: bool) -> Options {
        Options { subgraph, ..self }
    }

    /// Saves text in CSV as it is, even where a spreadsheet would take it for a formula.
    pub fn raw_cells(self, raw_cells: bool) -> Options {
        Options { raw_cells, ..self }
    }

    /// Runs a program only on a graph that belongs to `schema`, and undoes it unless the result does too.
    pub fn schema(self, schema: &Schema) -> Options {
        Options { schemas: [Some(schema.clone()), Some(schema.clone())], ..self }
    }

    /// Undoes a program unless its result belongs to `schema`. Given after [`Options::schema`], it
    /// takes the place of that for the result.
    pub fn result_schema(mut self, schema: &Schema) -> Options {
        self.schemas[1] = Some(schema.clone());
        self
    }

    /// Lets each rule also add the class names that the schema asks for, and delete what it then no
    /// longer allows. That is the schema of the result, or else [`Graph::schema`](crate::Graph::schema).
    pub fn conform(self, conform: bool) -> Options {
        Options { conform, ..self }
    }

    /// Gives `$name` a basic value, a set of them ([`Cell::List`]), or none ([`Cell::Null`]).
    pub fn param(mut self, name: impl Into<String>, value: impl Into<Cell>) -> Options {
        self.params.insert(name.into(), value.into());
        self
    }

    /// Calls `listener` with each warning and note as soon as it is known, even if an error follows.
    pub fn on_notice(self, listener: impl Fn(&Diagnostic) + Send + Sync + 'static) -> Options {
        Options { listener: Some(Arc::new(listener)), ..self }
    }

    pub(crate) fn settings<'a>(
        &self,
        parameters: &'a Parameters,
        budget: &'a Budget,
    ) -> Settings<'a> {
        let plain = Settings::new(self.engine.implementation(), budget);
        Settings { parameters, max_rounds: self.max_rounds, subgraph: self.subgraph, ..plain }
    }

    pub(crate) fn announce(&self, notice: gul_diagnostic::Diagnostic) -> Diagnostic {
        let notice = Diagnostic::new(notice);
        self.listener.iter().for_each(|listener| listener(&notice));
        notice
    }

    pub(crate) fn parameters(&self) -> Result<Parameters> {
        let parameters = self.params.iter().map(|(name, cell)| {
            let members = if let Cell::List(members) = cell {
                &members[..]
            } else {
                std::slice::from_ref(cell)
            };
            let values =
                members.iter().filter(|member| !matches!(member, Cell::Null)).map(|member| {
                    let refusal = || {
                        format!("the parameter `${name}` can hold basic values only, not {member}")
                    };
                    basic_value(member)
                        .map(|value| value.into_owned())
                        .ok_or_else(|| Error::invalid(gul_diagnostic::Diagnostic::error(refusal())))
                });
            Ok((name.clone(), values.collect::<Result<_>>()?))
        });
        parameters.collect()
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Options { engine, threads, timeout, max_memory, max_rounds, params, .. } = self;
        let mut fields = f.debug_struct("Options");
        fields.field("engine", engine).field("threads", threads).field("timeout", timeout);
        fields
            .field("max_memory", max_memory)
            .field("max_rounds", max_rounds)
            .field("params", params)
            .finish_non_exhaustive()
    }
}

/// A switch with which another thread stops work. Its clones are the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that has not been used.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Stops all work that has this switch, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been used.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
