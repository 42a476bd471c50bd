//! Definition 11 by brute force, for graphs of objects and values.

use std::collections::BTreeMap;

use gul_graph::Graph;
use gul_value::{Direction, NodeId, Sort};

type Map = BTreeMap<NodeId, NodeId>;

fn automorphisms(graph: &Graph) -> Vec<Map> {
    let objects: Vec<NodeId> = graph.nodes_of(Sort::Object).iter().collect();
    let values = |node| {
        graph.edges_at(node, Direction::Forward).filter(|edge| graph.sort(edge.1).is_basic())
    };
    let joins = |from, to| graph.labels().map(move |label| graph.has_edge(from, label, to));
    let mut maps = vec![Map::new()];
    for &node in &objects {
        let alike = objects.iter().filter(|&&image| {
            graph.classes_of(node) == graph.classes_of(image) && values(node).eq(values(image))
        });
        let longer = maps.iter().flat_map(|map| {
            let unused = alike.clone().filter(|image| !map.values().any(|used| used == *image));
            unused.map(|&image| map.clone().into_iter().chain([(node, image)]).collect::<Map>())
        });
        let keeps_edges = |map: &Map| {
            map.iter().all(|(&other, &image)| {
                joins(node, other).eq(joins(map[&node], image))
                    && joins(other, node).eq(joins(image, map[&node]))
            })
        };
        maps = longer.filter(keeps_edges).collect();
    }
    maps
}

fn after(first: &Map, second: &Map) -> Map {
    first.iter().map(|(&node, image)| (node, second[image])).collect()
}

/// Whether there is one, and whether some automorphism of `a` has several possible images.
pub(super) fn has_extension_morphism(
    a: &Graph,
    in_a: &[NodeId],
    b: &Graph,
    in_b: &[NodeId],
) -> (bool, bool) {
    let (of_a, of_b) = (automorphisms(a), automorphisms(b));
    let place = |nodes: &[NodeId], node| nodes.iter().position(|&other| other == node);
    let agree = |x: &Map, y: &Map| {
        in_a.iter()
            .zip(in_b)
            .all(|(n, m)| place(in_a, x[n]).is_some_and(|at| Some(at) == place(in_b, y[m])))
    };
    let images: BTreeMap<&Map, Vec<&Map>> =
        of_a.iter().map(|x| (x, of_b.iter().filter(|y| agree(x, y)).collect())).collect();
    (extends(&images, &[]), images.len() > 1 && images.values().any(|all| all.len() > 1))
}

/// Whether the `chosen` pairs are part of a homomorphism that takes each key to one of its `images`.
fn extends(images: &BTreeMap<&Map, Vec<&Map>>, chosen: &[(&Map, &Map)]) -> bool {
    let mut known = BTreeMap::new();
    let mut products: Vec<(Map, Map)> =
        chosen.iter().map(|&(x, y)| (x.clone(), y.clone())).collect();
    while let Some((x, y)) = products.pop() {
        match known.insert(x.clone(), y.clone()) {
            Some(other) if other != y => return false,
            Some(_) => {}
            None => products.extend(
                chosen.iter().map(|&(next_x, next_y)| (after(&x, next_x), after(&y, next_y))),
            ),
        }
    }
    images.iter().find(|(x, _)| !known.contains_key(**x)).is_none_or(|(&x, candidates)| {
        candidates.iter().any(|&y| extends(images, &[chosen, &[(x, y)]].concat()))
    })
}
