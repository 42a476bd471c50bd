//! From a graph to sections: which ones a change concerns, and their bytes.

use std::collections::BTreeSet;

use gul_graph::store::NodeSet;
use gul_graph::{Bundle, Change, Facts, Graph};
use gul_value::{Class, Direction, Label, NodeId, Sort};
use hashbrown::HashMap;

use crate::bytes::{put_number, put_text, put_value, tag};
use crate::key::{IDS_PER_RANGE, Kind, Section, range_of};

/// A section with more bytes is cut between its sources, so that a new edge shifts few of them.
const SHORT_SECTION: usize = 64 << 10;
const SOURCES_PER_PIECE: usize = 128;

/// Sections whose names are the ids of classes and labels in a graph, not their numbers in a file.
#[derive(Default)]
pub(crate) struct Wanted(pub(crate) BTreeSet<Section>);

impl Wanted {
    /// All that `graph` needs.
    pub(crate) fn all(graph: &Graph) -> Wanted {
        let mut wanted = Wanted::default();
        wanted.note(Kind::Nodes, 0, graph.nodes().iter());
        for class in graph.classes() {
            wanted.note(Kind::Members, class.0, graph.members(class).iter());
        }
        for label in graph.labels() {
            let sources = graph.adjacency(label, Direction::Forward).keys();
            wanted.note(Kind::Edges, label.0, sources.iter());
            if graph.has_links(label) {
                wanted.note(Kind::Links, label.0, sources.iter());
            }
        }
        wanted
    }

    /// Those that `changes` may have changed.
    pub(crate) fn touched_by(changes: &[Change]) -> Wanted {
        let mut wanted = Wanted::default();
        for change in changes {
            match &change.facts {
                Facts::Nodes(nodes) => wanted.note(Kind::Nodes, 0, nodes.iter().copied()),
                Facts::Members(class, nodes) => {
                    wanted.note(Kind::Members, class.0, nodes.iter().copied())
                }
                Facts::Edges(label, edges) => {
                    wanted.note(Kind::Edges, label.0, edges.sources().iter().copied())
                }
                Facts::Links(label, links) => {
                    wanted.note(Kind::Links, label.0, links.iter().map(|link| link.0))
                }
            }
        }
        wanted
    }

    fn note(&mut self, kind: Kind, name: u32, nodes: impl Iterator<Item = NodeId>) {
        let mut last = None;
        for range in nodes.map(range_of).filter(|&range| last.replace(range) != Some(range)) {
            self.0.insert(Section { kind, name, range });
        }
    }
}

/// The bytes of a wanted section, in pieces that change independently: none if it has nothing to hold.
pub(crate) fn encode(graph: &Graph, section: Section) -> Vec<Vec<u8>> {
    let (class, label) = (Class(section.name), Label(section.name));
    let (mut head, mut pieces) = (Vec::new(), vec![Vec::new(); IDS_PER_RANGE / SOURCES_PER_PIECE]);
    let body = &mut pieces[0];
    match section.kind {
        Kind::Schema => {}
        Kind::Nodes => nodes(graph, section, body),
        Kind::Members => {
            put_text(&mut head, graph.class_name(class));
            gaps(graph.members(class), section).for_each(|(gap, _)| put_number(body, gap));
        }
        Kind::Edges => {
            put_text(&mut head, graph.label_name(label));
            edges(graph, label, section, &mut pieces);
        }
        Kind::Links => {
            put_text(&mut head, graph.label_name(label));
            links(graph, label, section, &mut pieces);
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    if let Some(first) = pieces.first_mut() {
        first.splice(..0, head);
    }
    let len: usize = pieces.iter().map(Vec::len).sum();
    if pieces.len() > 1 && len <= SHORT_SECTION { vec![pieces.concat()] } else { pieces }
}

fn piece_of(source: NodeId, pieces: &mut [Vec<u8>]) -> &mut Vec<u8> {
    &mut pieces[source.index() % IDS_PER_RANGE / SOURCES_PER_PIECE]
}

/// The members of `set` in the range of `section`, each after the number of ids that were skipped.
fn gaps(set: &NodeSet, section: Section) -> impl Iterator<Item = (usize, NodeId)> {
    let mut next = section.ids().start;
    let members = section.ids().map(|id| NodeId(id as u32)).filter(|&node| set.contains(node));
    members.map(move |node| (node.index() - std::mem::replace(&mut next, node.index() + 1), node))
}

fn nodes(graph: &Graph, section: Section, out: &mut Vec<u8>) {
    let nodes: Vec<_> = gaps(graph.nodes(), section).collect();
    for stretch in nodes.chunk_by(|a, b| b.0 == 0 && graph.sort(a.1) == graph.sort(b.1)) {
        let (gap, first) = stretch[0];
        if gap > 0 {
            out.push(tag::VACANT);
            put_number(out, gap);
        }
        if graph.sort(first).is_basic() {
            let all = stretch.iter().filter_map(|&(_, node)| graph.value(node));
            all.for_each(|value| put_value(out, &value));
        } else {
            out.push(if graph.sort(first) == Sort::Object { tag::OBJECTS } else { tag::RECORDS });
            put_number(out, stretch.len());
        }
    }
}

fn edges(graph: &Graph, label: Label, section: Section, pieces: &mut [Vec<u8>]) {
    let table = graph.adjacency(label, Direction::Forward);
    for (gap, source) in gaps(table.keys(), section) {
        let out = piece_of(source, pieces);
        put_number(out, gap);
        put_number(out, table.degree(source));
        table.row(source).iter().for_each(|target| out.extend(target.0.to_le_bytes()));
    }
}

/// Values are spelt out, since they need not be nodes. Each name and each attribute is spelt only
/// where the section first has it, and is a number from then on.
fn links(graph: &Graph, label: Label, section: Section, pieces: &mut [Vec<u8>]) {
    let table = graph.adjacency(label, Direction::Forward);
    let (mut names, mut attributes) = (HashMap::new(), HashMap::new());
    for (_, source) in gaps(table.keys(), section) {
        let out = piece_of(source, pieces);
        for &target in table.row(source) {
            let bundle = graph.bundle(source, label, target);
            if bundle == Bundle::PLAIN {
                continue;
            }
            put_number(out, source.index() - section.ids().start);
            out.extend(target.0.to_le_bytes());
            put_number(out, graph.bundle_edges(bundle).len());
            for &edge in graph.bundle_edges(bundle) {
                put_number(out, graph.attributes(edge).len());
                for &(name, value) in graph.attributes(edge) {
                    if is_new(out, &mut attributes, (name, value)) {
                        if is_new(out, &mut names, name) {
                            put_text(out, graph.label_name(name));
                        }
                        put_value(out, &graph.value(value).expect("links hold basic values"));
                    }
                }
            }
        }
    }
}

/// Writes the number of `item` among those `seen`, and tells whether it has only now got one.
fn is_new<T: std::hash::Hash + Eq>(
    out: &mut Vec<u8>,
    seen: &mut HashMap<T, usize>,
    item: T,
) -> bool {
    let next = seen.len();
    let number = *seen.entry(item).or_insert(next);
    put_number(out, number);
    number == next
}
