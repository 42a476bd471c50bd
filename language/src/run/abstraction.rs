//! GOOD's abstraction (Definition 7 of Andries and Paredaens).

use gul_model::eval::{Halt, RecordValues, Scope, Split, Task};
use gul_model::query::Var;
use gul_model::store::{EdgeBuffer, Interner, NodeSet, sorted};
use gul_model::{Budget, Graph, NodeId, Sort, Stop};

use crate::checked::Abstraction;

/// The ascending objects that `var` binds.
pub(super) fn objects<'a>(
    var: Var,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
) -> Result<Vec<NodeId>, Halt> {
    let sets = scope.search(task, Split::ByThread, NodeSet::default, |nodes, context, batch| {
        if batch.var == var {
            nodes.insert_all(batch.nodes)
        } else {
            _ = nodes.insert(context.node(var))
        }
        Ok(())
    })?;
    Ok(NodeSet::union(&sets)
        .iter()
        .filter(|&node| scope.graph().sort(node) == Sort::Object)
        .collect())
}

pub(super) fn apply(
    graph: &mut Graph,
    rule: &Abstraction,
    objects: &[NodeId],
    budget: &Budget,
) -> Result<(), Stop> {
    let (mut sets, mut records) = (Interner::default(), RecordValues::default());
    let (mut targets, mut part_of) = (Vec::new(), Vec::with_capacity(objects.len()));
    for &object in objects {
        budget.check()?;
        targets.clear();
        targets.extend(
            graph
                .targets(object, rule.label)
                .iter()
                .map(|&target| records.representative(graph, target)),
        );
        sorted::normalise(&mut targets);
        part_of.push(NodeId(sets.intern(&targets)));
    }
    let parts = EdgeBuffer::of_columns(objects.to_vec(), part_of).finish().transposed();

    let exists = |members: &[NodeId]| {
        let mut holders = graph.sources(members[0], rule.member).iter().copied();
        holders.any(|holder| {
            graph.members(rule.class).contains(holder)
                && graph.sort(holder) == Sort::Object
                && graph.targets(holder, rule.member) == members
        })
    };
    let (first, mut count, mut edges) = (graph.id_bound() as u32, 0, EdgeBuffer::default());
    for (_, members) in parts.rows().filter(|(_, members)| !exists(members)) {
        edges.push_row(NodeId(first + count), members, &[]);
        count += 1;
    }
    graph.add_nodes(Sort::Object, count as usize)?;
    graph.add_class(rule.class, (first..first + count).map(NodeId).collect());
    graph.add_missing_edges(rule.member, edges.finish())
}
