//! Instance graphs.

use gul_conformance::{Edge, Id, Kind, Plain};
use gul_value::{Date, Float, Value};
use quickcheck::Gen;

use crate::dice::Dice;
use crate::program::Name;
use crate::reference::settled;

pub(super) fn number(dice: &mut Gen) -> Value<'static> {
    match dice.percent(85) {
        true => Value::Int(dice.below(4) as i64),
        false => Value::Float(Float::new(dice.pick(&[1.0, 2.0, 0.5])).unwrap()),
    }
}

pub(super) fn value(dice: &mut Gen) -> Value<'static> {
    match dice.below(8) {
        0..=2 => Value::from(dice.pick(&["a", "b", ""])),
        3 => Value::Bool(dice.percent(70)),
        4 => Value::Date(Date::parse(dice.pick(&["2024-02-29", "1999-12-31"])).unwrap()),
        5 => Value::Int(dice.pick(&[-1, i64::MAX, i64::MIN])),
        _ => number(dice),
    }
}

/// Builds a weak instance graph, perhaps with unreachable nodes.
pub(super) struct Builder<'d> {
    pub(super) dice: &'d mut Gen,
    pub(super) graph: Plain,
    pub(super) objects: Vec<Id>,
}

impl<'d> Builder<'d> {
    pub(super) fn new(dice: &'d mut Gen) -> Self {
        Builder { dice, graph: Plain::default(), objects: Vec::new() }
    }

    pub(super) fn finish(self) -> Plain {
        settled(self.graph)
    }

    /// Each class comes with its chance.
    pub(super) fn object(&mut self, classes: &[(Name, usize)]) -> Id {
        let object = self.graph.add_node(Kind::Object);
        for &(class, _) in classes.iter().filter(|&&(_, chance)| self.dice.percent(chance)) {
            self.graph.add_class(object, class);
        }
        self.objects.push(object);
        object
    }

    pub(super) fn any_object(&mut self) -> Id {
        self.dice.pick(&self.objects)
    }

    pub(super) fn attach(&mut self, owner: Id, label: Name, kind: Kind) -> Id {
        let node = self.graph.add_node(kind);
        self.graph.edges.push(Edge::new(owner, label, node));
        node
    }

    pub(super) fn attach_int(&mut self, owner: Id, label: Name, int: usize) {
        self.attach(owner, label, Kind::Value(Value::Int(int as i64)));
    }

    /// With the chance `links` it has a weight.
    pub(super) fn edge(&mut self, source: Id, label: Name, target: Id, links: usize) {
        let mut edge = Edge::new(source, label, target);
        if self.dice.percent(links) {
            let weights = (0..self.dice.within(1..=2)).map(|_| ("w".into(), number(self.dice)));
            edge.attributes = weights.collect();
        }
        self.graph.edges.push(edge);
    }

    /// Leaves one edge of each set of twins that look alike.
    pub(super) fn drop_twins(&mut self) {
        self.graph.edges.sort_unstable();
        self.graph.edges.dedup();
    }

    /// Gives an object or a record some values and records.
    pub(super) fn fill(&mut self, owner: Id, depth: usize) {
        for _ in 0..self.dice.pick(&[0, 1, 1, 1, 2]) {
            let number = number(self.dice);
            self.attach(owner, "n", Kind::Value(number));
        }
        if self.dice.percent(25) {
            let value = value(self.dice);
            self.attach(owner, "s", Kind::Value(value));
        }
        for _ in 0..self.dice.pick(&[0, 0, 1, 2]).min(depth) {
            let label = if self.dice.percent(92) { "r" } else { self.dice.pick(&["e", "s"]) };
            let record = self.attach(owner, label, Kind::Record);
            self.fill_record(record, depth - 1);
        }
    }

    fn fill_record(&mut self, record: Id, depth: usize) {
        self.fill(record, depth);
        if self.dice.percent(25) {
            let object = self.any_object();
            self.edge(record, "e", object, 0);
        }
    }

    /// Adds a few records and values that have a class.
    pub(super) fn classed_values(&mut self) {
        for _ in 0..self.dice.within(0..=4) {
            let record = self.graph.add_node(Kind::Record);
            self.graph.add_class(record, self.dice.pick(&["R", "R", "R", "R", "S", "S", "A"]));
            self.fill_record(record, 1);
        }
        for _ in 0..self.dice.within(0..=2) {
            let value = if self.dice.percent(70) { number(self.dice) } else { value(self.dice) };
            let node = self.graph.add_node(Kind::Value(value));
            self.graph.add_class(node, self.dice.pick(&["V", "V", "V", "V", "V", "B"]));
        }
    }
}

/// Few enough objects for loops, mutual edges and twins to come by themselves.
pub(super) fn small(dice: &mut Gen) -> Plain {
    let (count, links) = (dice.within(1..=6), dice.pick(&[0, 0, 40]));
    let mut builder = Builder::new(dice);
    (0..count).for_each(|_| _ = builder.object(&[("A", 65), ("B", 45), ("C", 20)]));
    builder.objects.clone().into_iter().for_each(|object| builder.fill(object, 2));
    for _ in 0..builder.dice.within(count..=3 * count) {
        let (source, target) = (builder.any_object(), builder.any_object());
        let label = builder.dice.pick(&["e", "e", "f"]);
        builder.edge(source, label, target, links);
    }
    if links == 0 {
        builder.drop_twins();
    }
    builder.classed_values();
    builder.finish()
}

pub(super) struct Shape {
    pub(super) objects: usize,
    pub(super) degree: usize,
    pub(super) hub_degree: usize,
}

/// `n` tells most objects apart, and `s` puts them into groups of about four.
pub(super) fn large(dice: &mut Gen, Shape { objects, degree, hub_degree }: Shape) -> Plain {
    let (links, mutual) = (dice.pick(&[0, 0, 0, 20]), dice.pick(&[0, 15]));
    let classes = [("A", dice.pick(&[100, 80])), ("B", 40), ("C", dice.pick(&[3, 20]))];
    let mut builder = Builder::new(dice);
    for position in 0..objects {
        let object = builder.object(&classes);
        builder.attach_int(object, "n", position);
        let group = builder.dice.below(objects / 4);
        builder.attach_int(object, "s", group);
        if builder.dice.percent(5) {
            let record = builder.attach(object, "r", Kind::Record);
            builder.attach_int(record, "n", position % 7);
        }
    }
    let hubs = [(); 3].map(|()| builder.any_object());
    for (label, count) in [("e", objects * degree), ("f", objects * degree / 2)] {
        for position in 0..count + hubs.len() * hub_degree {
            let mut ends = [builder.any_object(), builder.any_object()];
            if position >= count {
                ends[position % 2] = hubs[position % hubs.len()];
            }
            builder.edge(ends[0], label, ends[1], links);
            if builder.dice.percent(mutual) {
                builder.edge(ends[1], label, ends[0], links);
            }
        }
    }
    if links == 0 {
        builder.drop_twins();
    }
    builder.finish()
}
