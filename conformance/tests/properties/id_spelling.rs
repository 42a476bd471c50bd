//! The ids of a table print as they were written.

use std::collections::BTreeSet;
use std::fmt;

use gul_conformance::{ENGINES, Kind, Plain, Verdict};
use gul_formats::{Input, Origin, ReadOptions};
use gul_graph::Budget;
use gul_value::Sort;
use quickcheck::{Arbitrary, Gen};

use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

const LOOKALIKES: &[&str] = &[
    "-0",
    "-0.0",
    "007",
    "+1",
    "1.",
    ".5",
    "1e3",
    "1E3",
    "1e21",
    "1e-7",
    "TRUE",
    "False",
    "NA",
    "NaN",
    "null",
    "inf",
    "2024-3-1",
    "14/03/1990",
    "9007199254740993.0",
    "0.10000000000000001",
    "9223372036854775808",
    "10000000000000000000000.0",
];

/// Distinct ids, at least one.
#[derive(Clone, Debug)]
struct Ids(Vec<String>);

fn id(dice: &mut Gen, kind: usize) -> String {
    match kind {
        0 => i64::arbitrary(dice).to_string(),
        1 => format!("{}.{}", dice.below(3000), dice.below(12)),
        2 => format!("{}.{:04}", dice.below(3000), dice.below(2000) * 5),
        3 => format!("2024-03-{:02}", dice.within(1..=32)),
        4 => bool::arbitrary(dice).to_string(),
        _ => dice.pick(LOOKALIKES).to_owned(),
    }
}

impl Arbitrary for Ids {
    fn arbitrary(dice: &mut Gen) -> Ids {
        let (usual, mut ids) = (dice.below(6), BTreeSet::new());
        for _ in 0..dice.within(1..=5) {
            let kind = if dice.percent(85) { usual } else { dice.below(6) };
            ids.insert(id(dice, kind));
        }
        Ids(ids.into_iter().collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Ids>> {
        Box::new(with_fewer(self.0.clone()).filter(|ids| !ids.is_empty()).map(Ids))
    }
}

impl fmt::Display for Ids {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

fn print_as_written(ids: &Ids, notes: &mut Notes) -> Verdict {
    let loops = |between: &str| -> String {
        ids.0.iter().map(|id| format!("{id}{between}{id}\n")).collect()
    };
    for (name, text) in [
        ("A.csv", format!("id\n{ids}\n")),
        ("A.csv", format!("key:ID\n{ids}\n")),
        ("e.csv", format!("source,target\n{}", loops(","))),
        ("e.txt", loops(" ")),
    ] {
        let inputs = [Input::from(Origin::Bytes { name: name.into(), bytes: text.clone().into() })];
        let (options, budget) = (ReadOptions::default(), Budget::default());
        let loaded = gul_formats::load(&inputs, &options, ENGINES[0], &budget, &mut Vec::new());
        let graph = Plain::of(&loaded.map_err(|error| error.to_string())?.graph);
        let mut printed = Vec::new();
        for node in graph.nodes.values() {
            if let Kind::Value(value) = &node.kind {
                notes.note("ints", value.sort() == Sort::Int);
                notes.note("floats", value.sort() == Sort::Float);
                notes.note("text", value.sort() == Sort::String);
                printed.push(value.to_string());
            }
        }
        printed.sort();
        if printed != ids.0 {
            return Err(format!("the ids of\n{text}print as {printed:?}"));
        }
    }
    Ok(())
}

#[test]
fn ids_print_as_they_were_written() {
    check(300, Ids::arbitrary, &[("ints", 5), ("floats", 5), ("text", 30)], print_as_written);
}
