//! Tables of many blocks: their cells, their printing, and the order of objects in them.

use fastrand::Rng;
use gul::{Cell, Date, Graph};
use serde_json::{Value, json};

use crate::support::Folder;

const ROWS: usize = 2500;
const COLUMNS: &str = "match (a:A) return a.at as at, a.x as x order by at";

/// A cell, as a `.gdm` file writes it, as CSV prints it, and as JSON does.
fn sample(kind: usize) -> (Cell, &'static str, &'static str, Value) {
    let day = Date::new(987, 6, 5).unwrap();
    match kind {
        0 => (Cell::Null, "", "", Value::Null),
        1 => (Cell::Int(-7), "-7", "-7", json!(-7)),
        2 => (Cell::Float(2.0), "2.0", "2.0", json!(2.0)),
        3 => (Cell::Bool(true), "true", "true", json!(true)),
        4 => (day.into(), r#"date("0987-06-05")"#, "0987-06-05", json!("0987-06-05")),
        5 => (r#"é,""#.into(), r#""é,\"""#, r#""é,""""#, json!(r#"é,""#)),
        6 => ("".into(), r#""""#, r#""""#, json!("")),
        7 => ("=1".into(), r#""=1""#, "'=1", json!("=1")),
        _ => (vec![1, 2].into(), "[1, 2]", r#""[1,2]""#, json!([1, 2])),
    }
}

#[test]
fn a_table_and_its_prints_hold_what_each_row_has() {
    let mut dice = Rng::with_seed(1);
    let mixtures: [&[usize]; 8] =
        [&[1], &[0, 2], &[0, 3], &[0, 4], &[0, 5, 6, 7], &[1, 2], &[0, 1, 8], &[3, 4, 5]];
    for kinds in mixtures {
        // One whole block has the first kind alone.
        let mut kind = |at| if at < 1100 { kinds[0] } else { kinds[dice.usize(..kinds.len())] };
        let samples: Vec<_> = (0..ROWS).map(|at| sample(kind(at))).collect();
        let object = |(at, sample): (usize, &(Cell, &str, &str, Value))| match sample.1 {
            "" => format!("(:A {{at: {at}}})"),
            x => format!("(:A {{at: {at}, x: {x}}})"),
        };
        let gdm = samples.iter().enumerate().map(object).collect::<Vec<_>>().join(",\n");

        let outcome = Graph::parse(&gdm).unwrap().query(COLUMNS).unwrap();
        let table = &outcome.tables()[0];
        let rows = (0..ROWS).map(|at| [Cell::Int(at as i64), samples[at].0.clone()]);
        assert!(table.rows().rev().eq(rows.rev()), "{kinds:?}");
        assert_eq!(table.get(2048, 1), Some(&samples[2048].0));
        assert_eq!((table.get(ROWS, 0), table.get(0, 2)), (None, None));

        let folder = Folder::with(&[("g.gdm", &gdm)]);
        let print =
            |format| folder.gul(&["run", "-e", COLUMNS, "g.gdm", "--format", format]).success();
        let lines: String = (0..ROWS).map(|at| format!("{at},{}\n", samples[at].2)).collect();
        assert!(print("csv") == format!("at,x\n{lines}"), "{kinds:?}");
        let maps: Value = (0..ROWS).map(|at| json!({"at": at, "x": samples[at].3})).collect();
        assert!(serde_json::from_str::<Value>(&print("json")).unwrap() == maps, "{kinds:?}");
    }
}

#[test]
fn a_row_that_stands_for_many_matches_fills_several_blocks() {
    let graph = Graph::parse(&format!("(:A {{n: 1}}), (:A {{n: 2}}){}", ", (:B)".repeat(ROWS)));
    let outcome = graph.unwrap().query("match (a:A), (:B) return a.n order by a.n").unwrap();
    let numbers = outcome.tables()[0].rows().map(|row| row[0].as_int().unwrap());
    assert!(numbers.eq([1, 2].into_iter().flat_map(|n| [n; ROWS])));
}

/// Few choices, so that objects agree on their first attributes. No name is made in its order.
fn any_object(dice: &mut Rng, with_records: bool) -> String {
    let classes = [":Z", ":Z", ":Z", ":Z:A", ":Z:Zz"][dice.usize(..5)];
    let values = ["1", "1", "1", "1.0", "0", r#""s""#, "[1, 0]", "[0, 2]", "[2, 1, 0]", "{k: 1}"];
    let values = &values[..values.len() - usize::from(!with_records)];
    let mut attributes = Vec::new();
    for name in ["c", "a", "d", "b"] {
        if dice.bool() {
            attributes.push(format!("{name}: {}", values[dice.usize(..values.len())]));
        }
    }
    let edge = ["", "", "-[:b]->(:Y)", "-[:e]->(:Y)"][dice.usize(..4)];
    format!("({classes} {{{}}}){edge}", attributes.join(", "))
}

#[test]
fn objects_are_ordered_as_their_cells_are() {
    let mut dice = Rng::with_seed(2);
    for case in 0..10 {
        let objects: Vec<_> = (0..150).map(|_| any_object(&mut dice, case % 2 == 0)).collect();
        let graph = Graph::parse(&objects.join(", ")).unwrap();
        let cells = |rest: &str| -> Vec<Cell> {
            let outcome = graph.query(&format!("match (x:Z) return x {rest}")).unwrap();
            outcome.tables()[0].rows().map(|row| row[0].clone()).collect()
        };
        let mut expected = cells("");
        expected.sort();
        assert_eq!(cells("order by x"), expected);
        assert_eq!(cells("limit 10"), expected[..10]);
        // So many rows that most are dropped as they come.
        let pairs = graph.query("match (x:Z), (y:Z) return x, y order by y desc limit 10").unwrap();
        let lasts = expected.iter().filter(|&cell| Some(cell) == expected.last());
        let mut best: Vec<_> = lasts.flat_map(|y| expected.iter().map(move |x| [x, y])).collect();
        best.sort();
        assert!(pairs.tables()[0].rows().map(|row| [&row[0], &row[1]]).eq(best[..10].to_vec()));
        expected.reverse();
        assert_eq!(cells("order by x desc limit 10"), expected[..10]);
    }
}
