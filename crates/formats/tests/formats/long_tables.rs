//! Tables are read in blocks, column by column, and with a dictionary. However long they are and
//! however their rows are written, they hold the values that they were written from.

use std::collections::{BTreeSet, HashSet};

use fastrand::Rng;
use gul_formats::ReadOptions;
use gul_graph::Graph;
use gul_value::{Date, Direction, Float, NodeId, Sort, Value};

use crate::support::{file, load, load_one, load_with};

/// What a cell says, and the value that this stands for.
type Cell = (String, Value<'static>);

type Generator = fn(&mut Rng) -> Cell;

const COLUMNS: [(&str, Generator); 9] = [
    ("few", |rng| int(rng.i64(-3..40))),
    ("growing", |rng| int(if rng.u32(..3000) == 0 { rng.i64(..) } else { rng.i64(0..1 << 29) })),
    ("price", |rng| {
        let (whole, cents) = (rng.i64(-999..1 << 44) >> rng.u32(..44), rng.u8(..100));
        float(format!("{whole}.{cents:02}"))
    }),
    ("measure", |rng| match rng.u8(..3) {
        0 => float(rng.i32(0..50).to_string()),
        _ => float((rng.f64() * 1000.0).round().mul_add(0.001, 0.0001).to_string()),
    }),
    ("day", |rng| {
        let date = Date::new(rng.i16(1990..2060), rng.i8(1..=12), rng.i8(1..=28)).unwrap();
        (date.to_string(), Value::Date(date))
    }),
    // Texts that differ in one byte, anywhere, and texts that differ only in length.
    ("alike", |rng| {
        let mut letters = vec!['a'; rng.usize(1..24)];
        let at = rng.usize(..letters.len());
        letters[at] = rng.choice(['a', 'b', 'é']).unwrap();
        text(letters.into_iter().collect())
    }),
    ("rare", |rng| text(format!("item {}", rng.u32(..1_000_000)))),
    ("code", |rng| text(format!("{}{}", rng.choice(["", "x"]).unwrap(), rng.u8(..)))),
    ("odd", |rng| match rng.u8(..40) {
        0 => text("say \"so\"".into()),
        1 => text("two\r\nlines".into()),
        2 => text(" kept ".into()),
        3 => text(String::new()),
        _ => text("one, two\tthree".into()),
    }),
];

fn int(int: i64) -> Cell {
    (int.to_string(), Value::Int(int))
}

fn float(text: String) -> Cell {
    let value = Value::Float(Float::new(text.parse().unwrap()).unwrap());
    (text, value)
}

fn text(text: String) -> Cell {
    (text.clone(), Value::String(text.into()))
}

/// The text of a table whose rows start with what `start` gives, and the values of each row.
fn table(
    rng: &mut Rng,
    header: &str,
    rows: usize,
    start: impl Fn(usize) -> String,
) -> (String, Vec<Vec<Option<Value<'static>>>>) {
    let line_end = rng.choice(["\n", "\r\n", "\r"]).unwrap();
    let mut csv = format!("{header}{}{line_end}", COLUMNS.map(|column| column.0).join(","));
    let mut values = Vec::new();
    for row in 0..rows {
        let mut cells: Vec<_> =
            COLUMNS.iter().map(|it| (row == 0 || rng.u8(..10) > 0).then(|| it.1(rng))).collect();
        cells[0].get_or_insert(int(0));
        if row == 0 {
            cells[3] = Some(float("0.5".into()));
            cells[7] = Some(text("x".into()));
        }
        let spelled = cells.iter().map(|cell| {
            let Some((text, _)) = cell else { return String::new() };
            let must_quote = text.is_empty() || text.contains([',', '"', '\n']) || text == " kept ";
            let blank = if rng.u8(..100) == 0 { " " } else { "" };
            match must_quote || rng.u8(..10) == 0 {
                true => format!("{blank}\"{}\"", text.replace('"', "\"\"")),
                false => format!("{text}{blank}"),
            }
        });
        let line = start(row) + &spelled.collect::<Vec<_>>().join(",");
        csv += if rng.bool() { line.trim_end_matches(',') } else { &line };
        csv += line_end;
        if rng.u8(..100) == 0 {
            csv += &(rng.choice(["", ",,,,,,,,"]).unwrap().to_owned() + line_end);
        }
        values.push(cells.into_iter().map(|cell| cell.map(|cell| cell.1)).collect());
    }
    (csv, values)
}

fn values_of<'g>(graph: &'g Graph, object: NodeId, name: &str) -> Vec<Value<'g>> {
    let targets = graph.find_label(name).map_or(&[][..], |label| graph.targets(object, label));
    targets.iter().map(|&value| graph.value(value).unwrap()).collect()
}

