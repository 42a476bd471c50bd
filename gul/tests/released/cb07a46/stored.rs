//! The files that the release stored open whole, and its databases still take commits.

use std::fs;
use std::path::{Path, PathBuf};

use gul::{Cell, Database, Date, ErrorKind, Graph, Schema};
use tempfile::TempDir;

use super::{answer, assert_graph, graph, rows};

const GRAPH: &str = include_str!("by-hand/graph.gdm");
const SCHEMA: &str = include_str!("by-hand/graph.schema");
const FILES: [&str; 6] = [
    "graph.gdm",
    "graph.gdm.json",
    "graph.gdm.json.gz",
    "graph.guldb",
    "graph.parquet",
    "schema.guldb",
];

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/cb07a46/stored").join(name)
}

fn after_commits() -> String {
    let fillers = ", (:Filler)".repeat(6 * 9 * 9 * 9);
    format!("{GRAPH}, {}{fillers}", include_str!("by-hand/committed.gdm"))
}

#[test]
fn each_file_holds_the_graph() {
    for name in FILES {
        println!("{name}");
        let found = Graph::load(stored(name)).unwrap();
        assert_graph(&found, GRAPH);
        assert_eq!(found.schema().is_some(), name == "schema.guldb");
    }
    assert_graph(&Graph::load(stored("commits.guldb")).unwrap(), &after_commits());
}

/// A fault that the readers share with the parser would pass the test above.
#[test]
fn each_file_holds_the_very_values() {
    let date = |year, month, day| Cell::Date(Date::new(year, month, day).unwrap());
    let ints = vec![i64::MIN, -1, 0, 1, (1 << 53) + 1, i64::MAX];
    let floats = vec![f64::MIN, -2.5, 0.0, f64::from_bits(1), 0.1, 0.1 + 0.2, 1.0, 1e21, f64::MAX];
    let dates = vec![date(0, 1, 1), date(1969, 12, 31), date(2024, 2, 29), date(9999, 12, 31)];
    let plain = ["", "\0\x1f\x7f", "\t\r\n", " ", "\"'\\`", "007", "1", "1.0", "2024-02-29"];
    let words = ["2024-03-01T09:00:00Z", "=1+1", "NA", "a;b,c", "e\u{301}", "null", "true"];
    let wide = ["\u{e9}", "\u{2028}", "\u{feff}", "\u{1d11e}"];
    let expected: [(&str, Cell); 12] = [
        ("(x:Extremes) return x.ints", ints.into()),
        ("(x:Extremes) return x.floats", floats.into()),
        ("(x:Extremes) return x.bools", vec![false, true].into()),
        ("(x:Extremes) return x.dates", dates.into()),
        ("(x:Extremes) return x.texts", [&plain[..], &words, &wide].concat().into()),
        ("(x:`two words`:Größe) return x.名前", 4.into()),
        ("(x:Deep) return x.in.in.in.in.in.in.depth", 6.into()),
        ("(x:Contract record)-[:party]->() return count(*)", 3.into()),
        ("(x:Lucky:Small) return x", 7.into()),
        ("()-[:met]->() return count(*)", 2.into()),
        ("(:Chair)-[x:paid]->(:Person) return collect(x.amount)", vec![10, 10].into()),
        ("(:Person)-[x:paid]->(:Chair) return x.memo", vec!["", "only on a link"].into()),
    ];
    for name in FILES.into_iter().chain(["commits.guldb"]) {
        let found = Graph::load(stored(name)).unwrap();
        for (query, cell) in &expected {
            assert_eq!(&answer(&found, &format!("match {query}")), cell, "{name}: {query}");
        }
    }
}

#[test]
fn the_schemas_open_and_mean_what_they_did() {
    assert_eq!(Schema::load(stored("schema.guldb")).unwrap().to_string(), SCHEMA);
    for name in ["schema.guldb", "inferred.schema"] {
        let schema = Schema::load(stored(name)).unwrap();
        let admits =
            |more| graph(&format!("{GRAPH}, {more}")).validate(&schema).unwrap().is_valid();
        assert!(admits("(:Twin)"), "{name}");
        for more in ["(:Stranger)", "(ann {name: \"Anne\"})", "(:Ratio 2)", "(:Contract record)"] {
            assert!(!admits(more), "{name}: {more}");
        }
    }
}

#[test]
fn a_copy_of_each_database_takes_commits() {
    let folder = TempDir::new().unwrap();
    let contents = [GRAPH.to_owned(), GRAPH.to_owned(), after_commits()];
    for (name, before) in ["graph.guldb", "schema.guldb", "commits.guldb"].into_iter().zip(contents)
    {
        let copy = folder.path().join(name);
        fs::write(&copy, fs::read(stored(name)).unwrap()).unwrap();
        let mut database = Database::open(&copy).unwrap();
        database
            .run(
                "match (a:Chair) add (a)-[:paid {amount: 3}]->(:Person {name: 'Cy'})<-[:knows]-(a)",
            )
            .unwrap();
        database.run("match (t:Twin) delete t").unwrap();

        let found = Graph::load(&copy).unwrap();
        let kept = before.replace("(:Twin), (:Twin)", "(cy:Person {name: 'Cy'})");
        assert_graph(&found, &format!("{kept}, (ann)-[:paid {{amount: 3}}]->(cy)<-[:knows]-(ann)"));

        let stranger = database.run("add (:Stranger)").map(drop).map_err(|error| error.kind());
        let strangers = rows(&database.run("match (:Stranger) return count(*)").unwrap());
        if name == "schema.guldb" {
            assert_eq!(found.schema().unwrap().to_string(), SCHEMA);
            assert_eq!((stranger, &strangers[0][0]), (Err(ErrorKind::OutsideSchema), &0.into()));
        } else {
            assert_eq!((stranger, &strangers[0][0]), (Ok(()), &1.into()));
        }
    }
}
