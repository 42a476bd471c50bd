//! The graph: how it is read, changed, and changed back.

mod assembly;
mod columns;
mod edges;
mod edit;
mod journal;
mod links;
mod load;
mod names;
mod nodes;
mod payload;
mod removal;
mod renumber;
mod rules;
mod values;

use std::sync::OnceLock;

use gul_value::{Class, Direction, Label, NodeId, Sort, Sorts, Value};

use crate::store::{Adjacency, LinkAttributes, LinkRows, NodeSet, TwoWay, Undirected, page_of};

pub use assembly::{Assembly, Misfit, PreparedLabel};
pub use journal::{Change, Facts, Mark};
pub use load::CodedColumn;
pub use rules::Breach;

/// A GDM instance graph (Definition 2.7 of the thesis), with links.
///
/// Changes come in batches and cost what they change. Each is journalled until [`Graph::commit`],
/// which serves rollback, reduction and loops alike. Changes may leave the graph weak or with
/// unreachable nodes: `settle` restores the rules.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    store: Store,
    journal: journal::Journal,
}

#[derive(Clone, Debug, Default)]
struct Store {
    nodes: nodes::Nodes,
    all: NodeSet,
    by_sort: [NodeSet; Sort::ALL.len()],
    class_names: names::Names,
    extents: Vec<Extent>,
    label_names: names::Names,
    relations: Vec<Relation>,
    /// By direction and page, the ascending labels with rows there: a node's edges are found
    /// without asking every label. It need not know the edges that enter basic values.
    labels_by_page: [Vec<Vec<Label>>; 2],
    /// The ascending labels that have ever entered a basic value.
    value_labels: Vec<Label>,
    /// By basic value, the edges that enter it: whether it is still held is known without reverse rows.
    references: Vec<u32>,
    link_attributes: LinkAttributes,
    /// What is read for [`Class::UNKNOWN`] and [`Label::UNKNOWN`]. Both stay empty.
    unknown: (Extent, Relation),
}

impl Store {
    #[inline]
    fn extent(&self, class: Class) -> &Extent {
        self.extents.get(class.index()).unwrap_or(&self.unknown.0)
    }

    #[inline]
    fn relation(&self, label: Label) -> &Relation {
        self.relations.get(label.index()).unwrap_or(&self.unknown.1)
    }
}

#[derive(Clone, Debug, Default)]
struct Extent {
    members: NodeSet,
    sorts: Sorts,
}

#[derive(Clone, Debug, Default)]
struct Relation {
    /// Only a label that leads from objects to basic values is ever without its reverse rows.
    edges: TwoWay,
    /// Made when a search first asks for it, and dropped when the edges change.
    undirected: OnceLock<Box<Undirected>>,
    /// By direction, the sorts that edges start from.
    sorts: [Sorts; 2],
    links: LinkRows,
    /// The number of edges beyond the first of each pair.
    twins: usize,
    /// The sorts of the values that links have had under this name.
    attribute_sorts: Sorts,
}

/// Names.
impl Graph {
    /// The class with this name, which is made if it is new.
    pub fn class(&mut self, name: &str) -> Class {
        let class = Class(self.store.class_names.intern(name));
        self.store
            .extents
            .resize_with(self.store.extents.len().max(class.index() + 1), Extent::default);
        class
    }

    /// The label with this name, which is made if it is new.
    pub fn label(&mut self, name: &str) -> Label {
        let label = Label(self.store.label_names.intern(name));
        self.store
            .relations
            .resize_with(self.store.relations.len().max(label.index() + 1), Relation::default);
        label
    }

    /// The class with this name, if one was ever made.
    pub fn find_class(&self, name: &str) -> Option<Class> {
        self.store.class_names.find(name).map(Class)
    }

    /// The label with this name, if one was ever made.
    pub fn find_label(&self, name: &str) -> Option<Label> {
        self.store.label_names.find(name).map(Label)
    }

