//! Calling a function for many rows. `None` stands for a fault, or for the lack of a kernel.

use gul_functions::{Function, Kind};
use gul_graph::Graph;
use gul_value::{Array, Sort, Value};

use crate::item::Item;
use crate::vector::{Typed, Vector, gaps};

pub(super) fn on_vectors<'a>(
    function: &Function,
    mut arguments: Vec<Vector<'a>>,
    graph: &'a Graph,
) -> Option<Vector<'a>> {
    let rows = drop_repeated_texts(&mut arguments);
    let result = Vector::Values(match search(function, &arguments, graph) {
        Some(truths) => truths,
        None => {
            if function.kind() == Kind::Single {
                share_constant_texts(&mut arguments);
            }
            let typed = arguments.into_iter().map(|argument| argument.into_typed(graph));
            on_typed(function, typed.collect::<Option<_>>()?)?
        }
    });
    Some(match rows {
        Some(rows) => result.take(&rows),
        None => result,
    })
}

/// A row that lacks one argument has no result.
pub(super) fn on_typed<'a>(function: &Function, arguments: Vec<Typed<'a>>) -> Option<Typed<'a>> {
    let (arrays, gaps): (Vec<_>, Vec<_>) =
        arguments.into_iter().map(|typed| (typed.array, typed.missing)).unzip();
    let missing = gaps.into_iter().flatten().reduce(|mut all, more| {
        all.iter_mut().zip(more).for_each(|(all, more)| *all |= more);
        all
    });
    let counts = |row: usize| missing.as_ref().is_none_or(|missing| !missing[row]);
    let array = function.call_on_arrays(&arrays, &counts)?;
    Some(Typed { array, missing })
}

/// The result, if `function` looks for a constant in stored texts.
fn search<'a>(
    function: &Function,
    arguments: &[Vector<'a>],
    graph: &'a Graph,
) -> Option<Typed<'a>> {
    let [Vector::Nodes(nodes, sorts), Vector::Constant(needle, _)] = arguments else { return None };
    let [Item::Value(Value::String(needle))] = &needle[..] else { return None };
    let search = function.search().filter(|_| sorts.single() == Some(Sort::String))?;
    Some(Typed { array: Array::Bool(search(&graph.texts_of(nodes), needle)), missing: gaps(nodes) })
}

/// Leaves one row of each constant text, if another argument tells how many rows there are.
fn share_constant_texts(arguments: &mut [Vector<'_>]) {
    if arguments.iter().all(|argument| matches!(argument, Vector::Constant(..))) {
        return;
    }
    for argument in arguments {
        if let Vector::Constant(items, len) = argument
            && let [Item::Value(Value::String(_))] = items[..]
        {
            *len = (*len).min(1);
        }
    }
}

/// If `arguments` are constants and one column of few stored texts, leaves about one row for each
/// text, and returns for each of the old rows the new one.
fn drop_repeated_texts(arguments: &mut [Vector<'_>]) -> Option<Vec<u32>> {
    const SLOT_BITS: u32 = 9;
    let mut varying = arguments.iter().filter(|it| !matches!(it, Vector::Constant(..)));
    let (Some(Vector::Nodes(nodes, sorts)), None) = (varying.next(), varying.next()) else {
        return None;
    };
    let most = (nodes.len() / 4).min(u16::MAX.into());
    if sorts.single() != Some(Sort::String) || most == 0 {
        return None;
    }
    // A slot has the new row of the last text that came to it. One that lost its slot stays twice.
    let mut slots = [0u16; 1 << SLOT_BITS];
    let (mut texts, mut firsts, mut rows) =
        (Vec::with_capacity(most), Vec::with_capacity(most), vec![0; nodes.len()]);
    for ((&node, new), old) in nodes.iter().zip(&mut rows).zip(0..) {
        let slot = &mut slots[(node.0.wrapping_mul(0x9E37_79B9) >> (32 - SLOT_BITS)) as usize];
        if texts.get(usize::from(*slot)) != Some(&node) {
            if texts.len() == most {
                return None;
            }
            *slot = texts.len() as u16;
            texts.push(node);
            firsts.push(old);
        }
        *new = u32::from(*slot);
    }
    arguments.iter_mut().for_each(|argument| *argument = argument.take(&firsts));
    Some(rows)
}
