//! What is known of the nodes that reach a rule as a parameter or under a local name.

use std::collections::BTreeMap;

use gul_value::{Sort, Sorts};

use super::automaton::TypeSet;
use super::sketch::{Channel, NodeIx};
use super::support::Support;

/// What holds of every node that goes through a channel.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Known {
    pub(super) sorts: Sorts,
    /// Named classes of objects.
    pub(super) classes: TypeSet,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Flows {
    known: BTreeMap<Channel, Known>,
    /// The classes of objects that no method deletes, and that a node therefore still has on arrival.
    lasting: TypeSet,
}

impl Flows {
    pub(super) fn new(lasting: TypeSet) -> Flows {
        Flows { known: BTreeMap::new(), lasting }
    }

    /// `None` while nothing is known to go through `channel`.
    pub(super) fn known(&self, channel: Channel) -> Option<&Known> {
        self.known.get(&channel)
    }

    pub(super) fn may_carry_records(&self, channel: Channel) -> bool {
        self.known(channel).is_some_and(|known| known.sorts.contains(Sort::Record))
    }

    /// Forgets what does not hold of `node`, which goes through `channel`.
    pub(super) fn admit(&mut self, channel: Channel, support: &Support<'_>, node: NodeIx) {
        let known = self
            .known
            .entry(channel)
            .or_insert(Known { sorts: Sorts::NONE, classes: self.lasting.clone() });
        known.sorts = known.sorts.or(support.case.nodes[node].sorts);
        let is_named = |id| support.names(true).any(|pair| pair == (node, id));
        let is_sure = |&id: &usize| {
            is_named(id)
                || support.largest.has((node, id)) && support.without([(node, id)]).is_none()
        };
        known.classes = support.automaton.set(known.classes.ones().filter(is_sure));
    }
}
