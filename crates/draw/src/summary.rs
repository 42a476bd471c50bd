//! A picture of the classes and labels of a graph, for one that is too large to draw.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use gul_graph::Graph;
use gul_value::{Class, Direction, Label, NodeId, Sort, Sorts};

use crate::picture::{Block, Diagram, Node, Picture, Shape};
use crate::text::{Fate, Line, MOST_COLUMNS, at_most, number};

/// The most boxes and arrows. The largest are shown, and the others counted.
const MOST_KINDS: usize = 20;
const MOST_ARROWS: usize = 36;
const MOST_ATTRIBUTES: usize = 14;

/// What the nodes of one box share. Those without a class are told apart by what leads to them.
type Key<'g> = (Sort, &'g [Class], Option<Label>);

#[derive(Default)]
struct Kind<'g> {
    key: Option<Key<'g>>,
    size: usize,
    attributes: BTreeMap<Label, Sorts>,
    /// By label and the kind of the target, how many edges.
    edges: BTreeMap<(Label, usize), usize>,
}

/// A shape for each combination of classes, with its size and attributes, and arrows with their numbers.
pub fn summary(graph: &Graph) -> Picture {
    let kinds = census(graph);
    let mut order: Vec<usize> = (0..kinds.len()).collect();
    order.sort_by_key(|&kind| Reverse(kinds[kind].size));
    order.truncate(MOST_KINDS);
    let mut diagram = Diagram {
        nodes: order.iter().filter_map(|&kind| node_of(graph, &kinds[kind])).collect(),
        ..Diagram::default()
    };

    let mut arrows = Vec::new();
    for (source, &kind) in order.iter().enumerate() {
        let edges = kinds[kind].edges.iter();
        arrows.extend(edges.filter_map(|(&(label, target), &count)| {
            Some((count, source, label, order.iter().position(|&other| other == target)?))
        }));
    }
    arrows.sort_by_key(|arrow| Reverse(arrow.0));
    arrows.truncate(MOST_ARROWS);
    for &(count, source, label, target) in &arrows {
        let mut line = Line::new(graph.label_name(label), Fate::Kept).cut(MOST_COLUMNS);
        line.push(&format!(" ×{}", number(count)), Fate::Aside);
        diagram.join(source, target, vec![line], Fate::Kept);
    }
    diagram.bundle_edges(6);

    let all_arrows: usize = kinds.iter().map(|kind| kind.edges.len()).sum();
    let mut caption = format!(
        "a summary of {} nodes and {} edges",
        number(graph.nodes().len()),
        number(graph.size() - graph.nodes().len())
    );
    if order.len() < kinds.len() || arrows.len() < all_arrows {
        caption += &format!(
            ": the largest {} of {} kinds of node, and {} of {} kinds of edge",
            order.len(),
            number(kinds.len()),
            arrows.len(),
            number(all_arrows)
        );
    }
    Picture(vec![Block::Diagram(diagram), Block::Text(vec![Line::new(&caption, Fate::Aside)])])
}

fn census(graph: &Graph) -> Vec<Kind<'_>> {
    const NONE: u32 = u32::MAX;
    let (mut kinds, mut numbers, mut kind_of) =
        (Vec::<Kind<'_>>::new(), BTreeMap::new(), vec![NONE; graph.id_bound()]);
    let key_of = |node: NodeId| {
        let label = || graph.neighbours(node, Direction::Backward).next().map(|row| row.0);
        (
            graph.sort(node),
            graph.classes_of(node),
            if graph.has_class(node) { None } else { label() },
        )
    };
    for node in
        graph.nodes().iter().filter(|&node| graph.has_class(node) || !graph.sort(node).is_basic())
    {
        let key = key_of(node);
        let kind = *numbers.entry(key).or_insert(kinds.len());
        kinds.resize_with(numbers.len(), || Kind { key: Some(key), ..Kind::default() });
        (kinds[kind].size, kind_of[node.index()]) = (kinds[kind].size + 1, kind as u32);
    }
    for label in graph.labels() {
        let has_twins = graph.has_twins(label);
        for (source, row) in graph.adjacency(label, Direction::Forward).rows() {
            let kind = &mut kinds[kind_of[source.index()] as usize];
            for run in row.chunk_by(|a, b| kind_of[a.index()] == kind_of[b.index()]) {
                let count = if has_twins {
                    run.iter().map(|&target| graph.edges_between(source, label, target).len()).sum()
                } else {
                    run.len()
                };
                match kind_of[run[0].index()] {
                    NONE => {
                        let sorts = kind.attributes.entry(label).or_default();
                        *sorts = run
                            .iter()
                            .fold(*sorts, |sorts, &value| sorts.or(Sorts::only(graph.sort(value))));
                    }
                    target => *kind.edges.entry((label, target as usize)).or_default() += count,
                }
            }
        }
    }
    kinds
}

fn node_of(graph: &Graph, kind: &Kind<'_>) -> Option<Node> {
    let (sort, classes, _) = kind.key?;
    let mut names: Vec<&str> = classes.iter().map(|&class| graph.class_name(class)).collect();
    names.sort_unstable();
    let mut title = Line::new(&names.join(", "), Fate::Kept).cut(MOST_COLUMNS);
    title.push(
        &format!("{}×{}", if names.is_empty() { "" } else { " " }, number(kind.size)),
        Fate::Aside,
    );
    let mut attributes: Vec<(&str, Sorts)> =
        kind.attributes.iter().map(|(&label, &sorts)| (graph.label_name(label), sorts)).collect();
    attributes.sort_by_key(|attribute| attribute.0);
    let lines = attributes.into_iter().map(|(label, sorts)| {
        format!("{label}: {}", sorts.iter().map(Sort::name).collect::<Vec<_>>().join(" or "))
    });
    let lines = lines
        .chain(sort.is_basic().then(|| sort.to_string()))
        .map(|line| Line::new(&line, Fate::Kept).cut(MOST_COLUMNS));
    let tint = classes
        .iter()
        .min_by_key(|&&class| Reverse(graph.members(class).len()))
        .map(|class| class.index());
    Some(Node {
        shape: Shape::of(sort),
        title,
        lines: at_most(MOST_ATTRIBUTES, lines.collect()),
        tint,
        ..Node::default()
    })
}
