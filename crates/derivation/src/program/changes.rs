//! What has to change, as jobs for tuples of old objects.

use std::collections::{BTreeMap, BTreeSet};

use gul_graph::{Attributes, Graph};
use gul_value::{Direction, NodeId, Sort};
use hashbrown::HashSet;

use super::births::Births;
use super::helpers::{self, Helpers};
use super::jobs::{Draft, Jobs, Stage};
use super::origins::Origin;
use super::records::{self, Contents};
use super::{Style, Task};
use crate::Error;
use crate::pair::Node;

/// What one graph says of an object, by the names of classes and labels.
#[derive(Default)]
struct Facts {
    classes: BTreeSet<String>,
    values: BTreeSet<(String, String)>,
    /// By label and target, the braces of each parallel edge, sorted.
    edges: BTreeMap<(String, Node), Vec<String>>,
    /// By label and then by the number of its content.
    records: BTreeMap<String, BTreeMap<usize, NodeId>>,
}

struct Changes<'a> {
    task: Task<'a>,
    helpers: &'a Helpers,
    births: Births<'a>,
    jobs: Jobs<'a>,
    contents: Contents,
    /// The places that an earlier one stands for, because a symmetry maps it to them.
    covered: HashSet<Vec<Node>>,
}

pub(super) fn jobs<'a>(
    task: Task<'a>,
    origins: &'a [Origin],
    style: Style,
    helpers: &'a Helpers,
) -> Result<Jobs<'a>, Error> {
    let (pair, mut jobs) = (task.pair, Jobs::new(task));
    let births = Births::new(task, origins, style, helpers, &mut jobs)?;
    let mut changes = Changes {
        task,
        helpers,
        births,
        jobs,
        contents: Contents::default(),
        covered: HashSet::new(),
    };
    for object in pair.b.graph.nodes_of(Sort::Object).iter() {
        task.budget.check()?;
        changes.of_object(object)?;
    }
    changes.of_classed_values();
    changes.of_classed_records()?;
    for object in
        pair.a.graph.nodes_of(Sort::Object).iter().filter(|&object| pair.in_b(object).is_none())
    {
        changes
            .at(&[Node::Old(object)], Stage::DeleteObjects, |_, x| format!("delete {}", x[0]))?;
    }
    Ok(changes.jobs)
}

