//! Running the search of a structure, and those of its parts and of theirs.

use gul_graph::{Budget, Stop};

use super::search::Search;
use super::{Structure, Vertex};

/// From this many vertices and edges on, two structures are ordered by two threads.
const PARALLEL_SIZE: usize = 4096;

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
                whole.parts.accept(&part.best.order, &part.best.form, &part.symmetries);
                depth -= 1;
            } else {
                return Ok(());
            }
        }
    }
}

impl Structure {
    /// Numbers that are equal for two structures exactly when those are isomorphic. They may change
    /// between versions, so they are not for storing. For many structures, keep a [`Canoniser`].
    pub fn canonical_form(&self, budget: &Budget) -> Result<Vec<u64>, Stop> {
        Ok(Canoniser::default().canonical_form(self, budget)?.to_vec())
    }

    /// The image of each vertex under an isomorphism to `other`, if there is one.
    pub fn isomorphism(
        &self,
        other: &Structure,
        budget: &Budget,
    ) -> Result<Option<Vec<Vertex>>, Stop> {
        let parallel = self.colours.len() + self.edges.len() >= PARALLEL_SIZE;
        let (mut ours, mut theirs) = (Canoniser::default(), Canoniser::default());
        both(parallel, || ours.start(self, budget), || theirs.start(other, budget))?;
        // Most differences show in the first refinement, which spares the search.
        if !ours.whole().starts_like(theirs.whole()) {
            return Ok(None);
        }
        both(parallel, || ours.finish(budget), || theirs.finish(budget))?;
        let (ours, theirs) = (&ours.whole().best, &theirs.whole().best);
        Ok((ours.form == theirs.form).then(|| {
            let mut images = vec![0; ours.order.len()];
            for (&vertex, &image) in ours.order.iter().zip(&theirs.order) {
                images[vertex as usize] = image;
            }
            images
        }))
    }
}

fn both(
    parallel: bool,
    first: impl FnOnce() -> Result<(), Stop> + Send,
    second: impl FnOnce() -> Result<(), Stop> + Send,
) -> Result<(), Stop> {
    let (first, second) = if parallel { rayon::join(first, second) } else { (first(), second()) };
    first.and(second)
}
