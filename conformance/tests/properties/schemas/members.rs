//! Graphs that belong to a schema, and some that just fail to.

use std::collections::BTreeSet;

use gul_conformance::{Edge, Id, Kind, Plain};
use gul_schema::Constraint::{Functional, Total};
use gul_value::{Float, Sort, Value};
use quickcheck::Gen;

use super::belonging::{belongs, edges, extension};
use super::design::{Design, Field, LABELS, LINK_LABELS};
use crate::dice::Dice;
use crate::reference::settled;

/// A node of `sort`. Different numbers give different values.
pub(super) fn kind(sort: Sort, number: usize) -> Kind {
    match sort {
        Sort::Object => Kind::Object,
        Sort::Record => Kind::Record,
        _ => Kind::Value(value(sort, number)),
    }
}

fn value(sort: Sort, number: usize) -> Value<'static> {
    match sort {
        Sort::Int => Value::Int(number as i64),
        Sort::Float => Value::Float(Float::new(number as f64).unwrap()),
        _ => Value::from(number.to_string().as_str()).into_owned(),
    }
}

/// The empty graph, if the constraints let no other be found.
pub(super) fn member(dice: &mut Gen, design: &Design) -> Plain {
    let mut drafts =
        [5, 4, 4, 3, 3, 2, 2, 2, 1, 1].into_iter().map(|roots| draft(dice, design, roots));
    drafts.find(|graph| belongs(design, graph).is_ok()).unwrap_or_default()
}

/// It often belongs to the schema.
pub(super) fn draft(dice: &mut Gen, design: &Design, roots: usize) -> Plain {
    let mut grower = Grower { dice, design, graph: Plain::default(), entered: BTreeSet::new() };
    let classes = design.ids(|it| it.is_class);
    for _ in 0..roots {
        let class = grower.dice.pick(&classes);
        let node = grower.node(design.0[class].sort);
        grower.graph.add_class(node, design.0[class].name);
        grower.enter(node, class, 0);
    }
    let mut graph = grower.graph;
    let xi = extension(design, &graph);
    for &(id, node) in &xi {
        for field in &design.0[id].fields {
            let clashes = |edge: &&Edge| graph.sort(edge.target) != design.0[field.target].sort;
            let clashing: Vec<Edge> = edges(&graph, node, field).filter(clashes).cloned().collect();
            graph.edges.retain(|edge| !clashing.contains(edge));
        }
    }
    for (id, node) in extension(design, &graph) {
        if design.0[id].is_class && graph.sort(node) == Sort::Record {
            let twin = copy(&mut graph, node);
            graph.add_class(twin, design.0[id].name);
        }
    }
    settled(graph)
}

fn copy(graph: &mut Plain, node: Id) -> Id {
    if graph.sort(node) != Sort::Record {
        return node;
    }
    let source = graph.add_node(Kind::Record);
    for edge in graph.edges.clone().into_iter().filter(|edge| edge.source == node) {
        let target = copy(graph, edge.target);
        graph.edges.push(Edge { source, target, ..edge });
    }
    source
}

struct Grower<'a> {
    dice: &'a mut Gen,
    design: &'a Design,
    graph: Plain,
    entered: BTreeSet<(usize, Id)>,
}

impl Grower<'_> {
    /// Objects and values are often old ones, which so get several classes.
    fn node(&mut self, sort: Sort) -> Id {
        let kind = kind(sort, if sort.is_basic() { self.dice.below(3) } else { 0 });
        let alike = self.graph.nodes.iter().filter(|(_, node)| node.kind == kind);
        let alike: Vec<Id> = alike.map(|(&id, _)| id).collect();
        match sort {
            Sort::Object if self.dice.below(5) < alike.len() => self.dice.pick(&alike),
            _ if sort.is_basic() && !alike.is_empty() => alike[0],
            _ => self.graph.add_node(kind),
        }
    }

    fn count(&mut self, field: &Field, is_deep: bool) -> usize {
        let count = if is_deep { 0 } else { self.dice.pick(&[0, 1, 1, 2]) };
        count.clamp(usize::from(field.is(Total)), if field.is(Functional) { 1 } else { 2 })
    }

    fn enter(&mut self, node: Id, id: usize, depth: usize) {
        let (design, own) = (self.design, &self.design.0[id]);
        if self.graph.sort(node) != own.sort || !self.entered.insert((id, node)) {
            return;
        } else if own.is_class && own.sort != Sort::Record {
            self.graph.add_class(node, own.name);
        }
        own.supers.iter().for_each(|&upper| self.enter(node, upper, depth));
        for field in &own.fields {
            let is_open = depth < 5 && edges(&self.graph, node, field).next().is_none();
            let is_deep = depth > 2 || self.graph.nodes.len() > 20;
            for _ in 0..if is_open { self.count(field, is_deep) } else { 0 } {
                let mut edge = Edge::new(node, field.label, self.node(design.0[field.target].sort));
                for attribute in &field.with {
                    for _ in 0..self.count(attribute, false) {
                        let value = value(design.0[attribute.target].sort, self.dice.below(3));
                        edge.attributes.insert((attribute.label.to_owned(), value));
                    }
                }
                if !field.with.is_empty() || !self.graph.edges.contains(&edge) {
                    self.graph.edges.push(edge);
                }
            }
            let targets: Vec<Id> = edges(&self.graph, node, field).map(|it| it.target).collect();
            targets.into_iter().for_each(|target| self.enter(target, field.target, depth + 1));
        }
    }
}

/// With one small change.
pub(super) fn mutated(dice: &mut Gen, mut graph: Plain) -> Plain {
    let nodes: Vec<Id> = graph.nodes.keys().copied().collect();
    if graph.edges.is_empty() {
        return graph;
    }
    let (node, other, at) = (dice.pick(&nodes), dice.pick(&nodes), dice.below(graph.edges.len()));
    let (sort, is_link) = (graph.sort(node), graph.joins_objects(&graph.edges[at]));
    match dice.below(6) {
        0 if sort != Sort::Record => graph.add_class(node, dice.pick(&["A", "B", "C", "V", "T"])),
        1 => _ = graph.nodes.get_mut(&node).unwrap().classes.pop_first(),
        2 if !sort.is_basic() => {
            let target = copy(&mut graph, other);
            graph.edges.push(Edge::new(node, dice.pick(&LABELS), target));
        }
        3 if is_link => graph.edges.push(graph.edges[at].clone()),
        4 if is_link => {
            let value = value(dice.pick(&[Sort::Int, Sort::String]), dice.below(3));
            graph.edges[at].attributes.insert((dice.pick(&LINK_LABELS).to_owned(), value));
        }
        _ => _ = graph.edges.remove(at),
    }
    settled(graph)
}
