//! JSON: a list with a map for each object, and its records nested in it.

use std::borrow::Cow;
use std::io::{self, Write};

use gul_diagnostic::Diagnostic;
use gul_graph::{Attributes, Budget, Graph};
use gul_language::MAX_NESTING;
use gul_value::{Direction, Label, NodeId, Sort, Value};

use super::flat::Flat;
use super::losses::{Loss, Losses};
use crate::error::shown;
use crate::gdm::by_name;
use crate::gdm_json::write_value;
use crate::ordered::{Items, Lists};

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
    let mut writer =
        Writer { flat: &flat, lists: Lists::new(graph), out, losses: Losses::default() };
    writer.out.write_all(b"[")?;
    let in_order = match shared {
        Some(_) => in_order(&tops, &writer.lists),
        None => tops.iter().map(|&top| Top::Map(top)).collect(),
    };
    for (position, top) in in_order.into_iter().enumerate() {
        writer.out.write_all(if position == 0 { b"\n  " } else { b",\n  " })?;
        match top {
            Top::Map(node) => writer.top(node, shared.is_none())?,
            Top::Item(item) => writer.item(item, 2)?,
        }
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

/// A member of the list at the top.
enum Top {
    Map(NodeId),
    /// What an entry with a class holds.
    Item(NodeId),
}

/// Puts the item of each entry among `tops` back at its index.
fn in_order(tops: &[NodeId], lists: &Lists) -> Vec<Top> {
    let (mut maps, mut items) = (Vec::new(), Vec::new());
    for &top in tops {
        match lists.entry(top).and_then(|entry| Some((entry.index, entry.item?))) {
            Some(item) => items.push(item),
            None => maps.push(Top::Map(top)),
        }
    }
    items.sort_unstable();
    let (mut maps, mut all) = (maps.into_iter(), Vec::new());
    for (index, item) in items {
        all.extend(maps.by_ref().take(index.saturating_sub(all.len())));
        all.push(Top::Item(item));
    }
    all.extend(maps);
    all
}

type Edge = (Label, NodeId, Attributes);

struct Writer<'a> {
    flat: &'a Flat<'a>,
    lists: Lists<'a>,
    out: &'a mut dyn Write,
    losses: Losses,
}

impl Writer<'_> {
    fn top(&mut self, node: NodeId, with_classes: bool) -> io::Result<()> {
        let flat = self.flat;
        let mut marks = Vec::new();
        if flat.graph.is_entered(node) {
            marks.push((":id", flat.number(node).to_string()));
        }
        if with_classes {
            marks.push((":classes", serde_json::to_string(&flat.classes(node))?));
        }
        self.losses.add(Loss::Record, usize::from(flat.graph.is_record(node)));
        self.map(&marks, Some(node), self.edges_of(node), 2)
    }

    fn edges_of(&self, node: NodeId) -> Vec<Edge> {
        let graph = self.flat.graph;
        let pairs = graph.edges_at(node, Direction::Forward);
        let pairs = by_name(graph, pairs.filter(|&edge| !self.lists.is_mark_of_map(node, edge)));
        let twins = pairs.into_iter().flat_map(|(label, target)| {
            graph.edges_between(node, label, target).iter().map(move |&link| (label, target, link))
        });
        twins.collect()
    }

    /// Writes the entries `marks`, and then `edges`, as a map at this depth. They are those of
    /// `holder`, which a link does not have.
    fn map(
        &mut self,
        marks: &[(&str, String)],
        holder: Option<NodeId>,
        mut edges: Vec<Edge>,
        depth: usize,
    ) -> io::Result<()> {
        let graph = self.flat.graph;
        self.flat.check()?;
        // One more map may bring a list around it, and one inside it.
        if depth + 3 > MAX_NESTING {
            let count = edges.len();
            edges.retain(|edge| graph.sort(edge.1).is_basic());
            self.losses.add(Loss::DeepRecord, count - edges.len());
        }
        let written: Vec<_> =
            marks.iter().map(|(key, json)| format!("\"{key}\": {json}")).collect();
        write!(self.out, "{{{}", written.join(", "))?;
        for (position, run) in edges.chunk_by(|a, b| a.0 == b.0).enumerate() {
            self.out.write_all(if position > 0 || !marks.is_empty() { b", " } else { b"" })?;
            let (label, _, _) = run[0];
            self.key(graph.label_name(label), marks)?;
            if let Some(items) = holder.and_then(|holder| self.lists.under(holder, label)) {
                self.list(items, depth + 1)?;
                continue;
            }
            let is_list = run.len() > 1;
            self.out.write_all(if is_list { b"[" } else { b"" })?;
            for (position, &(_, target, link)) in run.iter().enumerate() {
                self.out.write_all(if position > 0 { b", " } else { b"" })?;
                self.target(target, link, depth + 1 + usize::from(is_list))?;
            }
            self.out.write_all(if is_list { b"]" } else { b"" })?;
        }
        self.out.write_all(b"}")
    }

    /// Writes `name`, or if one of `marks` has taken that, a name that no attribute has.
    fn key(&mut self, name: &str, marks: &[(&str, String)]) -> io::Result<()> {
        let mut name = Cow::Borrowed(name);
        if marks.iter().any(|mark| mark.0 == name) {
            self.losses.add(Loss::Name, 1);
            while self.flat.graph.find_label(&name).is_some() {
                name += "_";
            }
        }
        serde_json::to_writer(&mut *self.out, &name)?;
        self.out.write_all(b": ")
    }

    /// Writes a list whose order is kept, at this depth.
    fn list(&mut self, mut items: Items, depth: usize) -> io::Result<()> {
        self.flat.check()?;
        // A map in it may have a list in turn.
        if depth + 2 > MAX_NESTING {
            let count = items.len();
            items.retain(|item| !item.is_some_and(|item| self.flat.graph.is_record(item)));
            self.losses.add(Loss::DeepRecord, count - items.len());
        }
        self.out.write_all(b"[")?;
        for (position, item) in items.into_iter().enumerate() {
            self.out.write_all(if position > 0 { b", " } else { b"" })?;
            match item {
                Some(item) => self.item(item, depth + 1)?,
                None => self.out.write_all(b"null")?,
            }
        }
        self.out.write_all(b"]")
    }

    fn item(&mut self, item: NodeId, depth: usize) -> io::Result<()> {
        match self.lists.inner(item) {
            Some(items) => self.list(items, depth),
            None => self.target(item, Attributes::NONE, depth),
        }
    }

    fn target(&mut self, target: NodeId, link: Attributes, depth: usize) -> io::Result<()> {
        let graph = self.flat.graph;
        if let Some(value) = graph.value(target) {
            self.losses.add(Loss::Date, usize::from(matches!(value, Value::Date(_))));
            return write_value(&value, self.out);
        }
        if graph.sort(target) == Sort::Record {
            return self.map(&[], Some(target), self.edges_of(target), depth);
        }
        self.losses.add(Loss::Reference, 1);
        let pairs = by_name(graph, graph.attributes(link).iter().copied()).into_iter();
        let edges = pairs.map(|(name, value)| (name, value, Attributes::NONE)).collect();
        self.map(&[(":ref", self.flat.number(target).to_string())], None, edges, depth)
    }
}
