//! With `--keep-order`, a document of any shape comes out as it went in.

use std::fmt;

use gul_conformance::{ENGINES, Verdict, ensure};
use gul_formats::{Format, Origin, ReadOptions};
use gul_graph::{Budget, Graph};
use quickcheck::{Arbitrary, Gen};
use serde_json::{Value, json};

use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

/// Mostly those of which Gul makes its lists, so that many maps look like one.
const KEYS: &[&str] =
    &["index", "index", "item", "item", "item", "a", "b", ":id", ":classes", ":ref", "", "é \"\n"];

/// The items of a top-level list.
#[derive(Clone)]
struct Document(Vec<Value>);

fn scalar(dice: &mut Gen) -> Value {
    let numbers =
        [json!(0), json!(1), json!(-7), json!(i64::MIN), json!(0.0), json!(1.0), json!(2.5e-7)];
    match dice.below(8) {
        0 => Value::Null,
        1 => json!(dice.percent(50)),
        2..=5 => dice.pick(&numbers),
        _ => json!(dice.pick(&[
            "",
            " ",
            "a",
            "0",
            "NA",
            "null",
            "map",
            "list",
            "2024-03-01",
            "é\\\"\n"
        ])),
    }
}

fn value(dice: &mut Gen, depth: usize) -> Value {
    let inner = |dice: &mut Gen| value(dice, depth - 1);
    match dice.below(if depth == 0 { 1 } else { 10 }) {
        0..=2 => scalar(dice),
        3..=5 => (0..dice.below(4)).map(|_| inner(dice)).collect(),
        6 => json!({"index": dice.pick(&[0, 0, 1]), "item": inner(dice)}),
        _ => (0..dice.below(4)).map(|_| (dice.pick(KEYS), inner(dice))).collect(),
    }
}

/// Each `value` with one part less, or replaced by a part.
fn simpler(value: &Value) -> Vec<Value> {
    let mut all = Vec::new();
    match value {
        Value::Array(items) => {
            all.extend(items.iter().cloned().chain(with_fewer(items.clone()).map(Value::Array)));
        }
        Value::Object(map) => {
            let entries: Vec<_> = map.clone().into_iter().collect();
            all.extend(map.values().cloned().chain(with_fewer(entries).map(Value::from_iter)));
        }
        _ => {}
    }
    all
}

impl Arbitrary for Document {
    fn arbitrary(dice: &mut Gen) -> Document {
        Document((0..dice.below(5)).map(|_| value(dice, 4)).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Document>> {
        match &self.0[..] {
            [only] => Box::new(simpler(only).into_iter().map(|item| Document(vec![item]))),
            items => Box::new(with_fewer(items.to_vec()).map(Document)),
        }
    }
}

impl fmt::Display for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        json!(self.0).fmt(f)
    }
}

/// `value` without the keys that have `null` or `[]`. In a list, even those stay.
fn pruned(value: &Value) -> Value {
    let is_void = |value: &Value| value.is_null() || *value == json!([]);
    match value {
        Value::Array(items) => items.iter().map(pruned).collect(),
        Value::Object(map) => {
            let entries = map.iter().filter(|entry| !is_void(entry.1));
            entries.map(|(key, value)| (key, pruned(value))).collect()
        }
        scalar => scalar.clone(),
    }
}

fn load(name: &str, bytes: Vec<u8>) -> Verdict<Graph> {
    let inputs = [Origin::Bytes { name: name.to_owned(), bytes }.into()];
    let options = ReadOptions { keep_order: true, ..ReadOptions::default() };
    let loaded =
        gul_formats::load(&inputs, &options, ENGINES[0], &Budget::default(), &mut Vec::new());
    loaded.map(|loaded| loaded.graph).map_err(|error| error.to_string())
}

fn written(graph: &Graph, format: Format) -> Verdict<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome =
        gul_formats::write(graph, format, &mut bytes, &Budget::default(), &mut Vec::new());
    outcome.map(|()| bytes).map_err(|error| error.to_string())
}

/// Whether the file with this `name` and `text` gives `items`, directly and by way of `.gdm`.
fn passes_through(name: &str, text: String, items: &[Value], notes: &mut Notes) -> Verdict {
    let sorted = |mut texts: Vec<String>| {
        texts.sort();
        texts
    };
    let kept = items.iter().filter(|item| !item.is_null());
    let expected = sorted(kept.map(|item| pruned(item).to_string()).collect());
    let graph = load(name, text.into_bytes())?;
    let gdm = written(&graph, Format::Gdm)?;
    for (note, sign) in [("marked maps", "`: \"map\""), ("marked lists", "`: \"list\"")] {
        notes.note(note, String::from_utf8_lossy(&gdm).contains(&format!(":shape{sign}")));
    }
    for graph in [graph, load("A.gdm", gdm)?] {
        let out: Vec<Value> = serde_json::from_slice(&written(&graph, Format::Json)?)
            .map_err(|error| error.to_string())?;
        let found = sorted(out.iter().map(Value::to_string).collect());
        ensure!(found == expected, "it came out as {}", json!(out));
    }
    Ok(())
}

const VARIED: &[(&str, u64)] = &[("marked maps", 10), ("marked lists", 10)];

#[test]
fn json_passes_through() {
    check(2000, Document::arbitrary, VARIED, |it, notes| {
        passes_through("A.json", it.to_string(), &it.0, notes)
    });
}

#[test]
fn yaml_passes_through() {
    check(500, Document::arbitrary, VARIED, |it, notes| {
        passes_through("A.yaml", serde_yaml::to_string(&it.0).unwrap(), &it.0, notes)
    });
}

#[test]
fn json_lines_pass_through() {
    check(500, Document::arbitrary, VARIED, |it, notes| {
        let text = it.0.iter().map(|line| format!("{line}\n")).collect();
        // A line that is a list is a top-level list.
        let items = |line: &Value| line.as_array().cloned().unwrap_or_else(|| vec![line.clone()]);
        passes_through("A.jsonl", text, &it.0.iter().flat_map(items).collect::<Vec<_>>(), notes)
    });
}
