//! A table as plain sets, with what each change and each query means for it.
//!
//! An object of class `Row` has a key `id` and an attribute `v`. Links `e` have an attribute `w`,
//! and `f` is a plain edge between rows.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;

use gul_conformance::{Edge, Plain};
use gul_executor::Cell;
use gul_language::quote_value;
use gul_value::Value;

use crate::columns::setup::{Attributes, Builder, Rows, cell};

pub(super) type Set = BTreeSet<Value<'static>>;

#[derive(Clone, Debug, Default)]
pub(super) struct Model {
    /// By `id`, the values of `v`.
    pub(super) rows: BTreeMap<i64, Set>,
    /// Source, target and the values of `w`.
    pub(super) links: Vec<(i64, i64, Set)>,
    pub(super) edges: BTreeSet<(i64, i64)>,
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Replace,
    Add,
    Remove,
}

/// A range is of the ids of rows, or of the sources of links and edges.
#[derive(Clone)]
pub(super) enum Change {
    SetRows(Range<i64>, Operator, Set),
    SetLinks(Range<i64>, Operator, Set),
    /// Only the links that have this value, which tells twins apart.
    SetLinksWith(Value<'static>, Set),
    AddRow(i64, Set),
    DeleteRows(Range<i64>),
    AddLink(i64, i64, Set),
    AddTwins(Range<i64>, Set),
    DeleteLinks(Range<i64>),
    DeleteLinksWith(Value<'static>),
    AddEdges(Range<i64>, i64),
    ReplaceEdges(Range<i64>, i64),
    DeleteEdgesTo(i64),
}

#[derive(Clone)]
pub(super) enum Query {
    Rows,
    RowsWith(Value<'static>),
    RowsAbove(Value<'static>),
    /// Forwards along `v`, and then backwards.
    RowsLike(i64),
    Links,
    LinksInto(i64),
    LinksAbove(Value<'static>),
    Edges,
    EdgesInto(i64),
}

impl Operator {
    fn apply(self, set: &mut Set, values: &Set) {
        *set = match self {
            Operator::Replace => values.clone(),
            Operator::Add => &*set | values,
            Operator::Remove => &*set - values,
        }
    }
}

impl Model {
    pub(super) fn apply(&mut self, change: &Change) {
        let Model { rows, links, edges } = self;
        match change {
            Change::SetRows(ids, operator, values) => {
                rows.range_mut(ids.clone()).for_each(|(_, set)| operator.apply(set, values))
            }
            Change::SetLinks(ids, operator, values) => {
                let chosen = links.iter_mut().filter(|link| ids.contains(&link.0));
                chosen.for_each(|link| operator.apply(&mut link.2, values))
            }
            Change::SetLinksWith(value, values) => {
                let chosen = links.iter_mut().filter(|link| link.2.contains(value));
                chosen.for_each(|link| link.2 = values.clone())
            }
            Change::AddRow(id, values) => _ = rows.insert(*id, values.clone()),
            Change::DeleteRows(ids) => rows.retain(|id, _| !ids.contains(id)),
            Change::AddLink(source, target, values) => {
                links.push((*source, *target, values.clone()))
            }
            Change::AddTwins(ids, values) => {
                let chosen = links.iter().filter(|link| ids.contains(&link.0));
                let twins: Vec<_> = chosen.map(|link| (link.0, link.1, values.clone())).collect();
                links.extend(twins)
            }
            Change::DeleteLinks(ids) => links.retain(|link| !ids.contains(&link.0)),
            Change::DeleteLinksWith(value) => links.retain(|link| !link.2.contains(value)),
            Change::AddEdges(ids, target) | Change::ReplaceEdges(ids, target) => {
                if matches!(change, Change::ReplaceEdges(..)) && rows.contains_key(target) {
                    edges.retain(|edge| !ids.contains(&edge.0));
                }
                edges.extend(ids.clone().map(|source| (source, *target)))
            }
            Change::DeleteEdgesTo(target) => edges.retain(|edge| edge.1 != *target),
        }
        let are_there = |ends: [i64; 2]| ends.iter().all(|end| rows.contains_key(end));
        links.retain(|link| are_there([link.0, link.1]));
        edges.retain(|edge| are_there([edge.0, edge.1]));
    }

    pub(super) fn answer(&self, query: &Query) -> Rows {
        let is_above = |set: &Set, bound| {
            set.iter().any(|value| value.compare(bound).is_some_and(|order| order.is_gt()))
        };
        let rows = |chosen: &dyn Fn(&Set) -> bool| {
            let rows = self.rows.iter().filter(|(_, set)| chosen(set));
            rows.map(|(&id, set)| vec![id.into(), cell(set)]).collect()
        };
        let links = |chosen: &dyn Fn(i64, &Set) -> bool| {
            let links = self.links.iter().filter(|link| chosen(link.1, &link.2));
            links.map(|link| vec![link.0.into(), link.1.into(), cell(&link.2)]).collect()
        };
        match query {
            Query::Rows => rows(&|_| true),
            Query::RowsWith(value) => rows(&|set| set.contains(value)),
            Query::RowsAbove(bound) => rows(&|set| is_above(set, bound)),
            Query::RowsLike(id) => {
                let values = self.rows.get(id).into_iter().flatten();
                values.flat_map(|value| -> Rows { rows(&|set| set.contains(value)) }).collect()
            }
            Query::Links => links(&|_, _| true),
            Query::LinksInto(id) => links(&|target, _| target == *id),
            Query::LinksAbove(bound) => links(&|_, set| is_above(set, bound)),
            Query::Edges => {
                let row = |&id: &i64| {
                    let edges = self.edges.range((id, 0)..(id + 1, 0));
                    let targets: Set = edges.map(|edge| Value::Int(edge.1)).collect();
                    vec![id.into(), cell(&targets)]
                };
                self.rows.keys().map(row).collect()
            }
            Query::EdgesInto(id) => {
                let edges = self.edges.iter().filter(|edge| edge.1 == *id);
                edges.map(|edge| vec![Cell::Int(edge.0)]).collect()
            }
        }
    }

    pub(super) fn to_plain(&self) -> Plain {
        let pairs = |name, set: &Set| -> Attributes {
            set.iter().map(|value| (name, value.clone())).collect()
        };
        let (mut builder, mut objects) = (Builder::default(), BTreeMap::new());
        for (&id, set) in &self.rows {
            let attributes = [vec![("id", Value::Int(id))], pairs("v", set)].concat();
            objects.insert(id, builder.object(&attributes));
        }
        for (source, target, set) in &self.links {
            builder.link(objects[source], objects[target], &pairs("w", set));
        }
        let edges = self.edges.iter().map(|(from, to)| Edge::new(objects[from], "f", objects[to]));
        builder.plain.edges.extend(edges);
        builder.plain
    }
}

fn list(values: &Set) -> String {
    format!("[{}]", values.iter().map(quote_value).collect::<Vec<_>>().join(", "))
}

fn pairs(name: &str, values: &Set) -> Vec<String> {
    values.iter().map(|value| format!("{name}: {}", quote_value(value))).collect()
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let within =
            |ids: &Range<i64>| format!("where a.id >= {} and a.id < {}", ids.start, ids.end);
        let rows = |ids| format!("match (a:Row) {}", within(ids));
        let links = |ids| format!("match (a)-[l:e]->(b) {}", within(ids));
        let links_with = |value| format!("match ()-[l:e {{w: {}}}]->()", quote_value(value));
        let to = |ids, id| format!("match (a:Row), (b:Row {{id: {id}}}) {}", within(ids));
        let link = |values| format!("add (a)-[:e {{{}}}]->(b)", pairs("w", values).join(", "));
        let assign = |operator: &Operator, values| {
            format!("{} {}", [":=", "+=", "-="][*operator as usize], list(values))
        };
        f.write_str(&match self {
            Change::SetRows(ids, operator, values) => {
                format!("{} set a.v {}", rows(ids), assign(operator, values))
            }
            Change::SetLinks(ids, operator, values) => {
                format!("{} set l.w {}", links(ids), assign(operator, values))
            }
            Change::SetLinksWith(value, values) => {
                format!("{} set l.w := {}", links_with(value), list(values))
            }
            Change::AddRow(id, values) => {
                let pairs = [vec![format!("id: {id}")], pairs("v", values)].concat();
                format!("add (:Row {{{}}})", pairs.join(", "))
            }
            Change::DeleteRows(ids) => format!("{} delete a", rows(ids)),
            Change::AddLink(source, target, values) => {
                format!("match (a:Row {{id: {source}}}), (b:Row {{id: {target}}}) {}", link(values))
            }
            Change::AddTwins(ids, values) => format!("{} {}", links(ids), link(values)),
            Change::DeleteLinks(ids) => format!("{} delete l", links(ids)),
            Change::DeleteLinksWith(value) => format!("{} delete l", links_with(value)),
            Change::AddEdges(ids, id) => format!("{} add (a)-[:f]->(b)", to(ids, id)),
            Change::ReplaceEdges(ids, id) => format!("{} set a.f := b", to(ids, id)),
            Change::DeleteEdgesTo(id) => {
                format!("match (a)-[:f]->(b:Row {{id: {id}}}) delete (a)-[:f]->(b)")
            }
        })
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (row, link) = ("return a.id, a.v", "return a.id, b.id, l.w");
        match self {
            Query::Rows => write!(f, "match (a:Row) {row}"),
            Query::RowsWith(value) => write!(f, "match (a {{v: {}}}) {row}", quote_value(value)),
            Query::RowsAbove(bound) => {
                write!(f, "match (a:Row) where a.v > {} {row}", quote_value(bound))
            }
            Query::RowsLike(id) => write!(f, "match (:Row {{id: {id}}})-[:v]->()<-[:v]-(a) {row}"),
            Query::Links => write!(f, "match (a)-[l:e]->(b) {link}"),
            Query::LinksInto(id) => write!(f, "match (b:Row {{id: {id}}})<-[l:e]-(a) {link}"),
            Query::LinksAbove(bound) => {
                write!(f, "match (a)-[l:e]->(b) where l.w > {} {link}", quote_value(bound))
            }
            Query::Edges => write!(f, "match (a:Row) return a.id, a.f.id"),
            Query::EdgesInto(id) => write!(f, "match (:Row {{id: {id}}})<-[:f]-(a) return a.id"),
        }
    }
}
