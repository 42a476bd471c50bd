//! Small random graphs, judged by trying every permutation.

use std::collections::BTreeSet;

use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_isomorphism::{Difference, Outcome, automorphisms, compare, compare_keeping, difference};
use gul_value::{Direction, NodeId, Sort, Value};

use crate::support::{Random, permutations, products};

/// A graph with tuples, in which a number below `objects` is an object, the next `records` numbers
/// are records, and any other is that integer.
#[derive(Clone, Debug)]
struct Sketch {
    objects: usize,
    records: usize,
    classes: Vec<(usize, &'static str)>,
    edges: Vec<(usize, &'static str, usize)>,
    /// Each with the values of its attribute `weight`.
    links: Vec<(usize, usize, Vec<i64>)>,
    tuples: Vec<Vec<usize>>,
}

impl Sketch {
    /// The sizes follow from `shape` alone, so that two sketches of one shape are often alike.
    fn random(shape: u64, random: &mut Random) -> Sketch {
        let mut shape = Random(shape);
        let (objects, records) = (1 + shape.below(4), shape.below(3));
        let inner = objects + records;
        let [classes, edges, links, tuples, arity] = [3, 5, 3, 3, 3].map(|most| shape.below(most));
        let names = 1 + shape.below(2);
        let mut below = |bound| random.below(bound);
        Sketch {
            objects,
            records,
            classes: (0..classes).map(|_| (below(inner + 1), ["A", "B"][below(names)])).collect(),
            edges: (0..edges)
                .map(|_| (below(inner), ["a", "b"][below(names)], below(inner + 2)))
                .collect(),
            links: (0..links)
                .map(|_| {
                    let weights = (0..below(3)).map(|_| below(names) as i64).collect();
                    (below(objects), below(objects), weights)
                })
                .collect(),
            tuples: (0..tuples).map(|_| (0..arity).map(|_| below(inner + 3)).collect()).collect(),
        }
    }

    /// Gives out all ids, also of names, in a random order.
    fn build(&self, random: &mut Random) -> (Graph, Lists<NodeId>) {
        let mut graph = Graph::default();
        for name in random.shuffled(vec!["A", "B", "a", "b", "weight", "unused"]) {
            graph.class(name);
            graph.label(name);
        }
        let inner = self.objects + self.records;
        let mut ids = vec![NodeId(0); inner + 3];
        for number in random.shuffled((0..ids.len()).collect()) {
            let sort = if number < self.objects { Sort::Object } else { Sort::Record };
            ids[number] = if number < inner {
                graph.add_nodes(sort, 1).unwrap()
            } else {
                graph.intern(&Value::Int(number as i64))
            };
        }
        for &(node, class) in &self.classes {
            let class = graph.class(class);
            graph.add_class(class, vec![ids[node]]);
        }
        for &(source, label, target) in &self.edges {
            let label = graph.label(label);
            graph.add_edges(label, [(ids[source], ids[target])].into_iter().collect()).unwrap();
        }
        let (label, weight) = (graph.label("a"), graph.label("weight"));
        for (source, target, weights) in random.shuffled(self.links.clone()) {
            let mut pairs =
                weights.iter().map(|&int| (weight, graph.intern(&Value::Int(int)))).collect();
            let attributes = graph.intern_attributes(&mut pairs);
            graph.add_links(label, vec![(ids[source], ids[target], attributes)]).unwrap();
        }
        let mut tuples = Lists::default();
        for tuple in random.shuffled(self.tuples.clone()) {
            tuples.push(tuple.iter().map(|&node| ids[node]));
        }
        (graph, tuples)
    }
}

/// The objects and records.
fn inner_nodes(graph: &Graph) -> Vec<NodeId> {
    graph.nodes().iter().filter(|&node| graph.value(node).is_none()).collect()
}

/// Everything that an isomorphism keeps, with objects and records named by their place in `order`.
fn facts(graph: &Graph, tuples: &Lists<NodeId>, order: &[NodeId]) -> BTreeSet<String> {
    let name = |node: NodeId| match graph.value(node) {
        Some(value) => format!("{value:?}"),
        None => format!("#{}", order.iter().position(|&other| other == node).unwrap()),
    };
    let mut facts = BTreeSet::new();
    for node in graph.nodes().iter() {
        let classes = graph.classes_of(node).iter().map(|&class| graph.class_name(class));
        facts.insert(format!(
            "{} {} {:?}",
            name(node),
            graph.sort(node),
            BTreeSet::from_iter(classes)
        ));
        for (label, target) in graph.edges_at(node, Direction::Forward) {
            let links = graph.edges_between(node, label, target).iter().map(|&link| {
                let pairs = graph.attributes(link).iter();
                BTreeSet::from_iter(pairs.map(|&(key, value)| (graph.label_name(key), name(value))))
            });
            let mut links: Vec<_> = links.collect();
            links.sort();
            let label = graph.label_name(label);
            facts.insert(format!("{} {label} {} {links:?}", name(node), name(target)));
        }
    }
    facts.extend(
        tuples
            .iter()
            .map(|tuple| format!("{:?}", Vec::from_iter(tuple.iter().map(|&node| name(node))))),
    );
    facts
}

/// Checks the verdict against every permutation and the mapping against the definition.
fn check(a: &(Graph, Lists<NodeId>), b: &(Graph, Lists<NodeId>)) -> bool {
    let wanted = facts(&a.0, &a.1, &inner_nodes(&a.0));
    let same = permutations(&inner_nodes(&b.0)).any(|order| facts(&b.0, &b.1, &order) == wanted);
    match compare_keeping(&a.0, &a.1, &b.0, &b.1, &Budget::default()).unwrap() {
        Outcome::Different => assert!(!same, "missed an isomorphism of {wanted:?}"),
        Outcome::Same(pairs) => {
            assert!(pairs.iter().map(|pair| pair.0).eq(a.0.nodes().iter()));
            assert!(pairs.iter().all(|&(from, to)| a.0.value(from) == b.0.value(to)));
            let images = pairs.iter().map(|pair| pair.1).filter(|&to| b.0.value(to).is_none());
            assert_eq!(facts(&b.0, &b.1, &images.collect::<Vec<_>>()), wanted);
        }
    }
    same
}

#[test]
fn a_graph_is_the_same_under_other_ids() {
    let mut random = Random(1);
    for shape in 0..300 {
        let sketch = Sketch::random(shape, &mut random);
        assert!(check(&sketch.build(&mut random), &sketch.build(&mut random)), "{sketch:?}");
    }
}

#[test]
fn verdicts_on_near_misses_equal_brute_force() {
    let mut random = Random(2);
    let mut verdicts = [0, 0];
    for shape in 0..800 {
        let sketch = Sketch::random(shape, &mut random);
        let (mut changed, other) = (sketch.clone(), Sketch::random(shape, &mut random));
        match shape % 4 {
            0 => changed.classes = other.classes,
            1 => changed.edges = other.edges,
            2 => changed.links = other.links,
            _ => changed.tuples = other.tuples,
        }
        verdicts[usize::from(check(&sketch.build(&mut random), &changed.build(&mut random)))] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn groups_equal_brute_force() {
    let (mut random, none) = (Random(3), Lists::default());
    for shape in 0..400 {
        let (graph, _) = Sketch::random(shape, &mut random).build(&mut random);
        let nodes = inner_nodes(&graph);
        let wanted = facts(&graph, &none, &nodes);
        let all = permutations(&nodes).filter(|order| facts(&graph, &none, order) == wanted);
        let all = BTreeSet::from_iter(all);

        let group = automorphisms(&graph, &Budget::default()).unwrap();
        assert_eq!((group.order, group.order_is_exact), (all.len() as u128, true));
        assert_eq!(products(&group.generators, &nodes), all);
        let orbit = |node| match nodes.binary_search(&node) {
            Ok(at) => Vec::from_iter(BTreeSet::from_iter(all.iter().map(|order| order[at]))),
            Err(_) => vec![node],
        };
        let orbits = BTreeSet::from_iter(graph.nodes().iter().map(orbit));
        assert_eq!(Vec::from_iter(group.orbits.iter()), Vec::from_iter(&orbits));
    }
}

#[test]
fn no_difference_is_made_up() {
    let mut random = Random(4);
    for shape in 0..300 {
        let sketch = Sketch::random(shape, &mut random);
        let [(a, _), (b, _)] = [(); 2].map(|()| sketch.build(&mut random));
        assert_eq!(difference(&a, &b, &Budget::default()), Ok(Difference::Wiring));
    }
}

#[test]
fn a_spent_budget_is_no_verdict() {
    let budget = Budget::default();
    budget.stop(Stop::Timeout);
    assert_eq!(compare(&Graph::default(), &Graph::default(), &budget), Err(Stop::Timeout));
}