impl Changes<'_> {
    /// Adds a job for `objects`, whose action `write` makes of their variables.
    fn at(
        &mut self,
        objects: &[Node],
        stage: Stage,
        write: impl FnOnce(&mut Draft, &[String]) -> String,
    ) -> Result<(), Error> {
        let mut draft = Draft::default();
        let variables: Vec<String> =
            objects.iter().map(|&object| self.births.variable(object, &mut draft)).collect();
        let action = write(&mut draft, &variables);
        self.jobs.add(stage, draft, action)
    }

    /// Whether `place` is the first of its orbit to be asked about.
    fn is_first(&mut self, place: &[Node]) -> Result<bool, Error> {
        if self.covered.contains(place) {
            return Ok(false);
        }
        self.covered.extend(self.task.morphism.orbit(place, self.task.budget)?);
        Ok(true)
    }

    fn facts(&mut self, graph: &Graph, object: NodeId, identify: impl Fn(NodeId) -> Node) -> Facts {
        let mut facts = Facts { classes: helpers::classes(graph, object), ..Facts::default() };
        for (label, end) in graph.edges_at(object, Direction::Forward) {
            let name = helpers::label(graph, label);
            if let Some(literal) = helpers::literal(graph, end) {
                facts.values.insert((name, literal));
            } else if graph.is_record(end) {
                facts
                    .records
                    .entry(name)
                    .or_default()
                    .insert(self.contents.number(graph, end, &identify), end);
            } else {
                let edges = graph.edges_between(object, label, end).iter();
                let mut links: Vec<String> =
                    edges.map(|&edge| helpers::link(graph, edge)).collect();
                links.sort_unstable();
                facts.edges.insert((name, identify(end)), links);
            }
        }
        facts
    }

    /// The changes to an object of B and to the edges that leave it.
    fn of_object(&mut self, in_b: NodeId) -> Result<(), Error> {
        let (pair, object) = (self.task.pair, self.task.pair.of_b(in_b));
        if !self.is_first(&[object])? {
            return Ok(());
        }
        let after = self.facts(pair.b.graph, in_b, |node| pair.of_b(node));
        let before = match object {
            Node::Old(in_a) => self.facts(pair.a.graph, in_a, Node::Old),
            Node::New(_) => {
                let (birth, plain) =
                    (self.births.of(in_b), || vec![helpers::link(pair.b.graph, Attributes::NONE)]);
                let edges = self
                    .births
                    .edges(in_b)
                    .map(|(label, target)| ((label, Node::Old(target)), plain()));
                let classes = birth.classes.intersection(&after.classes).cloned().collect();
                Facts {
                    classes,
                    values: birth.values.clone(),
                    edges: edges.collect(),
                    ..Facts::default()
                }
            }
        };
        self.of_classes_and_values(object, &before, &after)?;
        let ends: BTreeSet<Node> =
            before.edges.keys().chain(after.edges.keys()).map(|edge| edge.1).collect();
        let mut wanted = HashSet::new();
        for end in ends
            .into_iter()
            .filter(|end| !matches!(end, Node::Old(end) if pair.in_b(*end).is_none()))
        {
            if self.is_first(&[object, end])? {
                wanted.insert(end);
            }
        }
        let edges: BTreeSet<_> = before
            .edges
            .keys()
            .chain(after.edges.keys())
            .filter(|edge| wanted.contains(&edge.1))
            .collect();
        for edge in edges {
            let [old, new] =
                [&before, &after].map(|facts| facts.edges.get(edge).map_or(&[][..], Vec::as_slice));
            self.of_edges([object, edge.1], &edge.0, old, new)?;
        }
        let none = BTreeMap::new();
        for label in before.records.keys().chain(after.records.keys()).collect::<BTreeSet<_>>() {
            let [old, new] =
                [&before, &after].map(|facts| facts.records.get(label).unwrap_or(&none));
            self.of_records(Some((object, label)), "", old, new)?;
        }
        Ok(())
    }

    fn of_classes_and_values(
        &mut self,
        object: Node,
        before: &Facts,
        after: &Facts,
    ) -> Result<(), Error> {
        let classes: Vec<String> = after.classes.difference(&before.classes).cloned().collect();
        let values: Vec<(String, String)> =
            after.values.difference(&before.values).cloned().collect();
        if !classes.is_empty() || !values.is_empty() {
            self.at(&[object], Stage::Add, |_, x| {
                format!("add {}", helpers::node(&x[0], classes, "", values))
            })?;
        }
        for (label, literal) in before.values.difference(&after.values) {
            self.at(&[object], Stage::Delete, |draft, x| {
                draft.matches(format!("({})-[:{label}]->(v {literal})", x[0]));
                format!("delete ({})-[:{label}]->(v)", x[0])
            })?;
        }
        before.classes.difference(&after.classes).try_for_each(|class| {
            self.at(&[object], Stage::Delete, |draft, x| {
                draft.matches(format!("({}:{class})", x[0]));
                format!("delete {}:{class}", x[0])
            })
        })
    }

    /// Turns the `old` edges with `label` between two `ends` into the `new` ones.
    fn of_edges(
        &mut self,
        ends: [Node; 2],
        label: &str,
        old: &[String],
        new: &[String],
    ) -> Result<(), Error> {
        let edge = |x: &[String]| format!("({})-[:{label}]->({})", x[0], x[1]);
        if old == new {
            return Ok(());
        }
        if !old.is_empty() {
            self.at(
                &ends,
                if new.is_empty() { Stage::Delete } else { Stage::MakeRoom },
                |draft, x| {
                    draft.matches(edge(x));
                    format!("delete {}", edge(x))
                },
            )?;
        }
        match new {
            [] => Ok(()),
            [plain] if plain == "{}" => {
                self.at(&ends, Stage::Add, |_, x| format!("add {}", edge(x)))
            }
            // A link is made once for each embedding, and a mark has just one.
            _ => {
                let (helpers, number) = (self.helpers, self.helpers.number());
                self.at(&ends, Stage::Add, |_, x| {
                    format!("merge {}", helpers.mark("", number, x))
                })?;
                let links: Vec<String> =
                    new.iter().map(|braces| format!("(x)-[:{label} {braces}]->(y)")).collect();
                let marks = helpers.mark("", number, &helpers::variables(2));
                self.jobs
                    .add_rule(Stage::AddLinks, format!("match {marks} add {}", links.join(", ")));
                Ok(())
            }
        }
    }

    /// Turns the `old` records in an attribute, or else in `class`, into the `new` ones. A pattern
    /// cannot ask for a record and nothing more, so if one has to go, all are made anew.
    fn of_records(
        &mut self,
        attribute: Option<(Node, &String)>,
        class: &str,
        old: &BTreeMap<usize, NodeId>,
        new: &BTreeMap<usize, NodeId>,
    ) -> Result<(), Error> {
        let (pair, is_cleared) =
            (self.task.pair, old.keys().any(|content| !new.contains_key(content)));
        match attribute.filter(|_| is_cleared) {
            Some((holder, label)) => self.at(&[holder], Stage::MakeRoom, |draft, x| {
                draft.matches(format!("({})-[:{label}]->(r record)", x[0]));
                "delete r".to_owned()
            })?,
            None if is_cleared => {
                self.jobs.add_rule(Stage::MakeRoom, format!("match (r:{class} record) delete r"))
            }
            None => {}
        }
        for (_, &record) in
            new.iter().filter(|(content, _)| is_cleared || !old.contains_key(content))
        {
            if self.is_first(&[Node::New(record)])? {
                let mut draft = Draft::default();
                let mut variable = |object| self.births.variable(object, &mut draft);
                let holder =
                    attribute.map(|(holder, label)| format!("({})-[:{label}]->", variable(holder)));
                let tree =
                    records::addition(pair.b.graph, record, |object| variable(pair.of_b(object)));
                self.jobs.add(
                    Stage::Add,
                    draft,
                    format!("add {}{tree}", holder.unwrap_or_default()),
                )?;
            }
        }
        Ok(())
    }

    fn of_classed_values(&mut self) {
        let [before, after] = [self.task.pair.a.graph, self.task.pair.b.graph].map(|graph| {
            let members = classed(graph)
                .filter_map(|(class, node)| Some((class, helpers::literal(graph, node)?)));
            members.collect::<BTreeSet<_>>()
        });
        for (class, literal) in after.difference(&before) {
            self.jobs.add_rule(Stage::Add, format!("add (:{class} {literal})"));
        }
        for (class, literal) in before.difference(&after) {
            self.jobs
                .add_rule(Stage::Delete, format!("match (v:{class} {literal}) delete v:{class}"));
        }
    }

    fn of_classed_records(&mut self) -> Result<(), Error> {
        let (pair, mut by_class) =
            (self.task.pair, BTreeMap::<String, [BTreeMap<usize, NodeId>; 2]>::new());
        for (side, graph) in [pair.a.graph, pair.b.graph].into_iter().enumerate() {
            for (class, record) in classed(graph).filter(|member| graph.is_record(member.1)) {
                let identify = |node| if side == 0 { Node::Old(node) } else { pair.of_b(node) };
                by_class.entry(class).or_default()[side]
                    .insert(self.contents.number(graph, record, identify), record);
            }
        }
        by_class.iter().try_for_each(|(class, [old, new])| self.of_records(None, class, old, new))
    }
}

/// The values and records that have a class, with that class.
fn classed(graph: &Graph) -> impl Iterator<Item = (String, NodeId)> {
    let others = graph.nodes().iter().filter(|&node| graph.sort(node) != Sort::Object);
    others
        .flat_map(|node| helpers::classes(graph, node).into_iter().map(move |class| (class, node)))
}
