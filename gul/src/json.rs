//! Cells as JSON.

use gul_executor::{Cell, Entity, Field};
use gul_formats::push_bare;
use gul_value::Value;

/// The JSON text of a cell, as `--format json` prints it.
///
/// A date is a string, and a record is a map of its attributes. So is an object, with its classes
/// under `":classes"`, and an edge, with its label under `":label"`.
pub fn to_json(cell: &Cell) -> String {
    let mut text = Vec::new();
    push_json(Field::of(cell), &mut text);
    String::from_utf8(text).expect("JSON is text")
}

/// Appends what [`to_json`] gives for the cell of `field`.
pub fn push_json(field: Field<'_>, out: &mut Vec<u8>) {
    match field {
        Field::Null => out.extend_from_slice(b"null"),
        Field::Value(Value::String(text)) => push_string(&text, out),
        Field::Value(date @ Value::Date(_)) => {
            out.push(b'"');
            push_bare(&date, out);
            out.push(b'"');
        }
        Field::Value(value) => push_bare(&value, out),
        Field::Compound(cell) => push_compound(&cell, out),
    }
}

fn push_string(text: &str, out: &mut Vec<u8>) {
    serde_json::to_writer(out, text).expect("a vector takes any bytes");
}

fn push_compound(cell: &Cell, out: &mut Vec<u8>) {
    match cell {
        Cell::List(cells) => {
            out.push(b'[');
            for (position, cell) in cells.iter().enumerate() {
                out.extend((position > 0).then_some(b','));
                push_json(Field::of(cell), out);
            }
            out.push(b']');
        }
        Cell::Record(entity) => push_map(None, entity, out),
        Cell::Object(entity) => {
            push_map(Some((":classes", &entity.classes().collect::<Vec<_>>().into())), entity, out)
        }
        Cell::Edge(entity) => {
            push_map(Some((":label", &entity.classes().collect::<String>().into())), entity, out)
        }
        // A caller can make a float that is not finite.
        other => out.extend_from_slice(other.to_string().as_bytes()),
    }
}

fn push_map<'a>(first: Option<(&'a str, &'a Cell)>, entity: &'a Entity, out: &mut Vec<u8>) {
    out.push(b'{');
    for (position, (key, cell)) in first.into_iter().chain(entity.attributes()).enumerate() {
        out.extend((position > 0).then_some(b','));
        push_string(key, out);
        out.push(b':');
        push_json(Field::of(cell), out);
    }
    out.push(b'}');
}
