//! The rules that make the new objects, and the patterns that find them again.

use std::collections::{BTreeMap, BTreeSet};

use gul_graph::Attributes;
use gul_value::{Direction, NodeId};
use hashbrown::HashMap;

use super::helpers::{self, Helpers};
use super::jobs::{Draft, Jobs, Stage};
use super::origins::Origin;
use super::{Style, Task};
use crate::Error;
use crate::pair::Node;

/// What the objects of one orbit have when they are made.
pub(super) struct Birth<'a> {
    origin: &'a Origin,
    pub(super) classes: BTreeSet<String>,
    pub(super) values: BTreeSet<(String, String)>,
    /// For each member of the base, the label of B's own edge to it, if that serves.
    own_labels: Vec<Option<String>>,
    /// What tells these objects from others, unless B's own edges are trusted to.
    number: Option<usize>,
}

pub(super) struct Births<'a> {
    helpers: &'a Helpers,
    all: Vec<Birth<'a>>,
    /// By object of B.
    places: HashMap<NodeId, usize>,
}

impl<'a> Births<'a> {
    pub(super) fn new(
        task: Task<'a>,
        origins: &'a [Origin],
        style: Style,
        helpers: &'a Helpers,
        jobs: &mut Jobs<'_>,
    ) -> Result<Self, Error> {
        let mut births = Births { helpers, all: Vec::new(), places: HashMap::new() };
        for origin in origins {
            let mut classes = helpers::classes(task.pair.b.graph, origin.first);
            if classes.is_empty() {
                classes.insert(helpers.stand_in_class());
            }
            let own_labels = vec![None; origin.coset()[0].len()];
            let mut birth =
                Birth { origin, classes, values: BTreeSet::new(), own_labels, number: None };
            if style == Style::Direct && birth.has_base() {
                birth.use_own_edges(task);
            } else {
                birth.number = Some(helpers.number());
            }
            if birth.has_base() {
                let mut draft = Draft::default();
                let node = birth.pattern("", &draft.variables(&origin.coset()[0]), helpers);
                jobs.add(Stage::MakeObjects, draft, format!("merge {node}"))?;
            } else {
                birth.add_abstraction(task, helpers, jobs)?;
            }
            births.places.extend(origin.tuples.keys().map(|&object| (object, births.all.len())));
            births.all.push(birth);
        }
        Ok(births)
    }

    pub(super) fn of(&self, object: NodeId) -> &Birth<'a> {
        &self.all[self.places[&object]]
    }

    /// The edges of B that `object` is made with.
    pub(super) fn edges(&self, object: NodeId) -> impl Iterator<Item = (String, NodeId)> {
        let birth = self.of(object);
        let labelled = birth.own_labels.iter().zip(&birth.origin.tuples[&object][0]);
        labelled.filter_map(|(label, &target)| Some((label.clone()?, target)))
    }

    /// The variable for `object` in `draft`, which learns how to find it.
    pub(super) fn variable(&self, object: Node, draft: &mut Draft) -> String {
        let object = match object {
            Node::Old(object) => return draft.variables(&[object]).remove(0),
            Node::New(object) => object,
        };
        let known = draft.new.iter().position(|&other| other == object);
        let variable = format!("n{}", known.unwrap_or(draft.new.len()) + 1);
        if known.is_none() {
            let birth = self.of(object);
            let members = draft.variables(&birth.origin.tuples[&object][0]);
            draft.new.push(object);
            draft.matches(birth.pattern(&variable, &members, self.helpers));
        }
        variable
    }
}

