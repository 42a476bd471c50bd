//! Reading an attribute of many nodes or links at once.

use gul_value::{Array, Direction, Label, NodeId, Sort, Sorts, Texts};

use super::Graph;
use crate::store::{Adjacency, LinkAttributes, LinkCursor, sorted};
use crate::{Attributes, Bundle, Edge};

impl Graph {
    /// For each of `owners` its one target under `label`. [`NodeId::NONE`] stands for no target,
    /// and has none itself. `None` if some owner has several.
    pub fn attribute_column(&self, label: Label, owners: &[NodeId]) -> Option<Vec<NodeId>> {
        self.adjacency(label, Direction::Forward).column(owners)
    }

    /// As [`Graph::attribute_column`], for the attribute `name` of links.
    pub fn link_column(&self, name: Label, edges: &[Edge]) -> Option<Vec<NodeId>> {
        self.store.link_attributes.column(name, edges.iter().map(|edge| edge.attributes))
    }

    /// The value of the attribute `name` of one link, if it has just one.
    #[inline]
    pub fn link_value(&self, name: Label, edge: Edge) -> Option<NodeId> {
        self.store.link_attributes.only(name, edge.attributes)
    }

    /// For each of `sources`, whether an edge with `label` leads to the target beside it.
    pub fn has_edges(&self, label: Label, sources: &[NodeId], targets: &[NodeId]) -> Vec<bool> {
        // The rows of the end that repeats stay in the cache.
        let (table, from, to) = match self.built_adjacency(label, Direction::Backward) {
            Some(backward) if are_by_target(sources, targets) => (backward, targets, sources),
            _ => (self.adjacency(label, Direction::Forward), sources, targets),
        };
        // While the other end ascends, each search goes on where the last has ended.
        let (mut last, mut rest) = ((NodeId::NONE, NodeId::NONE), &[][..]);
        let truths = from.iter().zip(to).map(|(&from, &to)| {
            if from != last.0 || to <= last.1 {
                rest = table.row(from);
            }
            last = (from, to);
            if rest.first().is_some_and(|&next| next < to) {
                rest = &rest[sorted::gallop(rest, to)..];
            }
            let is_there = rest.first() == Some(&to);
            rest = &rest[usize::from(is_there)..];
            is_there
        });
        truths.collect()
    }

    /// The edges with `label` from each of `sources` to the target beside it, each with the position
    /// of its pair. Every pair is known to have one.
    pub fn edges_of_pairs(
        &self,
        label: Label,
        sources: &[NodeId],
        targets: &[NodeId],
        cursor: &mut LinkCursor,
    ) -> (Vec<u32>, Vec<Edge>) {
        let links = &self.store.relation(label).links;
        let is_by_target = !links.is_empty() && are_by_target(sources, targets);
        let turned = is_by_target.then(|| links.turned(sources.len())).flatten();
        let bundles = match turned {
            Some(turned) => turned.get_each(targets, sources, cursor),
            None => links.get_each(sources, targets, cursor),
        };
        let edge = |pair: usize, twin, attributes| Edge {
            label,
            source: sources[pair],
            target: targets[pair],
            twin,
            attributes,
        };
        let (mut pairs, mut edges) = (Vec::new(), Vec::with_capacity(bundles.len()));
        let mut start = 0;
        // Nearly all bundles are of one edge, and a stretch of those needs no inner loop.
        while start < bundles.len() {
            let twins = bundles[start..].iter().position(|&it| LinkAttributes::sole(it).is_none());
            let end = twins.map_or(bundles.len(), |offset| start + offset);
            pairs.extend(start as u32..end as u32);
            edges.extend((start..end).map(|pair| {
                edge(pair, 0, LinkAttributes::sole(bundles[pair]).unwrap_or_default())
            }));
            if let Some(&twins) = bundles.get(end) {
                edges.extend(
                    self.bundle_edges(twins).iter().zip(0..).map(|it| edge(end, it.1, *it.0)),
                );
                pairs.resize(edges.len(), end as u32);
            }
            start = end + 1;
        }
        (pairs, edges)
    }

