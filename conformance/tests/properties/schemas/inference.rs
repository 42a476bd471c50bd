//! A graph belongs to the schema that is inferred from it, unless it belongs to none.

use std::collections::{BTreeMap, BTreeSet};

use gul_conformance::{Edge, Id, Plain, Verdict, ensure};
use gul_graph::Budget;
use gul_schema::{Inference, infer, validate};
use quickcheck::Gen;

use super::design::{Design, Features};
use super::trial::Trial;
use crate::generate;
use crate::property::{Notes, check};

/// Whether each class has one sort, and each edge and link attribute ends a word from a class that
/// leads to one sort at each step.
fn has_a_schema(graph: &Plain) -> bool {
    let is_uniform =
        |set: &BTreeSet<Id>| set.iter().map(|&n| graph.sort(n)).collect::<BTreeSet<_>>().len() == 1;
    let mut classes = BTreeMap::<&str, BTreeSet<Id>>::new();
    for (&id, node) in &graph.nodes {
        node.classes.iter().for_each(|class| _ = classes.entry(class).or_default().insert(id));
    }
    let mut pending: Vec<_> = classes.into_values().collect();
    if !pending.iter().all(is_uniform) {
        return false;
    }
    let (mut seen, mut covered) = (BTreeSet::new(), BTreeSet::new());
    while let Some(set) = pending.pop() {
        let mut rows = BTreeMap::<&str, Vec<&Edge>>::new();
        for edge in graph.edges.iter().filter(|edge| set.contains(&edge.source)) {
            rows.entry(&edge.label).or_default().push(edge);
        }
        for edges in rows.into_values() {
            let targets: BTreeSet<Id> = edges.iter().map(|edge| edge.target).collect();
            if !is_uniform(&targets) {
                continue;
            }
            for &edge in &edges {
                covered.insert((edge, None));
                for (name, value) in &edge.attributes {
                    let mut all = edges.iter().flat_map(|other| &other.attributes);
                    if all.all(|other| other.0 != *name || other.1.sort() == value.sort()) {
                        covered.insert((edge, Some(name)));
                    }
                }
            }
            pending.extend(seen.insert(targets.clone()).then_some(targets));
        }
    }
    graph.edges.iter().all(|edge| {
        let names = edge.attributes.iter().map(|pair| Some(&pair.0));
        names.chain([None]).all(|name| covered.contains(&(edge, name)))
    })
}

/// Tells whether a schema was found.
fn is_inferred(plain: &Plain, notes: &mut Notes) -> Verdict<bool> {
    let (graph, budget, exists) = (plain.to_graph(), &Budget::default(), has_a_schema(plain));
    match infer(&graph, budget).unwrap() {
        Inference::Found(schema) => {
            let faults = validate(&schema, &graph, budget).unwrap();
            ensure!(exists && faults.is_empty(), "{}\n{faults:?}", schema.text());
        }
        Inference::Impossible(reason) => {
            ensure!(!exists, "there is a schema, yet {}", reason.message);
        }
        Inference::GaveUp(reason) => return Err(reason.message),
    }
    notes.note(if exists { "found" } else { "impossible" }, plain.edges.len() > 2);
    Ok(exists)
}

#[test]
fn any_graph_has_an_inferred_schema_or_none() {
    check(1000, generate::small_query, &[("found", 10), ("impossible", 20)], |scenario, notes| {
        is_inferred(&scenario.given, notes).map(drop)
    });
}

#[test]
fn a_graph_of_a_schema_has_an_inferred_one() {
    let members = |dice: &mut Gen| {
        let features = Features::any(dice);
        let design = Design::new(dice, features);
        Trial::with(dice, design, 3, Default::default())
    };
    check(600, members, &[("found", 60)], |trial, notes| {
        for graph in &trial.graphs {
            ensure!(is_inferred(graph, notes)?, "no schema is found");
        }
        Ok(())
    });
}
