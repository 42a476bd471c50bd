//! Each kind of difference, on the smallest graphs that have no more concrete one.

use gul_graph::{Budget, Graph};
use gul_isomorphism::{Difference, Example, Side, difference};
use gul_value::{NodeId, Value};

use crate::families::{Shape, copies, path, ring, rooks, shrikhande};

fn between(a: &Graph, b: &Graph) -> Difference {
    difference(a, b, &Budget::default()).unwrap()
}

fn named(shape: &Shape, names: &[(u32, &str)]) -> Graph {
    let mut graph = shape.graph();
    let label = graph.label("name");
    let edges = names.iter().map(|&(node, name)| (NodeId(node), graph.intern(&name.into())));
    let edges = edges.collect();
    graph.add_edges(label, edges).unwrap();
    graph
}

fn example(side: Side, node: u32, counts: [usize; 2]) -> Example {
    Example { side, node: NodeId(node), counts }
}

#[test]
fn sizes_of_classes_come_before_sizes_of_labels() {
    let class = Difference::Class { name: "Node".into(), counts: [3, 4] };
    assert_eq!(between(&path(3).graph(), &path(4).graph()), class);
    let label = Difference::Label { name: "to".into(), counts: [4, 6] };
    assert_eq!(between(&path(3).graph(), &ring(3).graph()), label);
}

#[test]
fn a_value_that_one_side_lacks() {
    let a = named(&path(2), &[(0, "Ann"), (1, "Ann")]);
    let b = named(&path(2), &[(0, "Ann"), (1, "Bob")]);
    let bob = b.find_value(&"Bob".into()).unwrap();
    assert_eq!(between(&a, &b), Difference::Value(example(Side::B, bob.0, [0, 1])));
}

#[test]
fn a_node_with_values_is_preferred() {
    let a = named(&path(2), &[(1, "Ann"), (1, "Bob")]);
    let b = named(&path(2), &[(0, "Ann"), (1, "Bob")]);
    assert_eq!(between(&a, &b), Difference::Node(example(Side::A, 1, [1, 0])));
}

#[test]
fn a_link_with_other_attributes() {
    let [a, b] = [1, 2].map(|weight| {
        let mut graph = path(3).graph();
        let (road, name) = (graph.label("road"), graph.label("weight"));
        let mut pairs = vec![(name, graph.intern(&Value::Int(weight)))];
        let attributes = graph.intern_attributes(&mut pairs);
        graph.add_links(road, vec![(NodeId(2), NodeId(1), attributes)]).unwrap();
        graph
    });
    let (example, label) = (example(Side::A, 2, [1, 0]), a.find_label("road").unwrap());
    assert_eq!(between(&a, &b), Difference::Links { example, label, target: NodeId(1) });
}

#[test]
fn a_neighbourhood_of_the_least_radius() {
    // Ann and Bob are three steps apart or four, and the node beside Ann sees Bob in two or not.
    let a = named(&ring(12), &[(0, "Ann"), (3, "Bob")]);
    let b = named(&ring(12), &[(0, "Ann"), (4, "Bob")]);
    let found = between(&a, &b);
    let Difference::Neighbourhood { example, radius: 2 } = found else { panic!("{found:?}") };
    assert_eq!((example.side, example.counts), (Side::A, [1, 0]));
    assert!([NodeId(1), NodeId(2)].contains(&example.node));
}

#[test]
fn components_of_other_sizes() {
    let found = between(&ring(6).graph(), &copies(2, &ring(3)).graph());
    assert_eq!(found, Difference::Component { example: example(Side::A, 0, [1, 0]), size: 6 });
}

#[test]
fn only_the_wiring() {
    assert_eq!(between(&rooks(4).graph(), &shrikhande().graph()), Difference::Wiring);
}
