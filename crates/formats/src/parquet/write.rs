//! Writing a graph as rows, in the order of the names of its classes and labels.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use gul_graph::{Attributes, Budget, Graph};
use gul_value::{Direction, Label, NodeId};
use parquet::file::metadata::ParquetMetaDataReader;

use super::damage::guarded;
use super::leaf::{Leaf, Lists};
use super::table::{Group, WRITER, write_table};
use crate::folder::Folder;
use crate::parquet_parts::{Table, table_of};
use crate::{Error, Staged};

const VALUES: &str = "optional binary string (STRING); optional int64 int; optional double float;
    optional boolean bool; optional int32 date (DATE);";

const MOST_GROUP_ROWS: usize = 1 << 17;
/// Names with fewer rows share a row group, since each group adds to the footer.
const FEWEST_GROUP_ROWS: usize = 1 << 13;
const SOURCES_AT_A_TIME: usize = 1 << 10;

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
    let mut classes: Vec<_> = graph.classes().collect();
    classes.sort_by_key(|&class| graph.class_name(class));
    let named =
        classes.into_iter().map(|class| (graph.class_name(class), graph.members(class).iter()));
    write_table(&fields, row_groups(named), out, |rows, group| {
        budget.check().map_err(io::Error::other)?;
        group.add(&Leaf::of_runs(&rows.names))?;
        add_nodes(graph, &rows.rows, group)
    })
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
    let mut labels: Vec<_> = graph.labels().collect();
    labels.sort_by_key(|&label| graph.label_name(label));
    let named = labels.into_iter().map(|label| (graph.label_name(label), edges_of(graph, label)));
    write_table(&fields, row_groups(named), out, |Rows { names, rows }, group| {
        budget.check().map_err(io::Error::other)?;
        group.add(&Leaf::of_sources(graph, rows.iter().map(|row| row.0)))?;
        group.add(&Leaf::of_runs(&names))?;
        add_nodes(graph, &rows.iter().map(|row| row.1).collect::<Vec<_>>(), group)?;
        add_attributes(graph, rows.iter().map(|row| row.2), group)
    })
}

/// Lists the edges of a few sources at a time, since nested iterators take several times as long.
fn edges_of(graph: &Graph, label: Label) -> impl Iterator<Item = (NodeId, NodeId, Attributes)> {
    let (adjacency, has_links) =
        (graph.adjacency(label, Direction::Forward), graph.has_links(label));
    let mut sources = Vec::new();
    adjacency.keys().append_to(&mut sources);
    (0..sources.len()).step_by(SOURCES_AT_A_TIME).flat_map(move |start| {
        let mut edges = Vec::with_capacity(SOURCES_AT_A_TIME);
        for &source in sources[start..].iter().take(SOURCES_AT_A_TIME) {
            for &target in adjacency.row(source) {
                if has_links {
                    let twins = graph.bundle_edges(graph.bundle(source, label, target));
                    edges.extend(twins.iter().map(|&attributes| (source, target, attributes)));
                } else {
                    edges.push((source, target, Attributes::NONE));
                }
            }
        }
        edges
    })
}

/// The rows of one row group.
struct Rows<'g, Row> {
    /// Each class or label, with the number of its rows.
    names: Vec<(&'g str, usize)>,
    rows: Vec<Row>,
}

/// Cuts the rows of all names into row groups, none of which is empty.
fn row_groups<'g, Row>(
    named: impl Iterator<Item = (&'g str, impl Iterator<Item = Row>)>,
) -> impl Iterator<Item = Rows<'g, Row>> {
    let mut named = named.peekable();
    std::iter::from_fn(move || {
        let (mut names, mut rows) = (Vec::new(), Vec::new());
        while rows.len() < FEWEST_GROUP_ROWS
            && let Some((name, rest)) = named.peek_mut()
        {
            let before = rows.len();
            rest.take(MOST_GROUP_ROWS - before).for_each(|row| rows.push(row));
            if rows.len() > before {
                names.push((*name, rows.len() - before));
            }
            if rows.len() < MOST_GROUP_ROWS {
                named.next();
            }
        }
        (!rows.is_empty()).then_some(Rows { names, rows })
    })
}

/// Adds a column of ids and the five after it.
fn add_nodes(graph: &Graph, nodes: &[NodeId], group: &mut Group) -> io::Result<()> {
    let sorts: Vec<_> = nodes.iter().map(|&node| graph.sort(node)).collect();
    group.add(&Leaf::of_ids(graph, nodes, &sorts))?;
    Leaf::of_values(graph, nodes, &sorts).try_for_each(|leaf| group.add(&leaf))
}

/// Adds the six columns of the lists.
fn add_attributes(
    graph: &Graph,
    edges: impl ExactSizeIterator<Item = Attributes> + Clone,
    group: &mut Group,
) -> io::Result<()> {
    let (mut items, mut lengths) = (Vec::new(), Vec::new());
    let count = edges.len();
    if edges.clone().any(|attributes| attributes != Attributes::NONE) {
        for attributes in edges {
            let start = items.len();
            items.extend_from_slice(graph.attributes(attributes));
            items[start..].sort_unstable_by(|a, b| {
                let by_name = graph.label_name(a.0).cmp(graph.label_name(b.0));
                by_name.then_with(|| graph.value(a.1).cmp(&graph.value(b.1)))
            });
            lengths.push(items.len() - start);
        }
    }
    let lists = Lists::new(&lengths, count);
    let (names, nodes): (Vec<Label>, Vec<NodeId>) = items.into_iter().unzip();
    let sorts: Vec<_> = nodes.iter().map(|&node| graph.sort(node)).collect();
    group.add(&Leaf::of_labels(graph, &names).in_lists(&lists))?;
    Leaf::of_values(graph, &nodes, &sorts).try_for_each(|leaf| group.add(&leaf.in_lists(&lists)))
}
