//! Public data sets, with the sizes that their makers give.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs};

use gul_formats::{Format, Origin};
use gul_graph::{Budget, Graph};
use gul_value::{Direction, Sort, Value};

use crate::support::{assert_same, load, load_one, written};

pub(crate) fn data(name: &str) -> PathBuf {
    Path::new(&env::var_os("GUL_DATA").expect("GUL_DATA names the folder of data sets")).join(name)
}

pub(crate) fn graph(path: PathBuf) -> Graph {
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

#[test]
#[ignore = "needs GUL_DATA"]
fn csv_spectrum_json_is_written_back_as_it_was() {
    let paths = fs::read_dir(data("csv-spectrum")).unwrap().map(|entry| entry.unwrap().path());
    let documents: Vec<_> =
        paths.filter(|path| Format::of_path(path) == Some(Format::Json)).collect();
    assert!(!documents.is_empty());
    for path in documents {
        let texts = [fs::read_to_string(&path).unwrap(), written(&graph(path), Format::Json)];
        let [given, found] =
            texts.map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap());
        assert_eq!(found, given);
    }
}

/// The expected numbers are those of the tags in each file.
#[test]
#[ignore = "needs GUL_DATA"]
fn graphml_keeps_every_node_edge_and_datum() {
    for name in [
        "grateful-dead.xml",
        "networkx-karate.graphml",
        "tinkerpop-modern.xml",
        "yed-petclinic.graphml",
    ] {
        let path = data("graphml").join(name);
        let (text, graph) = (fs::read_to_string(&path).unwrap(), graph(path));
        let tags = |start: &str| text.matches(start).count();
        let objects = graph.nodes_of(Sort::Object);
        let (mut edges, mut values) = (0, 0);
        for source in objects.iter() {
            for (label, target) in graph.edges_at(source, Direction::Forward) {
                let links = graph.edges_between(source, label, target).iter();
                values += links.clone().map(|&link| graph.attributes(link).len()).sum::<usize>();
                *if objects.contains(target) { &mut edges } else { &mut values } += links.count();
            }
        }
        let of_graph = tags("<data key=\"d0\"") + tags("<data key=\"d7\"");
        // Each of yEd's drawings here has one text, and each node gains its id.
        let expected = tags("<data ") - of_graph - tags("<data key=\"label") + tags("<node ");
        assert_eq!(
            (objects.len(), edges, values),
            (tags("<node "), tags("<edge "), expected),
            "{name}"
        );
        assert_same(&graph, load_one("copy.graphml", written(&graph, Format::GraphMl)).graph());
    }
}

#[test]
#[ignore = "needs GUL_DATA"]
fn air_routes_survive_graphml_and_tables() {
    let (routes, folder) = (graph(data("air-routes")), tempfile::tempdir().unwrap());
    assert_eq!(routes.nodes_of(Sort::Object).len(), 3_749);
    assert_same(&routes, load_one("copy.graphml", written(&routes, Format::GraphMl)).graph());
    gul_formats::save_tables(&routes, folder.path(), true, &Budget::default(), &mut Vec::new())
        .unwrap();
    assert_same(&routes, &graph(folder.path().to_owned()));
}