    /// The name of `class`.
    pub fn class_name(&self, class: Class) -> &str {
        self.store.class_names.text(class.0)
    }

    /// The name of `label`.
    pub fn label_name(&self, label: Label) -> &str {
        self.store.label_names.text(label.0)
    }

    /// The classes that have a member.
    pub fn classes(&self) -> impl Iterator<Item = Class> {
        (0..self.store.extents.len() as u32)
            .map(Class)
            .filter(|&class| !self.members(class).is_empty())
    }

    /// The labels that have an edge.
    pub fn labels(&self) -> impl Iterator<Item = Label> {
        (0..self.store.relations.len() as u32)
            .map(Label)
            .filter(|&label| self.edge_count(label) > 0)
    }
}

/// Nodes.
impl Graph {
    /// All nodes.
    pub fn nodes(&self) -> &NodeSet {
        &self.store.all
    }

    /// The nodes of one sort.
    pub fn nodes_of(&self, sort: Sort) -> &NodeSet {
        &self.store.by_sort[sort as usize]
    }

    /// One more than the highest id given out: the length of a table with a row per node.
    pub fn id_bound(&self) -> usize {
        self.store.nodes.len()
    }

    /// The sort of `node`.
    #[inline]
    pub fn sort(&self, node: NodeId) -> Sort {
        self.store.nodes.sort(node)
    }

    /// Whether `node` is a record.
    #[inline]
    pub fn is_record(&self, node: NodeId) -> bool {
        self.sort(node) == Sort::Record
    }

    /// The value of `node`, if it is a basic value.
    #[inline]
    pub fn value(&self, node: NodeId) -> Option<Value<'_>> {
        self.store.nodes.value(node)
    }

    /// The value of `node`, if it is an integer.
    #[inline]
    pub fn int(&self, node: NodeId) -> Option<i64> {
        self.store.nodes.int(node)
    }

    /// The id of `value`, if it has one. It need not be in [`Graph::nodes`].
    pub fn find_value(&self, value: &Value<'_>) -> Option<NodeId> {
        self.store.nodes.find(value)
    }

    /// The classes of `node`, ascending.
    #[inline]
    pub fn classes_of(&self, node: NodeId) -> &[Class] {
        self.store.nodes.classes(node)
    }

    /// Whether `node` has any class.
    #[inline]
    pub fn has_class(&self, node: NodeId) -> bool {
        self.store.nodes.has_class(node)
    }

    /// The nodes that have `class`.
    #[inline]
    pub fn members(&self, class: Class) -> &NodeSet {
        &self.store.extent(class).members
    }

    /// At least the sorts of the members of `class`; a sort may stay when its last member goes.
    pub fn class_sorts(&self, class: Class) -> Sorts {
        self.store.extent(class).sorts
    }
}

/// Edges.
impl Graph {
    /// The rows of `label`. Parallel edges appear once. The reverse rows of an attribute are built
    /// here when they are first asked for.
    #[inline]
    pub fn adjacency(&self, label: Label, direction: Direction) -> &Adjacency {
        self.store.relation(label).edges.get(direction)
    }

    /// Both directions of `label` in one table. With `build` it is made if it is not at hand, which
    /// costs as much as the label has edges.
    pub fn undirected(&self, label: Label, build: bool) -> Option<&Undirected> {
        let Relation { edges, undirected, .. } = self.store.relation(label);
        if build {
            Some(undirected.get_or_init(|| {
                Box::new(Undirected::new(&edges.forward, edges.get(Direction::Backward)))
            }))
        } else {
            undirected.get().map(|tables| &**tables)
        }
    }

    /// The ascending targets of the edges with `label` from `source`.
    #[inline]
    pub fn targets(&self, source: NodeId, label: Label) -> &[NodeId] {
        self.adjacency(label, Direction::Forward).row(source)
    }