impl Birth<'_> {
    fn has_base(&self) -> bool {
        self.origin.coset().len() == 1
    }

    /// GOOD's node addition has one edge for each label, so only such attributes serve.
    fn use_own_edges(&mut self, Task { pair, .. }: Task<'_>) {
        let (b, object) = (pair.b.graph, self.origin.first);
        for (label, ends) in b.neighbours(object, Direction::Forward) {
            let (name, &[end]) = (helpers::label(b, label), ends) else { continue };
            let place = self.origin.coset()[0]
                .iter()
                .position(|&member| pair.of_b(end) == Node::Old(member));
            match (helpers::literal(b, end), place) {
                (Some(literal), _) => _ = self.values.insert((name, literal)),
                (_, Some(place)) if b.edges_between(object, label, end) == [Attributes::NONE] => {
                    self.own_labels[place] = Some(name)
                }
                _ => {}
            }
        }
    }

    /// The object for the tuple of `members`.
    fn pattern(&self, variable: &str, members: &[String], helpers: &Helpers) -> String {
        if let Some(number) = self.number.filter(|_| !self.has_base()) {
            return format!(
                "({variable})-[:{}]->{}",
                helpers.mark_label("for"),
                helpers.mark("", number, members)
            );
        }
        let labels = self
            .own_labels
            .iter()
            .zip(1..)
            .map(|(own, place)| own.clone().unwrap_or_else(|| helpers.label(place)));
        let number = self.number.map(|number| (helpers.label("new"), number.to_string()));
        let attributes =
            labels.zip(members.iter().cloned()).chain(self.values.iter().cloned()).chain(number);
        helpers::node(variable, self.classes.iter().cloned(), "", attributes.collect())
    }

    /// Marks the tuples, joins those of one object, and abstracts over that: step 4 of Proposition 6.
    fn add_abstraction(
        &mut self,
        task: Task<'_>,
        helpers: &Helpers,
        jobs: &mut Jobs<'_>,
    ) -> Result<(), Error> {
        let (coset, number, same) =
            (self.origin.coset(), self.number.unwrap_or_default(), helpers.mark_label("same"));
        let mut draft = Draft::default();
        let marks = helpers.mark("", number, &draft.variables(&coset[0]));
        jobs.add(Stage::MakeObjects, draft, format!("merge {marks}"))?;

        let (mut steps, width) = (BTreeMap::<Vec<NodeId>, Vec<Vec<NodeId>>>::new(), coset[0].len());
        let mut distances = BTreeMap::new();
        while let Some(apart) = coset[1..].iter().find(|tuple| !distances.contains_key(*tuple)) {
            let mut draft = Draft::default();
            for (variable, tuple) in [("m", &coset[0]), ("k", apart)] {
                let mark = helpers.mark(variable, number, &draft.variables(tuple));
                draft.matches(mark);
            }
            jobs.add(Stage::MakeObjects, draft, format!("add (m)-[:{same}]->(k)"))?;
            for both in task.morphism.orbit_in_a(&[&coset[0][..], apart].concat(), task.budget)? {
                steps.entry(both[..width].to_vec()).or_default().push(both[width..].to_vec());
            }
            distances = distances_from(&coset[0], &steps);
        }
        let marks = helpers.mark("m", number, &[]);
        // Each of these rules doubles how far the edges reach.
        for _ in
            0..distances.values().max().map_or(0, |farthest| farthest.next_power_of_two().ilog2())
        {
            jobs.add_rule(
                Stage::MakeObjects,
                format!("match {marks}-[:{same}]->()-[:{same}]->(k) add (m)-[:{same}]->(k)"),
            );
        }
        self.classes = self.classes.pop_first().into_iter().collect();
        let (class, member) = (String::from_iter(self.classes.clone()), helpers.mark_label("for"));
        jobs.add_rule(
            Stage::MakeObjects,
            format!("match {marks} abstract m by {same} into {class} via {member}"),
        );
        Ok(())
    }
}

/// The least number of `steps`, at least one, from `start` to each tuple.
fn distances_from(
    start: &Vec<NodeId>,
    steps: &BTreeMap<Vec<NodeId>, Vec<Vec<NodeId>>>,
) -> BTreeMap<Vec<NodeId>, usize> {
    let (mut distances, mut front) = (BTreeMap::new(), vec![start]);
    for distance in 1.. {
        let ends = front.iter().flat_map(|&tuple| &steps[tuple]);
        front = ends
            .filter(|&end| {
                !distances.contains_key(end) && distances.insert(end.clone(), distance).is_none()
            })
            .collect();
        if front.is_empty() {
            break;
        }
    }
    distances
}
