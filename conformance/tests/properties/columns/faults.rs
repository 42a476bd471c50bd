//! A fault is an error exactly if its row is kept, though a kernel meets it either way.

use std::fmt;

use gul_conformance::{Verdict, ensure};
use gul_executor::{Cell, Error};
use gul_value::Value;
use quickcheck::{Arbitrary, Gen};

use super::setup::{Attributes, OWNERS, Setup, float, table};
use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

/// An expression that is 6 if `p` is sound, and fails with these words if `p` is poison.
#[derive(Clone, Debug)]
struct Hazard {
    expression: &'static str,
    sound: Value<'static>,
    poison: Value<'static>,
    words: &'static str,
}

fn hazards() -> [Hazard; 7] {
    let hazard = |expression, sound, poison, words| Hazard { expression, sound, poison, words };
    [
        hazard("int(12 / a.p)", Value::Int(2), Value::Int(0), "division by zero"),
        hazard("13 % a.p", Value::Int(7), Value::Int(0), "division by zero"),
        hazard("a.p * 3", Value::Int(2), Value::Int(i64::MAX), "overflow"),
        hazard("int(a.p * 4.0)", float(1.5), float(f64::MAX), "overflow"),
        hazard("a.p + 4", Value::Int(2), Value::from("two"), "needs two numbers"),
        hazard("length(a.p)", Value::from("sixsix"), Value::Int(6), "needs a string"),
        hazard("int(a.p)", Value::from("6"), Value::from("six"), "is not a 64-bit integer"),
    ]
}

/// Each gives 6 for each kept row with a `p`, in its last table. `@` is the pattern.
const PLACES: &[&str] = &[
    "match @ where a.kept return sum(#)",
    "match @ where a.kept and # = 6 return count(*) * 6",
    "match @ where # = 6 and a.kept return count(*) * 6",
    "match @ where # > 5 and a.kept = true return count(*) * 6",
    "match @ where not (not # > 5 or not a.kept) return count(*) * 6",
    "match @ return sum(int(# > 5 and a.kept)) * 6",
    "match @ where a.kept set a.q := #; match @ return sum(a.q)",
    "return count { @ where # > 5 and a.kept } * 6",
    "match (z:Row) where z.id >= 0 return sum(count { @ where # > 5 and a.kept and a.id = z.id }) * 6",
];

#[derive(Clone, Copy, Debug)]
struct Row {
    is_kept: bool,
    /// `None` if it has no `p`.
    is_poisoned: Option<bool>,
}

#[derive(Clone)]
struct Case {
    rows: Vec<Row>,
    hazard: Hazard,
    setup: Setup<'static>,
}

impl Arbitrary for Case {
    fn arbitrary(dice: &mut Gen) -> Case {
        let (count, risk_if_kept) = (dice.within(1..=24), dice.pick(&[0, 0, 15]));
        let row = |_| {
            let is_kept = dice.percent(60);
            let risk = if is_kept { risk_if_kept } else { 40 };
            Row { is_kept, is_poisoned: dice.percent(85).then(|| dice.percent(risk)) }
        };
        let rows = (0..count).map(row).collect();
        Case { rows, hazard: dice.pick(&hazards()), setup: Setup::any(dice) }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Case>> {
        let case = self.clone();
        Box::new(with_fewer(self.rows.clone()).map(move |rows| Case { rows, ..case.clone() }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?} in {:?}", self.setup, self.hazard, self.rows)
    }
}

fn only_kept_rows_fail(case: &Case, notes: &mut Notes) -> Verdict {
    let Case { rows, hazard, setup } = case;
    let count = |is_kept, is_poisoned| {
        rows.iter().filter(|row| (row.is_kept, row.is_poisoned) == (is_kept, is_poisoned)).count()
    };
    let must_fail = count(true, Some(true)) > 0;
    let sum = Cell::Int(6 * count(true, Some(false)) as i64);
    notes.note("a fault is kept", must_fail);
    notes.note("all faults are dropped", !must_fail && count(false, Some(true)) > 0);
    notes.note("a kept row has no value", !must_fail && count(true, None) > 0);

    let attributes = |(row, id): (&Row, i64)| -> Attributes {
        let p = row.is_poisoned.map(|it| if it { &hazard.poison } else { &hazard.sound });
        let always = [("id", Value::Int(id)), ("kept", Value::Bool(row.is_kept))];
        always.into_iter().chain(p.map(|p| ("p", p.clone()))).collect()
    };
    let graph = table(&rows.iter().zip(0..).map(attributes).collect::<Vec<_>>());
    for (place, pattern) in PLACES.iter().flat_map(|place| OWNERS.map(|it| (place, it))) {
        let text = place.replace('@', pattern).replace('#', hazard.expression);
        let outcome = setup.run(&text, &mut graph.clone());
        let is_right = match &outcome {
            Ok(tables) => !must_fail && tables[0] == [[sum.clone()]],
            Err(Error::Refused(errors)) => must_fail && errors[0].message.contains(hazard.words),
            Err(_) => false,
        };
        ensure!(is_right, "`{text}` gives {outcome:?}");
    }
    Ok(())
}

#[test]
fn a_fault_counts_only_in_a_row_that_is_kept() {
    let shares =
        [("a fault is kept", 12), ("all faults are dropped", 40), ("a kept row has no value", 30)];
    check(200, Case::arbitrary, &shares, only_kept_rows_fail);
}
