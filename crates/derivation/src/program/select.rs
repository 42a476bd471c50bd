//! Finding a pattern that matches a tuple, and none that it must not.
//!
//! The sketch starts with the tuple's classes. As long as it matches an *intruder*, it takes on
//! something of A that the intruder's embedding breaks, or else grows by one edge. If it comes to
//! hold all that is connected to the tuple, the intruder has all that the tuple has and more. Then a
//! sketch of the intruder, which the tuple does not match, *strikes* it, as negation does in GOOD.

use std::collections::BTreeSet;

use gul_graph::{Graph, Stop};
use gul_value::{Direction, NodeId, Sort};

use super::Task;
use super::sketch::{Line, Sketch};
use crate::Error;
use crate::permutation::edges_both_ways;

/// The largest sketch that is tidied, by trying to do without each of its parts.
const MOST_TIDIED: usize = 24;
/// With many automorphisms, the most `diff` edges. Matching `n` different twins takes `n!` steps.
const MOST_APART: usize = 28;

/// The matches of `sketch` that match none of `strikes`.
pub(super) struct Selection {
    pub(super) sketch: Sketch,
    pub(super) strikes: Vec<Sketch>,
}

impl Selection {
    /// One that has `tuple`, and only `allowed` tuples. These are whole orbits.
    pub(super) fn of(
        task: Task<'_>,
        tuple: &[NodeId],
        allowed: &BTreeSet<Vec<NodeId>>,
    ) -> Result<Selection, Error> {
        let a = task.pair.a.graph;
        let (mut sketch, mut strikes) = (Sketch::of(a, tuple), Vec::new());
        let intruder = |sketch: &Sketch, strikes: &[Sketch]| {
            sketch.find(task, &[], tuple.len(), |found| {
                Ok(!allowed.contains(found) && !is_struck(task, strikes, found)?)
            })
        };
        while let Some(other) = intruder(&sketch, &strikes)? {
            if !shut_out(task, &mut sketch, &other)? {
                let mut strike = Sketch::of(a, &other);
                if !shut_out(task, &mut strike, tuple)? {
                    let differing = tuple.iter().zip(&other).find(|(ours, theirs)| ours != theirs);
                    let (ours, theirs) = differing.expect("an intruder is another tuple");
                    return Err(Error::Indiscernible(
                        [*ours, *theirs].map(|node| task.pair.a.describe(node)),
                    ));
                }
                strikes.push(tidied(strike, |simpler| {
                    Ok(!is_struck(task, std::slice::from_ref(simpler), tuple)?)
                })?);
            }
        }
        let sketch = tidied(sketch, |simpler| Ok(intruder(simpler, &strikes)?.is_none()))?;
        Ok(Selection { sketch, strikes })
    }

    pub(super) fn for_each(
        &self,
        task: Task<'_>,
        mut visit: impl FnMut(&[NodeId]),
    ) -> Result<(), Stop> {
        let each = |found: &[NodeId]| {
            if !is_struck(task, &self.strikes, found)? {
                visit(found);
            }
            Ok(false)
        };
        self.sketch.find(task, &[], self.sketch.width, each).map(drop)
    }
}

