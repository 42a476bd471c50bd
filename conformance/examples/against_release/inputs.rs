//! A case as files. Gul's own writers are not used, since they are under test.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use gul_conformance::{Id, Kind, Plain};
use gul_value::{Sort, Value};

use crate::cases::Case;

/// Constants of the generated programs that are JSON too.
const PARAMETERS: [(&str, &str); 3] =
    [("ints", "[1, 2, 3]"), ("texts", r#"["a", "ab"]"#), ("float", "[2.5]")];

/// Writes the program and the graph to `folder`, and gives the arguments of `gul run` for them.
pub(crate) fn write(case: &Case, folder: &Path) -> io::Result<Vec<String>> {
    let (mut program, mut arguments) =
        (case.scenario.program.to_string(), vec!["program.gul".to_owned()]);
    for (name, constant) in PARAMETERS {
        if case.has_parameters && program.contains(constant) {
            program = program.replace(constant, &format!("[${name}]"));
            arguments.push(format!("--param={name}={constant}"));
        }
    }
    fs::write(folder.join("program.gul"), program)?;

    let given = &case.scenario.given;
    let files = match case.prefers_tables && fits_tables(given) {
        true => tables(given),
        false => vec![("graph.gdm", given.to_string())],
    };
    for (name, text) in files {
        fs::write(folder.join(name), text)?;
        arguments.push(name.to_owned());
    }
    Ok(arguments)
}

fn fits_tables(graph: &Plain) -> bool {
    let fits = graph.nodes.values().all(|node| match node.kind {
        Kind::Object => !node.classes.is_empty(),
        Kind::Record => false,
        Kind::Value(_) => node.classes.is_empty(),
    });
    fits && graph.edges.iter().any(|edge| graph.joins_objects(edge))
}

/// The first cells of a row, and its attributes.
type Row<'g> = (String, Vec<(&'g str, &'g Value<'static>)>);

fn tables(graph: &Plain) -> Vec<(&'static str, String)> {
    let (mut objects, mut edges) = (BTreeMap::<Id, Row<'_>>::new(), Vec::new());
    for (&id, node) in graph.nodes.iter().filter(|(_, node)| node.kind == Kind::Object) {
        let classes: Vec<&str> = node.classes.iter().map(String::as_str).collect();
        objects.insert(id, (format!("{id},{}", classes.join(";")), Vec::new()));
    }
    for edge in &graph.edges {
        if let Kind::Value(value) = &graph.nodes[&edge.target].kind {
            objects.entry(edge.source).or_default().1.push((&edge.label, value));
        } else {
            let attributes = edge.attributes.iter().map(|(name, value)| (name.as_str(), value));
            edges.push((
                format!("{},{},{}", edge.source, edge.target, edge.label),
                attributes.collect(),
            ));
        }
    }
    vec![
        ("objects.csv", table(":ID,:LABEL", objects.into_values().collect())),
        ("edges.csv", table(":START_ID,:END_ID,:TYPE", edges)),
    ]
}

/// Columns with one name make one attribute, so each sort and each further member gets its own.
fn table(first_columns: &str, rows: Vec<Row<'_>>) -> String {
    let mut columns = BTreeMap::<(&str, Sort, usize), Vec<String>>::new();
    for (row, (_, attributes)) in rows.iter().enumerate() {
        let mut members = BTreeMap::<(&str, Sort), usize>::new();
        for &(name, value) in attributes {
            let member = members.entry((name, value.sort())).or_default();
            let column = columns.entry((name, value.sort(), *member));
            column.or_insert_with(|| vec![String::new(); rows.len()])[row] = match value {
                Value::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
                other => other.to_string(),
            };
            *member += 1;
        }
    }
    let mut text = first_columns.to_owned();
    text.extend(columns.keys().map(|(name, sort, _)| format!(",{name}:{sort}")));
    for (row, (first_cells, _)) in rows.iter().enumerate() {
        text.extend(["\n", first_cells]);
        text.extend(columns.values().flat_map(|cells| [",", &cells[row]]));
    }
    text + "\n"
}
