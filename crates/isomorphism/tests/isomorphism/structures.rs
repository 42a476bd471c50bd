//! Canonical forms, against published counts and brute force.

use std::collections::{BTreeSet, HashMap, HashSet};

use gul_graph::Budget;
use gul_isomorphism::{Canoniser, Group, Structure, automorphisms};

use crate::families::{Shape, copies, path, ring};
use crate::support::{Random, permutations, products};

/// The number of canonical forms among the graphs that `shape` makes from all masks of `bits` bits.
fn count_forms(bits: usize, shape: impl Fn(usize) -> Shape) -> usize {
    let (mut canoniser, budget) = (Canoniser::default(), Budget::default());
    let forms = (0..1 << bits)
        .map(|mask| canoniser.canonical_form(&shape(mask).structure(), &budget).unwrap().to_vec());
    forms.collect::<HashSet<_>>().len()
}

#[test]
fn there_are_as_many_forms_as_unlabelled_graphs() {
    // Sequence A000088 of the OEIS.
    for (len, count) in [(1, 1), (2, 2), (3, 4), (4, 11), (5, 34), (6, 156)] {
        let graph = |mask| Shape::by_rule(len, |a, b| mask >> (b * (b - 1) / 2 + a) & 1 == 1);
        assert_eq!(count_forms(len * (len - 1) / 2, graph), count);
    }
}

#[test]
fn there_are_as_many_forms_as_unlabelled_relations() {
    // Sequence A000595 of the OEIS.
    for (len, count) in [(0, 1), (1, 2), (2, 10), (3, 104), (4, 3044)] {
        let relation = |mask: usize| {
            let bits = (0..len * len).filter(|bit| mask >> bit & 1 == 1);
            Shape { len, edges: bits.map(|bit| (bit / len, bit % len)).collect() }
        };
        assert_eq!(count_forms(len * len, relation), count);
    }
}

#[test]
fn forms_of_coloured_structures_are_equal_exactly_when_brute_force_says() {
    const COLOURS: [u64; 3] = [u64::MAX, 0, 1 << 32];
    let (mut random, budget) = (Random(1), Budget::default());
    let mut canoniser = Canoniser::default();
    let (mut by_form, mut by_least) = (HashMap::new(), HashMap::new());
    for _ in 0..4000 {
        let (len, shades) = (1 + random.below(4), 1 + random.below(3));
        let colours: Vec<u64> = (0..len).map(|_| COLOURS[random.below(shades)]).collect();
        let edges: Vec<_> = (0..random.below(5))
            .map(|_| (random.below(len), random.below(len), COLOURS[random.below(shades)]))
            .collect();
        let vertices = Vec::from_iter(0..len);
        let spellings = permutations(&vertices).map(|image| {
            let edges = edges.iter().map(|&(a, b, colour)| (image[a], image[b], colour));
            (
                BTreeSet::from_iter(edges),
                BTreeSet::from_iter(image.into_iter().zip(colours.clone())),
            )
        });
        let least = spellings.min().unwrap();

        let mut structure = Structure::default();
        colours.iter().for_each(|&colour| _ = structure.add_vertex(colour));
        edges.iter().for_each(|&(a, b, colour)| structure.add_edge(a as u32, b as u32, colour));
        let form = structure.canonical_form(&budget).unwrap();
        assert_eq!(canoniser.canonical_form(&structure, &budget).unwrap(), form);
        assert_eq!(*by_form.entry(form.clone()).or_insert(least.clone()), least);
        assert_eq!(*by_least.entry(least).or_insert(form.clone()), form);
    }
    assert!(by_form.len() < 2500, "many structures must recur");
}

/// Counts the automorphisms that extend `images`, by plain backtracking.
fn count_automorphisms(joined: &[Vec<bool>], images: &mut Vec<usize>) -> u128 {
    let next = images.len();
    let mut count = u128::from(next == joined.len());
    for image in 0..joined.len() {
        if !images.contains(&image) {
            images.push(image);
            let fits = images.iter().enumerate().all(|(from, &to)| {
                joined[from][next] == joined[to][image] && joined[next][from] == joined[image][to]
            });
            count += if fits { count_automorphisms(joined, images) } else { 0 };
            images.pop();
        }
    }
    count
}

/// A graph that refinement learns little about: each edge comes with its images under a rotation
/// of equal blocks of vertices, or is one of the edges of a permutation.
fn regular(random: &mut Random) -> Shape {
    let (block, blocks) = (2 + random.below(3), 1 + random.below(3));
    let len = block * blocks;
    let turn = |vertex: usize, by| vertex / block * block + (vertex + by) % block;
    let mut edges = Vec::new();
    for _ in 0..1 + random.below(3) {
        if random.below(3) == 0 {
            edges.extend(random.shuffled((0..len).collect()).into_iter().enumerate());
        } else {
            let targets = random.shuffled((0..blocks).collect());
            for (from, to) in targets.into_iter().enumerate() {
                let (from, to) = (from * block, to * block + random.below(block));
                edges.extend((0..block).map(|by| (turn(from, by), turn(to, by))));
            }
        }
    }
    if random.below(2) == 0 { Shape { len, edges } } else { Shape::undirected(len, edges) }
}

#[test]
fn regular_graphs_have_one_form_and_the_order_that_backtracking_counts() {
    let (mut random, budget) = (Random(2), Budget::default());
    let mut counted = 0;
    for _ in 0..600 {
        let shape = regular(&mut random);
        let company = [copies(0, &path(1)), ring(3), shape.clone()];
        let whole = shape.clone().plus(1, &company[random.below(3)]);
        let [a, b] = [(); 2].map(|()| whole.shuffled(&mut random).structure());
        assert_eq!(a.canonical_form(&budget), b.canonical_form(&budget), "{whole:?}");

        let graph = shape.graph();
        let Group { order, generators, .. } = automorphisms(&graph, &budget).unwrap();
        if order <= 2000 {
            let nodes = Vec::from_iter(graph.nodes().iter());
            assert_eq!(products(&generators, &nodes).len() as u128, order, "{shape:?}");
            let mut joined = vec![vec![false; shape.len]; shape.len];
            shape.edges.iter().for_each(|&(a, b)| joined[a][b] = true);
            assert_eq!(order, count_automorphisms(&joined, &mut Vec::new()), "{shape:?}");
            counted += 1;
        }
    }
    assert!(counted > 500);
}
