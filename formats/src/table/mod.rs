//! Tables and edge lists.
//!
//! Each file is first read into compact columns, all files side by side. Only then are the sorts of
//! the columns known, and the ids that edges refer to. Objects are made file by file, and edges last.

mod cells;
mod edge_list;
mod edges;
mod header;
mod ids;
mod layout;
mod literal;
mod objects;
mod rows;
mod sheet;
mod typing;

use gul_language::Diagnostic;
use gul_model::Graph;
use rayon::prelude::*;

use crate::batch::Batches;
use crate::input::Reading;
use crate::source::Source;
use crate::{Error, Format, TableKind};
use sheet::Table;

/// Adds the objects and edges of `sources` to `graph`. Tables hold no records, so it stays reduced.
pub(crate) fn read(
    sources: &[&Source],
    reading: Reading,
    graph: &mut Graph,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    layout::check_options(reading.options)?;
    let outcomes = sources.par_iter().with_max_len(1).map(|source| {
        let mut notices = Vec::new();
        (read_one(source, reading, &mut notices), notices)
    });
    let mut tables = Vec::new();
    for (table, said) in outcomes.collect::<Vec<_>>() {
        notices.extend(said);
        tables.extend(table?);
    }
    let (of_objects, of_edges): (Vec<_>, Vec<_>) =
        tables.into_iter().partition(|table| table.kind == TableKind::Nodes);
    let mut batches = Batches::default();
    let firsts = objects::add(&of_objects, graph, &mut batches)?;
    let scopes = ids::Scopes::new(&of_objects, &firsts)?;
    edges::add(of_edges, &scopes, graph, &mut batches, notices)?;
    drop(scopes);
    drop(of_objects);
    Ok(batches.add_to(graph, reading.budget)?)
}

/// `None` if the file is empty.
fn read_one<'a>(
    source: &'a Source,
    reading: Reading<'a>,
    notices: &mut Vec<Diagnostic>,
) -> Result<Option<Table<'a>>, Error> {
    let mut table = match source.format {
        Format::EdgeList => edge_list::read(source, reading, notices)?,
        _ => Table::read(source, reading, notices)?,
    };
    match &mut table {
        Some(table) => typing::decide(table, notices)?,
        None => notices.push(Diagnostic::warning(format!("{} has no rows", source.name))),
    }
    Ok(table)
}
