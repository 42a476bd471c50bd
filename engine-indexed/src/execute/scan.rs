//! All candidates of a variable that no bound one leads to.

use std::sync::{Arc, OnceLock};

use gul_graph::store::{NodeSet, sorted};
use gul_value::NodeId;

use super::Run;
use super::probe::retain;
use crate::rows::Shared;

const FEWEST_BATCHES_TO_SHARE: usize = 12;

/// The list is made when it is first needed, and then serves all threads.
#[derive(Clone)]
pub(crate) struct Scan<'a> {
    origin: Origin<'a>,
    filters: Vec<Shared<'a, NodeSet>>,
    nodes: Arc<OnceLock<Vec<NodeId>>>,
}

#[derive(Clone)]
enum Origin<'a> {
    Set(Shared<'a, NodeSet>),
    /// In any order, and with repeats.
    List(&'a [NodeId]),
}

impl<'a> Scan<'a> {
    pub(crate) fn of_set(set: Shared<'a, NodeSet>, mut filters: Vec<Shared<'a, NodeSet>>) -> Self {
        filters.retain(|filter| !std::ptr::eq(&**filter, &*set));
        Scan { origin: Origin::Set(set), filters, nodes: Arc::default() }
    }

    pub(crate) fn of_list(nodes: &'a [NodeId], filters: Vec<Shared<'a, NodeSet>>) -> Self {
        Scan { origin: Origin::List(nodes), filters, nodes: Arc::default() }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match &self.origin {
            Origin::Set(set) if self.filters.is_empty() => set.len(),
            _ => self.nodes().len(),
        }
    }

    /// Replaces `out` with the share of one part, if the set is so large that each part had better
    /// list its own. A smaller one may lie in so few words that the shares would be uneven.
    pub(super) fn share(&self, run: &Run, batch_rows: usize, out: &mut Vec<NodeId>) -> bool {
        let Origin::Set(set) = &self.origin else { return false };
        if set.len() < FEWEST_BATCHES_TO_SHARE * batch_rows {
            return false;
        }
        out.clear();
        set.append_share(run.part, run.parts, out);
        self.filters.iter().for_each(|set| retain(out, |node| set.contains(node)));
        true
    }

    #[inline]
    pub(super) fn nodes(&self) -> &[NodeId] {
        self.nodes.get_or_init(|| {
            let mut nodes = Vec::new();
            match &self.origin {
                Origin::Set(set) => set.append_to(&mut nodes),
                Origin::List(list) => {
                    nodes.extend_from_slice(list);
                    sorted::normalise(&mut nodes);
                }
            }
            self.filters.iter().for_each(|set| retain(&mut nodes, |node| set.contains(node)));
            nodes
        })
    }
}
