//! `.gdm`: a graph as one pattern of the language.

use std::collections::VecDeque;
use std::io::{self, Write};

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_graph::store::NodeSet;
use gul_graph::{Budget, Bundle, Graph};
use gul_language::{ObjectNames, quote_name, quote_value, quote_variable};
use gul_value::{Direction, Label, NodeId, Sort};

use crate::Error;
use crate::input::Reading;
use crate::source::Source;
use crate::text::Text;

/// A record below this many others is written on a line of its own, under a name.
const DEEPEST: usize = 4;

/// Adds the graph in `source` to `graph`, and reduces.
pub(crate) fn read(
    source: &Source,
    reading: Reading,
    graph: &mut Graph,
    engine: &dyn Engine,
    notices: &mut Vec<Diagnostic>,
) -> Result<ObjectNames, Error> {
    let text = Text::whole(source, reading, notices)?;
    let names = gul_executor::read_graph(&source.name, &text, graph, engine, reading.budget)
        .map_err(|error| match error {
            gul_executor::Error::Stopped(stop) => Error::Stopped(stop),
            gul_executor::Error::Refused(mut faults) => faults.swap_remove(0).into(),
            gul_executor::Error::Endless(fault) => fault.into(),
        })?;
    let kept = names.into_iter().take_while(|_| reading.options.keep_names);
    Ok(kept.map(|name| name.map(|name| quote_variable(&name).into())).collect())
}

/// Writes a line for each object with what it holds, for each other node that has a class, and for
/// each edge between objects.
pub(crate) fn write(graph: &Graph, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let objects = graph.nodes_of(Sort::Object);
    let mut numbers = vec![0; graph.id_bound()];
    objects.iter().zip(1..).for_each(|(object, number)| numbers[object.index()] = number);
    let mut writer = Writer {
        graph,
        out,
        budget,
        numbers,
        put_off: VecDeque::new(),
        records: 0,
        is_first: true,
    };
    let classed = NodeSet::union(graph.classes().map(|class| graph.members(class)));
    let mut others: Vec<NodeId> = classed.iter().filter(|&node| !objects.contains(node)).collect();
    others.sort_by_key(|&node| graph.value(node));
    for node in objects.iter().chain(others) {
        writer.node(node)?;
        while let Some(record) = writer.put_off.pop_front() {
            writer.node(record)?;
        }
    }
    for object in objects.iter() {
        let edges =
            graph.edges_at(object, Direction::Forward).filter(|edge| objects.contains(edge.1));
        for (label, target) in by_name(graph, edges) {
            writer.edges(object, label, target)?;
        }
    }
    if writer.is_first { Ok(()) } else { out.write_all(b"\n") }
}

/// Pairs of label and node, ordered by name and value, which do not depend on how they were loaded.
pub(crate) fn by_name(
    graph: &Graph,
    pairs: impl Iterator<Item = (Label, NodeId)>,
) -> Vec<(Label, NodeId)> {
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by_key(|&(label, node)| (graph.label_name(label), graph.value(node)));
    pairs
}

struct Writer<'a> {
    graph: &'a Graph,
    out: &'a mut dyn Write,
    budget: &'a Budget,
    /// The number in each node's name; 0 if it has no name.
    numbers: Vec<u32>,
    /// The records that have been named but not yet written.
    put_off: VecDeque<NodeId>,
    records: u32,
    is_first: bool,
}

impl Writer<'_> {
    fn start_line(&mut self) -> io::Result<()> {
        self.budget.check().map_err(io::Error::other)?;
        self.out.write_all(if std::mem::take(&mut self.is_first) { b"(" } else { b",\n(" })
    }

    fn name(&mut self, node: NodeId) -> io::Result<()> {
        match self.numbers[node.index()] {
            0 => Ok(()),
            number if self.graph.is_record(node) => write!(self.out, "r{number}"),
            number => write!(self.out, "n{number}"),
        }
    }

    fn node(&mut self, node: NodeId) -> io::Result<()> {
        let graph = self.graph;
        self.start_line()?;
        self.name(node)?;
        let mut classes: Vec<_> =
            graph.classes_of(node).iter().map(|&class| graph.class_name(class)).collect();
        classes.sort_unstable();
        classes.into_iter().try_for_each(|class| write!(self.out, ":{}", quote_name(class)))?;
        if let Some(value) = graph.value(node) {
            write!(self.out, " {}", quote_value(&value))?;
        } else if graph.is_record(node) {
            self.out.write_all(b" record")?;
        }
        let held = self.held_by(node);
        if !held.is_empty() {
            self.out.write_all(b" ")?;
            self.attributes(&held, 0)?;
        }
        self.out.write_all(b")")
    }

    /// The edges from `node`, except those between objects.
    fn held_by(&self, node: NodeId) -> Vec<(Label, NodeId)> {
        let graph = self.graph;
        let edges = graph.edges_at(node, Direction::Forward);
        by_name(
            graph,
            edges.filter(|edge| graph.is_record(node) || graph.sort(edge.1) != Sort::Object),
        )
    }

    fn attributes(&mut self, pairs: &[(Label, NodeId)], depth: usize) -> io::Result<()> {
        self.out.write_all(b"{")?;
        for (index, attribute) in pairs.chunk_by(|a, b| a.0 == b.0).enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            write!(self.out, "{comma}{}: ", quote_name(self.graph.label_name(attribute[0].0)))?;
            if let [(_, only)] = attribute {
                self.term(*only, depth)?;
                continue;
            }
            for (index, &(_, node)) in attribute.iter().enumerate() {
                self.out.write_all(if index == 0 { b"[" } else { b", " })?;
                self.term(node, depth)?;
            }
            self.out.write_all(b"]")?;
        }
        self.out.write_all(b"}")
    }

    fn term(&mut self, node: NodeId, depth: usize) -> io::Result<()> {
        self.budget.check().map_err(io::Error::other)?;
        if let Some(value) = self.graph.value(node) {
            return self.out.write_all(quote_value(&value).as_bytes());
        }
        if self.graph.is_record(node) {
            if depth < DEEPEST {
                return self.attributes(&self.held_by(node), depth + 1);
            }
            self.records += 1;
            self.numbers[node.index()] = self.records;
            self.put_off.push_back(node);
        }
        self.name(node)
    }

    fn edges(&mut self, source: NodeId, label: Label, target: NodeId) -> io::Result<()> {
        let graph = self.graph;
        let bundle = graph.bundle(source, label, target);
        for &attributes in graph.bundle_edges(bundle) {
            self.start_line()?;
            self.name(source)?;
            write!(self.out, ")-[:{}", quote_name(graph.label_name(label)))?;
            // Braces, even empty ones, keep an edge apart from its twins.
            if bundle != Bundle::PLAIN {
                self.out.write_all(b" ")?;
                self.attributes(&by_name(graph, graph.attributes(attributes).iter().copied()), 0)?;
            }
            self.out.write_all(b"]->(")?;
            self.name(target)?;
            self.out.write_all(b")")?;
        }
        Ok(())
    }
}
