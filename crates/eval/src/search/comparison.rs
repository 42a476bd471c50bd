//! The kernels that compare two vectors.

use gul_graph::Graph;
use gul_graph::store::sorted;
use gul_plan::Comparison;
use gul_value::{Element, NodeId, Sort, Sorts, Value, vectorised, with_elements};

use crate::item::Item;
use crate::vector::Vector;

/// For each row, whether its two sets pass. `None` if there is no kernel for them.
pub(super) fn compare<'a>(
    comparison: Comparison,
    mut sides: [Vector<'a>; 2],
    graph: &'a Graph,
) -> Option<Vec<bool>> {
    if comparison == Comparison::Equal
        && let Some(truths) = equal_ids(&sides, graph)
    {
        return Some(truths);
    }
    match_number_sorts(&mut sides, graph);
    let (comparison, left, right) = match sides {
        [constant @ Vector::Constant(..), other] => (mirrored(comparison), other, constant),
        [left, right] => (comparison, left, right),
    };
    let left = left.into_typed(graph)?;
    let right = match right {
        Vector::Constant(items, _) => Vector::Constant(items, 1),
        other => other,
    };
    let right = right.into_typed(graph)?;
    let of_one_sort = with_elements!(&left.array, elements => {
        Element::slice(&right.array).map(|others| pairwise(comparison, elements, others))
    });
    let mut truths = of_one_sort.unwrap_or_else(|| {
        let last = right.array.len().saturating_sub(1);
        let order = |row| left.array.get(row).compare(&right.array.get(row.min(last)));
        let rows = 0..left.array.len();
        rows.map(|row| order(row).is_some_and(|order| comparison.accepts(order))).collect()
    });
    for missing in [left.missing, right.missing].into_iter().flatten() {
        truths.iter_mut().zip(missing).for_each(|(truth, missing)| *truth &= !missing);
    }
    Some(truths)
}

/// The comparison that says the same with its sides swapped.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::Equal,
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
    }
}

/// A loop of its own for each comparison, so that none decides anything for each row. One element
/// on the right is that of all rows.
fn pairwise<T: Ord>(comparison: Comparison, left: &[T], right: &[T]) -> Vec<bool> {
    #[inline(always)]
    fn fill<T>(truths: &mut [bool], left: &[T], right: &[T], test: impl Fn(&T, &T) -> bool) {
        let rows = truths.iter_mut().zip(left);
        if let [only] = right {
            for (truth, element) in rows {
                *truth = test(element, only);
            }
        } else {
            for ((truth, element), other) in rows.zip(right) {
                *truth = test(element, other);
            }
        }
    }
    let mut truths = vec![false; left.len()];
    let slots = &mut truths[..];
    vectorised(
        #[inline(always)]
        move || match comparison {
            Comparison::Equal => fill(slots, left, right, T::eq),
            Comparison::Less => fill(slots, left, right, T::lt),
            Comparison::LessOrEqual => fill(slots, left, right, T::le),
            Comparison::Greater => fill(slots, left, right, T::gt),
            Comparison::GreaterOrEqual => fill(slots, left, right, T::ge),
        },
    );
    truths
}

/// Values are interned, so `=` need not look at them. Only records, and an int with a float, can be
/// equal under two ids.
fn equal_ids(sides: &[Vector<'_>; 2], graph: &Graph) -> Option<Vec<bool>> {
    match sides {
        [Vector::Nodes(left, _), Vector::Nodes(right, _)] => {
            let sorts = sides[0].sorts(graph).or(sides[1].sorts(graph));
            if sorts.contains(Sort::Record) || Sorts::NUMBERS.is_within(sorts) {
                return None;
            }
            Some(left.iter().zip(right).map(|(&a, &b)| (a == b) & (a != NodeId::NONE)).collect())
        }
        [Vector::Nodes(nodes, _), Vector::Constant(items, _)]
        | [Vector::Constant(items, _), Vector::Nodes(nodes, _)] => {
            let mut equals = Vec::new();
            for item in items {
                if item.sort(graph) == Some(Sort::Record) {
                    return None;
                }
                equals.extend(item.node(graph));
                let twin = item.value().and_then(Value::numeric_twin);
                equals.extend(twin.and_then(|twin| graph.find_value(&twin)));
            }
            sorted::normalise(&mut equals);
            Some(match equals[..] {
                [only] => nodes.iter().map(|&node| node == only).collect(),
                _ => nodes.iter().map(|&node| sorted::contains(&equals, node)).collect(),
            })
        }
        _ => None,
    }
}

/// Makes `x.price < 10` compare floats with `10.0`, and ints with `10`.
fn match_number_sorts(sides: &mut [Vector<'_>; 2], graph: &Graph) {
    if let [Vector::Constant(items, _), other] | [other, Vector::Constant(items, _)] = sides
        && let [Item::Value(value)] = &mut items[..]
        && let Some(twin) = value.numeric_twin()
        && other.sorts(graph) == Sorts::only(twin.sort())
    {
        *value = twin;
    }
}
