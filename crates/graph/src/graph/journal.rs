//! What has changed since the last commit.

use std::collections::BTreeMap;

use gul_value::{Class, Label, NodeId};

use super::Graph;
use crate::Bundle;
use crate::store::EdgeSet;

/// A batch of facts of one kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Facts {
    /// These ascending nodes are in the graph.
    Nodes(Vec<NodeId>),
    /// These ascending nodes have the class.
    Members(Class, Vec<NodeId>),
    /// Edges with the label join these pairs.
    Edges(Label, EdgeSet),
    /// Between each source and target lies this bundle, instead of one plain edge.
    Links(Label, Vec<(NodeId, NodeId, Bundle)>),
}

impl Facts {
    /// The number of facts.
    pub fn len(&self) -> usize {
        match self {
            Facts::Nodes(nodes) | Facts::Members(_, nodes) => nodes.len(),
            Facts::Edges(_, edges) => edges.len(),
            Facts::Links(_, links) => links.len(),
        }
    }

    /// Whether there is no fact.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// Facts that all became true, or all became false.
#[derive(Clone, Debug)]
pub struct Change {
    /// What the change is about; never empty.
    pub facts: Facts,
    /// Whether the facts became true.
    pub added: bool,
    /// Whether the facts were about duplicates, whose twins remain.
    pub merged: bool,
    at: Mark,
}

/// A moment in the history of a graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(u64);

#[derive(Clone, Debug, Default)]
pub(super) struct Journal {
    changes: Vec<Change>,
    now: Mark,
}

impl Journal {
    pub(super) fn push(&mut self, facts: Facts, added: bool) {
        self.changes.push(Change { facts, added, merged: false, at: self.now });
        self.now.0 += 1;
    }

    fn position(&self, mark: Mark) -> usize {
        self.changes.partition_point(|change| change.at < mark)
    }
}

impl Graph {
    /// The present moment.
    pub fn mark(&self) -> Mark {
        self.journal.now
    }

    /// Every change since `mark`, in order, even one that a later one undid.
    pub fn changes_since(&self, mark: Mark) -> &[Change] {
        &self.journal.changes[self.journal.position(mark)..]
    }

    /// Notes that the changes since `mark` only dropped duplicates.
    pub fn note_merges(&mut self, mark: Mark) {
        let start = self.journal.position(mark);
        self.journal.changes[start..].iter_mut().for_each(|change| change.merged = true);
    }

    /// How the graph differs from what it was at `mark`, with the removals first.
    pub fn net_changes_since(&self, mark: Mark) -> Vec<Change> {
        net(self.changes_since(mark), mark)
    }

    /// Replaces the changes from `start` up to `end` with their net effect, so that a long loop
    /// does not fill memory with its history. Marks between the two lose their meaning.
    pub fn squash(&mut self, start: Mark, end: Mark) {
        let range = self.journal.position(start)..self.journal.position(end);
        let net = net(&self.journal.changes[range.clone()], start);
        self.journal.changes.splice(range, net);
    }

    /// Undoes every change since `mark`.
    pub fn roll_back(&mut self, mark: Mark) {
        let start = self.journal.position(mark);
        for change in self.journal.changes.drain(start..).rev() {
            self.store.apply(&change.facts, !change.added);
        }
    }

    /// A copy of the graph as it was at `mark`, with the same ids.
    pub fn as_of(&self, mark: Mark) -> Graph {
        let mut store = self.store.clone();
        for change in self.changes_since(mark).iter().rev() {
            store.apply(&change.facts, !change.added);
        }
        Graph { store, journal: Journal::default() }
    }

    /// Makes all changes final. Marks taken before lose their meaning, and so may ids: a graph
    /// that has lost most of its nodes is renumbered.
    pub fn commit(&mut self) {
        self.journal.changes = Vec::new();
        self.renumber_if_sparse();
    }
}

/// Which facts a batch is about. Removals are made in this order, and additions in the reverse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Links(Label),
    Edges(Label),
    Members(Class),
    Nodes,
}

