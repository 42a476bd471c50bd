//! DOT, for Graphviz to draw.

use std::io::{self, Write};

use gul_graph::{Budget, Graph};
use gul_language::quote_value;

use super::flat::{Flat, Properties, Property};

/// Graphviz refuses a string of over 16 KB, but joins shorter ones. Nor can it lay out a line that
/// is much longer than this.
const PIECE_CHARS: usize = 2000;

/// Writes a box for each object, a rounded one for each record, and an oval for each value that has
/// a class. Other values are lines in the labels.
pub(crate) fn write(graph: &Graph, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let flat = Flat::new(graph, budget);
    let heading = |node| flat.classes(node).join(", ");
    writeln!(out, "digraph {{\n  node [shape=box];")?;
    for &vertex in &flat.vertices {
        flat.check()?;
        let style = if graph.is_record(vertex) { ", style=rounded" } else { "" };
        let label = label(heading(vertex), flat.of_vertex(vertex));
        writeln!(out, "  n{} [label={label}{style}];", flat.number(vertex))?;
    }
    for (node, number) in flat.classed_values().into_iter().zip(1..) {
        flat.check()?;
        let lines = [heading(node)].into_iter().chain(graph.value(node).as_ref().map(quote_value));
        writeln!(out, "  v{number} [label={}, shape=oval];", quoted(lines))?;
    }
    for name in flat.labels() {
        for arc in flat.arcs(name) {
            flat.check()?;
            let label = label(graph.label_name(name).to_owned(), flat.of_arc(arc));
            writeln!(
                out,
                "  n{} -> n{} [label={label}];",
                flat.number(arc.source),
                flat.number(arc.target)
            )?;
        }
    }
    writeln!(out, "}}")
}

fn label(heading: String, properties: Properties) -> String {
    let lines = properties.into_iter().map(|Property { name, values, .. }| {
        format!("{name}: {}", values.iter().map(quote_value).collect::<Vec<_>>().join(", "))
    });
    quoted(Some(heading).filter(|heading| !heading.is_empty()).into_iter().chain(lines))
}

/// A DOT string that shows `lines` as they are.
fn quoted(lines: impl Iterator<Item = String>) -> String {
    let mut out = String::from('"');
    let mut written = 0;
    for line in lines {
        out.push_str(if written > 0 { "\\n" } else { "" });
        for character in line.chars() {
            written += 1;
            out.push_str(if written % PIECE_CHARS == 0 { "\\n\" + \"" } else { "" });
            match character {
                '"' | '\\' => out.extend(['\\', character]),
                '&' => out.push_str("&amp;"),
                _ if character.is_control() => {
                    out.push_str(&format!("\\{}", character.escape_default()))
                }
                _ => out.push(character),
            }
        }
    }
    out + "\""
}
