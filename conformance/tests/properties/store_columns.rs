//! Attributes hold what plain sets would, while their pages change form and whenever their reverse
//! rows are first asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use gul_conformance::{Verdict, ensure};
use gul_graph::{Graph, Mark};
use gul_value::{Direction, Label, NodeId, Sort, Value};
use quickcheck::{Arbitrary, Gen};

use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

/// Three pages, the last of which the values share.
const OBJECTS: u32 = 600;
const VALUES: u32 = 40;
const ATTRIBUTE: Label = Label(0);
const LINK: Label = Label(1);
const WEIGHT: Label = Label(2);

#[derive(Clone, Debug)]
enum Step {
    Add(Vec<(NodeId, NodeId)>),
    Clear(Vec<NodeId>),
    /// Replaces what lies between each pair with one link that has these weights.
    Link(Vec<(NodeId, NodeId)>, Vec<NodeId>),
    Unlink(Vec<NodeId>),
    ReadBackwards,
    Mark,
    RollBack,
}

#[derive(Clone)]
struct History(Vec<Step>);

fn owners(dice: &mut Gen) -> Vec<NodeId> {
    let count = dice.pick(&[1, 1, 3, 200, OBJECTS as usize]);
    (dice.below(OBJECTS as usize - count + 1) as u32..).take(count).map(NodeId).collect()
}

fn value(dice: &mut Gen) -> NodeId {
    NodeId(OBJECTS + dice.below(VALUES as usize) as u32)
}

impl Arbitrary for History {
    fn arbitrary(dice: &mut Gen) -> History {
        let steps = (0..24).map(|_| match dice.below(40) {
            0..=10 => Step::Add(owners(dice).into_iter().map(|it| (it, value(dice))).collect()),
            11 => Step::Add(vec![(owners(dice)[0], owners(dice)[0])]),
            12..=19 => Step::Clear(owners(dice)),
            20..=26 => {
                let (one, leaves) = (NodeId(dice.pick(&[0, 300])), dice.percent(50));
                let pairs = owners(dice).into_iter().rev();
                let pairs = pairs.map(|it| if leaves { (one, it) } else { (it, one) }).collect();
                Step::Link(pairs, (0..dice.pick(&[1, 1, 1, 2])).map(|_| value(dice)).collect())
            }
            27..=29 => Step::Unlink(owners(dice)),
            30 | 31 => Step::ReadBackwards,
            32..=35 => Step::Mark,
            _ => Step::RollBack,
        });
        History(steps.collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = History>> {
        Box::new(with_fewer(self.0.clone()).map(History))
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|step| writeln!(f, "{step:?}"))
    }
}

#[derive(Clone, Default)]
struct Model {
    edges: BTreeSet<(NodeId, NodeId)>,
    links: BTreeMap<(NodeId, NodeId), BTreeSet<NodeId>>,
}

/// The one member of each set, or `None` if a set has several.
fn column<S: IntoIterator<Item = NodeId>>(sets: impl Iterator<Item = S>) -> Option<Vec<NodeId>> {
    let only = |set: S| match set.into_iter().collect::<Vec<_>>()[..] {
        [] => Some(NodeId::NONE),
        [only] => Some(only),
        _ => None,
    };
    sets.map(only).collect()
}

impl Model {
    fn targets(&self, owner: NodeId) -> impl Iterator<Item = NodeId> {
        self.edges.range((owner, NodeId(0))..=(owner, NodeId::NONE)).map(|edge| edge.1)
    }

    fn is_single_valued(&self) -> bool {
        column((0..OBJECTS).map(|owner| self.targets(NodeId(owner)))).is_some()
    }

    /// Asks nothing that would build the reverse rows.
    fn check_forwards(&self, graph: &Graph) -> Verdict {
        let rows = graph.adjacency(ATTRIBUTE, Direction::Forward);
        let pairs = rows.rows().flat_map(|(from, row)| row.iter().map(move |&to| (from, to)));
        ensure!(pairs.eq(self.edges.iter().copied()), "the rows differ");
        ensure!(rows.edge_count() == self.edges.len(), "the number of edges differs");
        let squares: usize = rows.keys().iter().map(|owner| rows.degree(owner).pow(2)).sum();
        ensure!(rows.squared_degrees() == squares as u64, "the degrees differ");
        for owners in (0..OBJECTS).map(NodeId).collect::<Vec<_>>().chunks(100) {
            let expected = column(owners.iter().map(|&owner| self.targets(owner)));
            ensure!(graph.attribute_column(ATTRIBUTE, owners) == expected, "a column differs");
        }
        let held: BTreeSet<NodeId> = self.edges.iter().map(|edge| edge.1).collect();
        for value in (OBJECTS..OBJECTS + VALUES).map(NodeId) {
            ensure!(graph.is_entered(value) == held.contains(&value), "{value:?} is miscounted");
            ensure!(
                graph.nodes().contains(value) || !held.contains(&value),
                "{value:?} is no node"
            );
        }
        ensure!(graph.edge_count(LINK) == self.links.len(), "the number of links differs");
        ensure!(graph.has_links(LINK) != self.links.is_empty(), "links are left over");
        for (&(source, target), weights) in &self.links {
            let edges: Vec<_> = graph.edges(source, LINK, target).collect();
            let expected = column([weights.iter().copied()].into_iter());
            ensure!(graph.link_column(WEIGHT, &edges) == expected, "a link's column differs");
            let row = graph.attributes(edges[0].attributes).iter().map(|pair| &pair.1);
            ensure!(row.eq(weights), "a link's row differs");
        }
        Ok(())
    }

