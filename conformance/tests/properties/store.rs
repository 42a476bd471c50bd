//! The store holds what plain sets would, through batches, rollbacks and squashes.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use gul_conformance::{Verdict, ensure};
use gul_graph::{Attributes, Graph, Mark};
use gul_value::{Class, Direction, Label, NodeId, Sort, Value};
use quickcheck::{Arbitrary, Gen};

use crate::dice::Dice;
use crate::property::{Notes, check, with_fewer};

const NODES: usize = 1000;
/// Rows beyond this length are changed from their nearer end.
const LONG_ROW: usize = 256;
const HUBS: [NodeId; 3] = [NodeId(0), NodeId(255), NodeId(700)];

type Pairs = Vec<(NodeId, NodeId)>;
type Triple = (Label, NodeId, NodeId);

#[derive(Clone, Debug)]
enum Step {
    AddNodes(usize),
    RemoveNodes(Vec<NodeId>),
    AddClass(Class, Vec<NodeId>),
    RemoveClass(Class, Vec<NodeId>),
    AddEdges(Label, Pairs),
    RemoveEdges(Label, Pairs),
    AddLinks(Label, Pairs, Attributes),
    Mark,
    /// To the mark that this picks.
    RollBack(usize),
    /// From the mark that this picks to the latest.
    Squash(usize),
    Commit,
}

#[derive(Clone)]
struct History(Vec<Step>);

/// A few nodes or hundreds, at the front, at the back or anywhere.
fn nodes(dice: &mut Gen) -> Vec<NodeId> {
    let (count, stride) = (dice.pick(&[1, 1, 2, 5, 20, 300]), dice.pick(&[1, 2, 3]));
    let slack = NODES - count * stride;
    let starts = [dice.below(40), slack - dice.below(40), dice.below(slack)];
    (dice.pick(&starts)..).step_by(stride).take(count).map(|id| NodeId(id as u32)).collect()
}

fn pairs(dice: &mut Gen) -> Pairs {
    let mut pairs = Pairs::new();
    for _ in 0..dice.within(1..=3) {
        let anywhere = NodeId(dice.below(NODES) as u32);
        let one = if dice.percent(80) { dice.pick(&HUBS) } else { anywhere };
        let leaves = dice.percent(70);
        pairs.extend(nodes(dice).into_iter().map(|it| if leaves { (one, it) } else { (it, one) }));
    }
    pairs
}