/// Fewer flips wait for more, since cancelling goes through all that have lasted.
const FEWEST_TO_CANCEL: usize = 1 << 12;

/// A fact that came or went.
#[derive(Clone, Copy)]
struct Flip {
    /// The source and the target, as one number that is quick to compare.
    ends: u64,
    bundle: Bundle,
    added: bool,
}

impl Flip {
    fn new(source: NodeId, target: NodeId, bundle: Bundle, added: bool) -> Flip {
        Flip { ends: u64::from(source.0) << 32 | u64::from(target.0), bundle, added }
    }

    fn fact(&self) -> (NodeId, NodeId, Bundle) {
        (NodeId((self.ends >> 32) as u32), NodeId(self.ends as u32), self.bundle)
    }
}

/// The flips of one topic. They are cancelled as they come, so memory follows the net change.
#[derive(Default)]
struct Flips {
    /// Ascending, and at most one for each fact.
    lasting: Vec<Flip>,
    recent: Vec<Flip>,
}

impl Flips {
    fn cancel(&mut self) {
        let all = &mut self.lasting;
        all.append(&mut self.recent);
        // A stable sort keeps the flips of a fact in order, and only merges what ascends already.
        all.sort_by_key(|flip| (flip.ends, flip.bundle));
        // A fact's flips alternate, so each undoes the one before.
        let mut kept = 0;
        for next in 0..all.len() {
            let flip = all[next];
            if kept > 0 && (all[kept - 1].ends, all[kept - 1].bundle) == (flip.ends, flip.bundle) {
                kept -= 1;
            } else {
                all[kept] = flip;
                kept += 1;
            }
        }
        all.truncate(kept);
    }
}

fn net(changes: &[Change], at: Mark) -> Vec<Change> {
    let mut topics = BTreeMap::<Topic, Flips>::new();
    for Change { facts, added, .. } in changes {
        let topic = match *facts {
            Facts::Nodes(_) => Topic::Nodes,
            Facts::Members(class, _) => Topic::Members(class),
            Facts::Edges(label, _) => Topic::Edges(label),
            Facts::Links(label, _) => Topic::Links(label),
        };
        let flips = topics.entry(topic).or_default();
        let mut note =
            |source, target, bundle| flips.recent.push(Flip::new(source, target, bundle, *added));
        match facts {
            Facts::Nodes(nodes) | Facts::Members(_, nodes) => {
                nodes.iter().for_each(|&node| note(node, node, Bundle::PLAIN))
            }
            Facts::Edges(_, edges) => edges.pairs().for_each(|it| note(it.0, it.1, Bundle::PLAIN)),
            Facts::Links(_, links) => links.iter().for_each(|it| note(it.0, it.1, it.2)),
        }
        if 2 * flips.recent.len() >= flips.lasting.len() + FEWEST_TO_CANCEL {
            flips.cancel();
        }
    }
    let (mut removals, mut additions) = (Vec::new(), Vec::new());
    for (topic, mut flips) in topics {
        flips.cancel();
        for (added, out) in [(false, &mut removals), (true, &mut additions)] {
            let lasting = flips.lasting.iter().filter(|flip| flip.added == added).map(Flip::fact);
            let facts = match topic {
                Topic::Nodes => Facts::Nodes(lasting.map(|fact| fact.0).collect()),
                Topic::Members(class) => {
                    Facts::Members(class, lasting.map(|fact| fact.0).collect())
                }
                Topic::Edges(label) => {
                    Facts::Edges(label, lasting.map(|fact| (fact.0, fact.1)).collect())
                }
                Topic::Links(label) => Facts::Links(label, lasting.collect()),
            };
            if !facts.is_empty() {
                out.push(Change { facts, added, merged: false, at });
            }
        }
    }
    removals.extend(additions.into_iter().rev());
    removals
}
