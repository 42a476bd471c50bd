//! The table of values gives ids as a plain map would: in the order of first appearance.

use std::collections::BTreeMap;

use gul_graph::Graph;
use gul_value::{Array, Date, Float, NodeId, Sort, Sorts, Value};
use quickcheck::Gen;

use crate::dice::Dice;

/// Values of different sorts share their bits, or their spelling.
fn value(sort: Sort, number: usize) -> Value<'static> {
    match sort {
        Sort::Bool => Value::Bool(number % 2 == 1),
        Sort::Int => Value::Int(number as i64 - 3),
        Sort::Float => Value::Float(Float::new(f64::from_bits(number as u64)).unwrap()),
        Sort::String if number == 0 => Value::from(""),
        Sort::String => Value::String(format!("{}{number}", "é".repeat(number % 20)).into()),
        _ => Value::Date(Date::new((number % 9999) as i16, 1, (1 + number % 31) as i8).unwrap()),
    }
}

#[test]
fn values_get_the_ids_of_a_plain_map() {
    let sorts: Vec<Sort> = Sorts::BASIC.iter().collect();
    for seed in 0..6 {
        let dice = &mut Gen::from_size_and_seed(8, seed);
        let (mut graph, mut model) = (Graph::default(), BTreeMap::new());
        for _ in 0..20 {
            graph.add_nodes(Sort::Object, dice.below(3)).unwrap();
            let (sort, count) = (dice.pick(&sorts), dice.pick(&[0, 1, 2, 255, 257, 3000, 25_000]));
            let (range, start) = (dice.pick(&[3, 500, 100_000]), dice.below(1000));
            let values: Vec<_> =
                (start..start + count).map(|at| value(sort, at * at % 999_983 % range)).collect();
            let (first, known) = (graph.id_bound(), model.len());
            let expected = values.iter().map(|value| {
                let next = NodeId((first + model.len() - known) as u32);
                *model.entry(value.clone()).or_insert(next)
            });
            let expected: Vec<NodeId> = expected.collect();
            let array = Array::collect(sort, values.iter().cloned().map(Some));
            let nodes = match (dice.below(3), &array) {
                (0, Array::String(texts)) => graph.intern_texts(texts.iter().map(|text| &**text)),
                (0 | 1, _) => graph.intern_all(&array),
                _ => values.iter().map(|value| graph.intern(value)).collect(),
            };
            assert!(nodes == expected, "seed {seed}");
            assert_eq!(graph.id_bound(), first + model.len() - known);
            assert!(graph.values_of(sort, &nodes) == array, "seed {seed}");
            assert_eq!(graph.values_of(sort, &[NodeId::NONE]).len(), 1);
            assert_eq!(graph.find_value(&Value::Int(-4)), None);
        }
        for (value, &node) in &model {
            assert_eq!(graph.find_value(value), Some(node));
            assert_eq!(graph.value(node).as_ref(), Some(value));
        }
    }
}

#[test]
fn texts_of_many_megabytes_are_values_like_others() {
    let texts = [1, (1 << 24) - 2, (1 << 24) - 1, 1 << 24, 2].map(|length| "x".repeat(length));
    let mut graph = Graph::default();
    let nodes = texts.each_ref().map(|text| graph.intern(&Value::from(text.as_str())));
    for (text, node) in texts.iter().map(|text| Value::from(text.as_str())).zip(nodes) {
        assert!(graph.value(node) == Some(text.borrowed()));
        assert_eq!(graph.find_value(&text), Some(node));
    }
}
