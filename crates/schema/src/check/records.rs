//! What follows from records being trees that are compared by value.

use gul_value::Sort;

use super::automaton::{Automaton, Halt};
use super::case::{Case, Conflict};
use super::sketch::{Edge, NodeIx, Origin, Precision};

/// Makes a case whose nodes each have one sort into a pattern without `is`.
pub(super) fn settle(
    case: &mut Case,
    automaton: &Automaton<'_>,
) -> Result<Result<(), Conflict>, Halt> {
    let groups = match join_holders(case).and_then(|()| equal_records(case)) {
        Ok(groups) => groups,
        Err(conflict) => return Ok(Err(conflict)),
    };
    if case.old_nodes().any(|node| case.is_record(node) && !case.has_place(node)) {
        case.precision = case.precision.max(Precision::Loose);
    }
    convert(case, &groups, automaton).map(Ok)
}

/// Equal objects are one, and so are two holders of one record (I-NS).
fn join_holders(case: &mut Case) -> Result<(), Conflict> {
    for position in 0..case.equal.len() {
        let nodes = case.equal[position];
        match nodes.map(|node| case.sort(node).filter(|sort| !sort.is_basic())) {
            [Some(Sort::Object), Some(Sort::Object)] => case.join(nodes)?,
            [first, second] if first != second => return Err(Conflict::Sorts(nodes[1])),
            _ => {}
        }
    }
    let two_holders = |case: &Case| {
        let held = case.edges.iter().filter(|edge| case.is_record(edge.target));
        let mut pairs = held.filter_map(|edge| Some((*case.holder(edge.target)?, *edge)));
        pairs.find(|(first, other)| (first.source, first.step) != (other.source, other.step))
    };
    while let Some((first, other)) = two_holders(case) {
        let is_one_edge =
            first.step == other.step && case.join([first.source, other.source]).is_ok();
        if !is_one_edge {
            return Err(Conflict::Shared(first.target));
        }
    }
    for name in case.names.iter().filter(|name| case.is_record(name.node)) {
        if case.holder(name.node).is_some()
            || case.names.iter().any(|other| other.node == name.node && other.class != name.class)
        {
            return Err(Conflict::Shared(name.node));
        }
    }
    Ok(())
}

/// By node, the least record of its `is` set (Definition 4.6). No set may contain itself (P-NCV).
fn equal_records(case: &Case) -> Result<Vec<NodeIx>, Conflict> {
    let mut groups: Vec<NodeIx> = (0..case.nodes.len()).collect();
    for pair in case.equal.iter().filter(|pair| case.is_record(pair[0])) {
        let [first, second] = pair.map(|node| groups[node]);
        groups
            .iter_mut()
            .filter(|group| **group == first.max(second))
            .for_each(|group| *group = first.min(second));
    }
    // Sets that hold no other are peeled off, until only cycles and what leads to them are left.
    let inner = case.edges.iter().filter(|edge| case.is_record(edge.target));
    let mut holds: Vec<(NodeIx, NodeIx)> =
        inner.map(|edge| (groups[edge.source], groups[edge.target])).collect();
    loop {
        let mut is_holder = vec![false; groups.len()];
        holds.iter().for_each(|&(outer, _)| is_holder[outer] = true);
        let before = holds.len();
        holds.retain(|&(_, inner)| is_holder[inner]);
        match holds.first() {
            None => return Ok(groups),
            Some(&(_, inner)) if holds.len() == before => return Err(Conflict::Recursive(inner)),
            Some(_) => {}
        }
    }
}

/// Gives each record all that an equal one has (Definition 4.7). By Lemma 4.4 that keeps the typing,
/// and by Theorem 4.12 nothing can keep it from taking exponential time.
fn convert(case: &mut Case, groups: &[NodeIx], automaton: &Automaton<'_>) -> Result<(), Halt> {
    let written: Vec<Edge> =
        case.edges.iter().filter(|edge| case.is_record(edge.source)).copied().collect();
    let mut pending: Vec<(NodeIx, NodeIx)> = case
        .old_nodes()
        .filter(|&node| case.is_record(node))
        .map(|node| (node, groups[node]))
        .collect();
    while let Some((record, group)) = pending.pop() {
        automaton.proceed()?;
        for edge in
            written.iter().filter(|edge| groups[edge.source] == group && edge.source != record)
        {
            let mut target = edge.target;
            if case.is_record(target) {
                target = case.add_record(edge.span, false);
                pending.push((target, groups[edge.target]));
            }
            case.edges.push(Edge { source: record, target, origin: Origin::Implied, ..*edge });
            // Every later pass over the case pays for this edge again.
            automaton.spend(case.edges.len() + automaton.schema.types.len());
        }
    }
    Ok(())
}
