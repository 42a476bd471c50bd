//! Putting a stored graph together again: under its old ids, with no journal, and trusting nothing.

use std::ops::Range;

use gul_value::{Direction, Label, NodeId, Sort, Sorts, Value};

use super::edges::{is_attribute, note_label, note_pages, refer};
use super::edit::CAPACITY;
use super::{Breach, Facts, Graph};
use crate::store::{Adjacency, NodeSet, TwoWay};
use crate::{Attributes, Bundle};

/// Why the parts do not make a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misfit {
    /// There is more than a graph can hold.
    #[error("the graph is too large")]
    Capacity,
    /// A value, a class or a label is given twice.
    #[error("a value or a name stands twice")]
    Repeated,
    /// A class or an edge refers to a vacant id.
    #[error("a class or an edge refers to no node")]
    NoSuchNode,
    /// A link lies where there is no edge between objects.
    #[error("a link lies on no edge between objects")]
    StrayLink,
    /// The graph breaks a rule.
    #[error(transparent)]
    Breach(#[from] Breach),
}

/// A graph in the making. It takes the nodes in the order of their ids, then
/// [`Assembly::end_nodes`], then the classes and labels, and then the links.
#[derive(Debug, Default)]
pub struct Assembly {
    graph: Graph,
    /// The latest stretch of ids: its sort, or none if they are vacant, and where it starts.
    stretch: (Option<Sort>, u32),
    vacant: Vec<Range<u32>>,
}

/// The edges of one label, from [`Assembly::prepare_label`].
#[derive(Debug)]
pub struct PreparedLabel {
    edges: TwoWay,
    sorts: [Sorts; 2],
}

impl Assembly {
    /// Makes room for so many ids.
    pub fn reserve(&mut self, ids: usize) {
        self.graph.store.nodes.reserve(ids);
    }

    /// The id that the next node gets.
    #[inline]
    pub fn next_id(&self) -> usize {
        self.graph.id_bound()
    }

    /// Adds `count` objects or records, or without a sort leaves so many ids vacant.
    pub fn add_nodes(&mut self, sort: Option<Sort>, count: usize) -> Result<(), Misfit> {
        assert!(!sort.is_some_and(Sort::is_basic), "basic values are added one by one");
        self.graph.check_room_for_nodes(count).map_err(|_| Misfit::Capacity)?;
        if count > 0 {
            self.go_on_with(sort);
            self.graph.store.nodes.extend(sort.unwrap_or(Sort::Object), count);
        }
        Ok(())
    }

    /// Adds a basic value.
    #[inline]
    pub fn add_value(&mut self, value: &Value<'_>) {
        self.go_on_with(Some(value.sort()));
        self.graph.store.nodes.push_unindexed(value);
    }

    /// Follows the last node, once.
    pub fn end_nodes(&mut self) -> Result<(), Misfit> {
        self.end_stretch();
        if self.graph.store.nodes.index() { Ok(()) } else { Err(Misfit::Repeated) }
    }

    /// Adds a class with its ascending `members`.
    pub fn add_class(&mut self, name: &str, members: Vec<NodeId>) -> Result<(), Misfit> {
        if self.graph.find_class(name).is_some() {
            return Err(Misfit::Repeated);
        } else if !members.iter().all(|&node| self.graph.nodes().contains(node)) {
            return Err(Misfit::NoSuchNode);
        }
        let class = self.graph.class(name);
        self.graph.store.apply(&Facts::Members(class, members), true);
        Ok(())
    }

    /// Checks the `forward` rows of a label, and turns them round if its targets need that. It only
    /// reads, so that labels can be prepared side by side.
    pub fn prepare_label(&self, forward: Adjacency) -> Result<PreparedLabel, Misfit> {
        let edges = TwoWay { forward, ..TwoWay::default() };
        let first = edges.forward.rows().next().map(|(_, row)| row[0]);
        let mut gathered = NodeSet::default();
        let targets =
            if first.is_some_and(|first| self.graph.nodes_of(Sort::Object).contains(first)) {
                edges.get(Direction::Backward).keys()
            } else {
                edges.forward.each_neighbour(|target| _ = gathered.insert(target));
                &gathered
            };
        let ends = [edges.forward.keys(), targets];
        if edges.forward.edge_count() > CAPACITY {
            return Err(Misfit::Capacity);
        } else if !ends.iter().all(|nodes| nodes.is_subset(self.graph.nodes())) {
            return Err(Misfit::NoSuchNode);
        }
        let sorts = ends.map(|nodes| self.sorts_in(nodes));
        if !is_attribute(sorts[0], sorts[1]) {
            edges.get(Direction::Backward);
        }
        Ok(PreparedLabel { edges, sorts })
    }

