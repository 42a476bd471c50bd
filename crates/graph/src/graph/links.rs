//! Links: parallel edges, and edges with attributes.
//!
//! The rows of a label hold each pair of nodes once. A side table says what lies between a pair
//! when that is more than one plain edge, so a graph without links pays nothing for them.

use std::borrow::Cow;

use gul_value::{Label, NodeId, Sorts};
use rayon::prelude::*;

use super::{Facts, Graph, Store};
use crate::store::{EdgeBuffer, EdgeSet, LinkCursor, Lists, PARALLEL_BATCH, both, sorted};
use crate::{Attributes, Bundle, Edge, Stop};

impl Graph {
    /// Whether some edge with `label` has attributes or a parallel twin.
    pub fn has_links(&self, label: Label) -> bool {
        !self.store.relation(label).links.is_empty()
    }

    /// Whether some edge with `label` has a parallel twin.
    pub fn has_twins(&self, label: Label) -> bool {
        self.store.relation(label).twins > 0
    }

    /// What lies between two nodes that an edge with `label` is known to join.
    #[inline]
    pub fn bundle(&self, source: NodeId, label: Label, target: NodeId) -> Bundle {
        self.store.relation(label).links.get(source, target)
    }

    /// The attributes of each edge of `bundle`.
    #[inline]
    pub fn bundle_edges(&self, bundle: Bundle) -> &[Attributes] {
        self.store.link_attributes.bundle(bundle)
    }

    /// The attributes of each edge with this source, label and target; empty if there is none.
    #[inline]
    pub fn edges_between(&self, source: NodeId, label: Label, target: NodeId) -> &[Attributes] {
        self.edges_of(self.bundle(source, label, target), source, label, target)
    }

    /// As [`Graph::edges_between`], and quicker for one who goes through the pairs in order.
    #[inline]
    pub fn next_edges_between(
        &self,
        source: NodeId,
        label: Label,
        target: NodeId,
        cursor: &mut LinkCursor,
    ) -> &[Attributes] {
        let bundle = self.store.relation(label).links.get_next(source, target, cursor);
        self.edges_of(bundle, source, label, target)
    }

    #[inline]
    fn edges_of(
        &self,
        bundle: Bundle,
        source: NodeId,
        label: Label,
        target: NodeId,
    ) -> &[Attributes] {
        match bundle {
            Bundle::PLAIN if self.has_edge(source, label, target) => &[Attributes::NONE],
            Bundle::PLAIN => &[],
            bundle => self.bundle_edges(bundle),
        }
    }

    /// Each edge with this source, label and target.
    #[inline]
    pub fn edges(
        &self,
        source: NodeId,
        label: Label,
        target: NodeId,
    ) -> impl Iterator<Item = Edge> {
        let twins = self.edges_between(source, label, target).iter().zip(0..);
        twins.map(move |(&attributes, twin)| Edge { label, source, target, twin, attributes })
    }

    /// The ascending pairs of name and value in `attributes`. The values are read with
    /// [`Graph::value`], and need not be nodes of the graph.
    #[inline]
    pub fn attributes(&self, attributes: Attributes) -> &[(Label, NodeId)] {
        self.store.link_attributes.row(attributes)
    }

    /// At least the sorts of the values that links have under `name`.
    pub fn attribute_sorts(&self, name: Label) -> Sorts {
        self.store.relation(name).attribute_sorts
    }

    /// At least the names of the attributes that links have.
    pub fn attribute_names(&self) -> impl Iterator<Item = Label> {
        (0..self.store.relations.len() as u32)
            .map(Label)
            .filter(|&name| self.attribute_sorts(name) != Sorts::NONE)
    }

    /// The id of these pairs of name and interned basic value. Leaves them sorted.
    pub fn intern_attributes(&mut self, pairs: &mut Vec<(Label, NodeId)>) -> Attributes {
        sorted::normalise(pairs);
        for &(name, value) in pairs.iter() {
            let sorts = &mut self.store.relations[name.index()].attribute_sorts;
            *sorts = sorts.or(Sorts::only(self.store.nodes.sort(value)));
        }
        self.store.link_attributes.intern(pairs)
    }

