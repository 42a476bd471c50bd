//! Reduction by partition refinement.
//!
//! Records form trees, and only records at the same depth ever need comparing. Those of one depth
//! start in one block. A block is split by each edge that some of its members have, into those
//! that have it and those that do not, until the members of a block cannot be told apart. Deeper
//! layers come first, so an edge to a record counts by that record's block. A record that is alone
//! in its block makes its owner unlike any other too, and that owner is left out from the start.

use std::collections::BTreeMap;

use gul_graph::store::{EdgeBuffer, Lists};
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, Label, NodeId, Sort};
use hashbrown::HashSet;
use roaring::{MultiOps, RoaringBitmap};

use crate::bitmap::{self, Union};
use crate::by_node::ByNode;

pub(crate) fn duplicates(
    graph: &Graph,
    candidates: &Lists<NodeId>,
    budget: &Budget,
) -> Result<Vec<NodeId>, Stop> {
    let roots = bitmap::of_nodes(candidates.items());
    let layers = by_depth(graph, &roots, budget)?;
    let mut equals =
        Equals { twins: RoaringBitmap::new(), leaders: ByNode::over(&layers.iter().union()) };
    for layer in layers.into_iter().rev() {
        equals.add_layer(graph, layer, budget)?;
    }
    let (twins, mut duplicates) = (equals.twins & roots, Vec::new());
    for list in candidates.iter().filter(|_| !twins.is_empty()) {
        budget.check()?;
        let mut seen = HashSet::new();
        let twins = list.iter().filter(|record| twins.contains(record.0));
        duplicates.extend(twins.filter(|&&record| !seen.insert(equals.leaders.get(record))));
    }
    Ok(duplicates)
}

/// `roots` and the records in them, by how deep each lies in the outermost root around it.
fn by_depth(
    graph: &Graph,
    roots: &RoaringBitmap,
    budget: &Budget,
) -> Result<Vec<RoaringBitmap>, Stop> {
    let (mut layers, mut nested) = (Vec::new(), RoaringBitmap::new());
    let mut layer = roots.clone();
    while !layer.is_empty() {
        let inner = records_in(graph, &layer, budget)?;
        nested |= &inner & roots;
        layers.push(std::mem::replace(&mut layer, inner - roots));
    }
    // A root inside another was put at the top, so it takes a second pass from the true top.
    if nested.is_empty() { Ok(layers) } else { by_depth(graph, &(roots - nested), budget) }
}

fn records_in(
    graph: &Graph,
    owners: &RoaringBitmap,
    budget: &Budget,
) -> Result<RoaringBitmap, Stop> {
    let mut inner = Union::default();
    for owner in owners {
        budget.check()?;
        for (label, row) in graph.neighbours(NodeId(owner), Direction::Forward) {
            if graph.start_sorts(label, Direction::Backward).contains(Sort::Record) {
                row.iter()
                    .filter(|&&node| graph.is_record(node))
                    .for_each(|&node| inner.add(&[node]));
            }
        }
    }
    Ok(inner.take())
}

/// What is known of the layers so far.
struct Equals {
    /// The records that are equal to another of their layer.
    twins: RoaringBitmap,
    /// For each of those, the id of the first that it is equal to.
    leaders: ByNode<u32>,
}

impl Equals {
    fn add_layer(
        &mut self,
        graph: &Graph,
        layer: RoaringBitmap,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (layer, edges) = self.contenders(graph, layer, budget)?;
        let mut partition =
            Partition { block_of: ByNode::over(&layer), splits: vec![[0; 2]], round: 0 };
        for edges in edges.into_values() {
            for (_, holders) in edges.finish().transposed().rows() {
                budget.check()?;
                partition.split_by(holders);
            }
        }
        let mut firsts = vec![NodeId::NONE; partition.splits.len()];
        let mut twins = Union::default();
        for record in layer.iter().map(NodeId) {
            let first = &mut firsts[partition.block_of.get(record) as usize];
            if *first == NodeId::NONE {
                *first = record;
            } else {
                twins.add(&[*first, record]);
                *self.leaders.entry(*first) = first.0;
                *self.leaders.entry(record) = first.0;
            }
        }
        self.twins |= twins.take();
        Ok(())
    }

    /// The records of `layer` that may have a twin, and their edges by label. An edge to a record
    /// leads to that record's leader.
    fn contenders(
        &self,
        graph: &Graph,
        mut layer: RoaringBitmap,
        budget: &Budget,
    ) -> Result<(RoaringBitmap, BTreeMap<Label, EdgeBuffer>), Stop> {
        let (mut edges, mut own) = (BTreeMap::<Label, EdgeBuffer>::new(), Vec::new());
        layer.retain(|record| {
            if budget.check().is_err() {
                return false;
            }
            own.clear();
            for (label, row) in graph.neighbours(NodeId(record), Direction::Forward) {
                for &target in row {
                    if !graph.is_record(target) {
                        own.push((label, target));
                    } else if self.twins.contains(target.0) {
                        own.push((label, NodeId(self.leaders.get(target))));
                    } else {
                        return false;
                    }
                }
            }
            for &(label, target) in &own {
                edges.entry(label).or_default().push(NodeId(record), target);
            }
            true
        });
        budget.check()?;
        Ok((layer, edges))
    }
}

struct Partition {
    block_of: ByNode<u32>,
    /// By block: the last round that split it, and the block to which members moved then.
    splits: Vec<[u32; 2]>,
    round: u32,
}

impl Partition {
    /// Moves `holders` out of each block that they are in, into a new one.
    fn split_by(&mut self, holders: &[NodeId]) {
        self.round += 1;
        for &record in holders {
            let block = self.block_of.entry(record);
            if self.splits[*block as usize][0] != self.round {
                self.splits[*block as usize] = [self.round, self.splits.len() as u32];
                self.splits.push([0; 2]);
            }
            *block = self.splits[*block as usize][1];
        }
    }
}