impl Arbitrary for History {
    fn arbitrary(dice: &mut Gen) -> History {
        let steps = (0..50).map(|_| {
            let (class, label) = (Class(dice.pick(&[0, 1])), Label(dice.pick(&[0, 0, 0, 1])));
            match dice.below(36) {
                0 => Step::AddNodes(dice.below(300)),
                1 => Step::RemoveNodes(nodes(dice).into_iter().take(20).collect()),
                2 | 3 => Step::AddClass(class, nodes(dice)),
                4 => Step::RemoveClass(class, nodes(dice)),
                5..=15 => Step::AddEdges(label, pairs(dice)),
                16..=21 => Step::RemoveEdges(label, pairs(dice)),
                22 => Step::AddLinks(label, pairs(dice), Attributes(dice.pick(&[0, 1]))),
                23..=28 => Step::Mark,
                29 | 30 => Step::RollBack(dice.below(8)),
                31..=34 => Step::Squash(dice.below(8)),
                _ => Step::Commit,
            }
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

#[derive(Clone, Default, PartialEq)]
struct Model {
    nodes: BTreeSet<NodeId>,
    members: BTreeSet<(Class, NodeId)>,
    edges: BTreeSet<Triple>,
    /// The ascending attributes of the edges of a triple, unless it is one plain edge.
    links: BTreeMap<Triple, Vec<Attributes>>,
}

impl Model {
    /// As the store shows it to one who follows edges in `direction`.
    fn of(graph: &Graph, direction: Direction) -> Model {
        let mut model = Model { nodes: graph.nodes().iter().collect(), ..Model::default() };
        for &node in &model.nodes {
            model.members.extend(graph.classes_of(node).iter().map(|&class| (class, node)));
            for (label, other) in graph.edges_at(node, direction) {
                let is_forward = direction == Direction::Forward;
                let (source, target) = if is_forward { (node, other) } else { (other, node) };
                model.edges.insert((label, source, target));
                let twins = graph.edges_between(source, label, target);
                if twins != [Attributes::NONE] {
                    model.links.insert((label, source, target), twins.to_vec());
                }
            }
        }
        model
    }

    fn check(&self, graph: &Graph) -> Verdict {
        for direction in [Direction::Forward, Direction::Backward] {
            ensure!(*self == Model::of(graph, direction), "the store differs, read {direction:?}");
        }
        let members =
            graph.classes().flat_map(|it| graph.members(it).iter().map(move |node| (it, node)));
        ensure!(members.eq(self.members.iter().copied()), "the members of a class differ");
        let twins: usize = self.links.values().map(|twins| twins.len() - 1).sum();
        ensure!(graph.size() == self.nodes.len() + self.edges.len() + twins, "the size differs");
        for label in graph.labels() {
            for rows in
                [Direction::Forward, Direction::Backward].map(|it| graph.adjacency(label, it))
            {
                let rows_ascend = rows.rows().all(|(_, row)| row.is_sorted_by(|a, b| a < b));
                ensure!(rows_ascend, "a row does not ascend");
                ensure!(rows.rows().all(|(_, row)| !row.is_empty()), "a key has no row");
                let squares: usize = rows.rows().map(|(_, row)| row.len().pow(2)).sum();
                ensure!(rows.squared_degrees() == squares as u64, "the degrees differ");
            }
        }
        Ok(())
    }

    fn retain_edges(&mut self, keeps: impl Fn(&Triple) -> bool) {
        self.edges.retain(&keeps);
        self.links.retain(|triple, _| keeps(triple));
    }
}

/// The store and the model, which take each step together.
#[derive(Default)]
struct Pair {
    graph: Graph,
    model: Model,
    marks: Vec<(Mark, Model)>,
}

impl Pair {
    /// Makes the classes, labels and attributes that steps name by number.
    fn new() -> Pair {
        let mut pair = Pair::default();
        let graph = &mut pair.graph;
        let _ = (["A", "B"].map(|it| graph.class(it)), ["e", "f"].map(|it| graph.label(it)));
        pair.take(Step::AddNodes(NODES), &mut Notes::default());
        let weight = (pair.graph.label("w"), pair.graph.intern(&Value::Int(1)));
        pair.graph.intern_attributes(&mut vec![weight]);
        pair
    }

    fn take(&mut self, step: Step, notes: &mut Notes) {
        let Pair { graph, model, marks } = self;
        let is_there = |node: &NodeId| graph.nodes().contains(*node);
        match step {
            Step::AddNodes(count) => {
                let first = graph.add_nodes(Sort::Object, count).unwrap();
                model.nodes.extend((first.0..).take(count).map(NodeId));
            }
            Step::RemoveNodes(nodes) => {
                model.nodes.retain(|node| !nodes.contains(node));
                model.members.retain(|(_, node)| !nodes.contains(node));
                model.retain_edges(|(_, from, to)| !nodes.contains(from) && !nodes.contains(to));
                graph.remove_nodes(nodes);
            }
            Step::AddClass(class, mut nodes) => {
                nodes.retain(is_there);
                model.members.extend(nodes.iter().map(|&node| (class, node)));
                graph.add_class(class, nodes);
            }
            Step::RemoveClass(class, nodes) => {
                nodes.iter().for_each(|&node| _ = model.members.remove(&(class, node)));
                graph.remove_class(class, nodes);
            }
            Step::AddEdges(label, mut pairs) => {
                pairs.retain(|(from, to)| is_there(from) && is_there(to));
                note_long_rows(graph, label, &pairs, false, notes);
                model.edges.extend(pairs.iter().map(|&(from, to)| (label, from, to)));
                graph.add_edges(label, pairs.into_iter().collect()).unwrap();
            }
            Step::RemoveEdges(label, pairs) => {
                note_long_rows(graph, label, &pairs, true, notes);
                let gone: BTreeSet<_> = pairs.iter().map(|&(from, to)| (label, from, to)).collect();
                model.retain_edges(|triple| !gone.contains(triple));
                graph.remove_edges(label, pairs.into_iter().collect());
            }
            Step::AddLinks(label, mut pairs, attributes) => {
                pairs.retain(|(from, to)| is_there(from) && is_there(to));
                for triple in pairs.iter().map(|&(from, to)| (label, from, to)) {
                    let plain = (!model.edges.insert(triple)).then_some(Attributes::NONE);
                    let twins = model.links.entry(triple).or_insert(plain.into_iter().collect());
                    twins.push(attributes);
                    twins.sort_unstable();
                }
                model.links.retain(|_, twins| *twins != [Attributes::NONE]);
                let links = pairs.into_iter().map(|(from, to)| (from, to, attributes));
                graph.add_links(label, links.collect()).unwrap();
            }
            Step::Mark => marks.push((graph.mark(), model.clone())),
            Step::RollBack(_) | Step::Squash(_) if marks.is_empty() => {}
            Step::RollBack(pick) => {
                marks.truncate(pick % marks.len() + 1);
                let (mark, then) = marks.last().unwrap();
                notes.note("rolled back", model != then);
                graph.roll_back(*mark);
                model.clone_from(then);
            }
            Step::Squash(pick) => {
                let (first, last) = (pick % marks.len(), marks.len() - 1);
                notes.note("squashed", marks[first].1 != marks[last].1);
                graph.squash(marks[first].0, marks[last].0);
                marks.drain((first + 1).min(last)..last);
            }
            Step::Commit => {
                graph.commit();
                marks.clear();
            }
        }
    }
}

/// Notes where long rows are about to change: by those of `pairs` whose presence is `present`.
fn note_long_rows(graph: &Graph, label: Label, pairs: &Pairs, present: bool, notes: &mut Notes) {
    for &(source, target) in pairs {
        let row = graph.targets(source, label);
        let found = row.binary_search(&target);
        if row.len() > LONG_ROW && found.is_ok() == present {
            let third = found.unwrap_or_else(|place| place) * 3 / (row.len() + 1);
            notes.note(["front of a long row", "middle of one", "back of one"][third], true);
        }
    }
}

#[test]
fn the_store_agrees_with_plain_sets() {
    let notes = ["front of a long row", "middle of one", "back of one", "rolled back", "squashed"];
    check(50, History::arbitrary, &notes.map(|note| (note, 25)), |history, notes| {
        let mut pair = Pair::new();
        for step in &history.0 {
            pair.take(step.clone(), notes);
            pair.model.check(&pair.graph)?;
        }
        pair.marks.iter().try_for_each(|(mark, then)| {
            let is_unchanged = pair.graph.net_changes_since(*mark).is_empty();
            ensure!(is_unchanged == (*then == pair.model), "the net changes are wrong");
            then.check(&pair.graph.as_of(*mark))
        })
    });
}
