//! Graphs that refinement alone cannot tell apart, with answers from the literature.

use std::collections::BTreeSet;

use gul_graph::{Budget, Stop};
use gul_isomorphism::{Outcome, automorphisms, compare};

use crate::families::*;
use crate::support::Random;

/// Compares shuffled copies, and checks the mapping if there is one.
fn same(a: &Shape, b: &Shape, random: &mut Random) -> bool {
    let (a, b) = (a.shuffled(random), b.shuffled(random));
    let Outcome::Same(pairs) = compare(&a.graph(), &b.graph(), &Budget::default()).unwrap() else {
        return false;
    };
    assert_eq!(BTreeSet::from_iter(pairs.iter().map(|pair| pair.1)).len(), b.len);
    let images = a.edges.iter().map(|&(from, to)| (pairs[from].1.index(), pairs[to].1.index()));
    assert_eq!(BTreeSet::from_iter(images), BTreeSet::from_iter(b.edges));
    true
}

fn assert_all_apart(shapes: &[Shape], random: &mut Random) {
    for (i, a) in shapes.iter().enumerate() {
        for (j, b) in shapes.iter().enumerate().skip(i) {
            assert_eq!(same(a, b, random), i == j, "graphs {i} and {j} of {} vertices", a.len);
        }
    }
}

fn factorial(n: u128) -> u128 {
    (1..=n).product()
}

#[test]
fn groups_have_their_known_orders() {
    let petersen = graph6("IheA@GUAo");
    let known = [
        (Shape::default(), 1),
        (path(101), 2),
        (ring(100), 200),
        (multipartite(34, 1), factorial(34)),
        (multipartite(2, 12), 2 * factorial(12).pow(2)),
        (multipartite(10, 2), factorial(10) << 10),
        (stars(1, 30), factorial(30)),
        (stars(5, 4), 10 * factorial(4).pow(5)),
        (binary_tree(7), 1 << 63),
        (hypercube(6), factorial(6) << 6),
        (rooks(6), 2 * factorial(6).pow(2)),
        (shrikhande(), 192),
        (plane(5), 2 * 372_000),
        (copies(3, &petersen), 6 * 120u128.pow(3)),
        (copies(2, &shrikhande()).plus(1, &rooks(4)), 2 * 192 * 192 * 1152),
        (copies(3, &ring(6)).plus(4, &ring(3)), 6 * 12u128.pow(3) * 24 * 6u128.pow(4)),
        (ring(50).plus(2, &ring(3)), 100 * 72),
    ];
    let mut random = Random(1);
    for (shape, order) in known {
        for _ in 0..3 {
            let graph = shape.shuffled(&mut random).graph();
            let group = automorphisms(&graph, &Budget::default()).unwrap();
            assert_eq!((group.order, group.order_is_exact), (order, true));
            assert!(same(&shape, &shape, &mut random));
        }
    }
}

#[test]
fn an_order_beyond_128_bits_is_flagged() {
    let group = automorphisms(&copies(35, &path(1)).graph(), &Budget::default()).unwrap();
    assert_eq!((group.order, group.order_is_exact, group.orbits.len()), (u128::MAX, false, 1));
}

#[test]
fn a_hexagon_is_not_two_triangles_in_any_company() {
    let mut random = Random(2);
    let mixed = copies(200, &ring(6)).plus(400, &ring(3));
    for company in [copies(3000, &path(1)), mixed, stars(1, 1000), stars(3, 300), binary_tree(10)] {
        let pair = [company.clone().plus(1, &ring(6)), company.plus(2, &ring(3))];
        assert_all_apart(&pair, &mut random);
    }
}

#[test]
fn long_rings_are_told_apart() {
    let rings = [ring(4000), copies(2, &ring(2000)), ring(1999).plus(1, &ring(2001))];
    assert_all_apart(&rings, &mut Random(3));
}

#[test]
fn cai_fuerer_immerman_graphs_differ_by_parity() {
    let mut random = Random(4);
    for len in (4..=20).step_by(2) {
        let base = cubic(len, &mut random);
        assert!(!same(&cfi(&base, 0), &cfi(&base, 1), &mut random));
        assert!(same(&cfi(&base, 0), &cfi(&base, 2), &mut random));
        assert!(same(&cfi(&base, 1), &cfi(&base, 3), &mut random));

        // Each automorphism of the base lifts in one way per member of its cycle space.
        let order = |shape: Shape| automorphisms(&shape.graph(), &Budget::default()).unwrap().order;
        let cycles = base.len() - len + 1;
        assert_eq!(order(cfi(&base, 1)), order(Shape::undirected(len, base)) << cycles);
    }
}

#[test]
fn a_search_under_way_can_be_stopped() {
    // Far more work than a thread takes to wake: no vertex of a random cubic graph is like another.
    let structure = Shape::undirected(100_000, cubic(100_000, &mut Random(5))).structure();
    let budget = Budget::default();
    std::thread::scope(|scope| {
        let search = scope.spawn(|| structure.isomorphism(&structure, &budget));
        std::thread::sleep(std::time::Duration::from_millis(20));
        budget.stop(Stop::Interrupted);
        assert_eq!(search.join().unwrap(), Err(Stop::Interrupted));
    });
}

#[test]
#[ignore = "needs the folder of test data named by GUL_DATA"]
fn strongly_regular_graphs_are_told_apart() {
    let data = std::env::var("GUL_DATA").expect("GUL_DATA names the folder of test data");
    let files = [("16622", 2), ("251256", 15), ("261034", 10), ("291467", 41), ("401224", 28)];
    for (parameters, count) in files {
        let text = std::fs::read_to_string(format!("{data}/strongly-regular/sr{parameters}.g6"));
        let shapes: Vec<Shape> = text.unwrap().lines().map(graph6).collect();
        assert_eq!(shapes.len(), count);
        // Equal forms are what makes two graphs the same, so this covers all pairs.
        let form = |shape: &Shape| shape.structure().canonical_form(&Budget::default()).unwrap();
        assert_eq!(BTreeSet::from_iter(shapes.iter().map(form)).len(), count);
        let mut random = Random(6);
        shapes.windows(2).for_each(|pair| assert_all_apart(pair, &mut random));
    }
}
