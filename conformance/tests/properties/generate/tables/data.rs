//! The graph of a table.

use std::collections::{BTreeMap, BTreeSet};

use gul_conformance::{Edge, Id, Kind, Plain};
use gul_value::Value;
use quickcheck::Gen;

use super::columns::{COLUMNS, Type, cell};
use crate::dice::Dice;

type Cells = BTreeSet<(String, Value<'static>)>;

/// How regular a column is, in percent of its cells. A store may treat a full column of single
/// values apart, so most columns are such, or nearly.
struct Column {
    name: &'static str,
    missing: usize,
    multiple: usize,
    /// Whether a rare cell has any sort.
    has_strays: bool,
}

struct Builder<'d> {
    dice: &'d mut Gen,
    graph: Plain,
    values: BTreeMap<Value<'static>, Id>,
}

pub(super) fn table(dice: &mut Gen, rows: usize, has_strays: bool) -> Plain {
    let [of_objects, of_links] = [(); 2].map(|()| columns(dice, rows, has_strays));
    let (records, twins) = (dice.pick(&[0, 0, 40]), dice.pick(&[0, 10]));
    let mut builder = Builder { dice, graph: Plain::default(), values: BTreeMap::new() };

    let groups: Vec<Id> =
        (0..1 + rows.isqrt()).map(|_| builder.object("Group", &of_objects)).collect();
    let mut objects = Vec::new();
    for id in 0..rows {
        let object = builder.object("Row", &of_objects);
        builder.attach(object, "id", Value::Int(id as i64));
        if builder.dice.percent(30) {
            builder.graph.add_class(object, "Marked");
        }
        if builder.dice.percent(90) {
            builder.graph.edges.push(Edge::new(object, "g", builder.dice.pick(&groups)));
        }
        if builder.dice.percent(records) {
            let record = builder.graph.add_node(Kind::Record);
            builder.graph.edges.push(Edge::new(object, "r", record));
            let key = cell(builder.dice, "k");
            builder.attach(record, "k", key);
        }
        objects.push(object);
    }

    let mut ends = [objects[0]; 2];
    for _ in 0..rows + rows / 2 {
        if !builder.dice.percent(twins) {
            ends = [builder.dice.pick(&objects), builder.dice.pick(&objects)];
        }
        let attributes = cells(builder.dice, &of_links);
        builder.graph.edges.push(Edge { attributes, ..Edge::new(ends[0], "e", ends[1]) });
    }
    builder.graph
}

fn columns(dice: &mut Gen, rows: usize, has_strays: bool) -> Vec<Column> {
    let columns = COLUMNS.map(|name| Column {
        name,
        // A large graph takes long to load, so it lacks more of its columns.
        missing: if rows > 1000 && dice.percent(20) {
            100
        } else {
            dice.pick(&[0, 0, 0, 1, 10, 60])
        },
        multiple: if name == "t" { 50 } else { dice.pick(&[0, 0, 0, 0, 1, 25]) },
        has_strays: has_strays && dice.percent(15),
    });
    columns.into()
}

fn cells(dice: &mut Gen, columns: &[Column]) -> Cells {
    let mut cells = Cells::new();
    for column in columns {
        if dice.percent(column.missing) {
            continue;
        }
        let members = if dice.percent(column.multiple) { dice.within(2..=3) } else { 1 };
        for _ in 0..members {
            let strays = column.has_strays && dice.percent(3);
            let value = if strays { Type::Mixed.value(dice) } else { cell(dice, column.name) };
            cells.insert((column.name.to_owned(), value));
        }
    }
    cells
}

impl Builder<'_> {
    fn object(&mut self, class: &str, columns: &[Column]) -> Id {
        let object = self.graph.add_node(Kind::Object);
        self.graph.add_class(object, class);
        for (label, value) in cells(self.dice, columns) {
            self.attach(object, &label, value);
        }
        object
    }

    /// Equal values are one node, so the graph is reduced as it is built.
    fn attach(&mut self, owner: Id, label: &str, value: Value<'static>) {
        let new = |value: &Value<'static>| self.graph.add_node(Kind::Value(value.clone()));
        let node = *self.values.entry(value).or_insert_with_key(new);
        self.graph.edges.push(Edge::new(owner, label, node));
    }
}
