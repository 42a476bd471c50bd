//! Why no program will do, in words.

use std::fmt;

use gul_value::{NodeId, Sort};

use crate::Pair;
use crate::permutation::Permutation;

/// The most cycles of a symmetry, and the most objects of a cycle, that are shown.
const MOST_SHOWN: usize = 12;

pub(crate) enum Cause {
    /// The symmetry takes this object, which B keeps, to that one, which it does not.
    Dropped(NodeId, NodeId),
    /// No automorphism of B does the same to the shared objects.
    Broken,
    /// Some do, but none that multiply as the symmetries do.
    OutOfStep,
}

/// Symmetries of A that B cannot follow. It displays as a few lines for a person to read.
#[derive(Clone, Debug)]
pub struct Obstacle(String);

impl Obstacle {
    pub(crate) fn new(pair: &Pair<'_>, cause: Cause, symmetries: &[Permutation]) -> Obstacle {
        let lines: String =
            symmetries.iter().map(|symmetry| format!("  {}\n", in_words(pair, symmetry))).collect();
        let reason = match (cause, symmetries) {
            (Cause::Dropped(kept, dropped), _) => {
                let [kept, dropped] = [kept, dropped].map(|node| pair.a.describe(node));
                format!("So no program can tell {kept} from {dropped}, but the second graph keeps only {kept}.")
            }
            (Cause::Broken, _) => "The second graph has no symmetry that does the same to the objects that it keeps.".to_owned(),
            (Cause::OutOfStep, [symmetry]) => {
                let powers = std::iter::successors(Some(symmetry.clone()), |power| Some(power.then(symmetry)));
                let order = 1 + powers.take_while(|power| power.moves().next().is_some()).count();
                let times = if order == 2 { "twice".to_owned() } else { format!("{order} times") };
                format!(
                    "Done {times}, it puts every node back. The second graph has symmetries that do the same to the\n\
                     objects that it keeps, but each of them, done {times}, leaves some new node displaced."
                )
            }
            (Cause::OutOfStep, _) => "The second graph can follow each alone. But however it does, some sequence of them that puts\n\
                 every node of the first graph back leaves a new node displaced."
                .to_owned(),
        };
        let these = if symmetries.len() == 1 { "this symmetry" } else { "these symmetries" };
        Obstacle(format!("The first graph has {these}:\n{lines}{reason}"))
    }
}

/// `a <-> b, c -> d -> e -> c`. Records go where their holders do, so they are left out.
fn in_words(pair: &Pair<'_>, symmetry: &Permutation) -> String {
    let mut cycles = symmetry.cycles();
    cycles.retain(|cycle| pair.a.graph.sort(cycle[0]) == Sort::Object);
    let shown = cycles.iter().map(|cycle| match cycle[..] {
        [first, second] => format!("{} <-> {}", pair.a.describe(first), pair.a.describe(second)),
        _ => format!(
            "{} -> {}",
            cut(cycle.iter().map(|&node| pair.a.describe(node)), " -> "),
            pair.a.describe(cycle[0])
        ),
    });
    cut(shown, ", ")
}

fn cut(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    let more = (items.len() > MOST_SHOWN).then(|| format!("({} more)", items.len() - MOST_SHOWN));
    items.take(MOST_SHOWN).chain(more).collect::<Vec<_>>().join(separator)
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