    /// Adds a label with its edges.
    pub fn add_label(&mut self, name: &str, prepared: PreparedLabel) -> Result<(), Misfit> {
        if self.graph.find_label(name).is_some() {
            return Err(Misfit::Repeated);
        }
        let PreparedLabel { edges, sorts } = prepared;
        let label = self.graph.label(name);
        let store = &mut self.graph.store;
        let [forward_pages, backward_pages] = &mut store.labels_by_page;
        note_pages(forward_pages, label, edges.forward.used_pages());
        if let Some(backward) = edges.backward.get() {
            note_pages(backward_pages, label, backward.used_pages());
        }
        if sorts[Direction::Backward as usize].overlaps(Sorts::BASIC) {
            note_label(&mut store.value_labels, label);
            edges
                .forward
                .each_neighbour(|target| _ = refer(&mut store.references, &store.nodes, target, 1));
        }
        let relation = &mut store.relations[label.index()];
        (relation.edges, relation.sorts) = (edges, sorts);
        Ok(())
    }

    /// One attribute of a link. A value that is no node takes a vacant id if there is one, or else
    /// every opening would put one more gap before the nodes that are added next.
    pub fn attribute(&mut self, name: &str, value: &Value<'_>) -> (Label, NodeId) {
        let vacant = self.vacant.last_mut().filter(|_| self.graph.find_value(value).is_none());
        let node = match vacant.and_then(Iterator::next).map(NodeId) {
            Some(node) => {
                self.vacant.pop_if(|ids| ids.start == ids.end);
                self.graph.store.nodes.place(node, value);
                node
            }
            None => self.graph.intern(value),
        };
        (self.graph.label(name), node)
    }

    /// As [`Graph::intern_attributes`].
    pub fn attributes(&mut self, pairs: &mut Vec<(Label, NodeId)>) -> Attributes {
        self.graph.intern_attributes(pairs)
    }

    /// As [`Graph::intern_bundle`].
    pub fn bundle(&mut self, edges: &mut [Attributes]) -> Bundle {
        self.graph.intern_bundle(edges)
    }

    /// Says what lies between the ascending pairs of a label that are more than one plain edge.
    pub fn add_links(
        &mut self,
        name: &str,
        links: &[(NodeId, NodeId, Bundle)],
    ) -> Result<(), Misfit> {
        let graph = &mut self.graph;
        let label = graph.find_label(name).ok_or(Misfit::StrayLink)?;
        let fits = |&(source, target, bundle): &(NodeId, NodeId, Bundle)| {
            graph.has_edge(source, label, target)
                && [source, target].iter().all(|&end| graph.sort(end) == Sort::Object)
                && bundle != Bundle::PLAIN
                && !graph.bundle_edges(bundle).is_empty()
        };
        if graph.has_links(label) || !links.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)) {
            return Err(Misfit::Repeated);
        } else if !links.iter().all(fits) {
            return Err(Misfit::StrayLink);
        }
        graph.store.apply_links(label, links, true);
        Ok(())
    }

    /// The graph, if it keeps to the rules.
    pub fn finish(self) -> Result<Graph, Misfit> {
        self.graph.check_room_for_nodes(0).map_err(|_| Misfit::Capacity)?;
        self.graph.check_rules()?;
        Ok(self.graph)
    }

    fn sorts_in(&self, nodes: &NodeSet) -> Sorts {
        let sorts = Sorts::ANY.iter().filter(|&sort| !nodes.is_disjoint(self.graph.nodes_of(sort)));
        sorts.map(Sorts::only).fold(Sorts::NONE, Sorts::or)
    }

    #[inline]
    fn go_on_with(&mut self, sort: Option<Sort>) {
        if self.stretch.0 != sort {
            self.end_stretch();
            self.stretch = (sort, self.next_id() as u32);
        }
    }

    /// Enters the latest stretch into the sets of nodes, a word at a time.
    fn end_stretch(&mut self) {
        let ids = self.stretch.1..self.next_id() as u32;
        match self.stretch.0 {
            _ if ids.is_empty() => {}
            None => self.vacant.push(ids),
            Some(sort) => {
                self.graph.store.all.insert_range(ids.clone());
                self.graph.store.by_sort[sort as usize].insert_range(ids);
            }
        }
    }
}
