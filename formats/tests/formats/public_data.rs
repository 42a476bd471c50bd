//! Public data sets, with the sizes that their makers give.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use gul_formats::Origin;
use gul_model::{Direction, Graph, Sort, Value};

use crate::support::load;

fn data(name: &str) -> PathBuf {
    Path::new(&env::var_os("GUL_DATA").expect("GUL_DATA names the folder of data sets")).join(name)
}

fn graph(path: PathBuf) -> Graph {
    load(&[Origin::Path(path).into()]).outcome.unwrap()
}

#[test]
#[ignore = "needs GUL_DATA"]
fn graphs_have_their_published_sizes() {
    for (name, objects, label, edges) in [
        ("snb", 319_627, None, 1_007_598),
        ("hprd", 9_460, Some("interacts"), 34_998),
        ("wordnet", 82_115, Some("hypernym"), 84_427),
        ("wiki-vote", 7_115, Some("vote"), 103_689),
    ] {
        let graph = graph(data(name));
        let is_counted = |name: &str| label.map_or(name != "id", |label| name == label);
        let labels = graph.labels().filter(|&label| is_counted(graph.label_name(label)));
        let count: usize = labels.map(|label| graph.edge_count(label)).sum();
        assert_eq!((graph.nodes_of(Sort::Object).len(), count), (objects, edges), "{name}");
    }
}

#[test]
#[ignore = "needs GUL_DATA"]
fn air_routes_keep_their_distances() {
    let graph = graph(data("air-routes"));
    let route = graph.find_label("route").unwrap();
    let mut miles = 0;
    for (source, targets) in graph.adjacency(route, Direction::Forward).rows() {
        for &edge in targets.iter().flat_map(|&target| graph.edges_between(source, route, target)) {
            let &[(_, distance)] = graph.attributes(edge) else {
                panic!("a route has one attribute")
            };
            let Some(Value::Int(distance)) = graph.value(distance) else { panic!("it is an int") };
            miles += distance;
        }
    }
    assert_eq!((graph.edge_count(route), miles), (50_637, 61_418_542));
}

#[test]
#[ignore = "needs GUL_DATA"]
fn csv_spectrum_reads_as_its_json() {
    let paths = fs::read_dir(data("csv-spectrum")).unwrap().map(|entry| entry.unwrap().path());
    let tables: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|ending| ending == "csv")).collect();
    assert!(!tables.is_empty());
    for path in tables {
        let json = fs::read_to_string(path.with_extension("json")).unwrap();
        let mut expected: Vec<BTreeMap<String, String>> = serde_json::from_str(&json).unwrap();
        // In a column of numbers `""` is no value, and these are the only columns that have it.
        expected.iter_mut().for_each(|row| row.retain(|_, text| !text.is_empty()));
        let graph = graph(path.clone());
        let cell = |(label, value)| {
            (graph.label_name(label).to_owned(), graph.value(value).unwrap().to_string())
        };
        let row = |object| graph.edges_at(object, Direction::Forward).map(cell).collect();
        let rows: Vec<BTreeMap<_, _>> = graph.nodes_of(Sort::Object).iter().map(row).collect();
        assert_eq!(rows, expected, "{}", path.display());
    }
}
