//! Isomorphism, canonical forms and automorphisms, by individualisation and refinement.
//!
//! Every question is answered by putting vertices in a *canonical order*: one that depends on the
//! shape of a graph, not on its ids. Two graphs are isomorphic when they read the same in their
//! canonical orders, and two orders in which one graph reads the same give an automorphism.
//!
//! The files, in the order in which to read them:
//!
//! 1. `encode` turns a [`Graph`] into a [`Structure`], which has only numbers for colours.
//! 2. `partition` keeps the vertices in ordered cells, at first one per colour.
//! 3. `refine` splits cells whose vertices have different neighbours. For most data that leaves
//!    one vertex per cell, and the order is found.
//! 4. `ties` and `parts` cut what is left into independent parts, to be ordered alone and sorted.
//! 5. `search` handles what does not fall apart: it singles out each vertex of a cell in turn, goes
//!    back to step 3, and keeps the best outcome.
//! 6. `canoniser` runs the searches of a structure and of its parts.
//!
//! The search is that of McKay and Piperno, *Practical graph isomorphism, II* (2014).

mod canoniser;
mod difference;
mod digraph;
mod encode;
mod group;
mod partition;
mod parts;
mod refine;
mod search;
mod structure;
mod symmetries;
mod ties;
mod trace;
mod union_find;
mod view;

pub use canoniser::Canoniser;
pub use difference::{Difference, Example, Side, difference};
pub use group::{Group, automorphisms, automorphisms_fixing};
pub use structure::{Structure, Vertex};

use gul_graph::store::Lists;
use gul_graph::{Budget, Graph, Stop};
use gul_value::NodeId;

use encode::Palette;

/// Whether two graphs are isomorphic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// They are. Lists every node of the first graph, ascending, with its image in the second.
    Same(Vec<(NodeId, NodeId)>),
    /// They are not.
    Different,
}

/// Looks for an isomorphism from `a` to `b`: a bijection of nodes that keeps sorts, classes, basic
/// values, labels, directions and links.
///
/// Classes and labels are matched by name.
pub fn compare(a: &Graph, b: &Graph, budget: &Budget) -> Result<Outcome, Stop> {
    compare_keeping(a, &Lists::default(), b, &Lists::default(), budget)
}

/// Like [`compare`], but the isomorphism must also map the set `tuples_a` onto the set `tuples_b`,
/// position by position.
///
/// A tuple may hold an id that is not among [`Graph::nodes`]. A basic value then counts by value,
/// and a deleted object or record as a node without classes or edges that is known to be gone.
pub fn compare_keeping(
    a: &Graph,
    tuples_a: &Lists<NodeId>,
    b: &Graph,
    tuples_b: &Lists<NodeId>,
    budget: &Budget,
) -> Result<Outcome, Stop> {
    budget.check()?;
    if a.nodes().len() != b.nodes().len() || a.size() != b.size() {
        return Ok(Outcome::Different);
    }
    let mut palette = Palette::new(a);
    let a = palette.encode(a, tuples_a, budget)?;
    let b = palette.encode(b, tuples_b, budget)?;
    let Some(images) = a.structure.isomorphism(&b.structure, budget)? else {
        return Ok(Outcome::Different);
    };
    let pairs = a.nodes.iter().zip(images);
    Ok(Outcome::Same(pairs.map(|(&node, image)| (node, b.nodes[image as usize])).collect()))
}
