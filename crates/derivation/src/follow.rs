//! Deciding whether there is an extension morphism (Definition 11).

use gul_graph::Budget;
use gul_isomorphism::{Group, automorphisms};
use gul_value::NodeId;

use crate::agree::Agreement;
use crate::obstacle::Cause;
use crate::permutation::Permutation;
use crate::{Error, MOST_AUTOMORPHISMS, Morphism, Obstacle, Pair};

/// For a group beyond the limit, the most nodes and edges that all searches of B may read.
const MOST_READ: usize = 100_000_000;
/// How many symmetries are tried alone, in the hope of a simple reason for a no.
const MOST_SUSPECTS: usize = 64;

/// Whether a GOOD program turns A into B.
#[derive(Clone, Debug)]
pub enum Answer {
    /// One does.
    Yes(Morphism),
    /// None does.
    No(Obstacle),
}

pub(crate) fn generators_of(group: &Group) -> Vec<Permutation> {
    group.generators.iter().map(|moves| Permutation::new(moves.iter().copied())).collect()
}

/// Answers by Theorem 8.
pub fn decide(pair: &Pair<'_>, budget: &Budget) -> Result<Answer, Error> {
    let group = automorphisms(pair.a.graph, budget)?;
    let (on_a, is_large) = (generators_of(&group), group.order > MOST_AUTOMORPHISMS as u128);
    let no =
        |cause, symmetries: &[Permutation]| Ok(Answer::No(Obstacle::new(pair, cause, symmetries)));

    let (mut on_b, mut read) = (Vec::new(), 0);
    for symmetry in &on_a {
        budget.check()?;
        let shared = match on_shared(pair, symmetry) {
            Ok(shared) => shared,
            Err(kept) => {
                return no(Cause::Dropped(kept, symmetry.of(kept)), std::slice::from_ref(symmetry));
            }
        };
        if shared.is_automorphism_of(pair.b.graph) {
            on_b.push(shared);
            continue;
        }
        read += pair.b.graph.size();
        if is_large && read > MOST_READ {
            return Err(Error::TooSymmetric);
        }
        let images: Vec<NodeId> = pair.shared[1].iter().map(|&node| shared.of(node)).collect();
        match Permutation::taking(pair.b.graph, &pair.shared[1], &images, budget)? {
            Some(image) => on_b.push(image),
            None => return no(Cause::Broken, std::slice::from_ref(symmetry)),
        }
    }

    if on_b.iter().all(|image| image.moves().next().is_none()) {
        return Ok(Answer::Yes(Morphism::new(pair, &on_a, &on_b, is_large)));
    }
    let agreement = Agreement::new(pair, budget)?;
    if let Some(on_b) = agreement.find(&on_a, on_b.clone())? {
        return Ok(Answer::Yes(Morphism::new(pair, &on_a, &on_b, is_large)));
    }
    let singles = on_a.iter().cloned().zip(on_b.iter().cloned());
    let products = (0..on_a.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let products = products
        .map(|(first, second)| (on_a[first].then(&on_a[second]), on_b[first].then(&on_b[second])));
    for (symmetry, image) in singles.chain(products).take(MOST_SUSPECTS) {
        let alone = [symmetry];
        if agreement.find(&alone, vec![image])?.is_none() {
            return no(Cause::OutOfStep, &alone);
        }
    }
    no(Cause::OutOfStep, &on_a)
}

/// What `symmetry` does to the shared objects, in the ids of B. Fails with a shared object whose
/// image is not shared.
fn on_shared(pair: &Pair<'_>, symmetry: &Permutation) -> Result<Permutation, NodeId> {
    let moves = symmetry.moves().filter_map(|(from, to)| {
        let in_b = pair.in_b(from)?;
        Some(pair.in_b(to).map(|image| (in_b, image)).ok_or(from))
    });
    moves.collect::<Result<Vec<_>, _>>().map(Permutation::new)
}
