//! Loading whole columns of attributes, all labels side by side and past the journal.

use std::collections::BTreeMap;

use gul_value::{Direction, Label, NodeId, Sort, Sorts};
use rayon::prelude::*;

use super::edges::{note_label, note_pages};
use super::edit::CAPACITY;
use super::nodes::Nodes;
use super::{Facts, Graph, Relation, Store};
use crate::{Budget, Stop};

/// At most one basic value for each row.
#[derive(Clone, Debug)]
pub struct CodedColumn {
    /// For each row a position in `values`, or [`CodedColumn::NO_VALUE`].
    pub codes: Vec<u32>,
    /// Each is that of some row. They need not be distinct.
    pub values: Vec<NodeId>,
}

impl CodedColumn {
    /// The code of a row without a value.
    pub const NO_VALUE: u32 = u32::MAX;

    /// The value of `row`.
    #[inline]
    pub fn get(&self, row: usize) -> Option<NodeId> {
        self.values.get(self.codes[row] as usize).copied()
    }

    /// The rows that have a value, each with it.
    pub fn iter(&self) -> impl Iterator<Item = (usize, NodeId)> {
        (0..self.codes.len()).filter_map(|row| Some((row, self.get(row)?)))
    }
}

/// What is left to do for a column when the rows of its label have been written.
enum Rest {
    /// To count so many edges into each value.
    References(Vec<NodeId>, Vec<u32>),
    /// All, since the objects from this one on have other values too.
    Edges(NodeId, CodedColumn),
}

impl Graph {
    /// As [`Graph::intern_all`], for texts that are in no array.
    pub fn intern_texts<'t>(
        &mut self,
        texts: impl ExactSizeIterator<Item = &'t str>,
    ) -> Vec<NodeId> {
        self.store.nodes.intern_texts(texts)
    }

    /// Gives the values of each column to the objects from the given one on.
    ///
    /// The journal does not get these changes, so the graph must not be rolled back past them. After
    /// an error it is only fit to be dropped.
    pub fn load_columns(
        &mut self,
        mut columns: BTreeMap<Label, Vec<(NodeId, CodedColumn)>>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let nodes = &self.store.nodes;
        let relations = (0..).map(Label).zip(&mut self.store.relations);
        let work = relations.filter_map(|(label, it)| Some((label, it, columns.remove(&label)?)));
        let work: Vec<_> = work.collect();
        let rests = work.into_par_iter().with_max_len(1).map(|(label, relation, columns)| {
            let rests = columns.into_iter().map(|(first, column)| {
                budget.check()?;
                Ok(relation.load(first, column, nodes))
            });
            Ok((label, rests.collect::<Result<Vec<_>, Stop>>()?))
        });
        for (label, rests) in rests.collect::<Result<Vec<_>, Stop>>()? {
            let forward = &self.store.relations[label.index()].edges.forward;
            if forward.edge_count() > CAPACITY {
                return Err(Stop::Capacity);
            }
            let pages = &mut self.store.labels_by_page[Direction::Forward as usize];
            note_pages(pages, label, forward.used_pages());
            for rest in rests {
                budget.check()?;
                match rest {
                    Rest::References(values, counts) => self.store.enter(label, values, counts),
                    Rest::Edges(first, column) => {
                        let owned = |(row, value)| (NodeId(first.0 + row as u32), value);
                        self.add_edges(label, column.iter().map(owned).collect())?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Relation {
    fn load(&mut self, first: NodeId, column: CodedColumn, nodes: &Nodes) -> Rest {
        let ids = first.index()..first.index() + column.codes.len();
        if self.edges.backward.get().is_some() || !self.edges.forward.can_load(ids) {
            return Rest::Edges(first, column);
        }
        let CodedColumn { codes, values } = column;
        let mut counts = vec![0; values.len()];
        if !values.is_empty() {
            let [sources, targets] = self.sorts;
            self.sorts =
                [sources.or(Sorts::only(Sort::Object)), targets.or(nodes.sorts_of(&values))];
        }
        self.undirected.take();
        self.edges.forward.load(first, &codes, |code| {
            let Some(&value) = values.get(code as usize) else { return NodeId::NONE };
            counts[code as usize] += 1;
            value
        });
        Rest::References(values, counts)
    }
}

impl Store {
    /// Notes that objects have got so many edges with `label` into each of `values`.
    fn enter(&mut self, label: Label, mut values: Vec<NodeId>, counts: Vec<u32>) {
        if values.is_empty() {
            return;
        }
        note_label(&mut self.value_labels, label);
        self.references.resize(self.references.len().max(self.nodes.len()), 0);
        // Whether a value is new to the graph cannot be predicted, so those are packed without a branch.
        let mut fresh = 0;
        for (at, count) in counts.into_iter().enumerate() {
            let references = &mut self.references[values[at].index()];
            values[fresh] = values[at];
            fresh += usize::from(*references == 0);
            *references = references.saturating_add(count);
        }
        values.truncate(fresh);
        self.apply(&Facts::Nodes(values), true);
    }
}
