//! GOOD's abstraction (Definition 7 of Andries and Paredaens).

use gul_eval::{Halt, Split};
use gul_graph::store::{EdgeBuffer, Interner, NodeSet, sorted};
use gul_graph::{Budget, Graph, RecordValues, Stop};
use gul_plan::{Abstraction, Var};
use gul_value::{NodeId, Sort};

use crate::pipeline::Stream;

/// The ascending objects that `var` binds.
pub(crate) fn objects(var: Var, stream: &Stream<'_, '_>) -> Result<Vec<NodeId>, Halt> {
    let sets = stream.fold(Split::ByThread, NodeSet::default, |nodes, _, batch| {
        nodes.insert_all(batch.nodes(var));
        Ok(())
    })?;
    let is_object = |&node: &NodeId| stream.scope.graph().sort(node) == Sort::Object;
    Ok(NodeSet::union(&sets).iter().filter(is_object).collect())
}

pub(crate) fn apply(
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
