//! Ordering objects as their cells are ordered, without making those.

use std::borrow::Cow;
use std::cmp::Ordering;

use gul_eval::Vector;
use gul_graph::Graph;
use gul_value::{Direction, Label, NodeId, Sort, Sorts, Value};

use super::show_node;
use crate::cell::Cell;

/// What a row shows in one column, for comparing.
pub(crate) enum Shown<'a> {
    /// An object that holds no record, so that its cell has only classes and basic values.
    Flat(&'a Graph, NodeId),
    Cell(Cell),
}

impl<'a> Shown<'a> {
    pub(super) fn flat(graph: &'a Graph, node: NodeId) -> Option<Shown<'a>> {
        let holds_record = |(label, targets): (Label, &[NodeId])| {
            graph.start_sorts(label, Direction::Backward).contains(Sort::Record)
                && targets.iter().any(|&target| graph.is_record(target))
        };
        let is_flat = graph.sort(node) == Sort::Object
            && (graph.nodes_of(Sort::Record).is_empty()
                || !graph.neighbours(node, Direction::Forward).any(holds_record));
        is_flat.then_some(Shown::Flat(graph, node))
    }

    fn cell(&self) -> Cow<'_, Cell> {
        match self {
            Shown::Flat(graph, object) => {
                Cow::Owned(show_node(graph, *object).expect("only records nest too deep"))
            }
            Shown::Cell(cell) => Cow::Borrowed(cell),
        }
    }
}

/// One row's flat object, if it has one, with which many rows are compared.
pub(crate) struct Pivot<'a> {
    graph: &'a Graph,
    shown: Option<Shown<'a>>,
    /// Rows with the same object mostly come together.
    last: (Option<NodeId>, Option<Ordering>),
}

impl<'a> Pivot<'a> {
    pub(crate) fn new(graph: &'a Graph, vector: &Vector<'a>, row: usize) -> Pivot<'a> {
        let shown = node_at(vector, row).and_then(|node| Shown::flat(graph, node));
        Pivot { graph, shown, last: (None, None) }
    }

    /// Where `row` stands to the pivot, if both are flat objects.
    #[inline]
    pub(crate) fn order_of(&mut self, vector: &Vector<'a>, row: usize) -> Option<Ordering> {
        let (pivot, node) = (self.shown.as_ref()?, node_at(vector, row)?);
        if self.last.0 != Some(node) {
            self.last = (Some(node), Shown::flat(self.graph, node).map(|own| own.cmp(pivot)));
        }
        self.last.1
    }
}

#[inline]
pub(super) fn node_at(vector: &Vector<'_>, row: usize) -> Option<NodeId> {
    match vector {
        Vector::Nodes(nodes, _) if nodes[row] != NodeId::NONE => Some(nodes[row]),
        _ => None,
    }
}

impl Ord for Shown<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Shown::Flat(_, a), Shown::Flat(_, b)) if a == b => Ordering::Equal,
            (Shown::Flat(graph, a), Shown::Flat(_, b)) => {
                by_classes(graph, *a, *b).then_with(|| by_attributes(graph, *a, *b))
            }
            (Shown::Flat(..), Shown::Cell(Cell::Null)) => Ordering::Less,
            (Shown::Cell(Cell::Null), Shown::Flat(..)) => Ordering::Greater,
            _ => self.cell().cmp(&other.cell()),
        }
    }
}

impl PartialOrd for Shown<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Shown<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Shown<'_> {}

fn by_classes(graph: &Graph, a: NodeId, b: NodeId) -> Ordering {
    if graph.classes_of(a) == graph.classes_of(b) {
        return Ordering::Equal;
    }
    let names = |object| {
        let mut names: Vec<_> =
            graph.classes_of(object).iter().map(|&class| graph.class_name(class)).collect();
        names.sort_unstable();
        names
    };
    names(a).cmp(&names(b))
}

/// Cells list their attributes by name, so the first name under which the two differ decides.
fn by_attributes(graph: &Graph, a: NodeId, b: NodeId) -> Ordering {
    let mut first: Option<(&str, Label)> = None;
    for (own, other) in [(a, b), (b, a)] {
        for (label, targets) in graph.neighbours(own, Direction::Forward) {
            let name = graph.label_name(label);
            if first.is_none_or(|first| name < first.0)
                && !basic(graph, label, targets).eq(basic(
                    graph,
                    label,
                    graph.targets(other, label),
                ))
            {
                first = Some((name, label));
            }
        }
    }
    let Some((name, label)) = first else { return Ordering::Equal };
    // In the place of an attribute that it lacks, a cell has a later one, or else its end.
    let when_lacking = |object| {
        let has_later = graph.neighbours(object, Direction::Forward).any(|(label, targets)| {
            graph.label_name(label) > name && basic(graph, label, targets).next().is_some()
        });
        if has_later { Ordering::Greater } else { Ordering::Less }
    };
    let [of_a, of_b] = [a, b].map(|object| graph.targets(object, label));
    if let ([one], [other]) = (of_a, of_b)
        && let Some((one, other)) = graph.value(*one).zip(graph.value(*other))
    {
        return one.cmp(&other);
    }
    let [of_a, of_b] = [of_a, of_b].map(|targets| {
        let mut values: Vec<Value> = targets.iter().filter_map(|&it| graph.value(it)).collect();
        values.sort_unstable();
        values
    });
    match (of_a.len(), of_b.len()) {
        (0, _) => when_lacking(a),
        (_, 0) => when_lacking(b).reverse(),
        // A value comes before any list.
        (one, other) => (one > 1, of_a).cmp(&(other > 1, of_b)),
    }
}

/// The basic values among `targets` of `label`. A hub's edges to objects are not gone through.
fn basic(graph: &Graph, label: Label, targets: &[NodeId]) -> impl Iterator<Item = NodeId> {
    let has_values = graph.start_sorts(label, Direction::Backward).overlaps(Sorts::BASIC);
    let targets = if has_values { targets } else { &[] };
    targets.iter().copied().filter(|&target| graph.sort(target).is_basic())
}