    /// Whether every edge with `label` has attributes or a parallel twin.
    pub fn has_only_links(&self, label: Label) -> bool {
        let relation = self.store.relation(label);
        relation.links.len() == relation.edges.forward.edge_count()
    }

    /// For a label that [has only links](Graph::has_only_links), the edges that leave `sources`, each
    /// with the position of its source. They come in chunks of at most `limit` pairs of ends.
    pub fn links_from(
        &self,
        label: Label,
        sources: &[NodeId],
        limit: usize,
    ) -> impl Iterator<Item = (Vec<u32>, Vec<Edge>)> {
        let mut scan = self.store.relation(label).links.scan(sources);
        std::iter::from_fn(move || {
            // `Attributes::NONE` marks the rare cell that has parallel edges, or whose link has gone.
            let (mut edges, mut are_sole) = (Vec::with_capacity(limit), true);
            let origins = scan.read(limit, |origins, cells| {
                edges.extend(origins.iter().zip(cells).map(|(&origin, &(target, bundle))| {
                    let attributes = LinkAttributes::sole(bundle).unwrap_or(Attributes::NONE);
                    Edge { label, source: sources[origin as usize], target, twin: 0, attributes }
                }));
                let is_sole =
                    |bundle| (bundle != Bundle::PLAIN) & LinkAttributes::sole(bundle).is_some();
                are_sole &= cells.iter().fold(true, |all, cell| all & is_sole(cell.1));
            });
            if are_sole {
                return (!origins.is_empty()).then_some((origins, edges));
            }
            let (mut of_all, mut all) = (Vec::new(), Vec::new());
            for (origin, edge) in origins.into_iter().zip(edges) {
                if edge.attributes == Attributes::NONE {
                    all.extend(self.edges(edge.source, label, edge.target));
                } else {
                    all.push(edge);
                }
                of_all.resize(all.len(), origin);
            }
            Some((of_all, all))
        })
    }

    /// The rows of `label` in `direction`, unless they have yet to be built.
    pub fn built_adjacency(&self, label: Label, direction: Direction) -> Option<&Adjacency> {
        self.store.relation(label).edges.built(direction)
    }

    /// Whether a search had better make one pass over the edges of `label` than have its reverse rows
    /// built. It says so only a few times, since an index pays for those who keep asking.
    pub fn grants_pass(&self, label: Label) -> bool {
        // A pass may take a mark for every id.
        const IDS_PER_EDGE: usize = 256;
        let edges = &self.store.relation(label).edges;
        self.id_bound() / IDS_PER_EDGE <= edges.forward.edge_count() && edges.grants_pass()
    }

    /// The sorts of `nodes`, among which [`NodeId::NONE`] has none.
    pub fn sorts_of(&self, nodes: &[NodeId]) -> Sorts {
        nodes.iter().filter(|&&node| node != NodeId::NONE).map(|&node| self.sort(node)).collect()
    }

    /// The values of `nodes`, which are all of the basic `sort`. [`NodeId::NONE`] gives a filler.
    pub fn values_of(&self, sort: Sort, nodes: &[NodeId]) -> Array<'_> {
        self.store.nodes.values(sort, nodes)
    }

    /// As [`Graph::values_of`], for texts that are only to be searched.
    pub fn texts_of(&self, nodes: &[NodeId]) -> Texts<'_> {
        self.store.nodes.texts(nodes)
    }
}

/// Whether these pairs seem to have been listed from their targets.
fn are_by_target(sources: &[NodeId], targets: &[NodeId]) -> bool {
    let repeats =
        |ends: &[NodeId]| ends.windows(2).take(64).filter(|pair| pair[0] == pair[1]).count();
    repeats(targets) > repeats(sources)
}
