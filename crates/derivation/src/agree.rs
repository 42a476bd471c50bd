//! Choosing the images of the generators so that they make a homomorphism.
//!
//! An image is settled up to the *slack*: the automorphisms of B that leave every shared object in
//! its place. On a node that the slack does not move there is no choice, and nothing can go wrong.
//! For the others the search builds the group's action one orbit at a time. It walks the group's
//! multiplication table from one node, and branches where a generator has no image yet, once for
//! each candidate that differs from the others by more than the remaining slack.

use std::collections::BTreeMap;
use std::rc::Rc;

use gul_graph::store::{Lists, NodeSet};
use gul_graph::{Budget, Stop};
use gul_isomorphism::automorphisms_fixing;
use gul_value::NodeId;
use hashbrown::HashMap;

use crate::pair::Node;
use crate::permutation::{Generators, Permutation};
use crate::{Error, MOST_AUTOMORPHISMS, Pair};

pub(crate) struct Agreement<'a> {
    pair: &'a Pair<'a>,
    budget: &'a Budget,
    /// The orbits of the slack.
    slack: Lists<NodeId>,
    /// By node that the slack moves, the position of its orbit.
    loose: BTreeMap<NodeId, usize>,
}

impl<'a> Agreement<'a> {
    pub(crate) fn new(pair: &'a Pair<'a>, budget: &'a Budget) -> Result<Self, Stop> {
        let slack = automorphisms_fixing(pair.b.graph, &pair.shared[1], budget)?.orbits;
        let orbits = slack.iter().enumerate().filter(|(_, orbit)| orbit.len() > 1);
        let loose =
            orbits.flat_map(|(at, orbit)| orbit.iter().map(move |&node| (node, at))).collect();
        Ok(Agreement { pair, budget, slack, loose })
    }

    /// Images of the generators `on_a` that make a homomorphism, and that do to the shared objects
    /// what the `images` do.
    pub(crate) fn find(
        &self,
        on_a: &[Permutation],
        mut images: Vec<Permutation>,
    ) -> Result<Option<Vec<Permutation>>, Error> {
        let (first_images, mut seen, mut known_table) =
            (Generators::new(images.clone()), NodeSet::default(), None);
        for start in first_images.moved().into_iter().filter(|node| self.loose.contains_key(node)) {
            if !seen.insert(start) {
                continue;
            }
            let block = self.block(start, &first_images, &mut seen)?;
            let table = match &known_table {
                Some(table) => table,
                None => known_table.insert(Table::of(self.pair, on_a, self.budget)?),
            };
            let Some(found) = self.search(table, &block, images.clone())? else { return Ok(None) };
            images.iter_mut().zip(&found).for_each(|(image, found)| image.copy_from(found, &block));
        }
        Ok(Some(images))
    }

    /// The new nodes that edges and automorphisms tie to `start`. No choice for them affects others.
    fn block(
        &self,
        start: NodeId,
        images: &Generators,
        seen: &mut NodeSet,
    ) -> Result<Vec<NodeId>, Stop> {
        let (mut block, mut next) = (vec![start], 0);
        let mut orbits = hashbrown::HashSet::new();
        while let Some(&node) = block.get(next) {
            self.budget.check()?;
            let alike = self.loose.get(&node).filter(|&&orbit| orbits.insert(orbit));
            let alike = alike.into_iter().flat_map(|&orbit| self.slack.get(orbit)).copied();
            let tied = self.pair.neighbours_in_b(node).chain(alike).chain(images.images_of(node));
            block.extend(
                tied.filter(|&other| {
                    self.pair.of_b(other) == Node::New(other) && seen.insert(other)
                }),
            );
            next += 1;
        }
        Ok(block)
    }

    fn search(
        &self,
        table: &Table,
        block: &[NodeId],
        images: Vec<Permutation>,
    ) -> Result<Option<Vec<Permutation>>, Stop> {
        let mut state = State { chosen: vec![BTreeMap::new(); images.len()], images, root: None };
        let mut untried: Vec<(Rc<State>, Step, NodeId)> = Vec::new();
        loop {
            let walk = match state.root {
                Some(root) => table.walk(
                    root,
                    |generator, node| state.chosen[generator].get(&node).copied(),
                    self.budget,
                )?,
                None => Walk::Closed(Vec::new()),
            };
            match walk {
                Walk::Conflict => {}
                Walk::Closed(_) => {
                    state.root = self.misfit(table, block, &state.images)?;
                    match state.root {
                        Some(_) => continue,
                        None => return Ok(Some(state.images)),
                    }
                }
                Walk::Open(step, forced) => {
                    let candidates = forced
                        .map_or_else(|| self.candidates(&state, step), |image| Ok(vec![image]))?;
                    let state = Rc::new(state);
                    untried.extend(
                        candidates.into_iter().rev().map(|image| (Rc::clone(&state), step, image)),
                    );
                }
            }
            state = loop {
                let Some((before, step, image)) = untried.pop() else { return Ok(None) };
                if let Some(after) = self.choose(&before, step, image)? {
                    break after;
                }
            };
        }
    }