    /// What [`Graph::intern_attributes`] gives for each list of each of `parts`.
    pub fn intern_all_attributes(&mut self, parts: &[Lists<(Label, NodeId)>]) -> Vec<Attributes> {
        let Store { relations, nodes, link_attributes: table, .. } = &mut self.store;
        let count = parts.iter().map(Lists::len).sum();
        let mut ids = Vec::with_capacity(count);
        let note_sorts = || {
            for &(name, value) in parts.iter().flat_map(Lists::items) {
                let sorts = &mut relations[name.index()].attribute_sorts;
                *sorts = sorts.or(Sorts::only(nodes.sort(value)));
            }
        };
        let intern = || {
            for part in parts {
                let known = table.len();
                if part.iter().all(|list| list.is_sorted_by(|a, b| a < b)) {
                    table.intern_all(part, &mut ids);
                } else {
                    let normalised = part.iter().map(|list| {
                        let mut pairs = list.to_vec();
                        sorted::normalise(&mut pairs);
                        pairs
                    });
                    table.intern_all(&normalised.collect(), &mut ids);
                }
                // If nearly all have been new so far, so will the rest be.
                if (table.len() - known) * 8 > part.len() * 7 {
                    let left = count - ids.len();
                    table.reserve(left, left * part.items().len().div_ceil(part.len()));
                }
            }
        };
        both(count, note_sorts, intern);
        ids
    }

    /// Adds an edge of its own for each entry, beside any that are there. The ends are objects.
    pub fn add_links(
        &mut self,
        label: Label,
        mut links: Vec<(NodeId, NodeId, Attributes)>,
    ) -> Result<(), Stop> {
        self.check_room_for_edges(label, links.len())?;
        if !links.is_sorted_by_key(|link| link.0) {
            links.par_sort_unstable_by_key(|link| link.0);
        }
        if links.len() < PARALLEL_BATCH {
            links.sort_unstable();
        } else {
            links.par_chunk_by_mut(|a, b| a.0 == b.0).for_each(<[_]>::sort_unstable);
        }
        // Most links are alone between their ends, and so become bundles where they lie.
        let alone = links.into_iter().map(|link| (link.0, link.1, Bundle::alone(link.2)));
        let mut bundles: Vec<_> = alone.collect();
        let (mut edges, is_first) = (Vec::new(), self.edge_count(label) == 0);
        let (mut next, mut kept) = (0, 0);
        while let Some(&(source, target, mut bundle)) = bundles.get(next) {
            let twins = bundles[next..].iter().take_while(|it| (it.0, it.1) == (source, target));
            let count = twins.clone().count();
            let old = if is_first { &[] } else { self.edges_between(source, label, target) };
            if old.len() + count > 1 {
                old.clone_into(&mut edges);
                edges.extend(twins.flat_map(|twin| self.bundle_edges(twin.2)));
                bundle = self.intern_bundle(&mut edges);
            }
            bundles[kept] = (source, target, bundle);
            (next, kept) = (next + count, kept + 1);
        }
        bundles.truncate(kept);
        self.set_bundles(label, bundles)
    }

    /// The id of these parallel edges, of which there may be none. Leaves them sorted.
    pub fn intern_bundle(&mut self, edges: &mut [Attributes]) -> Bundle {
        edges.sort_unstable();
        self.store.link_attributes.intern_bundle(edges)
    }

