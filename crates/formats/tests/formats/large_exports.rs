//! Tables that take many pieces, pages and row groups, with values that reach each encoding.

use std::collections::BTreeSet;
use std::path::Path;

use gul_formats::Format;
use gul_graph::{Budget, Graph};
use gul_value::{Direction, NodeId, Value};
use tempfile::tempdir;

use crate::parquet::load_path;
use crate::support::load_one;

/// Seeded, with its high bits as good as random.
fn scrambled(number: usize) -> i64 {
    let bits = (number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (bits ^ bits >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) as i64
}

/// Every class, attribute and link, with each object named by its `id`.
fn facts(graph: &Graph) -> BTreeSet<String> {
    let id = graph.find_label("id").unwrap();
    let name = |node: NodeId| match graph.value(node) {
        Some(value) => format!("{value:?}"),
        None => format!("#{:?}", graph.value(graph.targets(node, id)[0])),
    };
    let mut facts = BTreeSet::new();
    for class in graph.classes() {
        let fact = |node| format!("{} {}", name(node), graph.class_name(class));
        facts.extend(graph.members(class).iter().map(fact));
    }
    for label in graph.labels() {
        for (source, targets) in graph.adjacency(label, Direction::Forward).rows() {
            for edge in targets.iter().flat_map(|&target| graph.edges(source, label, target)) {
                let pairs = graph.attributes(edge.attributes).iter();
                let pairs: BTreeSet<(&str, Option<Value>)> =
                    pairs.map(|pair| (graph.label_name(pair.0), graph.value(pair.1))).collect();
                let label = graph.label_name(label);
                facts.insert(format!("{} {label} {pairs:?} {}", name(source), name(edge.target)));
            }
        }
    }
    facts
}

fn assert_round_trips(file: &str, content: String) {
    let (given, budget) = (load_one(file, content), Budget::default());
    let (graph, expected) = (given.graph(), facts(given.graph()));
    let check = |folder: &Path| {
        let read = load_path(folder);
        assert_eq!(facts(read.graph()).symmetric_difference(&expected).next(), None);
        assert_eq!(read.graph().size(), graph.size());
    };
    let (csv, parquet) = (tempdir().unwrap(), tempdir().unwrap());
    gul_formats::save_tables(graph, csv.path(), true, &budget, &mut Vec::new()).unwrap();
    check(csv.path());
    gul_formats::save(graph, parquet.path(), Some(Format::Parquet), &budget, &mut Vec::new())
        .unwrap();
    check(parquet.path());
}

#[test]
fn attributes_of_every_shape_come_back() {
    let header = "id:ID,wide:long,narrow:long,few:long,x:double,yes:boolean,day:date,text:string,\
        word:string,late:long[],mixed:long,mixed:string";
    let row = |at: usize| {
        let any = scrambled(at);
        let unless = |gap: bool, cell: String| if gap { String::new() } else { cell };
        let cells = [
            at.to_string(),
            any.to_string(),
            // The widest range that takes deltas, and all narrower ones.
            (any >> (33 + at / 128 % 31)).to_string(),
            unless(at % 2000 > 700, (any >> 60).to_string()),
            format!("{:?}", any as f64 / 1e9),
            unless(at.is_multiple_of(3), (any < 0).to_string()),
            format!("{:04}-02-{:02}", at % 10_000, 1 + at % 28),
            unless(at.is_multiple_of(11), format!("\" {any},\"\"{}\"", "é".repeat(at % 600))),
            format!("w{}", at / 1000),
            // Only the last piece shows that these two are not plain.
            if at == 4990 { "1;2".to_owned() } else { "1".to_owned() },
            if at == 4991 { ",x".to_owned() } else { "1,".to_owned() },
        ];
        format!("\n{}", cells.join(","))
    };
    assert_round_trips("A.csv", header.to_owned() + &(0..5000).map(row).collect::<String>());
}

#[test]
fn links_come_back_whose_texts_take_several_pages() {
    let row = |at: usize| {
        let texts = (0..at % 4).map(|item| format!("{at}-{item}{}", "x".repeat(400)));
        let (target, texts) = (scrambled(at) >> 58, texts.collect::<Vec<_>>().join(";"));
        let number = if at.is_multiple_of(8) { String::new() } else { at.to_string() };
        format!("\n{},{target},{texts},{number}", at / 50)
    };
    let rows: String = (0..5000).map(row).collect();
    assert_round_trips("k.csv", format!("source,target,t:string[],n:long{rows}"));
}

#[test]
fn a_label_comes_back_that_fills_more_than_a_row_group() {
    let rows: String = (0..132_000).map(|at| format!("\n{},{}", at / 400, at % 400)).collect();
    assert_round_trips("k.csv", format!("source,target{rows}"));
}
