//! NetworkX reads Gul's GraphML as the same graph.

use std::fs;
use std::path::Path;
use std::process::Command;

use gul_formats::Format;
use gul_graph::Graph;

use crate::public_data::{data, graph};
use crate::support::{load_one, written};

/// Prints a line for each node and each edge, sorted. Python's `repr` shows the types.
const LISTER: &str = r#"
import sys, networkx
graph = networkx.read_graphml(sys.argv[1], force_multigraph=True)
def shown(data):
    return sorted(pair for pair in data.items() if pair[0] not in sys.argv[2:])
nodes = [ascii((node, shown(data))) for node, data in graph.nodes(data=True)]
edges = [ascii((a, b, shown(data))) for a, b, data in graph.edges(data=True)]
print(*sorted(nodes), *sorted(edges), sep="\n")
"#;

/// What NetworkX sees in a file, but for the attributes called `ignored`.
fn listing(path: &Path, ignored: &[&str]) -> String {
    let output = Command::new("python3").args(["-c", LISTER]).arg(path).args(ignored).output();
    let output = output.expect("python3 is on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn listing_of(graph: &Graph, ignored: &[&str]) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, written(graph, Format::GraphMl)).unwrap();
    listing(file.path(), ignored)
}

#[test]
#[ignore = "needs python3 with networkx"]
fn sorts_twins_and_odd_text_arrive() {
    let gdm = r#"(a:A:B {id: "<\"a\">", big: 9007199254740993, n: 2, s: " é\r\n&", l: [1, 2]}),
        (b:A {id: 7, n: 1.0, s: "", t: true, d: date("2024-03-01")}),
        (a)-[:k {w: 0.1}]->(b), (a)-[:k {}]->(b), (b)-[:`"`]->(b)"#;
    let expected = r#"('7', [('d', '2024-03-01'), ('id', '7'), ('labels', ':A'), ('n', 1.0), ('s', ''), ('t', True)])
('<"a">', [('big', 9007199254740993), ('id', '<"a">'), ('l', '[1, 2]'), ('labels', ':A:B'), ('n', 2.0), ('s', ' \xe9\r\n&')])
('7', '7', [('labelE', '"')])
('<"a">', '7', [('labelE', 'k'), ('w', 0.1)])
('<"a">', '7', [('labelE', 'k')])
"#;
    assert_eq!(listing_of(load_one("g.gdm", gdm).graph(), &[]), expected);
}

#[test]
#[ignore = "needs GUL_DATA, and python3 with networkx"]
fn a_copy_by_gul_reads_as_the_original() {
    let added = ["id", "labelV", "labelE"];
    for (name, ignored) in [
        ("tinkerpop-modern.xml", &["id"][..]),
        ("grateful-dead.xml", &["id"]),
        ("networkx-karate.graphml", &added),
        ("yed-petclinic.graphml", &["id", "labelV", "labelE", "x", "y", "shape_type"]),
    ] {
        let path = data("graphml").join(name);
        assert!(listing(&path, ignored) == listing_of(&graph(path), ignored), "{name}");
    }
}
