//! Semi-naive evaluation: which embeddings a rule in a loop must look at again.
//!
//! Take `repeat { match (a:Seen)-[:e]->(b) add (b:Seen) }`. Matching the whole graph in each round
//! would find all earlier embeddings again, to no effect. It is enough to search where `a` has
//! become `Seen` since the rule last matched, or where an edge `e` has been added. The graph's
//! journal has those changes, which Datalog calls the *delta*.
//!
//! This is sound for a rule that is idempotent: applying it twice to an embedding is the same as
//! once. So it makes no objects and no links, or only by `merge`. Unlike in Datalog, other rules may
//! also delete, so after such a rule has run, an embedding matters again if
//!
//! - it is new, and so holds a fact (a node, a membership or an edge) that has been added since;
//! - something has changed that its conditions or expressions read; or
//! - something that the rule added for it has been removed.
//!
//! Each case gives *dirty* nodes for one of the rule's variables, or new pairs for one of its edges.
//! The engine then searches once for each such [`Focus`]. Too many dirty nodes only cost time, while
//! one too few loses a result. So whatever cannot be traced for sure is [`Untraceable`], and then
//! the whole graph is searched.
//!
//! `delta` reads the journal. `reads` follows a change back through expressions and nested patterns
//! to the rule's variables. `writes` does the same for what the rule's action adds or sets.

mod delta;
mod reads;
mod writes;

use std::borrow::Cow;
use std::collections::BTreeMap;

use gul_eval::Focus;
use gul_graph::store::{EdgeSet, sorted};
use gul_graph::{Graph, Mark};
use gul_plan::{Update, Var};
use gul_value::{Direction, NodeId};

use crate::bind::BoundRule;
use delta::{Delta, Watch};
use writes::may_edit_what_it_makes;

/// The places to search. Their embeddings may overlap.
#[derive(Default)]
pub(super) struct Revisit<'g> {
    nodes: Dirty,
    /// The position of an edge in the pattern, and the new pairs of ends that it may bind.
    edges: Vec<(usize, Cow<'g, EdgeSet>)>,
}

/// For each variable, nodes such that an embedding that binds one of them must be looked at again.
type Dirty = BTreeMap<Var, Vec<NodeId>>;

/// The changes cannot be traced to the rule's variables.
struct Untraceable;

impl<'g> Revisit<'g> {
    /// `None` if the whole graph must be searched. The rule last matched at `since`, and no record
    /// has been edited since then.
    pub(super) fn since(
        graph: &'g Graph,
        since: Mark,
        rule: &BoundRule,
        update: &Update,
    ) -> Option<Revisit<'g>> {
        if may_edit_what_it_makes(graph, rule, update) {
            return None;
        }
        let delta = Delta::since(graph, since);
        let mut revisit = Revisit::default();
        if update.assignments().next().is_some() {
            revisit.nodes = delta.trace_to_owner(rule, update).ok()?;
        } else {
            revisit.add_new_embeddings(&delta, rule);
            delta.trace_conditions(&rule.pattern, Watch::Additions, &mut revisit.nodes).ok()?;
            delta.trace_effects(update, &mut revisit.nodes).ok()?;
        }
        // A node may have gone again, but a method's argument need not be in the graph.
        for (var, nodes) in &mut revisit.nodes {
            nodes.retain(|&node| graph.nodes().contains(node) || rule.given.contains(var));
            sorted::normalise_nodes(nodes);
        }
        Some(revisit)
    }

    /// A new embedding holds an added fact at one of the pattern's nodes or edges.
    fn add_new_embeddings(&mut self, delta: &Delta<'g>, rule: &BoundRule) {
        let pattern = &rule.pattern;
        delta.mark_nodes(pattern, &rule.given, Watch::Additions, &mut self.nodes);
        for (position, edge) in pattern.edges.iter().enumerate() {
            let is_plain =
                edge.source != edge.target && edge.attributes.is_empty() && edge.name().is_none();
            // A pair says too little of a loop or a link, so all edges of its source are searched.
            if !is_plain {
                delta.mark_end(edge, Direction::Forward, Watch::Additions, &mut self.nodes);
                continue;
            }
            let batches: Vec<&EdgeSet> =
                delta.changed_edges(edge.label, Watch::Additions).collect();
            let some_are_gone = delta.changed_edges(edge.label, Watch::Removals).next().is_some();
            // One batch, as a rule that feeds itself leaves, is used where it lies in the journal.
            let pairs = match batches[..] {
                [] => continue,
                [only] if !some_are_gone && !edge.undirected => Cow::Borrowed(only),
                _ => Cow::Owned(delta.surviving(edge, &batches)),
            };
            self.edges.push((position, pairs));
        }
    }

    pub(super) fn foci(&self) -> impl Iterator<Item = Focus<'_>> {
        let nodes = self
            .nodes
            .iter()
            .filter(|(_, nodes)| !nodes.is_empty())
            .map(|(var, nodes)| Focus::Nodes(*var, nodes));
        let edges = self
            .edges
            .iter()
            .filter(|(_, pairs)| !pairs.is_empty())
            .map(|(edge, pairs)| Focus::Edge(*edge, pairs));
        nodes.chain(edges)
    }
}

fn mark(dirty: &mut Dirty, var: Var, nodes: impl IntoIterator<Item = NodeId>) {
    dirty.entry(var).or_default().extend(nodes);
}
