//! Reduction by partition refinement.
//!
//! Records of one height start in one block. A block is split by each edge that some of its members
//! have, into those that have it and those that do not, until the members of a block cannot be
//! told apart. Lower heights come first, so an edge to a record counts by that record's block.

use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, Label, NodeId};
use hashbrown::{HashMap, HashSet};
use roaring::RoaringBitmap;

pub(crate) fn duplicates(
    graph: &Graph,
    candidates: &Lists<NodeId>,
    budget: &Budget,
) -> Result<Vec<NodeId>, Stop> {
    let mut partition = Partition { block_of: HashMap::new(), blocks: 0 };
    for layer in by_height(graph, candidates.items(), budget)? {
        partition.add_layer(graph, &layer, budget)?;
    }
    let mut duplicates = Vec::new();
    for list in candidates.iter() {
        budget.check()?;
        let mut seen = HashSet::with_capacity(list.len());
        duplicates.extend(list.iter().filter(|record| !seen.insert(partition.block_of[&record.0])));
    }
    Ok(duplicates)
}

/// `roots` and the records in them, by how deep the records in each go. Equal records are equally high.
fn by_height(graph: &Graph, roots: &[NodeId], budget: &Budget) -> Result<Vec<RoaringBitmap>, Stop> {
    let inner = |record: u32| {
        graph
            .edges_at(NodeId(record), Direction::Forward)
            .map(|edge| edge.1)
            .filter(|&node| graph.is_record(node))
    };
    let mut all = RoaringBitmap::new();
    let mut frontier = crate::bitmap(roots.iter().copied());
    // For each record that holds others, how many of them have no layer yet.
    let mut waiting = HashMap::<u32, usize>::new();
    let mut layer = RoaringBitmap::new();
    while !frontier.is_empty() {
        all |= &frontier;
        let mut next = RoaringBitmap::new();
        for record in &frontier {
            budget.check()?;
            match inner(record).inspect(|child| _ = next.insert(child.0)).count() {
                0 => drop(layer.insert(record)),
                children => drop(waiting.insert(record, children)),
            }
        }
        frontier = next - &all;
    }
    let mut layers = Vec::new();
    while !layer.is_empty() {
        budget.check()?;
        let owners = layer
            .iter()
            .filter_map(|record| graph.edges_at(NodeId(record), Direction::Backward).next());
        let ready = owners.map(|(_, owner)| owner).filter(|owner| {
            waiting.get_mut(&owner.0).is_some_and(|left| std::mem::replace(left, *left - 1) == 1)
        });
        let next = crate::bitmap(ready);
        layers.push(std::mem::replace(&mut layer, next));
    }
    Ok(layers)
}

struct Partition {
    block_of: HashMap<u32, u64>,
    blocks: u64,
}

/// An edge as far as equality goes: to an object or value, or to any record of a block.
type Feature = (Label, Result<NodeId, u64>);

impl Partition {
    fn add_layer(
        &mut self,
        graph: &Graph,
        layer: &RoaringBitmap,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut holders: Vec<(Feature, u32)> = Vec::new();
        for record in layer {
            budget.check()?;
            for (label, target) in graph.edges_at(NodeId(record), Direction::Forward) {
                holders.push((
                    (
                        label,
                        if graph.is_record(target) {
                            Err(self.block_of[&target.0])
                        } else {
                            Ok(target)
                        },
                    ),
                    record,
                ));
            }
        }
        holders.sort_unstable();
        let first = self.new_block();
        self.block_of.extend(layer.iter().map(|record| (record, first)));
        for sharing in holders.chunk_by(|a, b| a.0 == b.0) {
            budget.check()?;
            self.split_by(&sharing.iter().map(|holder| holder.1).collect());
        }
        Ok(())
    }

    /// Moves the members of `splitter` out of each block that it meets, into a new one.
    fn split_by(&mut self, splitter: &RoaringBitmap) {
        let mut successors = HashMap::new();
        for record in splitter {
            let old = self.block_of[&record];
            let new = *successors.entry(old).or_insert_with(|| self.new_block());
            self.block_of.insert(record, new);
        }
    }

    fn new_block(&mut self) -> u64 {
        self.blocks += 1;
        self.blocks
    }
}
