//! Writing one node or edge a line.

use std::io::{self, Write};

use gul_graph::{Attributes, Budget, Graph};
use gul_value::{Direction, NodeId, Value};

use crate::gdm::by_name;

pub(crate) fn write(graph: &Graph, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let mut is_first = true;
    out.write_all(b"{\"nodes\": [")?;
    for node in graph.nodes().iter() {
        start_entry(&mut is_first, out, budget)?;
        write_node(graph, node, out)?;
    }
    is_first = true;
    out.write_all(b"\n], \"edges\": [")?;
    for label in graph.labels() {
        let name = serde_json::to_string(graph.label_name(label))?;
        for (source, targets) in graph.adjacency(label, Direction::Forward).rows() {
            for &target in targets {
                for &attributes in graph.bundle_edges(graph.bundle(source, label, target)) {
                    start_entry(&mut is_first, out, budget)?;
                    write!(out, "[{}, {name}, {}", source.0, target.0)?;
                    write_attributes(graph, attributes, out)?;
                    out.write_all(b"]")?;
                }
            }
        }
    }
    out.write_all(b"\n]}\n")
}

fn start_entry(is_first: &mut bool, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    budget.check().map_err(io::Error::other)?;
    out.write_all(if std::mem::take(is_first) { b"\n  " } else { b",\n  " })
}

fn write_node(graph: &Graph, node: NodeId, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{\"id\": {}, \"sort\": \"{}\"", node.0, graph.sort(node))?;
    let classes = graph.classes_of(node);
    for (index, &class) in classes.iter().enumerate() {
        out.write_all(if index == 0 { b", \"classes\": [" } else { b", " })?;
        serde_json::to_writer(&mut *out, graph.class_name(class))?;
    }
    if !classes.is_empty() {
        out.write_all(b"]")?;
    }
    if let Some(value) = graph.value(node) {
        out.write_all(b", \"value\": ")?;
        write_value(&value, out)?;
    }
    out.write_all(b"}")
}

fn write_attributes(graph: &Graph, attributes: Attributes, out: &mut dyn Write) -> io::Result<()> {
    if attributes == Attributes::NONE {
        return Ok(());
    }
    let pairs = by_name(graph, graph.attributes(attributes).iter().copied());
    for (index, attribute) in pairs.chunk_by(|a, b| a.0 == b.0).enumerate() {
        out.write_all(if index == 0 { b", {" } else { b", " })?;
        serde_json::to_writer(&mut *out, graph.label_name(attribute[0].0))?;
        for (index, value) in attribute.iter().filter_map(|pair| graph.value(pair.1)).enumerate() {
            out.write_all(if index == 0 { b": [" } else { b", " })?;
            match value {
                // Here no sort stands beside the value, and a bare string would be text.
                Value::Date(date) => write!(out, "{{\"sort\": \"date\", \"value\": \"{date}\"}}")?,
                other => write_value(&other, out)?,
            }
        }
        out.write_all(b"]")?;
    }
    out.write_all(b"}")
}

/// Writes a date as a string.
pub(crate) fn write_value(value: &Value, out: &mut dyn Write) -> io::Result<()> {
    match value {
        Value::String(text) => Ok(serde_json::to_writer(out, text)?),
        Value::Date(date) => write!(out, "\"{date}\""),
        other => write!(out, "{other}"),
    }
}