    /// Replaces the edges with `label` between each pair of objects. No pair is given twice.
    pub fn set_bundles(
        &mut self,
        label: Label,
        mut bundles: Vec<(NodeId, NodeId, Bundle)>,
    ) -> Result<(), Stop> {
        if self.edge_count(label) == 0 {
            return self.set_first_bundles(label, bundles);
        }
        let (mut joined, mut parted) = (EdgeBuffer::default(), EdgeBuffer::default());
        let mut old_links = Vec::new();
        joined.reserve(bundles.len());
        // What is kept are the links to record.
        bundles.retain(|&(source, target, new)| {
            if new == Bundle::default() {
                parted.push(source, target);
                return false;
            }
            joined.push(source, target);
            let old = self.bundle(source, label, target);
            if old != new && old != Bundle::PLAIN {
                old_links.push((source, target, old));
            }
            old != new && new != Bundle::PLAIN
        });
        self.remove_edges(label, parted.finish());
        self.add_edges(label, joined.finish())?;
        self.record(Facts::Links(label, old_links), false);
        self.record(Facts::Links(label, bundles), true);
        Ok(())
    }

    /// As [`Graph::set_bundles`], for a label without edges. Nothing need be looked up, and so its
    /// side table is filled while the pairs are gathered.
    fn set_first_bundles(
        &mut self,
        label: Label,
        mut bundles: Vec<(NodeId, NodeId, Bundle)>,
    ) -> Result<(), Stop> {
        bundles.retain(|link| link.2 != Bundle::default());
        self.check_room_for_edges(label, bundles.len())?;
        let (count, is_plain) = (bundles.len(), |link: &(_, _, Bundle)| link.2 == Bundle::PLAIN);
        let links: Cow<[_]> = if bundles.iter().any(is_plain) {
            bundles.iter().copied().filter(|link| !is_plain(link)).collect()
        } else {
            Cow::from(&bundles)
        };
        let pairs = || bundles.iter().map(|link| (link.0, link.1)).collect::<EdgeSet>();
        let pairs = both(count, || self.store.apply_links(label, &links, true), pairs);
        self.add_missing_edges(label, pairs)?;
        let links = if let Cow::Owned(links) = links { links } else { bundles };
        if !links.is_empty() {
            self.journal.push(Facts::Links(label, links), true);
        }
        Ok(())
    }

    /// The id of `attributes` without those called `name`.
    pub fn without_attribute(&mut self, attributes: Attributes, name: Label) -> Attributes {
        let rest = self.attributes(attributes).iter().filter(|pair| pair.0 != name);
        self.intern_attributes(&mut rest.copied().collect())
    }

    /// Takes the attribute `name` from every link.
    pub fn remove_link_attribute(&mut self, name: Label) -> Result<(), Stop> {
        for label in self.labels().filter(|&label| self.has_links(label)).collect::<Vec<_>>() {
            let has_it =
                |&edge: &Attributes| self.attributes(edge).iter().any(|pair| pair.0 == name);
            let links = self.store.relation(label).links.iter();
            let mut bundles: Vec<_> =
                links.filter(|link| self.bundle_edges(link.2).iter().any(has_it)).collect();
            for (_, _, bundle) in &mut bundles {
                let mut edges = self.bundle_edges(*bundle).to_vec();
                edges.iter_mut().for_each(|edge| *edge = self.without_attribute(*edge, name));
                *bundle = self.intern_bundle(&mut edges);
            }
            self.set_bundles(label, bundles)?;
        }
        Ok(())
    }

    /// Clears the side table for `edges`, which are about to go.
    pub(super) fn forget_links(&mut self, label: Label, edges: &EdgeSet) {
        if self.has_links(label) {
            let links = edges
                .pairs()
                .map(|(source, target)| (source, target, self.bundle(source, label, target)));
            let links = links.filter(|link| link.2 != Bundle::PLAIN).collect();
            self.record(Facts::Links(label, links), false);
        }
    }
}

impl Store {
    pub(super) fn apply_links(
        &mut self,
        label: Label,
        links: &[(NodeId, NodeId, Bundle)],
        add: bool,
    ) {
        let relation = &mut self.relations[label.index()];
        let twins: usize =
            links.iter().map(|link| self.link_attributes.bundle(link.2).len() - 1).sum();
        if add {
            relation.links.insert(links);
            relation.twins += twins;
        } else {
            relation.links.remove(links);
            relation.twins -= twins;
        }
    }
}
