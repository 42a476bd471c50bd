//! Writing a graph as rows, in the order of the names of its classes and labels.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use gul_graph::{Attributes, Budget, Graph};
use gul_value::{Direction, NodeId, Sort};
use parquet::data_type::ByteArray;
use parquet::file::metadata::ParquetMetaDataReader;

use super::cell::{Cell, SORTS};
use super::damage::guarded;
use super::table::{Pending, TableWriter, WRITER, push_value};
use crate::folder::Folder;
use crate::gdm::by_name;
use crate::parquet_parts::{Table, table_of};
use crate::{Error, Staged};

const VALUES: &str = "optional binary string (STRING); optional int64 int; optional double float;
    optional boolean bool; optional int32 date (DATE);";

/// Refuses a `path` where [`stage`] would destroy something other than its own tables.
pub(crate) fn check_save(path: &Path) -> Result<(), Error> {
    Folder::check(path, is_own_table)
}

/// Writes the folder, whole or not at all.
pub(crate) fn stage(graph: &Graph, path: &Path, budget: &Budget) -> Result<Staged, Error> {
    Folder::stage(path, is_own_table, |folder| {
        folder.add(Table::Classes.stem(), "parquet", |out| classes(graph, out, budget))?;
        folder.add(Table::Edges.stem(), "parquet", |out| edges(graph, out, budget))
    })
}

fn is_own_table(path: &Path) -> io::Result<bool> {
    let file = File::open(path)?;
    let footer = guarded(String::new, || ParquetMetaDataReader::new().parse_and_finish(&file));
    Ok(table_of(path).is_some()
        && footer.is_ok_and(|footer| {
            footer.file_metadata().created_by().is_some_and(|writer| writer.starts_with(WRITER))
        }))
}

fn classes(graph: &Graph, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let fields = format!("required binary class (STRING); optional int64 node; {VALUES}");
    let mut table = TableWriter::new(&fields, out)?;
    let mut classes: Vec<_> = graph.classes().collect();
    classes.sort_by_key(|&class| graph.class_name(class));
    for class in classes {
        let name = ByteArray::from(graph.class_name(class));
        for node in graph.members(class).iter() {
            budget.check().map_err(io::Error::other)?;
            table.columns[0].push(Some(Cell::String(name.clone())), false);
            push_node(&mut table.columns[1..], graph, node);
            table.end_row()?;
        }
        table.end_name()?;
    }
    table.finish()
}

fn edges(graph: &Graph, out: &mut dyn Write, budget: &Budget) -> io::Result<()> {
    let fields = format!(
        "required int64 source; required binary label (STRING); optional int64 target; {VALUES}
        required group attributes (LIST) {{
            repeated group list {{
                required group element {{ required binary name (STRING); {VALUES} }}
            }}
        }}"
    );
    let mut table = TableWriter::new(&fields, out)?;
    let mut labels: Vec<_> = graph.labels().collect();
    labels.sort_by_key(|&label| graph.label_name(label));
    for label in labels {
        let name = ByteArray::from(graph.label_name(label));
        for (source, targets) in graph.adjacency(label, Direction::Forward).rows() {
            for &target in targets {
                for &attributes in graph.bundle_edges(graph.bundle(source, label, target)) {
                    budget.check().map_err(io::Error::other)?;
                    let (plain, list) = table.columns.split_at_mut(3 + SORTS.len());
                    plain[0].push(id(graph, source), false);
                    plain[1].push(Some(Cell::String(name.clone())), false);
                    push_node(&mut plain[2..], graph, target);
                    push_attributes(list, graph, attributes);
                    table.end_row()?;
                }
            }
        }
        table.end_name()?;
    }
    table.finish()
}

fn id(graph: &Graph, node: NodeId) -> Option<Cell> {
    let number = i64::from(node.0) + 1;
    match graph.sort(node) {
        Sort::Object => Some(Cell::Int(number)),
        Sort::Record => Some(Cell::Int(-number)),
        _ => None,
    }
}

/// Fills a column of ids and the five after it.
fn push_node(columns: &mut [Pending], graph: &Graph, node: NodeId) {
    columns[0].push(id(graph, node), false);
    push_value(&mut columns[1..], graph.value(node), false);
}

fn push_attributes(fields: &mut [Pending], graph: &Graph, attributes: Attributes) {
    if attributes == Attributes::NONE {
        return fields.iter_mut().for_each(Pending::push_empty_list);
    }
    let pairs = by_name(graph, graph.attributes(attributes).iter().copied());
    for (index, &(name, value)) in pairs.iter().enumerate() {
        fields[0].push(Some(Cell::String(graph.label_name(name).into())), index > 0);
        push_value(&mut fields[1..], graph.value(value), index > 0);
    }
}