    /// A node on which the `images` do not multiply as they should.
    fn misfit(
        &self,
        table: &Table,
        block: &[NodeId],
        images: &[Permutation],
    ) -> Result<Option<NodeId>, Stop> {
        let mut fitting = NodeSet::default();
        for &node in block.iter().filter(|node| self.loose.contains_key(node)) {
            if fitting.contains(node) || images.iter().all(|image| image.of(node) == node) {
                continue;
            }
            match table.walk(
                node,
                |generator, node| Some(images[generator].of(node)),
                self.budget,
            )? {
                Walk::Closed(orbit) => orbit.into_iter().for_each(|node| _ = fitting.insert(node)),
                _ => return Ok(Some(node)),
            }
        }
        Ok(None)
    }

    /// Where `step` might lead. Nodes that are already in play come first, for small orbits.
    fn candidates(&self, state: &State, step: Step) -> Result<Vec<NodeId>, Stop> {
        let in_play = state.chosen.iter().flatten().flat_map(|(&from, &to)| [from, to]);
        let in_play: Vec<NodeId> = in_play.chain([step.node]).collect();
        let fixed = [&self.pair.shared[1][..], &in_play].concat();
        let orbits = automorphisms_fixing(self.pair.b.graph, &fixed, self.budget)?.orbits;
        let wanted = self.loose.get(&state.images[step.generator].of(step.node));
        let mut candidates: Vec<NodeId> = orbits
            .iter()
            .map(|orbit| orbit[0])
            .filter(|node| self.loose.get(node) == wanted)
            .collect();
        candidates.sort_by_key(|node| !in_play.contains(node));
        Ok(candidates)
    }

    /// `state` with `step` leading to `image`, if some automorphism of B allows it.
    fn choose(
        &self,
        state: &State,
        Step { generator, node }: Step,
        image: NodeId,
    ) -> Result<Option<State>, Stop> {
        let (mut state, shared) = (state.clone(), &self.pair.shared[1]);
        let (chosen, whole) = (&mut state.chosen[generator], &mut state.images[generator]);
        if chosen.values().any(|&taken| taken == image) {
            return Ok(None);
        }
        chosen.insert(node, image);
        if whole.of(node) != image {
            let from: Vec<NodeId> = shared.iter().chain(chosen.keys()).copied().collect();
            let to: Vec<NodeId> =
                shared.iter().map(|&node| whole.of(node)).chain(chosen.values().copied()).collect();
            match Permutation::taking(self.pair.b.graph, &from, &to, self.budget)? {
                Some(other) => *whole = other,
                None => return Ok(None),
            }
        }
        Ok(Some(state))
    }
}

#[derive(Clone)]
struct State {
    /// By generator, the images that are settled.
    chosen: Vec<BTreeMap<NodeId, NodeId>>,
    /// By generator, an automorphism of B that has those images.
    images: Vec<Permutation>,
    /// The node whose orbit is being built.
    root: Option<NodeId>,
}

#[derive(Clone, Copy)]
struct Step {
    generator: usize,
    node: NodeId,
}

enum Walk {
    /// Two products that are one element lead to different nodes.
    Conflict,
    /// This step has no image yet. With the image that the table forces, if it does.
    Open(Step, Option<NodeId>),
    /// Where each element takes the root.
    Closed(Vec<NodeId>),
}

/// By element of a group and by generator, their product. The identity comes first.
struct Table(Lists<usize>);

impl Table {
    fn of(pair: &Pair<'_>, generators: &[Permutation], budget: &Budget) -> Result<Table, Error> {
        // An element is known by what it does to a base: nodes that only the identity leaves in place.
        let mut base = Vec::new();
        loop {
            let rest = automorphisms_fixing(pair.a.graph, &base, budget)?;
            match rest.generators.items().first() {
                _ if rest.order > MOST_AUTOMORPHISMS as u128 => return Err(Error::TooSymmetric),
                Some(&(node, _)) => base.push(node),
                None => break,
            }
        }
        let elements =
            Generators::new(generators.to_vec()).orbit(&base, MOST_AUTOMORPHISMS, budget)?;
        let elements = elements.ok_or(Error::TooSymmetric)?;
        let numbers: HashMap<&Vec<NodeId>, usize> = elements.iter().zip(0..).collect();
        let rows = elements.iter().map(|element| {
            generators.iter().map(|generator| {
                numbers[&element.iter().map(|&node| generator.of(node)).collect::<Vec<_>>()]
            })
        });
        Ok(Table(rows.collect()))
    }

    /// Follows every product of generators from `root`, as far as `image` knows the way.
    fn walk(
        &self,
        root: NodeId,
        image: impl Fn(usize, NodeId) -> Option<NodeId>,
        budget: &Budget,
    ) -> Result<Walk, Stop> {
        let mut places = vec![None; self.0.len()];
        places[0] = Some(root);
        let (mut reached, mut next, mut open) = (vec![(0, root)], 0, Vec::new());
        while let Some(&(element, node)) = reached.get(next) {
            budget.check()?;
            for (generator, &product) in self.0.get(element).iter().enumerate() {
                match (image(generator, node), places[product]) {
                    (None, _) => open.push((Step { generator, node }, product)),
                    (Some(image), None) => {
                        places[product] = Some(image);
                        reached.push((product, image));
                    }
                    (Some(image), Some(place)) if image != place => return Ok(Walk::Conflict),
                    _ => {}
                }
            }
            next += 1;
        }
        Ok(match open.iter().min_by_key(|&&(_, product)| places[product].is_none()) {
            Some(&(step, product)) => Walk::Open(step, places[product]),
            None => Walk::Closed(places.into_iter().flatten().collect()),
        })
    }
}
