//! Changing nodes, classes and edges, a batch at a time.

use gul_value::{Array, Class, Direction, Label, NodeId, Sort, Value};

use super::{Facts, Graph, Store};
use crate::Stop;
use crate::store::{EdgeSet, NodeSet, sorted};

/// The most nodes, and the most edges with one label. It leaves a pool of rows room for its free
/// cells within 32-bit positions.
pub(super) const CAPACITY: usize = 1 << 30;

impl Graph {
    /// Whether `count` more nodes fit.
    pub fn check_room_for_nodes(&self, count: usize) -> Result<(), Stop> {
        if self.id_bound().saturating_add(count) <= CAPACITY { Ok(()) } else { Err(Stop::Capacity) }
    }

    /// Whether `count` more edges with `label` fit.
    pub fn check_room_for_edges(&self, label: Label, count: usize) -> Result<(), Stop> {
        if self.edge_count(label).saturating_add(count) <= CAPACITY {
            Ok(())
        } else {
            Err(Stop::Capacity)
        }
    }

    /// The id of `value`. The value joins the graph only when it gets a class or an edge.
    #[inline]
    pub fn intern(&mut self, value: &Value<'_>) -> NodeId {
        self.store.nodes.intern(value)
    }

    /// The ids that [`Graph::intern`] would give `values` one after the other, but much sooner.
    pub fn intern_all(&mut self, values: &Array<'_>) -> Vec<NodeId> {
        self.store.nodes.intern_all(values)
    }

    /// Prepares for interning `count` new values of `sort`.
    pub fn reserve_values(&mut self, sort: Sort, count: usize) {
        self.store.nodes.reserve_values(sort, count);
    }

    /// Adds `count` objects or records with consecutive ids, and returns the first id.
    pub fn add_nodes(&mut self, sort: Sort, count: usize) -> Result<NodeId, Stop> {
        assert!(!sort.is_basic(), "basic values are interned, not added");
        self.check_room_for_nodes(count)?;
        let first = self.id_bound() as u32;
        self.store.nodes.extend(sort, count);
        self.record(Facts::Nodes((first..first + count as u32).map(NodeId).collect()), true);
        Ok(NodeId(first))
    }

    /// Gives `class` to `nodes`, which may repeat or have it already.
    pub fn add_class(&mut self, class: Class, mut nodes: Vec<NodeId>) {
        nodes.retain(|&node| !self.members(class).contains(node));
        sorted::normalise_nodes(&mut nodes);
        self.admit_values(&nodes);
        self.record(Facts::Members(class, nodes), true);
    }

    /// Takes `class` from those of `nodes` that have it.
    pub fn remove_class(&mut self, class: Class, mut nodes: Vec<NodeId>) {
        nodes.retain(|&node| self.members(class).contains(node));
        sorted::normalise_nodes(&mut nodes);
        self.record(Facts::Members(class, nodes), false);
    }

    /// Adds those of `edges` that are not there yet.
    pub fn add_edges(&mut self, label: Label, mut edges: EdgeSet) -> Result<(), Stop> {
        edges.keep(self.adjacency(label, Direction::Forward), false);
        self.add_missing_edges(label, edges)
    }

    /// Adds `edges`, which the caller knows to be missing.
    pub fn add_missing_edges(&mut self, label: Label, edges: EdgeSet) -> Result<(), Stop> {
        debug_assert!(edges.pairs().all(|(source, target)| !self.has_edge(source, label, target)));
        self.check_room_for_edges(label, edges.len())?;
        if edges.is_empty() {
            return Ok(());
        }
        let values = self.store.insert_edges(label, &edges);
        self.admit_values(&values);
        self.journal.push(Facts::Edges(label, edges), true);
        Ok(())
    }

    /// Removes those of `edges` that are there, each with its parallel twins.
    pub fn remove_edges(&mut self, label: Label, mut edges: EdgeSet) {
        edges.keep(self.adjacency(label, Direction::Forward), true);
        self.forget_links(label, &edges);
        self.record(Facts::Edges(label, edges), false);
    }

    /// Lets the basic values among the ascending `nodes` join the graph.
    fn admit_values(&mut self, nodes: &[NodeId]) {
        let absent = nodes.iter().copied().filter(|&node| !self.nodes().contains(node));
        self.record(Facts::Nodes(absent.collect()), true);
    }

    pub(super) fn record(&mut self, facts: Facts, added: bool) {
        if !facts.is_empty() {
            self.store.apply(&facts, added);
            self.journal.push(facts, added);
        }
    }
}

impl Store {
    /// Adds `facts`, none of which holds, or removes them, all of which hold.
    pub(super) fn apply(&mut self, facts: &Facts, add: bool) {
        match facts {
            Facts::Nodes(nodes) => {
                let change = if add { NodeSet::insert_all } else { NodeSet::remove_all };
                change(&mut self.all, nodes);
                for run in nodes.chunk_by(|&a, &b| self.nodes.sort(a) == self.nodes.sort(b)) {
                    change(&mut self.by_sort[self.nodes.sort(run[0]) as usize], run);
                }
            }
            Facts::Members(class, nodes) => {
                self.nodes.toggle_class(*class, nodes);
                let sorts = self.nodes.sorts_of(nodes);
                let extent = &mut self.extents[class.index()];
                extent.sorts = extent.sorts.or(sorts);
                if add {
                    extent.members.insert_all(nodes);
                } else {
                    extent.members.remove_all(nodes);
                }
            }
            Facts::Edges(label, edges) if add => drop(self.insert_edges(*label, edges)),
            Facts::Edges(label, edges) => self.remove_edges(*label, edges),
            Facts::Links(label, links) => self.apply_links(*label, links, add),
        }
    }
}
