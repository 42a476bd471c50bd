//! A pattern that is cut out of A around a tuple, and so has the tuple among its matches.

use std::collections::BTreeSet;

use gul_eval::{Halt, Scope, Search};
use gul_graph::{Attributes, Graph, Stop};
use gul_plan::{Constant, EdgePattern, EdgeRole, NodePattern, Pattern, Var};
use gul_value::{Class, Direction, Label, NodeId, Sort};

use super::Task;
use super::helpers::{self, Helpers};
use crate::permutation::oriented;

#[derive(Clone, Debug)]
pub(super) struct Spot {
    /// The node of A that it was made from.
    pub(super) node: NodeId,
    pub(super) classes: Vec<Class>,
    /// For a value, whether it has to be this very one. For others, whether the sort is written.
    pub(super) is_exact: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) ends: (usize, usize),
    pub(super) label: Label,
    pub(super) attributes: Attributes,
}

#[derive(Clone, Debug)]
pub(super) struct Sketch {
    /// The tuple comes first. A value has a spot of its own for each edge, and so connects nothing.
    pub(super) spots: Vec<Spot>,
    pub(super) width: usize,
    pub(super) lines: Vec<Line>,
    /// The spots that must be different objects: the paper's `diff` edges.
    pub(super) apart: Vec<(usize, usize)>,
}

impl Sketch {
    /// The least that finds the members of `tuple`, and never a mark.
    pub(super) fn of(a: &Graph, tuple: &[NodeId]) -> Sketch {
        let spot = |&node| Spot { node, classes: a.classes_of(node).to_vec(), is_exact: false };
        let mut sketch = Sketch {
            spots: tuple.iter().map(spot).collect(),
            width: tuple.len(),
            lines: Vec::new(),
            apart: Vec::new(),
        };
        for (place, &node) in
            tuple.iter().enumerate().filter(|(_, node)| a.classes_of(**node).is_empty())
        {
            let (label, source) =
                a.edges_at(node, Direction::Backward).next().expect("I-REA gives it an edge");
            sketch.draw(a, place, (Direction::Backward, label, source));
        }
        sketch
    }

    /// The spot of an object or a record.
    pub(super) fn place_of(&self, a: &Graph, node: NodeId) -> Option<usize> {
        self.spots.iter().position(|spot| spot.node == node).filter(|_| !a.sort(node).is_basic())
    }

    /// Adds an edge of A at a spot, and returns the spot of its other end.
    pub(super) fn draw(
        &mut self,
        a: &Graph,
        from: usize,
        (direction, label, end): (Direction, Label, NodeId),
    ) -> usize {
        let to = self.place_of(a, end).unwrap_or_else(|| {
            self.spots.push(Spot { node: end, classes: Vec::new(), is_exact: false });
            self.spots.len() - 1
        });
        self.lines.push(Line {
            ends: oriented(direction, from, to),
            label,
            attributes: Attributes::NONE,
        });
        to
    }

    /// The sketches with one thing less, the latest first.
    pub(super) fn simpler(&self) -> impl Iterator<Item = Sketch> {
        let without_pair = (0..self.apart.len()).rev().map(|pair| {
            let mut simpler = self.clone();
            simpler.apart.remove(pair);
            simpler
        });
        let without_leaf = (self.width..self.spots.len()).rev().filter_map(|leaf| {
            let touches = |(a, b): (usize, usize)| a == leaf || b == leaf;
            let shift =
                |(a, b): (usize, usize)| (a - usize::from(a > leaf), b - usize::from(b > leaf));
            let mut simpler = self.clone();
            simpler.spots.remove(leaf);
            simpler.lines = self
                .lines
                .iter()
                .filter(|line| !touches(line.ends))
                .map(|&line| Line { ends: shift(line.ends), ..line })
                .collect();
            simpler.apart =
                self.apart.iter().copied().filter(|&pair| !touches(pair)).map(shift).collect();
            let is_anchored = |place: usize| {
                !simpler.spots[place].classes.is_empty()
                    || simpler.lines.iter().any(|line| line.ends.0 == place || line.ends.1 == place)
            };
            (simpler.lines.len() + 1 == self.lines.len()
                && (0..simpler.spots.len()).all(is_anchored))
            .then_some(simpler)
        });
        without_pair.chain(without_leaf)
    }

    fn pattern(&self, a: &Graph) -> Pattern {
        let constant = |id| a.value(id).map(|value| Constant { value: value.into_owned(), id });
        let nodes = self.spots.iter().enumerate().map(|(place, spot)| {
            let (sort, is_apart) =
                (a.sort(spot.node), self.apart.iter().any(|&(x, y)| x == place || y == place));
            NodePattern {
                var: var(place),
                sort: (spot.is_exact || is_apart).then_some(sort),
                classes: spot.classes.clone(),
                value: constant(spot.node).filter(|_| spot.is_exact),
            }
        });
        let edges = self.lines.iter().map(|line| EdgePattern {
            attributes: a
                .attributes(line.attributes)
                .iter()
                .map(|&(name, id)| (name, constant(id).expect("a link has basic values")))
                .collect(),
            role: EdgeRole::Once,
            ..EdgePattern::plain(var(line.ends.0), line.label, var(line.ends.1))
        });
        let distinct = self.apart.iter().map(|&(x, y)| vec![var(x), var(y)]).collect();
        Pattern { nodes: nodes.collect(), edges: edges.collect(), distinct, ..Pattern::default() }
    }

