//! How a graph in memory lies in a file, and bringing the file up to date with it.

use std::collections::{BTreeMap, BTreeSet};

use gul_files::Contents;
use gul_graph::{Budget, Graph, Mark};
use rayon::prelude::*;

use crate::blocks::Ledger;
use crate::decode::decode;
use crate::encode::{Wanted, encode};
use crate::fault::Fault;
use crate::key::{Kind, MOST_NAMES, Section};
use crate::schema;
use crate::sqlite::Transaction;

/// So many sections are encoded side by side, and held in memory at once.
const SECTIONS_AT_ONCE: usize = 64;

/// The blocks of one commit, and which class or label of the graph each belongs to.
#[derive(Debug)]
pub(crate) struct Image {
    pub(crate) ledger: Ledger,
    /// By kind and id in the graph, the number in the file. Programs give ids to names that never
    /// reach a file, so the two differ.
    numbers: BTreeMap<(Kind, u32), u32>,
    /// How many ids the graph had given out.
    ids: usize,
}

impl Image {
    /// Reads the graph whose blocks `ledger` lists.
    pub(crate) fn read(
        transaction: &mut Transaction,
        ledger: Ledger,
        budget: &Budget,
    ) -> Result<(Graph, Image), Fault> {
        let (graph, names) = decode(&mut transaction.connection, &ledger, budget)?;
        let numbers = names.into_iter().filter_map(|(kind, number, text)| {
            let id = match kind {
                Kind::Members => graph.find_class(&text)?.0,
                _ => graph.find_label(&text)?.0,
            };
            Some(((kind, id), number))
        });
        let image = Image { ledger, numbers: numbers.collect(), ids: graph.id_bound() };
        Ok((graph, image))
    }

    /// Whether `graph` is better read afresh: it has changes that were neither committed nor undone,
    /// or queries and failed programs have used up many ids.
    pub(crate) fn is_outgrown_by(&self, graph: &Graph) -> bool {
        graph.id_bound() > 2 * self.ids + (1 << 16)
            || !graph.changes_since(Mark::default()).is_empty()
    }

    /// Writes all of `contents` to a file whose `ledger` is empty, and returns the new ledger.
    pub(crate) fn write(
        contents: Contents<'_>,
        transaction: &Transaction,
        ledger: Ledger,
        budget: &Budget,
    ) -> Result<Ledger, Fault> {
        let wanted = Wanted::all(contents.graph);
        Ok(Image::empty(ledger).update(contents, wanted, transaction, budget)?.0.ledger)
    }

    /// Writes `contents`, whose graph differs from the file in the `wanted` sections at most. If its
    /// ids are mostly gaps, a renumbered copy is written instead, and returned with the new image.
    pub(crate) fn update(
        mut self,
        contents: Contents<'_>,
        wanted: Wanted,
        transaction: &Transaction,
        budget: &Budget,
    ) -> Result<(Image, Option<Graph>), Fault> {
        schema::admit(contents, budget)?;
        let graph = contents.graph;
        if !graph.is_sparse() {
            self.put(graph, wanted, transaction, budget)?;
        }
        let is_sparse = graph.is_sparse() || self.ledger.id_bound().is_none();
        let compact = is_sparse.then(|| graph.compacted());
        if let Some(compact) = &compact {
            self = Image::empty(Ledger::clear(&transaction.connection)?);
            self.put(compact, Wanted::all(compact), transaction, budget)?;
        }
        schema::put(&transaction.connection, &mut self.ledger, contents.schema)?;
        self.ledger.seal(&transaction.connection)?;
        Ok((self, compact))
    }

    fn empty(ledger: Ledger) -> Image {
        Image { ledger, numbers: BTreeMap::new(), ids: 0 }
    }

    fn put(
        &mut self,
        graph: &Graph,
        wanted: Wanted,
        transaction: &Transaction,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let taken = self.names_in_use();
        let mut next_free = BTreeMap::<Kind, u32>::new();
        for batch in Vec::from_iter(wanted.0).chunks(SECTIONS_AT_ONCE) {
            let encoded = batch.par_iter().map(|&section| {
                budget.check()?;
                Ok((section, encode(graph, section)))
            });
            for (section, pieces) in encoded.collect::<Result<Vec<_>, Fault>>()? {
                budget.check()?;
                let Section { kind, name: id, .. } = section;
                let name = match self.numbers.get(&(kind, id)) {
                    Some(&number) => number,
                    None if kind == Kind::Nodes => 0,
                    None if pieces.is_empty() => continue,
                    None => {
                        let next = next_free.entry(kind).or_default();
                        let number = (*next..MOST_NAMES)
                            .find(|&number| !taken.contains(&(kind, number)))
                            .ok_or_else(|| Fault::Other("the graph has too many names".into()))?;
                        *next = number + 1;
                        self.numbers.insert((kind, id), number);
                        number
                    }
                };
                self.ledger.put(&transaction.connection, Section { name, ..section }, &pieces)?;
            }
        }
        let taken = self.names_in_use();
        self.numbers.retain(|&(kind, _), &mut number| taken.contains(&(kind, number)));
        self.ids = graph.id_bound();
        Ok(())
    }

    fn names_in_use(&self) -> BTreeSet<(Kind, u32)> {
        self.ledger.sections().map(|section| (section.kind, section.name)).collect()
    }
}
