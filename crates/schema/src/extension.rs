//! The minimal extension relation (Definition 2.10): which nodes of a graph are in which type.

use std::collections::BTreeMap;

use gul_graph::store::NodeSet;
use gul_graph::{Budget, Graph, RecordValues, Stop};
use gul_value::{Class, Direction, Label, NodeId, Sort};

use crate::{FieldId, Schema, TypeId};

/// Why a node must be in a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    /// ER-CLN: it carries the name.
    Name,
    /// ER-ISA: it is in this type under it.
    Isa(TypeId),
    /// ER-ATT: it is a target of this field.
    Field(FieldId),
}

/// Nodes, by a type that they must be in and the reason.
pub(crate) type Misfits = BTreeMap<(TypeId, Cause), NodeSet>;

pub(crate) struct Extension<'a> {
    pub(crate) schema: &'a Schema,
    pub(crate) graph: &'a Graph,
    /// By type.
    pub(crate) members: Vec<NodeSet>,
    /// What breaks ER-SRT. These nodes are left out of the type.
    pub(crate) of_wrong_sort: Misfits,
    /// What is in a named class without carrying its name. A record may have an equal one that does.
    pub(crate) unnamed: Misfits,
    /// By field, if the graph knows it.
    labels: Vec<Option<Label>>,
}

impl<'a> Extension<'a> {
    pub(crate) fn of(schema: &'a Schema, graph: &'a Graph, budget: &Budget) -> Result<Self, Stop> {
        let mut extension = Extension {
            schema,
            graph,
            members: vec![NodeSet::default(); schema.types.len()],
            of_wrong_sort: Misfits::new(),
            unnamed: Misfits::new(),
            labels: schema.fields.iter().map(|field| graph.find_label(&field.label)).collect(),
        };
        // By type, the members whose consequences are still to be drawn.
        let mut fresh = BTreeMap::<TypeId, Vec<NodeId>>::new();
        for (id, _) in schema.classes() {
            let named =
                extension.class(id).into_iter().flat_map(|class| graph.members(class).iter());
            extension.admit(id, Cause::Name, named, &mut fresh);
        }
        while let Some((id, nodes)) = fresh.pop_first() {
            for &(upper, _) in &schema.types[id].supers {
                extension.admit(upper, Cause::Isa(id), nodes.iter().copied(), &mut fresh);
            }
            for &field in &schema.types[id].fields {
                budget.check()?;
                let Some(label) = extension.labels[field] else { continue };
                let targets = nodes.iter().flat_map(|&node| graph.targets(node, label)).copied();
                extension.admit(
                    schema.fields[field].target,
                    Cause::Field(field),
                    targets,
                    &mut fresh,
                );
            }
        }
        let (mut values, mut unnamed) =
            (RecordValues::default(), std::mem::take(&mut extension.unnamed));
        for (&(id, _), nodes) in
            unnamed.iter_mut().filter(|entry| schema.types[entry.0.0].sort == Sort::Record)
        {
            let named =
                extension.class(id).into_iter().flat_map(|class| graph.members(class).iter());
            let named: NodeSet = named.map(|record| values.representative(graph, record)).collect();
            *nodes = nodes
                .iter()
                .filter(|&record| !named.contains(values.representative(graph, record)))
                .collect();
        }
        unnamed.retain(|_, nodes| !nodes.is_empty());
        Ok(Extension { unnamed, ..extension })
    }

    fn admit(
        &mut self,
        id: TypeId,
        cause: Cause,
        nodes: impl Iterator<Item = NodeId>,
        fresh: &mut BTreeMap<TypeId, Vec<NodeId>>,
    ) {
        let kind = &self.schema.types[id];
        let mut admitted = Vec::new();
        for node in nodes {
            if self.members[id].contains(node) {
                continue;
            } else if self.graph.sort(node) != kind.sort {
                self.of_wrong_sort.entry((id, cause)).or_default().insert(node);
                continue;
            } else if kind.is_class() && cause != Cause::Name {
                self.unnamed.entry((id, cause)).or_default().insert(node);
            }
            self.members[id].insert(node);
            admitted.push(node);
        }
        if !(admitted.is_empty() || kind.fields.is_empty() && kind.supers.is_empty()) {
            fresh.entry(id).or_default().append(&mut admitted);
        }
    }

    /// The graph's id for the name of the class `id`.
    pub(crate) fn class(&self, id: TypeId) -> Option<Class> {
        self.graph.find_class(&self.schema.types[id].name)
    }

    pub(crate) fn label(&self, field: FieldId) -> Option<Label> {
        self.labels[field]
    }

    /// Each member of the owner of `field` with its targets. For an attribute of links, those of
    /// the field that they lie on.
    pub(crate) fn rows(&self, field: FieldId) -> impl Iterator<Item = (NodeId, &'a [NodeId])> {
        let (graph, written) = (self.graph, &self.schema.fields[field]);
        let label = self.labels[written.on.unwrap_or(field)];
        let row = move |node| label.map_or(&[][..], |label| graph.targets(node, label));
        self.members[written.owner].iter().map(move |node| (node, row(node)))
    }

    /// The fields that allow edges with `label`, or with `attribute` on such edges.
    pub(crate) fn fields_for(
        &self,
        label: Label,
        attribute: Option<Label>,
    ) -> impl Iterator<Item = FieldId> {
        let fields = self.schema.fields.iter().enumerate();
        let fits = move |&(id, field): &(FieldId, &crate::Field)| match field.on {
            Some(edge) => {
                self.labels[edge] == Some(label)
                    && attribute.is_some()
                    && self.labels[id] == attribute
            }
            None => self.labels[id] == Some(label) && attribute.is_none(),
        };
        fields.filter(fits).map(|(id, _)| id)
    }

    /// The nodes that may have edges with `label`, or with `attribute` on such edges.
    pub(crate) fn allowed(&self, label: Label, attribute: Option<Label>) -> NodeSet {
        let owners = self.fields_for(label, attribute).map(|field| self.schema.fields[field].owner);
        NodeSet::union(owners.map(|owner| &self.members[owner]))
    }

    /// The nodes whose edges with `label` break CV-E.
    pub(crate) fn uncovered(&self, label: Label) -> Vec<NodeId> {
        let (sources, allowed) =
            (self.graph.adjacency(label, Direction::Forward).keys(), self.allowed(label, None));
        if sources.is_subset(&allowed) {
            return Vec::new();
        }
        sources.iter().filter(|&source| !allowed.contains(source)).collect()
    }
}

/// By name and sort, the nodes that have a link with `label` and such an attribute.
pub(crate) fn link_attributes(graph: &Graph, label: Label) -> BTreeMap<(Label, Sort), NodeSet> {
    let mut found = BTreeMap::<_, NodeSet>::new();
    for (source, row) in
        graph.adjacency(label, Direction::Forward).rows().take_while(|_| graph.has_links(label))
    {
        let links = row.iter().flat_map(|&target| graph.edges_between(source, label, target));
        for &(name, value) in links.flat_map(|&link| graph.attributes(link)) {
            found.entry((name, graph.sort(value))).or_default().insert(source);
        }
    }
    found
}
