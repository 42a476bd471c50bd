//! The content of one column of a row group, as Parquet sees it: levels, and the values that are there.

use std::borrow::Cow;
use std::hash::Hash;

use gul_graph::Graph;
use gul_value::{Array, Label, NodeId, Sort};
use hashbrown::HashMap;

use super::cell::SORTS;

/// A dictionary pays if its entries are used this often on average.
const USES_PER_ENTRY: usize = 4;
/// It is one page, which a reader keeps for the whole row group.
const MOST_DICTIONARY_BYTES: usize = 1 << 21;

/// A *slot* is a row, or in a column of lists an item or an empty list.
pub(super) struct Leaf<'a> {
    /// By slot, whether it goes on with the list of the slot before. Empty outside a list.
    pub(super) repetitions: &'a [u8],
    /// By slot, how many of the list's item and the optional value are there. Empty if each must be.
    pub(super) definitions: Vec<u8>,
    /// One for each slot that has a value, unless they are a dictionary.
    pub(super) values: Array<'a>,
    /// With a dictionary, a position in it for each slot that has a value.
    pub(super) indices: Option<Vec<u32>>,
}

/// How items are spread over the rows.
pub(super) struct Lists {
    repetitions: Vec<u8>,
    /// By slot, 1 for an item and 0 for an empty list.
    items: Vec<u8>,
}

impl Lists {
    /// The lists of so many `rows`. Those beyond `lengths` are empty.
    pub(super) fn new(lengths: &[usize], rows: usize) -> Lists {
        let (mut repetitions, mut items) = (Vec::new(), Vec::new());
        for &length in lengths {
            repetitions.extend((0..length.max(1)).map(|item| u8::from(item > 0)));
            items.resize(repetitions.len(), u8::from(length > 0));
        }
        repetitions.resize(repetitions.len() + rows - lengths.len(), 0);
        items.resize(repetitions.len(), 0);
        Lists { repetitions, items }
    }
}

impl<'a> Leaf<'a> {
    fn required(values: Array<'a>, indices: Option<Vec<u32>>) -> Leaf<'a> {
        Leaf { repetitions: &[], definitions: Vec::new(), values, indices }
    }

    /// Each name so many times.
    pub(super) fn of_runs(runs: &[(&'a str, usize)]) -> Leaf<'a> {
        let mut indices = Vec::new();
        for (&(_, count), index) in runs.iter().zip(0..) {
            indices.resize(indices.len() + count, index);
        }
        let names = runs.iter().map(|run| Cow::Borrowed(run.0));
        Leaf::required(Array::String(names.collect()), Some(indices))
    }

    pub(super) fn of_labels(graph: &'a Graph, labels: &[Label]) -> Leaf<'a> {
        let (distinct, indices) = dictionary(labels, usize::MAX).expect("any size will do");
        let names = distinct.into_iter().map(|label| Cow::Borrowed(graph.label_name(label)));
        Leaf::required(Array::String(names.collect()), (!labels.is_empty()).then_some(indices))
    }

    pub(super) fn of_sources(graph: &Graph, sources: impl Iterator<Item = NodeId>) -> Leaf<'a> {
        Leaf::required(Array::Int(sources.map(|source| id(graph, source)).collect()), None)
    }

    /// The ids of the objects and records among `nodes`, which have these `sorts`.
    pub(super) fn of_ids(graph: &Graph, nodes: &[NodeId], sorts: &[Sort]) -> Leaf<'a> {
        let (definitions, nodes) = select(nodes, sorts, |sort| !sort.is_basic());
        let values = Array::Int(nodes.iter().map(|&node| id(graph, node)).collect());
        Leaf { definitions, ..Leaf::required(values, None) }
    }

    /// The five value columns of `nodes`, which have these `sorts`.
    pub(super) fn of_values(
        graph: &'a Graph,
        nodes: &[NodeId],
        sorts: &[Sort],
    ) -> impl Iterator<Item = Leaf<'a>> {
        SORTS.into_iter().map(move |sort| {
            let (definitions, nodes) = select(nodes, sorts, |other| other == sort);
            let plain = || Leaf::required(graph.values_of(sort, &nodes), None);
            Leaf { definitions, ..Leaf::with_dictionary(graph, sort, &nodes).unwrap_or_else(plain) }
        })
    }

    /// Equal values are one node, so the dictionary is found without reading a value.
    fn with_dictionary(graph: &'a Graph, sort: Sort, nodes: &[NodeId]) -> Option<Leaf<'a>> {
        if sort == Sort::Bool || nodes.is_empty() {
            return None;
        }
        let (distinct, indices) = dictionary(nodes, nodes.len() / USES_PER_ENTRY)?;
        let values = graph.values_of(sort, &distinct);
        if let Array::String(texts) = &values
            && texts.iter().map(|text| text.len()).sum::<usize>() > MOST_DICTIONARY_BYTES
        {
            return None;
        }
        Some(Leaf::required(values, Some(indices)))
    }

    /// Takes its slots for the items of `lists`.
    pub(super) fn in_lists(self, lists: &'a Lists) -> Leaf<'a> {
        let mut definitions = lists.items.clone();
        let of_items = definitions.iter_mut().filter(|level| **level > 0);
        self.definitions.iter().zip(of_items).for_each(|(own, level)| *level += own);
        Leaf { repetitions: &lists.repetitions, definitions, ..self }
    }

    /// The number of slots that have a value.
    pub(super) fn present(&self) -> usize {
        self.indices.as_ref().map_or(self.values.len(), Vec::len)
    }

    pub(super) fn slots(&self) -> usize {
        self.definitions.len().max(self.present())
    }
}

#[inline]
fn id(graph: &Graph, node: NodeId) -> i64 {
    let number = i64::from(node.0) + 1;
    if graph.is_record(node) { -number } else { number }
}

/// By node whether its sort `fits`, and those that do.
fn select<'n>(
    nodes: &'n [NodeId],
    sorts: &[Sort],
    fits: impl Fn(Sort) -> bool,
) -> (Vec<u8>, Cow<'n, [NodeId]>) {
    let levels: Vec<u8> = sorts.iter().map(|&sort| fits(sort).into()).collect();
    let (all, any) = levels.iter().fold((1, 0), |(all, any), level| (all & level, any | level));
    let fitting = match (all, any) {
        (1, _) => Cow::Borrowed(nodes),
        (_, 0) => Cow::Borrowed(&[][..]),
        _ => nodes.iter().zip(&levels).filter(|pair| *pair.1 == 1).map(|pair| *pair.0).collect(),
    };
    (levels, fitting)
}

/// The distinct `keys` and the position of each key among them, unless there are more than `most`.
fn dictionary<Key: Copy + Eq + Hash>(keys: &[Key], most: usize) -> Option<(Vec<Key>, Vec<u32>)> {
    let (mut positions, mut distinct) = (HashMap::new(), Vec::new());
    let mut indices = Vec::with_capacity(keys.len());
    for &key in keys {
        indices.push(*positions.entry(key).or_insert_with(|| {
            distinct.push(key);
            distinct.len() as u32 - 1
        }));
        if distinct.len() > most {
            return None;
        }
    }
    Some((distinct, indices))
}