fn is_struck(task: Task<'_>, strikes: &[Sketch], tuple: &[NodeId]) -> Result<bool, Stop> {
    for strike in strikes {
        if strike.find(task, tuple, tuple.len(), |_| Ok(true))?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn tidied(
    mut sketch: Sketch,
    serves: impl Fn(&Sketch) -> Result<bool, Stop>,
) -> Result<Sketch, Stop> {
    'smaller: while sketch.spots.len() <= MOST_TIDIED {
        for simpler in sketch.clone().simpler() {
            if serves(&simpler)? {
                sketch = simpler;
                continue 'smaller;
            }
        }
        break;
    }
    Ok(sketch)
}

/// Adds to `sketch` until `other` does not match it. If that cannot be done, it stays as it was.
fn shut_out(task: Task<'_>, sketch: &mut Sketch, other: &[NodeId]) -> Result<bool, Error> {
    let (a, mut grown) = (task.pair.a.graph, sketch.clone());
    while let Some(embedding) = grown.find(task, other, grown.spots.len(), |_| Ok(true))? {
        let steps = [fix_spot, join_spots, ask_for_label, ask_for_value, keep_apart, grow];
        if steps.iter().all(|step| step(a, &mut grown, &embedding).is_none()) {
            return Ok(false);
        }
        if task.morphism.is_large && grown.apart.len() > MOST_APART {
            return Err(Error::TooSymmetric);
        }
    }
    *sketch = grown;
    Ok(true)
}

/// The objects and records of `sketch`: the spot, its own node, and where `embedding` takes it.
fn inner(a: &Graph, sketch: &Sketch, embedding: &[NodeId]) -> Vec<(usize, NodeId, NodeId)> {
    let spots = sketch
        .spots
        .iter()
        .zip(embedding)
        .enumerate()
        .map(|(place, (spot, &image))| (place, spot.node, image));
    spots.filter(|spot| !a.sort(spot.1).is_basic()).collect()
}

/// Asks for a class or a sort that an image lacks.
fn fix_spot(a: &Graph, sketch: &mut Sketch, embedding: &[NodeId]) -> Option<()> {
    inner(a, sketch, embedding).into_iter().find_map(|(place, node, image)| {
        match a.classes_of(node).iter().find(|class| !a.classes_of(image).contains(class)) {
            Some(&class) => sketch.spots[place].classes.push(class),
            None if a.sort(node) != a.sort(image) => sketch.spots[place].is_exact = true,
            None => return None,
        }
        Some(())
    })
}

/// Asks for an edge, or for the attributes of a link, that two images lack.
fn join_spots(a: &Graph, sketch: &mut Sketch, embedding: &[NodeId]) -> Option<()> {
    let spots = inner(a, sketch, embedding);
    let places: hashbrown::HashMap<NodeId, usize> =
        spots.iter().map(|spot| (spot.1, spot.0)).collect();
    let line = spots.iter().find_map(|&(source, node, image)| {
        a.edges_at(node, Direction::Forward).find_map(|(label, end)| {
            let target = *places.get(&end)?;
            let theirs = a.edges_between(image, label, embedding[target]);
            let covers = |ours, theirs| {
                a.attributes(ours).iter().all(|pair| a.attributes(theirs).contains(pair))
            };
            let missing = a
                .edges_between(node, label, end)
                .iter()
                .find(|&&ours| !theirs.iter().any(|&theirs| covers(ours, theirs)))?;
            let attributes = if theirs.is_empty() { gul_graph::Attributes::NONE } else { *missing };
            Some(Line { ends: (source, target), label, attributes })
        })
    })?;
    sketch.lines.push(line);
    Some(())
}

/// Asks for an edge with a label that an image does not have at all.
fn ask_for_label(a: &Graph, sketch: &mut Sketch, embedding: &[NodeId]) -> Option<()> {
    let (place, edge) =
        inner(a, sketch, embedding).into_iter().find_map(|(place, node, image)| {
            let mut edges = edges_both_ways(a, node);
            Some((
                place,
                edges.find(|&(direction, label, _)| {
                    a.adjacency(label, direction).row(image).is_empty()
                })?,
            ))
        })?;
    sketch.draw(a, place, edge);
    Some(())
}

/// Asks for the rarest value that an image lacks.
fn ask_for_value(a: &Graph, sketch: &mut Sketch, embedding: &[NodeId]) -> Option<()> {
    let lacking = inner(a, sketch, embedding).into_iter().flat_map(|(place, node, image)| {
        let values = a.edges_at(node, Direction::Forward).filter(|edge| a.sort(edge.1).is_basic());
        values
            .filter(move |&(label, value)| !a.has_edge(image, label, value))
            .map(move |edge| (place, edge))
    });
    let (place, (label, value)) =
        lacking.min_by_key(|&(_, (label, value))| a.sources(value, label).len())?;
    let spot = sketch.draw(a, place, (Direction::Forward, label, value));
    sketch.spots[spot].is_exact = true;
    Some(())
}

/// Asks that two objects with one image be different.
fn keep_apart(a: &Graph, sketch: &mut Sketch, embedding: &[NodeId]) -> Option<()> {
    let mut first_with = hashbrown::HashMap::new();
    let mut objects =
        inner(a, sketch, embedding).into_iter().filter(|spot| a.sort(spot.1) == Sort::Object);
    let pair =
        objects.find_map(|(place, _, image)| Some((first_with.insert(image, place)?, place)))?;
    sketch.apart.push(pair);
    Some(())
}

/// Takes in the nearest object or record that is not in the sketch yet.
fn grow(a: &Graph, sketch: &mut Sketch, embedding: &[NodeId]) -> Option<()> {
    let spots = inner(a, sketch, embedding);
    let present: hashbrown::HashSet<NodeId> = spots.iter().map(|spot| spot.1).collect();
    let (place, edge) = spots.iter().find_map(|&(place, node, _)| {
        Some((
            place,
            edges_both_ways(a, node)
                .find(|edge| !a.sort(edge.2).is_basic() && !present.contains(&edge.2))?,
        ))
    })?;
    sketch.draw(a, place, edge);
    Some(())
}
