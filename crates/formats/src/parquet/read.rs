//! From rows to nodes and edges, refusing what is no weak instance graph.

use std::collections::BTreeMap;

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_executor::settle;
use gul_graph::{Attributes, Budget, Graph};
use gul_value::{Class, NodeId, Sort, Value};
use hashbrown::{HashMap, HashSet};

use super::rows::{Row, each_row};
use crate::Error;
use crate::draft::{Draft, Node};
use crate::outline::{Outline, remedy};
use crate::parquet_parts::Table;
use crate::source::Source;

const LAYOUT: &str = "a graph in Parquet is a folder with classes.parquet and edges.parquet, as \
    `--to parquet` writes it; give that folder, and save other tables as CSV";
const ONE_END: &str = "a row needs exactly one of a node's id and the five values";

/// Adds the graph of each folder that `sources` are from to `graph`, and reduces.
pub(crate) fn read(
    sources: &[&Source],
    graph: &mut Graph,
    engine: &dyn Engine,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let mut folders: BTreeMap<_, Vec<(Table, &Source)>> = BTreeMap::new();
    for &source in sources {
        budget.check()?;
        let Some(part) = &source.part else {
            let message = format!("{} is a Parquet file that is not part of a graph", source.name);
            return Err(Diagnostic::error(message).help(LAYOUT).into());
        };
        folders.entry(&part.graph).or_default().push((part.table, source));
    }
    for files in folders.values() {
        let before = graph.mark();
        read_folder(files, graph, budget, notices)?;
        settle(graph, before, engine, budget)?;
    }
    Ok(())
}

fn read_folder(
    files: &[(Table, &Source)],
    graph: &mut Graph,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    if let Some(missing) = Table::BOTH.iter().find(|&&table| files.iter().all(|it| it.0 != table)) {
        let message = format!("{} comes without {}", files[0].1.name, missing.file_name());
        return Err(Diagnostic::error(message).help(LAYOUT).into());
    }
    let mut reader = Reader {
        draft: Draft::new(graph),
        positions: HashMap::new(),
        nodes: Vec::new(),
        classed_records: HashSet::new(),
        outline: Outline::default(),
    };
    // The outline needs all classes before the first edge.
    for table in Table::BOTH {
        for (_, source) in files.iter().filter(|file| file.0 == table) {
            each_row(source, table, budget, notices, |row, number| {
                let place = Place { file: &source.name, row: number };
                match table {
                    Table::Classes => reader.member(row, place),
                    Table::Edges => reader.edge(row, place),
                }
            })?;
        }
    }
    if let Some(breach) = reader.outline.breach(budget)? {
        let Met { id, first, .. } = reader.nodes[breach.node().index()];
        return Err(first.error(format!("node {id}: {breach}")).help(remedy(breach)).into());
    }
    reader.draft.finish(budget)?;
    Ok(())
}

#[derive(Clone, Copy)]
struct Place<'a> {
    file: &'a str,
    row: u64,
}

impl Place<'_> {
    fn error(self, cause: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(format!("{}, row {}: {cause}", self.file, self.row))
    }
}

/// An object or a record.
struct Met<'a> {
    id: i64,
    node: Node,
    first: Place<'a>,
}

struct Reader<'a, 'g> {
    draft: Draft<'g>,
    positions: HashMap<i64, NodeId>,
    /// By position in the outline. That has no values, since a row gives each a class or an edge.
    nodes: Vec<Met<'a>>,
    /// A repeated row must not count as a second class.
    classed_records: HashSet<(NodeId, Class)>,
    outline: Outline,
}

impl<'a> Reader<'a, '_> {
    fn member(&mut self, row: Row, place: Place<'a>) -> Result<(), Error> {
        let class = self.draft.graph.class(&row.name("class").map_err(|it| place.error(it))?);
        let (node, position) = self.end(row, row.id(0), "node", place)?;
        if let Some(position) = position
            && (matches!(node, Node::Object(_)) || self.classed_records.insert((position, class)))
        {
            self.outline.add_class(position);
        }
        self.draft.classify(node, class);
        Ok(())
    }

    fn edge(&mut self, row: Row, place: Place<'a>) -> Result<(), Error> {
        let label = self.draft.graph.label(&row.name("label").map_err(|it| place.error(it))?);
        let id = row.id(0).ok_or_else(|| {
            place.error("`source` is null, but an edge starts at an object or a record (I-BVA)")
        })?;
        let (source, from) = self.node(id, place)?;
        let (target, to) = self.end(row, row.id(1), "target", place)?;
        to.into_iter().for_each(|to| self.outline.add_edge(from, label, to));
        match (source, target, self.attributes(row, place)?) {
            (Node::Object(_), Node::Object(_), link) => {
                self.draft.join(source, label, target, link)
            }
            (_, _, Attributes::NONE) => self.draft.hold(source, label, target),
            _ => {
                let error = place.error("only an edge between two objects can have attributes");
                return Err(error.help("put them in a record").into());
            }
        }
        Ok(())
    }

    fn attributes(&mut self, row: Row, place: Place) -> Result<Attributes, Error> {
        let mut pairs = Vec::new();
        for item in row.attributes() {
            let refusal = |cause: String| place.error(format!("in `attributes`, {cause}"));
            let name = self.draft.graph.label(&item.name("name").map_err(refusal)?);
            let value: Option<Value> = item.value().map_err(refusal)?;
            let value = value.ok_or_else(|| refusal("an item has no value".to_owned()))?;
            pairs.push((name, self.draft.value(&value)?));
        }
        Ok(if pairs.is_empty() {
            Attributes::NONE
        } else {
            self.draft.graph.intern_attributes(&mut pairs)
        })
    }

    /// The node that `row` names by an `id` in `column` or by a value, and its position if any.
    fn end(
        &mut self,
        row: Row,
        id: Option<i64>,
        column: &str,
        place: Place<'a>,
    ) -> Result<(Node, Option<NodeId>), Error> {
        let cause = match (id, row.value().map_err(|cause| place.error(cause))?) {
            (Some(id), None) => return self.node(id, place).map(|(node, at)| (node, Some(at))),
            (None, Some(value)) => return Ok((Node::Value(self.draft.value(&value)?), None)),
            (Some(_), Some(value)) => {
                format!("both `{column}` and `{}` have a value", value.sort())
            }
            (None, None) => format!("`{column}` and all five values are null"),
        };
        Err(place.error(format!("{cause} (I-BVR)")).help(ONE_END).into())
    }

    fn node(&mut self, id: i64, place: Place<'a>) -> Result<(Node, NodeId), Error> {
        if let Some(&position) = self.positions.get(&id) {
            return Ok((self.nodes[position.index()].node, position));
        }
        let (node, sort) = match id {
            1.. => (self.draft.object()?, Sort::Object),
            ..0 => (self.draft.record()?, Sort::Record),
            0 => {
                let help = "give objects positive ids, and records negative ones";
                return Err(place.error("0 is not an id").help(help).into());
            }
        };
        let position = NodeId(self.nodes.len() as u32);
        self.positions.insert(id, position);
        self.nodes.push(Met { id, node, first: place });
        self.outline.add_node(sort, 0);
        Ok((node, position))
    }
}