    /// The ascending sources of the edges with `label` to `target`.
    #[inline]
    pub fn sources(&self, target: NodeId, label: Label) -> &[NodeId] {
        self.adjacency(label, Direction::Backward).row(target)
    }

    /// Whether there is an edge with this source, label and target.
    #[inline]
    pub fn has_edge(&self, source: NodeId, label: Label, target: NodeId) -> bool {
        self.adjacency(label, Direction::Forward).contains(source, target)
    }

    /// The labels of the edges at `node`, ascending, each with the nodes at their other ends.
    #[inline]
    pub fn neighbours(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> impl Iterator<Item = (Label, &[NodeId])> {
        let labels = if direction == Direction::Backward && self.sort(node).is_basic() {
            self.labels_into_value(node)
        } else {
            let page = self.store.labels_by_page[direction as usize].get(page_of(node));
            page.map_or(&[][..], Vec::as_slice)
        };
        let (relations, mut labels) = (&self.store.relations[..], labels.iter());
        // A `filter_map` calls its closure through a reference, which is often not inlined.
        std::iter::from_fn(move || {
            loop {
                let label = *labels.next()?;
                let table = relations[label.index()].edges.built(direction);
                if let row @ [_, ..] = table.map_or(&[][..], |table| table.row(node)) {
                    return Some((label, row));
                }
            }
        })
    }

    /// At least the labels that enter `value`, whose reverse rows are built here.
    fn labels_into_value(&self, value: NodeId) -> &[Label] {
        if !self.store.is_referenced(value) {
            return &[];
        }
        for &label in &self.store.value_labels {
            if self.start_sorts(label, Direction::Backward).contains(self.sort(value)) {
                self.adjacency(label, Direction::Backward);
            }
        }
        &self.store.value_labels
    }

    /// Whether some edge enters `node`. Unlike [`Graph::neighbours`], it never builds reverse rows.
    #[inline]
    pub fn is_entered(&self, node: NodeId) -> bool {
        if self.sort(node).is_basic() {
            self.store.is_referenced(node)
        } else {
            self.neighbours(node, Direction::Backward).next().is_some()
        }
    }

    /// Whether `node` is a basic value that has no class, and that no edge enters.
    #[inline]
    pub fn is_loose_value(&self, node: NodeId) -> bool {
        !self.store.is_referenced(node) && self.sort(node).is_basic() && !self.has_class(node)
    }

    /// The edges at `node`, ascending, as label and other end. Parallel edges appear once.
    #[inline]
    pub fn edges_at(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> impl Iterator<Item = (Label, NodeId)> {
        self.neighbours(node, direction)
            .flat_map(|(label, row)| row.iter().map(move |&end| (label, end)))
    }

    /// `record` and the records in it, each before those that it holds. What `is_known` is left out
    /// with all that it holds.
    pub fn records_within(&self, record: NodeId, is_known: impl Fn(NodeId) -> bool) -> Vec<NodeId> {
        let mut tree: Vec<NodeId> =
            Some(record).into_iter().filter(|&record| !is_known(record)).collect();
        let mut next = 0;
        while let Some(&parent) = tree.get(next) {
            let children = self.edges_at(parent, Direction::Forward).map(|edge| edge.1);
            tree.extend(children.filter(|&child| self.is_record(child) && !is_known(child)));
            next += 1;
        }
        tree
    }

    /// The number of edges with `label`, parallel ones each counted.
    pub fn edge_count(&self, label: Label) -> usize {
        self.adjacency(label, Direction::Forward).edge_count() + self.store.relation(label).twins
    }

    /// At least the sorts of the nodes from which `label` can be followed in `direction`; a sort
    /// may stay when its last node goes.
    pub fn start_sorts(&self, label: Label, direction: Direction) -> Sorts {
        self.store.relation(label).sorts[direction as usize]
    }

    /// The number of nodes and edges together.
    pub fn size(&self) -> usize {
        self.nodes().len() + self.labels().map(|label| self.edge_count(label)).sum::<usize>()
    }
}
