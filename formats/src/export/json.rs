//! JSON: a list with a map for each object, and its records nested in it.

use std::io::{self, Write};

use gul_language::{Diagnostic, MAX_NESTING};
use gul_model::{Attributes, Budget, Direction, Graph, Label, NodeId, Sort, Value};

use super::flat::Flat;
use super::losses::{Loss, Losses};
use crate::error::shown;
use crate::gdm::by_name;
use crate::gdm_json::write_value;

pub(crate) fn write(
    graph: &Graph,
    out: &mut dyn Write,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> io::Result<()> {
    let flat = Flat::new(graph, budget);
    let is_top = |&node: &NodeId| !graph.is_record(node) || !graph.classes_of(node).is_empty();
    let tops: Vec<NodeId> = flat.vertices.iter().copied().filter(is_top).collect();
    // On loading, the file's name gives such a class back.
    let shared = tops.first().map(|&first| graph.classes_of(first));
    let shared = shared.filter(|&classes| {
        classes.len() == 1 && tops.iter().all(|&top| graph.classes_of(top) == classes)
    });
    let mut writer = Writer { flat: &flat, out, losses: Losses::default() };
    writer.out.write_all(b"[")?;
    for (position, &top) in tops.iter().enumerate() {
        writer.out.write_all(if position == 0 { b"\n  " } else { b",\n  " })?;
        let mut marks = Vec::new();
        if graph.edges_at(top, Direction::Backward).next().is_some() {
            marks.push(format!("\":id\": {}", flat.number(top)));
        }
        if shared.is_none() {
            marks.push(format!("\":classes\": {}", serde_json::to_string(&flat.classes(top))?));
        }
        writer.losses.add(Loss::Record, usize::from(graph.is_record(top)));
        writer.map(&marks.join(", "), writer.edges_of(top), 2)?;
    }
    writer.out.write_all(b"\n]\n")?;
    writer.losses.add(Loss::ClassOfValue, flat.classed_values().len());
    writer.losses.add(Loss::Classes, if shared.is_none() { tops.len() } else { 0 });
    notices.extend(writer.losses.warnings("JSON"));
    notices.extend(shared.map(|classes| {
        let class = shown(graph.class_name(classes[0]));
        Diagnostic::note(format!(
            "the one class, {class}, is left out: on loading, the file's name gives the class"
        ))
    }));
    Ok(())
}

type Edge = (Label, NodeId, Attributes);

struct Writer<'a> {
    flat: &'a Flat<'a>,
    out: &'a mut dyn Write,
    losses: Losses,
}

impl Writer<'_> {
    fn edges_of(&self, node: NodeId) -> Vec<Edge> {
        let graph = self.flat.graph;
        let pairs = by_name(graph, graph.edges_at(node, Direction::Forward)).into_iter();
        let twins = pairs.flat_map(|(label, target)| {
            graph.edges_between(node, label, target).iter().map(move |&link| (label, target, link))
        });
        twins.collect()
    }

    /// Writes the entries `marks`, and then `edges`, as a map at this depth.
    fn map(&mut self, marks: &str, mut edges: Vec<Edge>, depth: usize) -> io::Result<()> {
        let graph = self.flat.graph;
        self.flat.check()?;
        // One more map may bring a list around it, and one inside it.
        if depth + 3 > MAX_NESTING {
            let count = edges.len();
            edges.retain(|edge| graph.sort(edge.1).is_basic());
            self.losses.add(Loss::DeepRecord, count - edges.len());
        }
        write!(self.out, "{{{marks}")?;
        for (position, run) in edges.chunk_by(|a, b| a.0 == b.0).enumerate() {
            self.out.write_all(if position > 0 || !marks.is_empty() { b", " } else { b"" })?;
            serde_json::to_writer(&mut *self.out, graph.label_name(run[0].0))?;
            let is_list = run.len() > 1;
            self.out.write_all(if is_list { b": [" } else { b": " })?;
            for (position, &edge) in run.iter().enumerate() {
                self.out.write_all(if position > 0 { b", " } else { b"" })?;
                self.target(edge, depth + 1 + usize::from(is_list))?;
            }
            self.out.write_all(if is_list { b"]" } else { b"" })?;
        }
        self.out.write_all(b"}")
    }

    fn target(&mut self, (_, target, link): Edge, depth: usize) -> io::Result<()> {
        let graph = self.flat.graph;
        if let Some(value) = graph.value(target) {
            self.losses.add(Loss::Date, usize::from(matches!(value, Value::Date(_))));
            return write_value(&value, self.out);
        }
        if graph.sort(target) == Sort::Record {
            return self.map("", self.edges_of(target), depth);
        }
        self.losses.add(Loss::Reference, 1);
        let pairs = by_name(graph, graph.attributes(link).iter().copied()).into_iter();
        let edges = pairs.map(|(name, value)| (name, value, Attributes::NONE)).collect();
        self.map(&format!("\":ref\": {}", self.flat.number(target)), edges, depth)
    }
}
