//! Whether the constraints on attributes hold, by Lemma 2.6 of the thesis: records count by value.

use gul_graph::store::NodeSet;
use gul_graph::{Edge, Graph, RecordValues};
use gul_value::NodeId;
use hashbrown::HashMap;

use crate::extension::Extension;
use crate::{Constraint, FieldId};

/// What breaks a constraint.
#[derive(Clone, Copy)]
pub(crate) enum Breach {
    /// An owner, or for `surjective` a member of the target.
    Node(NodeId),
    /// An owner that has a target of another owner.
    Sharing {
        owner: NodeId,
        target: NodeId,
    },
    Link(Edge),
}

impl Extension<'_> {
    /// Everything that breaks `constraint` on `field`, found as it is asked for.
    pub(crate) fn breaches<'s>(
        &'s self,
        field: FieldId,
        constraint: Constraint,
        values: &'s mut RecordValues,
    ) -> Box<dyn Iterator<Item = Breach> + 's> {
        let (graph, written) = (self.graph, &self.schema.fields[field]);
        if written.on.is_some() {
            return self.breaches_on_links(field, constraint);
        }
        let rows = self.rows(field);
        match constraint {
            Constraint::Functional => {
                Box::new(rows.filter(|row| row.1.len() > 1).map(|row| Breach::Node(row.0)))
            }
            Constraint::Total => {
                Box::new(rows.filter(|row| row.1.is_empty()).map(|row| Breach::Node(row.0)))
            }
            Constraint::Injective => {
                // Equal owners have equal targets, so one of each is enough.
                let (mut owners, mut taken) = (NodeSet::default(), NodeSet::default());
                Box::new(rows.filter_map(move |(owner, row)| {
                    if graph.is_record(owner) && !owners.insert(values.representative(graph, owner))
                    {
                        return None;
                    }
                    let shared = row
                        .iter()
                        .filter(|&&target| !taken.insert(values.representative(graph, target)));
                    shared.min().map(|&target| Breach::Sharing { owner, target })
                }))
            }
            Constraint::Surjective => {
                let held =
                    rows.flat_map(|row| row.1).map(|&target| values.representative(graph, target));
                let held: NodeSet = held.collect();
                let members = self.members[written.target].iter();
                Box::new(
                    members
                        .filter(move |&node| !held.contains(values.representative(graph, node)))
                        .map(Breach::Node),
                )
            }
        }
    }

    /// Each link is an owner. Its values are in no class, so `surjective` always holds.
    fn breaches_on_links(
        &self,
        field: FieldId,
        constraint: Constraint,
    ) -> Box<dyn Iterator<Item = Breach> + '_> {
        let (graph, name): (&Graph, _) = (self.graph, self.label(field));
        let label = self.schema.fields[field].on.and_then(|edge| self.label(edge));
        let pairs = self
            .rows(field)
            .flat_map(|(source, row)| row.iter().map(move |&target| (source, target)));
        let links = pairs.flat_map(move |(source, target)| {
            label.into_iter().flat_map(move |label| graph.edges(source, label, target))
        });
        let mut holders = HashMap::new();
        let is_breach = move |link: &Edge| {
            let values =
                graph.attributes(link.attributes).iter().filter(|pair| Some(pair.0) == name);
            match constraint {
                Constraint::Functional => values.count() > 1,
                Constraint::Total => values.count() == 0,
                Constraint::Injective => {
                    values.filter(|pair| holders.insert(pair.1, ()).is_some()).count() > 0
                }
                Constraint::Surjective => false,
            }
        };
        Box::new(links.filter(is_breach).map(Breach::Link))
    }
}
