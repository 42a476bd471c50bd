//! Filters, groups, `distinct`, orders and limits, against sums and sorts that are done here.

use std::fmt;

use gul_conformance::{ENGINES, Verdict};
use gul_eval::explain::PlanStep;
use gul_eval::{BATCH_ROWS, Context, Engine, Halt, Matcher, Search, Sink};
use gul_executor::Cell;
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Date, NodeId, Value};
use quickcheck::{Arbitrary, Gen};

use super::setup::{Attributes, OWNERS, Rows, Setup, cell, float, same_rows, table};
use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};
use crate::watch::{Limits, Watched};

/// Its `id` is its position.
#[derive(Clone, Debug)]
struct Row {
    key: Option<Value<'static>>,
    x: Option<i64>,
}

#[derive(Clone)]
struct Case {
    rows: Vec<Row>,
    limit: usize,
    /// The least `id` that the filters keep.
    first: usize,
    setup: Setup<'static>,
}

/// Within a family, keys are equal under `=`, or differ only after the bits that a sort looks at first.
fn families() -> [Vec<Value<'static>>; 6] {
    let far = 1 << 53;
    let day = |text| Value::Date(Date::parse(text).unwrap());
    [
        [-1, 0, 1, 2, far, far + 1, i64::MAX - 1, i64::MAX].map(Value::Int).into(),
        [-1.0, 0.0, 1.0, 1.0 + f64::EPSILON, 2.5, far as f64, i64::MAX as f64].map(float).into(),
        vec![Value::Int(1), float(1.0), Value::Int(2), float(2.0)],
        ["", "a", "the same start", "the same state", "é"].map(Value::from).into(),
        vec![Value::Bool(false), Value::Bool(true)],
        vec![day("0000-01-01"), day("2024-02-28"), day("2024-02-29")],
    ]
}

fn rows(dice: &mut Gen, count: usize, keys: &[Value<'static>]) -> Vec<Row> {
    let present = dice.pick(&[100, 85]);
    let row = |_| Row {
        key: dice.percent(present).then(|| dice.pick(keys)),
        x: dice.percent(present).then(|| dice.below(9) as i64 - 2),
    };
    (0..count).map(row).collect()
}

fn graph_of(rows: &[Row]) -> Graph {
    let attributes = |(row, id): (&Row, i64)| -> Attributes {
        let pairs =
            [("id", Some(Value::Int(id))), ("k", row.key.clone()), ("x", row.x.map(Value::Int))];
        pairs.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    };
    table(&rows.iter().zip(0..).map(attributes).collect::<Vec<_>>())
}

fn int(int: Option<i64>) -> Cell {
    int.map_or(Cell::Null, Cell::Int)
}

fn count(count: usize) -> Cell {
    Cell::Int(count as i64)
}

fn sum<'r>(rows: impl IntoIterator<Item = &'r Row>) -> Cell {
    Cell::Int(rows.into_iter().filter_map(|row| row.x).sum())
}

/// The rows whose keys are equal under `=`, each with the least of those keys.
fn groups(rows: &[Row]) -> Vec<(Cell, Vec<&Row>)> {
    let mut sorted: Vec<&Row> = rows.iter().collect();
    sorted.sort_by_key(|row| &row.key);
    let groups = sorted.chunk_by(|a, b| match (&a.key, &b.key) {
        (Some(a), Some(b)) => a.compare(b).is_some_and(|order| order.is_eq()),
        (a, b) => a == b,
    });
    groups.map(|group| (cell(&group[0].key), group.to_vec())).collect()
}

/// The first rows by one column, and then by the whole row.
fn top(mut rows: Rows, column: usize, descends: bool, limit: usize) -> Rows {
    rows.sort_by(|a, b| {
        let order = a[column].cmp(&b[column]);
        if descends { order.reverse() } else { order }.then_with(|| a.cmp(b))
    });
    rows.truncate(limit);
    rows
}

/// What follows the pattern of each query, and its rows.
fn questions(rows: &[Row], limit: usize, first: usize) -> Vec<(String, Rows)> {
    let xs = || rows.iter().filter_map(|row| row.x);
    let (groups, kept) = (groups(rows), &rows[first.min(rows.len())..]);
    let totals = |(key, rows): &(Cell, Vec<&Row>)| {
        vec![key.clone(), count(rows.len()), sum(rows.iter().copied())]
    };
    let totals: Rows = groups.iter().map(totals).collect();
    let pairs: Rows = rows.iter().map(|row| vec![cell(&row.key), int(row.x)]).collect();
    let large = rows.iter().enumerate().filter(|(_, row)| row.x > Some(4));
    let mut distinct_pairs = Rows::new();
    for x in (-2..7).map(Some).chain([None]) {
        let with_x: Vec<Row> = rows.iter().filter(|row| row.x == x).cloned().collect();
        distinct_pairs.extend(self::groups(&with_x).into_iter().map(|(key, _)| vec![int(x), key]));
    }
    let keys = groups.iter().filter(|group| group.0 != Cell::Null).count();
    vec![
        (
            "return count(*), count(a.x), sum(a.x), min(a.x), max(a.x), count(distinct a.k)".into(),
            vec![vec![
                count(rows.len()),
                count(xs().count()),
                sum(rows),
                int(xs().min()),
                int(xs().max()),
                count(keys),
            ]],
        ),
        (
            format!("where a.id >= {first} return count(*), sum(a.x)"),
            vec![vec![count(kept.len()), sum(kept)]],
        ),
        ("where a.x * 2 > 8 return a.id".into(), large.map(|(id, _)| vec![count(id)]).collect()),
        ("return a.k, count(*), sum(a.x)".into(), totals.clone()),
        ("return distinct a.x, a.k".into(), distinct_pairs),
        (
            format!("return a.k, count(*) as n, sum(a.x) order by n desc limit {limit}"),
            top(totals, 1, true, limit),
        ),
        ("return a.k as k, a.x order by k".into(), top(pairs.clone(), 0, false, usize::MAX)),
        (
            format!("return a.k as k, a.x order by k limit {limit}"),
            top(pairs.clone(), 0, false, limit),
        ),
        (
            format!("return a.k as k, a.x order by k desc limit {limit}"),
            top(pairs.clone(), 0, true, limit),
        ),
        (format!("return a.k, a.x as x order by x desc limit {limit}"), top(pairs, 1, true, limit)),
    ]
}