#[test]
fn objects_have_the_values_of_their_rows() {
    for (seed, lengths) in [[1, 70], [300, 257], [5000, 3], [64, 20_000]].into_iter().enumerate() {
        let rng = &mut Rng::with_seed(seed as u64);
        let [one, two] = lengths.map(|rows| table(rng, "", rows, |_| String::new()));
        let loaded = load(&[file("one.csv", &one.0), file("two.csv", &two.0)]);
        let (graph, rows) = (loaded.graph(), [one.1, two.1].concat());
        graph.check_rules().unwrap();
        assert_eq!(graph.nodes_of(Sort::Object).len(), rows.len());
        for (object, row) in graph.nodes_of(Sort::Object).iter().zip(&rows) {
            for ((name, _), value) in COLUMNS.iter().zip(row) {
                assert_eq!(
                    values_of(graph, object, name),
                    value.as_slice(),
                    "{name} of {object:?}"
                );
            }
            let edges = graph.edges_at(object, Direction::Forward);
            assert_eq!(edges.count(), row.iter().flatten().count());
        }
        let values = rows.iter().flatten().flatten();
        let distinct = values.clone().collect::<HashSet<_>>().len();
        assert_eq!(graph.nodes().len(), rows.len() + distinct);
        assert_eq!(graph.size(), rows.len() + distinct + values.count());
    }
}

#[test]
fn a_loaded_value_is_held_until_its_last_edge_goes() {
    let loaded = load(&[file("a.csv", "x,y\n7,7\n7,8\n"), file("b.csv", "x,z\n7,9\n")]);
    let mut graph = loaded.graph().clone();
    let seven = graph.find_value(&Value::Int(7)).unwrap();
    for object in graph.nodes_of(Sort::Object).iter().collect::<Vec<_>>() {
        assert!(graph.is_entered(seven));
        graph.remove_nodes(vec![object]);
    }
    assert!(!graph.is_entered(seven));
}

#[test]
fn links_have_the_values_of_their_rows() {
    let rng = &mut Rng::with_seed(9);
    let (csv, rows) = table(rng, "source,target,", 3000, |row| format!("{row},{},", row + 1));
    let loaded = load_one("next.csv", csv);
    let graph = loaded.graph();
    let next = graph.find_label("next").unwrap();
    for (source, row) in graph.nodes_of(Sort::Object).iter().zip(&rows) {
        let &[target] = graph.targets(source, next) else { panic!("{source:?} has one edge") };
        let link = graph.bundle_edges(graph.bundle(source, next, target))[0];
        let found = graph.attributes(link).iter();
        let found = found.map(|&(name, it)| (graph.label_name(name), graph.value(it).unwrap()));
        let written =
            COLUMNS.iter().zip(row).filter_map(|(it, value)| Some((it.0, value.clone()?)));
        assert_eq!(found.collect::<BTreeSet<_>>(), written.collect());
    }
    assert_eq!(graph.edge_count(next), rows.len());
}

#[test]
fn of_several_misfits_the_first_is_refused() {
    load_one("t.csv", "a:int,b:int\n1,2\n3,x\ny,4\n").is_refused(&["t.csv:4:1", "`y`"]);
    let links = "source,target,a:int,b:int\n1,2,1,2\n1,3,3,x\n1,4,y,4\n";
    load_one("t.csv", links).is_refused(&["t.csv:3:7", "`x`"]);
}

#[test]
fn a_cell_is_an_integer_only_if_all_its_bytes_are_digits() {
    let number = "1876543210987654329";
    for length in 1..=number.len() {
        let loaded = load_one("t.csv", format!("n,m\n{0},-{0}\n", &number[..length]));
        let int: i64 = number[..length].parse().unwrap();
        loaded.is(&format!("(n1:t {{m: -{int}, n: {int}}})"));
        for (at, other) in (0..length).flat_map(|at| ["/", ":", "p", "°"].map(|it| (at, it))) {
            let text = format!("{}{other}{}", &number[..at], &number[at + 1..length]);
            let loaded = load_one("t.csv", format!("n,m\n{text},x\n"));
            assert!(loaded.graph().find_value(&Value::from(&*text)).is_some(), "{text}");
        }
    }
}

#[test]
fn what_is_odd_in_a_late_row_is_found_in_its_place() {
    let rows: String = (0..120_000).map(|row| format!("{},w\n", row % 9)).collect();
    let with = |header: &str, last: &str| format!("{header}\n{rows}{last}\n1,w\n");
    load_one("t.csv", with("n,word", "NA,w")).says("t.csv:120002:1").says("(1 in all)");
    load_one("t.csv", with("n,word", "1, w")).says("t.csv:120002:4").says("blanks");
    load_one("t.csv", with("n:int,word", "x,w")).is_refused(&["t.csv:120002:1", "not of sort int"]);
    load_one("t.csv", with("n,word", "1,w,w")).is_refused(&["t.csv:120002:5", "3 cells"]);
    let options = ReadOptions { nulls: vec!["w".into(), "0".into()], ..ReadOptions::default() };
    let loaded = load_with(&[file("t.csv", with("n,word", "1,5"))], options);
    // The objects, the values from 1 to 8, the rows with one of those under `n`, and the word 5.
    assert_eq!(loaded.graph().size(), 120_002 + 8 + (120_002 - 13_334) + 1);
}
