//! Cells and values as a fixture writes them.

use gul_executor::{Cell, Entity};
use gul_value::{Date, Float, Value};
use serde_yaml::{Mapping, Value as Yaml};

use crate::{Rows, Verdict, ensure};

/// YAML's equality is the one needed here: `1` and `1.0` differ, and a map has no order.
pub(crate) fn check_rows(expected: &[Vec<Yaml>], found: &Rows) -> Verdict {
    let written: Vec<Vec<Yaml>> =
        found.rows.iter().map(|row| row.iter().map(to_yaml).collect()).collect();
    let times = |rows: &[Vec<Yaml>], row| rows.iter().filter(|&other| other == row).count();
    let are_same = match found.is_ordered {
        true => expected == written,
        false => {
            let mut rows = expected.iter().chain(&written);
            rows.all(|row| times(expected, row) == times(&written, row))
        }
    };
    ensure!(are_same, "the rows are not those expected, but {found}");
    Ok(())
}

fn to_yaml(cell: &Cell) -> Yaml {
    let map = |pairs: &[(&str, Yaml)]| {
        Yaml::Mapping(pairs.iter().map(|(key, value)| ((*key).into(), value.clone())).collect())
    };
    match cell {
        Cell::Null => Yaml::Null,
        Cell::Bool(truth) => (*truth).into(),
        Cell::Int(int) => (*int).into(),
        Cell::Float(float) => (*float).into(),
        Cell::String(text) => text.as_str().into(),
        Cell::Date(date) => map(&[("date", date.to_string().into())]),
        Cell::List(cells) => cells.iter().map(to_yaml).collect(),
        Cell::Record(record) => map(&[("record", attributes(record))]),
        Cell::Object(object) => {
            map(&[("object", attributes(object)), ("classes", object.classes().collect())])
        }
        Cell::Edge(edge) => {
            map(&[("edge", attributes(edge)), ("label", edge.classes().collect::<String>().into())])
        }
        other => panic!("fixtures have no way to write {other:?}"),
    }
}

fn attributes(entity: &Entity) -> Yaml {
    let pairs = entity.attributes().map(|(label, cell)| (label.into(), to_yaml(cell)));
    pairs.collect::<Mapping>().into()
}

/// The members of a parameter.
pub(crate) fn members(written: &Yaml) -> Verdict<Vec<Value<'static>>> {
    match written {
        Yaml::Null => Ok(Vec::new()),
        Yaml::Sequence(items) => items.iter().map(value).collect(),
        only => Ok(vec![value(only)?]),
    }
}

fn value(written: &Yaml) -> Verdict<Value<'static>> {
    let value = match written {
        Yaml::Bool(truth) => Some(Value::Bool(*truth)),
        Yaml::Number(float) if float.is_f64() => {
            float.as_f64().and_then(Float::new).map(Value::Float)
        }
        Yaml::Number(int) => int.as_i64().map(Value::Int),
        Yaml::String(text) => Some(Value::String(text.clone().into())),
        other => other.get("date").and_then(Yaml::as_str).and_then(Date::parse).map(Value::Date),
    };
    value.ok_or_else(|| format!("{written:?} is no basic value"))
}