fn answers(setup: Setup<'_>, graph: &Graph, questions: &[(String, Rows)]) -> Verdict {
    for pattern in OWNERS {
        for (rest, expected) in questions {
            let query = format!("match {pattern} {rest}");
            let found = setup.query(&query, graph).map_err(|error| format!("{query}: {error:?}"));
            same_rows(&query, expected.clone(), found?.remove(0))
                .map_err(|fault| format!("{setup}: {fault}"))?;
        }
    }
    Ok(())
}

impl Arbitrary for Case {
    fn arbitrary(dice: &mut Gen) -> Case {
        let keys: Vec<_> = (0..dice.within(1..=3)).flat_map(|_| dice.pick(&families())).collect();
        let count = dice.below(40);
        let (limit, first) = (dice.pick(&[0, 1, 2, 3, 10]), dice.within(0..=count));
        Case { rows: rows(dice, count, &keys), limit, first, setup: Setup::any(dice) }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Case>> {
        let case = self.clone();
        Box::new(with_fewer(self.rows.clone()).map(move |rows| Case { rows, ..case.clone() }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.rows)
    }
}

#[test]
fn groups_and_orders_are_as_worked_out() {
    let shares = [("1 and 1.0", 25), ("a tie at the limit", 25), ("rows lose early", 30)];
    check(200, Case::arbitrary, &shares, |case: &Case, notes: &mut Notes| {
        let Case { rows, limit, first, setup } = case;
        let is_mixed = |rows: &[&Row]| rows.iter().any(|row| row.key != rows[0].key);
        notes.note("1 and 1.0", groups(rows).iter().any(|group| is_mixed(&group.1)));
        let keys = top(rows.iter().map(|row| vec![cell(&row.key)]).collect(), 0, false, limit + 1);
        let is_cut = (1..rows.len()).contains(limit);
        notes.note("a tie at the limit", is_cut && keys[limit - 1] == keys[*limit]);
        notes.note("rows lose early", is_cut && rows.len() > 2 * limit + setup.batch_rows);
        answers(*setup, &graph_of(rows), &questions(rows, *limit, *first))
    });
}

#[test]
fn batches_of_the_real_size_are_empty_full_and_one_over() {
    let dice = &mut Gen::from_size_and_seed(8, 1);
    for (count, keys) in [0, BATCH_ROWS - 1, BATCH_ROWS, BATCH_ROWS + 1].iter().zip(families()) {
        let rows = rows(dice, *count, &keys);
        let (graph, questions) = (graph_of(&rows), questions(&rows, 10, BATCH_ROWS));
        for engine in ENGINES {
            answers(Setup::of(&Unsplit(engine)), &graph, &questions).unwrap();
        }
    }
}

#[test]
fn the_states_of_several_threads_are_merged() {
    let rows = rows(&mut Gen::from_size_and_seed(8, 1), 9 * BATCH_ROWS, &families().concat());
    let (graph, questions) = (graph_of(&rows), questions(&rows, 10, BATCH_ROWS + 1));
    for &engine in &ENGINES[1..] {
        let (budget, limits) = (&Budget::default(), Limits::NONE);
        let watched = Watched { engine, budget, limits, seen: Default::default() };
        answers(Setup { is_parallel: true, ..Setup::of(&watched) }, &graph, &questions).unwrap();
        assert!(watched.seen.into_inner().unwrap().has_split, "`{}` kept one part", engine.name());
    }
}

/// An engine or a matcher whose searches have one part. A batch also ends with its part, so only
/// then does the number of rows say how full the batches are.
struct Unsplit<T>(T);

impl Engine for Unsplit<&dyn Engine> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn plan<'a>(&self, graph: &'a Graph, search: &Search<'a, '_>) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Unsplit(self.0.plan(graph, search)))
    }

    fn allows_kernels(&self) -> bool {
        self.0.allows_kernels()
    }

    fn reduce(
        &self,
        graph: &Graph,
        lists: &Lists<NodeId>,
        budget: &Budget,
    ) -> Result<Vec<NodeId>, Stop> {
        self.0.reduce(graph, lists, budget)
    }
}

impl<'a> Matcher<'a> for Unsplit<Box<dyn Matcher<'a> + 'a>> {
    fn fork(&self) -> Box<dyn Matcher<'a> + 'a> {
        Box::new(Unsplit(self.0.fork()))
    }

    fn explain(&self) -> Vec<PlanStep<'a>> {
        self.0.explain()
    }

    fn run(
        &mut self,
        _: usize,
        context: &mut Context<'a>,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<(), Halt> {
        (0..self.0.parts()).try_for_each(|part| self.0.run(part, context, sink))
    }
}
