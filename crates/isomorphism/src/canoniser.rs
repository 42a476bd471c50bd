//! Running the search of a structure, and those of its parts and of theirs.

use gul_graph::{Budget, Stop};

use super::Structure;
use super::search::Search;

/// Working memory for canonical forms, which pays to keep when there are many small structures.
#[derive(Debug)]
pub struct Canoniser {
    /// A stack: each search orders a part for the one before it. Finished ones stay, for their
    /// memory. Parts halve in size, so there are at most 32.
    searches: Vec<Search>,
    part: Structure,
}

impl Default for Canoniser {
    fn default() -> Self {
        Canoniser { searches: vec![Search::default()], part: Structure::default() }
    }
}

impl Canoniser {
    /// The same numbers as [`Structure::canonical_form`] gives.
    pub fn canonical_form(
        &mut self,
        structure: &Structure,
        budget: &Budget,
    ) -> Result<&[u64], Stop> {
        self.start(structure, budget)?;
        self.finish(budget)?;
        Ok(&self.whole().best.form)
    }

    /// The search of the whole structure.
    pub(crate) fn whole(&self) -> &Search {
        &self.searches[0]
    }

    pub(crate) fn start(&mut self, structure: &Structure, budget: &Budget) -> Result<(), Stop> {
        self.searches[0].start(structure, budget)
    }

    pub(crate) fn finish(&mut self, budget: &Budget) -> Result<(), Stop> {
        let mut depth = 0;
        loop {
            if self.searches[depth].advance(&mut self.part, budget)? {
                depth += 1;
                if depth == self.searches.len() {
                    self.searches.push(Search::default());
                }
                self.searches[depth].start(&self.part, budget)?;
            } else if let [.., whole, part] = &mut self.searches[..=depth] {
                whole.parts.accept(part);
                depth -= 1;
            } else {
                return Ok(());
            }
        }
    }
}
