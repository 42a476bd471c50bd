//! Gul's own formats lose nothing.

use std::collections::BTreeMap;

use gul_conformance::{ENGINES, Edge, Kind, Plain, Verdict, same_graph};
use gul_formats::{Format, Input, Origin, ReadOptions};
use gul_graph::Budget;
use gul_value::{Date, Float, Sort, Value};
use quickcheck::{Arbitrary, Gen};

use crate::dice::Dice;
use crate::property::{Notes, check};
use crate::reference::settled;
use crate::scenario::Scenario;

const ODD_TEXTS: &[&str] = &[
    "",
    " ",
    "_",
    "`",
    "``",
    "\"",
    "'",
    "\\",
    "\\u0041",
    "\n",
    "\r",
    "\r\n",
    "\t",
    "\0",
    "\u{7f}",
    "\u{85}",
    "\u{2028}",
    "\u{feff}",
    "\u{fffd}",
    "é",
    "e\u{301}",
    "😀",
    "match",
    "TRUE",
    "record",
    "int",
    "date",
    "is",
    "n1",
    "1",
    "1.0",
    "2024-02-29",
    "// x",
    "$x",
    "a b",
    "})]",
    "null",
];

fn odd_text(dice: &mut Gen) -> String {
    if dice.percent(70) { dice.pick(ODD_TEXTS).to_owned() } else { String::arbitrary(dice) }
}

fn odd_value(dice: &mut Gen) -> Value<'static> {
    let float = match dice.percent(50) {
        true => f64::from_bits(u64::arbitrary(dice)),
        false => dice.pick(&[1.0, -0.0, 0.1, 1e15, 1e16, 1e21, 1e-7, 5e-324, f64::MAX, f64::MIN]),
    };
    let date = dice.pick(&["0000-01-01", "0099-12-31", "2024-02-29", "9999-12-31"]);
    match dice.below(6) {
        0 => Value::Int(i64::arbitrary(dice)),
        1 | 2 => Float::new(float).map_or(Value::Bool(false), Value::Float),
        3 => Value::Date(Date::parse(date).unwrap()),
        _ => Value::String(odd_text(dice).into()),
    }
}

/// A small graph with odd names and values, and perhaps a deep record.
pub(crate) fn odd(dice: &mut Gen) -> Scenario {
    let Scenario { given: mut graph, limits, .. } = Scenario::arbitrary(dice);
    let mut owner = graph.add_node(Kind::Object);
    graph.add_class(owner, "A");
    for _ in 0..dice.pick(&[0, 0, 6, 12]) {
        let record = graph.add_node(Kind::Record);
        graph.edges.push(Edge::new(std::mem::replace(&mut owner, record), "r", record));
    }
    let mut names = BTreeMap::new();
    let mut rename =
        |name: &String, dice: &mut Gen| names.entry(name.clone()).or_insert(odd_text(dice)).clone();
    for node in graph.nodes.values_mut() {
        node.classes = node.classes.iter().map(|class| rename(class, dice)).collect();
        if node.kind.sort().is_basic() && dice.percent(70) {
            node.kind = Kind::Value(odd_value(dice));
        }
    }
    for edge in &mut graph.edges {
        edge.label = rename(&edge.label, dice);
        let pairs = edge.attributes.iter().map(|(name, _)| (rename(name, dice), odd_value(dice)));
        edge.attributes = pairs.collect();
    }
    Scenario { given: settled(graph), program: Default::default(), limits }
}

fn round_trips(given: &Plain, format: Format, notes: &mut Notes) -> Verdict {
    notes.note("links", given.edges.iter().any(|edge| !edge.attributes.is_empty()));
    notes.note("records", given.nodes.keys().any(|&id| given.sort(id) == Sort::Record));
    let (graph, budget) = (given.to_graph(), Budget::default());
    let (folder, mut notices) = (tempfile::tempdir().unwrap(), Vec::new());
    let origin = if format.is_writable() {
        let mut bytes = Vec::new();
        gul_formats::write(&graph, format, &mut bytes, &budget, &mut notices)
            .map(|()| Origin::Bytes { name: "graph".to_owned(), bytes })
    } else {
        gul_formats::save(&graph, folder.path(), Some(format), &budget, &mut notices)
            .map(|()| Origin::Path(folder.path().to_owned()))
    };
    let origin = origin.map_err(|error| error.to_string())?;
    let inputs = [Input { format: Some(format), ..origin.into() }];
    for engine in ENGINES {
        let read =
            gul_formats::load(&inputs, &ReadOptions::default(), engine, &budget, &mut notices)
                .map(|loaded| loaded.graph);
        same_graph(&graph, &read.map_err(|error| error.to_string())?)?;
    }
    notices.first().map_or(Ok(()), |notice| Err(notice.to_string()))
}

const VARIED: &[(&str, u64)] = &[("links", 15), ("records", 70)];

#[test]
fn gdm_round_trips() {
    check(400, odd, VARIED, |it, notes| round_trips(&it.given, Format::Gdm, notes));
}

#[test]
fn gdm_json_round_trips() {
    check(400, odd, VARIED, |it, notes| round_trips(&it.given, Format::GdmJson, notes));
}

#[test]
fn parquet_round_trips() {
    check(400, odd, VARIED, |it, notes| round_trips(&it.given, Format::Parquet, notes));
}