    fn check_backwards(&self, graph: &Graph) -> Verdict {
        let mut found = BTreeSet::new();
        for target in graph.nodes().iter() {
            let sources =
                graph.edges_at(target, Direction::Backward).filter(|it| it.0 == ATTRIBUTE);
            let sources: Vec<NodeId> = sources.map(|edge| edge.1).collect();
            ensure!(sources.is_sorted_by(|a, b| a < b), "a reverse row does not ascend");
            found.extend(sources.into_iter().map(|source| (source, target)));
        }
        ensure!(found == self.edges, "the reverse rows differ");
        Ok(())
    }
}

fn replay(History(steps): &History, notes: &mut Notes) -> Verdict {
    let (mut graph, mut model) = (Graph::default(), Model::default());
    let mut marks: Vec<(Mark, Model)> = Vec::new();
    assert_eq!(["a", "link", "weight"].map(|name| graph.label(name)), [ATTRIBUTE, LINK, WEIGHT]);
    graph.add_nodes(Sort::Object, OBJECTS as usize).unwrap();
    (0..VALUES).for_each(|value| _ = graph.intern(&Value::Int(value.into())));
    let mut was_read_backwards = false;
    for step in steps.iter().cloned() {
        let was_single_valued = model.is_single_valued() && !model.edges.is_empty();
        match step {
            Step::Add(pairs) => {
                notes.note("changed with reverse rows", was_read_backwards);
                model.edges.extend(&pairs);
                graph.add_edges(ATTRIBUTE, pairs.into_iter().collect()).unwrap();
                notes.note("gained a second value", was_single_valued && !model.is_single_valued());
            }
            Step::Clear(owners) => {
                let range = owners[0]..=owners[owners.len() - 1];
                let gone = model.edges.extract_if(.., |edge| range.contains(&edge.0));
                graph.remove_edges(ATTRIBUTE, gone.collect());
            }
            Step::Link(pairs, weights) => {
                let mut attributes = weights.iter().map(|&weight| (WEIGHT, weight)).collect();
                let attributes = graph.intern_attributes(&mut attributes);
                let bundle = graph.intern_bundle(&mut [attributes]);
                model
                    .links
                    .extend(pairs.iter().map(|&pair| (pair, weights.iter().copied().collect())));
                let bundles = pairs.into_iter().map(|(source, target)| (source, target, bundle));
                graph.set_bundles(LINK, bundles.collect()).unwrap();
            }
            Step::Unlink(ends) => {
                let range = ends[0]..=ends[ends.len() - 1];
                let gone =
                    model.links.extract_if(.., |ends, _| range.contains(&ends.0.max(ends.1)));
                graph.remove_edges(LINK, gone.map(|link| link.0).collect());
            }
            Step::ReadBackwards => {
                notes.note(
                    "reverse rows built late",
                    !was_read_backwards && !model.edges.is_empty(),
                );
                was_read_backwards = true;
                model.check_backwards(&graph)?;
            }
            Step::Mark => marks.push((graph.mark(), model.clone())),
            Step::RollBack => {
                let Some((mark, then)) = marks.pop() else { continue };
                notes.note(
                    "second value rolled back",
                    then.is_single_valued() && !model.is_single_valued(),
                );
                graph.roll_back(mark);
                model = then;
            }
        }
        model.check_forwards(&graph)?;
    }
    model.check_backwards(&graph)
}

#[test]
fn columns_agree_with_plain_sets() {
    let notes = [
        ("gained a second value", 30),
        ("second value rolled back", 10),
        ("reverse rows built late", 30),
        ("changed with reverse rows", 30),
    ];
    check(120, History::arbitrary, &notes, replay);
}
