//! Reduction: giving equal records one number, from the leaves up.
//!
//! Most records have no twin. A cheap digest, worked out on all threads, shows that for nearly all
//! of them, and only the rest are hash-consed.

use bumpalo::Bump;
use gul_graph::store::{Lists, repeated_digests, sorted};
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, Label, NodeId};
use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;

/// A digest looks this far into a record. Records that differ only further down are hash-consed.
const DIGEST_DEPTH: usize = 12;
const RECORDS_PER_TASK: usize = 4096;

pub(crate) fn duplicates(
    graph: &Graph,
    candidates: &Lists<NodeId>,
    budget: &Budget,
) -> Result<Vec<NodeId>, Stop> {
    let records = candidates.items();
    let mut digests = vec![0; records.len()];
    digests
        .par_chunks_mut(RECORDS_PER_TASK)
        .zip(records.par_chunks(RECORDS_PER_TASK))
        .try_for_each(|(digests, records)| {
            digests
                .iter_mut()
                .zip(records)
                .for_each(|(slot, &record)| *slot = digest(graph, record, DIGEST_DEPTH));
            budget.check()
        })?;
    // Only records of one list can be duplicates of each other.
    for list in 1..candidates.len() {
        digests[candidates.range(list)]
            .iter_mut()
            .for_each(|digest| *digest = mix(*digest, list as u64));
    }

    let arena = Bump::new();
    let mut values = Values {
        graph,
        arena: &arena,
        by_content: HashMap::new(),
        by_record: HashMap::new(),
        content: Vec::new(),
    };
    let mut seen = HashSet::new();
    let mut duplicates = Vec::new();
    let mut list = 0;
    for position in repeated_digests(&digests) {
        budget.check()?;
        while candidates.range(list).end <= position {
            list += 1;
        }
        if !seen.insert((list, values.number(records[position]))) {
            duplicates.push(records[position]);
        }
    }
    Ok(duplicates)
}

/// Equal for equal records.
fn digest(graph: &Graph, record: NodeId, depth: usize) -> u64 {
    let of_target = |target: NodeId| match (graph.is_record(target), depth) {
        (false, _) => mix(1, target.0.into()),
        (true, 0) => 0,
        (true, _) => digest(graph, target, depth - 1),
    };
    let mut state = 0;
    for (label, targets) in graph.neighbours(record, Direction::Forward) {
        // An attribute is a set that may still hold duplicates, which a sum would notice.
        let first = of_target(targets[0]);
        let (mut least, mut greatest) = (first, first);
        for &target in &targets[1..] {
            let next = of_target(target);
            (least, greatest) = (least.min(next), greatest.max(next));
        }
        state = mix(state ^ u64::from(label.0), least ^ greatest.rotate_left(23));
    }
    state
}

fn mix(state: u64, word: u64) -> u64 {
    let product =
        u128::from(state.rotate_left(31) ^ word ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

/// What an edge of a record leads to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Member {
    Shared(NodeId),
    Record(u32),
}

/// Numbers records by their value.
struct Values<'a> {
    graph: &'a Graph,
    /// Holds each distinct content once, without an allocation of its own.
    arena: &'a Bump,
    by_content: HashMap<&'a [(Label, Member)], u32>,
    by_record: HashMap<NodeId, u32>,
    content: Vec<(Label, Member)>,
}

impl Values<'_> {
    fn number(&mut self, record: NodeId) -> u32 {
        let mut pending = vec![record];
        while let Some(&next) = pending.last() {
            let waiting = pending.len();
            self.content.clear();
            for (label, targets) in self.graph.neighbours(next, Direction::Forward) {
                for &target in targets {
                    if !self.graph.is_record(target) {
                        self.content.push((label, Member::Shared(target)));
                    } else if let Some(&number) = self.by_record.get(&target) {
                        self.content.push((label, Member::Record(number)));
                    } else {
                        pending.push(target);
                    }
                }
            }
            if pending.len() == waiting {
                let number = self.number_of_content();
                self.by_record.insert(next, number);
                pending.pop();
            }
        }
        self.by_record[&record]
    }

    fn number_of_content(&mut self) -> u32 {
        sorted::normalise(&mut self.content);
        self.by_content.get(&self.content[..]).copied().unwrap_or_else(|| {
            let number = self.by_content.len() as u32;
            self.by_content.insert(self.arena.alloc_slice_copy(&self.content), number);
            number
        })
    }
}
