//! An equality between computed values gives what trying every pair gives, faults included.

use std::fmt;

use gul_conformance::{ENGINES, Verdict, YARDSTICK, ensure};
use gul_executor::Error;
use gul_value::Value;
use quickcheck::{Arbitrary, Gen};

use super::setup::{Attributes, Setup, float, same_rows, table};
use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

/// `#` is the variable. The last two fail on some values.
const SIDES: [&str; 6] = ["#.n + 1", "abs(#.n)", "#.n * 2.0", "length(#.s)", "int(#.s)", "6 / #.n"];
const TEXT_SIDES: [&str; 2] = ["lower(#.s)", "split(#.s, \" \")"];
/// `@` is the equality.
const PROGRAMS: [&str; 6] = [
    "match (a:Row), (b:Row) where @ return a.id, b.id",
    "match (a:Row), (b:Row) where a.kept and b.kept and @ return count(*)",
    "match (a:Row) return a.id, count { (b:Row) where @ }",
    "match (a:Row), (b:Row) where @ and not exists { (a)-[:e]->(b) } return a.id, b.id",
    "match (a:Row)-[:e]->(), (b:Row)-[:e]->(c) where @ return a.id, c.id",
    "repeat { match (a {kept: true}), (b:Row) where @ set b.kept := true } match (b {kept: true}) return b.id",
];

#[derive(Clone)]
struct Case {
    rows: Vec<Attributes>,
    program: String,
    setup: Setup<'static>,
}

impl Arbitrary for Case {
    fn arbitrary(dice: &mut Gen) -> Case {
        let numbers = [
            Value::Int(0),
            Value::Int(1),
            Value::Int(2),
            Value::Int(-2),
            Value::Int(3),
            float(2.0),
            float(1.5),
        ];
        let texts = ["2", "3", "ab", "AB", "ab 2"].map(Value::from);
        let row = |dice: &mut Gen, id: usize| {
            let mut row =
                vec![("id", Value::Int(id as i64)), ("kept", Value::Bool(dice.percent(50)))];
            row.extend((0..dice.pick(&[0, 1, 1, 1, 2])).map(|_| ("n", dice.pick(&numbers))));
            row.extend((0..dice.pick(&[0, 1, 1, 1])).map(|_| ("s", dice.pick(&texts))));
            row.dedup();
            row
        };
        let rows = (0..dice.within(5..=16)).map(|id| row(dice, id)).collect();
        let sides: &[&str] = if dice.percent(25) { &TEXT_SIDES } else { &SIDES };
        let [left, right] = ["a", "b"].map(|var| dice.pick(sides).replace('#', var));
        let program = dice.pick(&PROGRAMS).replace('@', &format!("{left} = {right}"));
        Case { rows, program, setup: Setup { engine: ENGINES[1], ..Setup::any(dice) } }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Case>> {
        let case = self.clone();
        Box::new(with_fewer(self.rows.clone()).map(move |rows| Case { rows, ..case.clone() }))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: `{}` on {:?}", self.setup, self.program, self.rows)
    }
}

fn agrees_with_every_pair(Case { rows, program, setup }: &Case, notes: &mut Notes) -> Verdict {
    let graph = table(rows);
    let plans = setup.analyze(program, &mut graph.clone());
    notes.note("hashed", plans.is_ok_and(|plans| plans[0].iter().any(|step| step.is_hash_join)));
    let [expected, found] =
        [Setup::of(YARDSTICK), *setup].map(|it| it.run(program, &mut graph.clone()));
    notes.note("a fault", expected.is_err());
    match (expected, found) {
        (Ok(mut expected), Ok(mut found)) => {
            same_rows(program, expected.remove(0), found.remove(0))
        }
        (expected, found) => {
            let both_fail =
                matches!((&expected, &found), (Err(Error::Refused(_)), Err(Error::Refused(_))));
            ensure!(both_fail, "expected {expected:?}, but found {found:?}");
            Ok(())
        }
    }
}

#[test]
fn a_hash_join_agrees_with_trying_every_pair() {
    check(600, Case::arbitrary, &[("hashed", 40), ("a fault", 15)], agrees_with_every_pair);
}
