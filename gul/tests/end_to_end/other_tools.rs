//! igraph and NetworkX open Gul's GraphML.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{Ended, Folder, entries};

/// Prints how many nodes and edges each library finds.
const COUNTER: &str = r#"
import sys, igraph, networkx
a = igraph.Graph.Read_GraphML(sys.argv[1])
b = networkx.read_graphml(sys.argv[1])
print(a.vcount(), a.ecount(), b.number_of_nodes(), b.number_of_edges())
"#;

/// Exports what `arguments` give, and checks that both libraries find so many nodes and edges.
/// Returns what they say on standard error.
#[track_caller]
fn assert_opens(folder: &Folder, arguments: &[&str], [nodes, edges]: [usize; 2]) -> String {
    folder.gul(&[arguments, &["-o", "out.graphml"]].concat()).success();
    let path = folder.path().join("out.graphml");
    let ended = Ended::of(Command::new("python3").args(["-c", COUNTER]).arg(path));
    let said = ended.stderr.clone();
    assert_eq!(ended.success(), format!("{nodes} {edges} {nodes} {edges}\n"), "{arguments:?}");
    said
}

/// The objects and records, and the edges between them, as the lossless `.gdm.json` lists them.
fn counts(folder: &Folder, arguments: &[&str]) -> [usize; 2] {
    folder.gul(&[arguments, &["-o", "out.gdm.json"]].concat()).success();
    let graph: Value = serde_json::from_str(&folder.read("out.gdm.json")).unwrap();
    let [nodes, edges] = ["nodes", "edges"].map(|key| graph[key].as_array().unwrap());
    let vertices: Vec<&Value> =
        nodes.iter().filter(|node| node.get("value").is_none()).map(|node| &node["id"]).collect();
    [vertices.len(), edges.iter().filter(|edge| vertices.contains(&&edge[2])).count()]
}

#[test]
#[ignore = "needs python3 with igraph and networkx"]
fn every_example_opens() {
    let folder = Folder::with(&[]);
    let is_graph = |path: &PathBuf| {
        path.is_dir() || path.extension().is_some_and(|ending| ending == "gdm" || ending == "json")
    };
    for example in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("examples")) {
        let graphs: Vec<PathBuf> = entries(&example).into_iter().filter(is_graph).collect();
        assert!(!graphs.is_empty(), "{} has no graph", example.display());
        for graph in graphs {
            let arguments = ["convert", graph.to_str().unwrap()];
            assert_opens(&folder, &arguments, counts(&folder, &arguments));
        }
    }
}

#[test]
#[ignore = "needs python3 with igraph and networkx"]
fn awkward_names_and_values_open() {
    let items =
        r#"[{"price": 3, "tags": ["a"], "weight (kg)": 1}, {"price": 2.5, "tags": ["a", "b"]}]"#;
    let awkward = r#"(a:A {self: 1, self_: 2, node_for_adding: 3, labels: "x", labels_: "y", n: 5e-324}),
        (b:A {self: "x"}), (a)-[:k {key: 1}]->(b), (a)-[:l {key: 1}]->(b)"#;
    let folder = Folder::with(&[("Item.json", items), ("awkward.gdm", awkward)]);
    assert_eq!(assert_opens(&folder, &["convert", "Item.json"], [2, 0]), "");
    assert_eq!(assert_opens(&folder, &["convert", "Item.json", "--keep-order"], [2, 0]), "");
    assert_eq!(assert_opens(&folder, &["convert", "awkward.gdm"], [2, 2]), "");
}