    /// The first binding of the first `count` spots that starts with `given` and that `accept`s.
    pub(super) fn find(
        &self,
        task: Task<'_>,
        given: &[NodeId],
        count: usize,
        mut accept: impl FnMut(&[NodeId]) -> Result<bool, Stop>,
    ) -> Result<Option<Vec<NodeId>>, Stop> {
        let (a, pattern) = (task.pair.a.graph, self.pattern(task.pair.a.graph));
        let vars: Vec<Var> = (0..count).map(var).collect();
        let (given_vars, wanted) = vars.split_at(given.len());
        let mut matcher = task
            .engine
            .plan(a, &Search { given: given_vars, wanted, enough: 1, ..Search::count(&pattern) });
        let (mut context, mut binding) =
            (Scope::new(a, task.engine, task.budget, self.spots.len() + 1).context(), Vec::new());
        given_vars.iter().zip(given).for_each(|(&var, &node)| context.bind(var, node));
        let outcome = (0..matcher.parts()).try_for_each(|part| {
            matcher.run(part, &mut context, &mut |context, batch| {
                batch.nodes.iter().try_for_each(|&node| {
                    context.bind(batch.var, node);
                    binding = vars.iter().map(|&var| context.node(var)).collect();
                    if accept(&binding)? { Err(Halt::Enough) } else { Ok(()) }
                })
            })
        });
        match outcome {
            Err(Halt::Stop(stop)) => Err(stop),
            outcome => Ok(outcome.is_err().then_some(binding)),
        }
    }

    /// The elements of a match, with `helpers::variable` for the tuple. `kinds` learns between which
    /// nodes it needs `diff` edges.
    pub(super) fn text(
        &self,
        a: &Graph,
        helpers: &Helpers,
        kinds: &mut BTreeSet<[String; 2]>,
    ) -> Vec<String> {
        let literal = |place: usize| {
            helpers::literal(a, self.spots[place].node).filter(|_| self.spots[place].is_exact)
        };
        let (values, lines): (Vec<&Line>, Vec<&Line>) =
            self.lines.iter().partition(|line| literal(line.ends.1).is_some());
        let mut edges: Vec<((usize, usize), String)> =
            lines.iter().map(|line| (line.ends, edge(a, line))).collect();
        for &(x, y) in &self.apart {
            edges.push(((x, y), helpers.label("diff")));
            kinds.insert([x, y].map(|place| kind(a, &self.spots[place])));
        }
        let mut is_told = vec![false; self.spots.len()];
        let mut node = |place: usize| {
            let (spot, mentions) = (
                &self.spots[place],
                edges.iter().flat_map(|edge| [edge.0.0, edge.0.1]).filter(|&end| end == place),
            );
            let variable = match mentions.count() {
                _ if place < self.width => helpers::variable(place),
                0 | 1 => String::new(),
                _ => format!("o{}", place + 1 - self.width),
            };
            if std::mem::replace(&mut is_told[place], true) {
                return format!("({variable})");
            }
            let held = values.iter().filter(|line| line.ends.0 == place);
            let held = held
                .filter_map(|line| Some((helpers::label(a, line.label), literal(line.ends.1)?)));
            let classes = spot.classes.iter().map(|&class| helpers::class(a, class));
            helpers::node(
                &variable,
                classes,
                if spot.is_exact { a.sort(spot.node).name() } else { "" },
                held.collect(),
            )
        };
        let is_alone = |&place: &usize| {
            literal(place).is_none()
                && edges.iter().all(|edge| edge.0.0 != place && edge.0.1 != place)
        };
        let mut elements: Vec<String> =
            (0..self.spots.len()).filter(is_alone).map(&mut node).collect();
        elements.extend(edges.iter().map(|((source, target), inside)| {
            format!("{}-[:{inside}]->{}", node(*source), node(*target))
        }));
        elements
    }

    /// Elements that would add nothing to its text.
    pub(super) fn implied(&self, a: &Graph) -> Vec<String> {
        let (tuple, variable) = (self.spots[..self.width].iter().enumerate(), helpers::variable);
        let classes = tuple.flat_map(|(place, spot)| {
            spot.classes
                .iter()
                .map(move |&class| format!("({}:{})", variable(place), helpers::class(a, class)))
        });
        let lines = self.lines.iter().filter(|line| line.ends.0.max(line.ends.1) < self.width);
        classes
            .chain(lines.map(|line| {
                format!(
                    "({})-[:{}]->({})",
                    variable(line.ends.0),
                    edge(a, line),
                    variable(line.ends.1)
                )
            }))
            .collect()
    }
}

fn var(place: usize) -> Var {
    Var(place as u32 + 1)
}

/// What stands after the colon of an edge.
fn edge(a: &Graph, line: &Line) -> String {
    let label = helpers::label(a, line.label);
    if line.attributes == Attributes::NONE {
        label
    } else {
        format!("{label} {}", helpers::link(a, line.attributes))
    }
}

/// What follows a variable that is to bind at least the objects that `spot` does, and only objects.
fn kind(a: &Graph, spot: &Spot) -> String {
    let only_objects =
        |&class: &Class| a.class_sorts(class) == gul_value::Sorts::only(Sort::Object);
    let class = spot.classes.iter().copied().find(only_objects);
    class.map_or_else(|| " object".to_owned(), |class| format!(":{}", helpers::class(a, class)))
}
