//! The formats of other tools: what Gul writes it reads, and as the same graph unless it warned.

use gul_conformance::{ENGINES, Kind, Plain, Verdict, same_graph};
use gul_diagnostic::Severity;
use gul_formats::{Format, Origin, ReadOptions};
use gul_graph::Budget;
use gul_value::{Sort, Value};
use quickcheck::Gen;

use crate::dice::Dice;
use crate::files::odd;
use crate::property::{Notes, check};
use crate::reference::settled;
use crate::scenario::Scenario;

/// The name of the files, and so the class that JSON gives.
const STEM: &str = "A";

/// Mostly a graph of objects with classes and values, which tables and GraphML are made for.
fn flat(dice: &mut Gen) -> Scenario {
    let mut scenario = odd(dice);
    if dice.percent(20) {
        return scenario;
    }
    let graph = &mut scenario.given;
    for node in graph.nodes.values_mut() {
        if node.kind.sort().is_basic() {
            node.classes.clear();
        } else {
            node.kind = Kind::Object;
            node.classes.extend(node.classes.is_empty().then(|| STEM.to_owned()));
        }
    }
    if dice.percent(70) {
        replace_values(graph, |value| value.to_string().contains(char::is_control));
    }
    if dice.percent(90) {
        let tame =
            |name: &String| format!("a{}z", name.replace(char::is_control, "").replace(';', ":"));
        graph
            .nodes
            .values_mut()
            .for_each(|node| node.classes = node.classes.iter().map(tame).collect());
        for edge in &mut graph.edges {
            edge.label = tame(&edge.label);
            edge.attributes =
                edge.attributes.iter().map(|(name, value)| (tame(name), value.clone())).collect();
        }
    }
    Scenario { given: settled(scenario.given), ..scenario }
}

/// Objects of one class that hold records and values, as a document has them.
fn nested(dice: &mut Gen) -> Scenario {
    let mut scenario = odd(dice);
    if dice.percent(70) {
        replace_values(&mut scenario.given, |value| value.sort() == Sort::Date);
    }
    let Plain { nodes, edges } = &mut scenario.given;
    edges.retain(|edge| nodes[&edge.target].kind != Kind::Object);
    for node in nodes.values_mut() {
        node.classes = (node.kind == Kind::Object).then(|| STEM.to_owned()).into_iter().collect();
    }
    Scenario { given: settled(scenario.given), ..scenario }
}

fn replace_values(graph: &mut Plain, is_unwanted: fn(&Value) -> bool) {
    for node in graph.nodes.values_mut() {
        if matches!(&node.kind, Kind::Value(value) if is_unwanted(value)) {
            node.kind = Kind::Value(Value::Int(0));
        }
    }
}

/// Writes `given` in `format`, and reads it as a file with this ending.
fn holds_or_warns(given: &Plain, format: Format, ending: &str, notes: &mut Notes) -> Verdict {
    let (graph, budget, mut notices) = (given.to_graph(), Budget::default(), Vec::new());
    let folder = tempfile::tempdir().unwrap();
    let origin = if format == Format::Csv {
        let saved = gul_formats::save_tables(&graph, folder.path(), true, &budget, &mut notices);
        saved.map(|()| Origin::Path(folder.path().to_owned()))
    } else {
        let mut bytes = Vec::new();
        let written = gul_formats::write(&graph, format, &mut bytes, &budget, &mut notices);
        written.map(|()| Origin::Bytes { name: format!("{STEM}.{ending}"), bytes })
    };
    let inputs = [origin.map_err(|error| error.to_string())?.into()];
    let read =
        gul_formats::load(&inputs, &ReadOptions::default(), ENGINES[0], &budget, &mut Vec::new())
            .map(|loaded| loaded.graph);
    let read = read.map_err(|error| error.to_string())?;
    // What only Neo4j cannot read, Gul must.
    notices.retain(|notice| !notice.message.starts_with("Neo4j"));
    let is_held = notices.iter().all(|notice| notice.severity == Severity::Note);
    notes.note("held", is_held);
    notes.note("links held", is_held && given.edges.iter().any(|edge| !edge.attributes.is_empty()));
    notes.note("records held", is_held && !graph.nodes_of(Sort::Record).is_empty());
    if is_held { same_graph(&graph, &read) } else { Ok(()) }
}

const OF_FLAT: &[(&str, u64)] = &[("held", 40), ("links held", 5)];
const OF_NESTED: &[(&str, u64)] = &[("held", 60), ("records held", 40)];

#[test]
fn graphml_round_trips() {
    check(400, flat, OF_FLAT, |it, notes| holds_or_warns(&it.given, Format::GraphMl, "xml", notes));
}

#[test]
fn tables_round_trip() {
    check(200, flat, OF_FLAT, |it, notes| holds_or_warns(&it.given, Format::Csv, "csv", notes));
}

#[test]
fn json_round_trips() {
    check(400, nested, OF_NESTED, |it, notes| {
        holds_or_warns(&it.given, Format::Json, "json", notes)
    });
}
