//! Cells as JSON.

use gul_executor::{Cell, Entity};

/// The JSON text of a cell, as `--format json` prints it.
///
/// A date is a string, and a record is a map of its attributes. So is an object, with its classes
/// under `":classes"`, and an edge, with its label under `":label"`.
pub fn to_json(cell: &Cell) -> String {
    let mut text = String::new();
    write_cell(cell, &mut text);
    text
}

fn write_cell(cell: &Cell, out: &mut String) {
    match cell {
        Cell::Null | Cell::Bool(_) | Cell::Int(_) | Cell::Float(_) => {
            out.push_str(&cell.to_string())
        }
        Cell::List(cells) => {
            out.push('[');
            for (position, cell) in cells.iter().enumerate() {
                out.push_str(if position > 0 { "," } else { "" });
                write_cell(cell, out);
            }
            out.push(']');
        }
        Cell::Record(entity) => write_map(None, entity, out),
        Cell::Object(entity) => {
            write_map(Some((":classes", &entity.classes().collect::<Vec<_>>().into())), entity, out)
        }
        Cell::Edge(entity) => {
            write_map(Some((":label", &entity.classes().collect::<String>().into())), entity, out)
        }
        text => out.push_str(&serde_json::Value::from(text.to_string()).to_string()),
    }
}

fn write_map<'a>(first: Option<(&'a str, &'a Cell)>, entity: &'a Entity, out: &mut String) {
    out.push('{');
    for (position, (key, cell)) in first.into_iter().chain(entity.attributes()).enumerate() {
        out.push_str(if position > 0 { "," } else { "" });
        write_cell(&key.into(), out);
        out.push(':');
        write_cell(cell, out);
    }
    out.push('}');
}
