//! The ways to run a program on which no result may depend, and small graphs to run it on.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use gul_conformance::{ENGINES, Edge, Id, Kind, Plain, Verdict, ensure};
use gul_eval::{BATCH_ROWS, Engine};
use gul_executor::{Cell, Error, Report, Settings, Table};
use gul_graph::{Budget, Graph};
use gul_language::Program;
use gul_value::{Float, Value};
use quickcheck::Gen;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::dice::Dice;

pub(super) type Rows = Vec<Vec<Cell>>;

#[derive(Clone, Copy)]
pub(super) struct Setup<'e> {
    pub(super) engine: &'e dyn Engine,
    pub(super) batch_rows: usize,
    pub(super) is_parallel: bool,
}

impl<'e> Setup<'e> {
    pub(super) fn of(engine: &'e dyn Engine) -> Self {
        Setup { engine, batch_rows: BATCH_ROWS, is_parallel: false }
    }

    pub(super) fn any(dice: &mut Gen) -> Self {
        let batch_rows = dice.pick(&[1, 2, 3, 8, BATCH_ROWS]);
        Setup { engine: dice.pick(&ENGINES), batch_rows, is_parallel: dice.percent(30) }
    }

    pub(super) fn with_settings<T: Send>(self, work: impl FnOnce(Settings<'_>) -> T + Send) -> T {
        static POOLS: LazyLock<[ThreadPool; 2]> = LazyLock::new(|| {
            [1, 4].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap())
        });
        let budget = Budget::default();
        let settings =
            Settings { batch_rows: self.batch_rows, ..Settings::new(self.engine, &budget) };
        POOLS[usize::from(self.is_parallel)].install(|| work(settings))
    }

    pub(super) fn run(self, text: &str, graph: &mut Graph) -> Result<Vec<Rows>, Error> {
        let program = parse(text);
        self.with_settings(|settings| gul_executor::run(&program, graph, settings, &mut drop))
            .map(tables)
    }

    pub(super) fn query(self, text: &str, graph: &Graph) -> Result<Vec<Rows>, Error> {
        let program = parse(text);
        self.with_settings(|settings| gul_executor::query(&program, graph, settings, &mut drop))
            .map(tables)
    }

    /// The steps of each rule, as `explain --analyze` shows them.
    pub(super) fn analyze(self, text: &str, graph: &mut Graph) -> Result<Vec<Vec<Step>>, Error> {
        let program = parse(text);
        let report = self.with_settings(|settings| {
            gul_executor::explain(&program, graph, settings, true, &mut drop)
        })?;
        Ok(report.plans.iter().map(|plan| plan.steps.rows().map(Step::of).collect()).collect())
    }
}

impl fmt::Display for Setup<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let threads = if self.is_parallel { "four threads" } else { "one thread" };
        write!(f, "on `{}` with {threads} and batches of {}", self.engine.name(), self.batch_rows)
    }
}

/// A line of `explain --analyze`.
#[derive(Debug)]
pub(super) struct Step {
    /// Indented by its depth.
    pub(super) name: String,
    pub(super) is_one_by_one: bool,
    pub(super) is_hash_join: bool,
    pub(super) milliseconds: Option<f64>,
    pub(super) rows: Option<i64>,
}

impl Step {
    fn of(cells: &[Cell]) -> Step {
        let [name, how, time, _, rows] = cells else { panic!("a step has five cells: {cells:?}") };
        Step {
            name: name.to_string(),
            is_one_by_one: how.to_string().contains("values one by one"),
            is_hash_join: how.to_string().contains("hash join"),
            milliseconds: time.as_float(),
            rows: rows.as_int(),
        }
    }
}

fn parse(text: &str) -> Program {
    Program::parse("program", text).unwrap_or_else(|errors| panic!("{text}\n{errors:?}"))
}

fn tables(report: Report) -> Vec<Rows> {
    report.tables.iter().map(|table: &Table| table.rows().map(<[Cell]>::to_vec).collect()).collect()
}

/// Compares the rows of `query`, and their order if it asks for one.
pub(super) fn same_rows(query: &str, mut expected: Rows, mut found: Rows) -> Verdict {
    if !query.contains("order by") {
        expected.sort();
        found.sort();
    }
    let at = expected.iter().zip(&found).take_while(|(ours, theirs)| ours == theirs).count();
    ensure!(
        expected == found,
        "`{query}` gives {} rows for {}, and row {at} is {:?} for {:?}",
        found.len(),
        expected.len(),
        found.get(at),
        expected.get(at)
    );
    Ok(())
}

pub(super) fn float(number: f64) -> Value<'static> {
    Value::Float(Float::new(number).unwrap())
}

/// How a set of basic values is shown, given in ascending order.
pub(super) fn cell<'v>(members: impl IntoIterator<Item = &'v Value<'static>>) -> Cell {
    let cells = members.into_iter().map(|value| match value {
        Value::Bool(truth) => Cell::Bool(*truth),
        Value::Int(int) => Cell::Int(*int),
        Value::Float(float) => Cell::Float(float.get()),
        Value::String(text) => Cell::String(text.to_string()),
        Value::Date(date) => Cell::Date(*date),
    });
    let mut cells: Vec<Cell> = cells.collect();
    if cells.len() > 1 { Cell::List(cells) } else { cells.pop().unwrap_or(Cell::Null) }
}

pub(super) type Attributes = Vec<(&'static str, Value<'static>)>;

/// Builds a graph of objects of class `Row`.
#[derive(Default)]
pub(super) struct Builder {
    pub(super) plain: Plain,
    values: BTreeMap<Value<'static>, Id>,
}

impl Builder {
    pub(super) fn object(&mut self, attributes: &Attributes) -> Id {
        let object = self.plain.add_node(Kind::Object);
        self.plain.add_class(object, "Row");
        for (label, value) in attributes {
            let new = || self.plain.add_node(Kind::Value(value.clone()));
            let node = *self.values.entry(value.clone()).or_insert_with(new);
            self.plain.edges.push(Edge::new(object, label, node));
        }
        object
    }

    pub(super) fn link(&mut self, source: Id, target: Id, attributes: &Attributes) {
        let attributes = attributes.iter().map(|(name, value)| (name.to_string(), value.clone()));
        let link = Edge { attributes: attributes.collect(), ..Edge::new(source, "e", target) };
        self.plain.edges.push(link);
    }
}

/// The patterns in which `a` ranges over the objects of a [`table`], and over its links.
pub(super) const OWNERS: [&str; 2] = ["(a:Row)", "()-[a:e]->()"];

/// An object and a link for each of `rows`, with the same attributes. The links form a ring.
pub(super) fn table(rows: &[Attributes]) -> Graph {
    let mut builder = Builder::default();
    let objects: Vec<Id> = rows.iter().map(|row| builder.object(row)).collect();
    for (at, row) in rows.iter().enumerate() {
        builder.link(objects[at], objects[(at + 1) % rows.len()], row);
    }
    builder.plain.to_graph()
}
