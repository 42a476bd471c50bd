//! Tables and edge lists.
//!
//! Each file is first read into compact columns, all files side by side. Only then are the sorts of
//! the columns known, and the ids that edges refer to. Objects are made file by file, and edges last.

mod cells;
mod columns;
mod dates;
mod edge_list;
mod edges;
mod ends;
mod header;
mod ids;
mod layout;
mod lists;
mod literal;
mod missing;
mod objects;
mod rows;
mod sheet;
mod spelling;
mod times;
mod typing;

use gul_language::Diagnostic;
use gul_model::Graph;
use rayon::prelude::*;

use crate::batch::Batches;
use crate::input::Reading;
use crate::source::Source;
use crate::{Error, Format, TableKind};
use columns::Table;
use ids::Scopes;

/// Adds the objects and edges of `sources` to `graph`. Only ordered lists need reducing.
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
    let mut batches = Batches::default();
    gather(tables, graph, &mut batches, notices)?;
    Ok(batches.add_to(graph, reading.budget)?)
}

fn gather(
    tables: Vec<Table>,
    graph: &mut Graph,
    batches: &mut Batches,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let (of_objects, of_edges): (Vec<_>, Vec<_>) =
        tables.into_iter().partition(|table| table.kind == TableKind::Nodes);
    let is_bare_list =
        |table: &Table| table.source.format == Format::EdgeList && table.source.table.is_none();
    let (standalone, mut referring): (Vec<_>, Vec<_>) =
        of_edges.into_iter().partition(|table| of_objects.is_empty() || is_bare_list(table));

    let firsts = objects::make(&of_objects, graph)?;
    // Only one thread can intern values, so the others look up ids meanwhile.
    let (described, found) = rayon::join(
        || objects::describe(&of_objects, &firsts, graph, batches),
        || -> Result<_, Error> {
            let scopes = Scopes::new(&of_objects, &firsts)?;
            let found = referring.iter_mut().map(|table| ends::find(table, &scopes));
            Ok((found.collect::<Result<Vec<_>, _>>()?, scopes))
        },
    );
    described?;
    let (found, scopes) = found?;
    let made = ends::make(&standalone, &scopes, graph, batches)?;
    for table in standalone.iter().filter(|_| scopes.has_ids()) {
        let note =
            Diagnostic::note(format!("the ends in {} are objects of their own", table.source.name));
        notices.push(note.help("to join the objects of the tables instead, load it with --edges"));
    }
    for (table, ends) in referring.into_iter().zip(found).chain(standalone.into_iter().zip(made)) {
        notices.extend(ends.skipped);
        edges::add(&table, ends.pairs, graph, batches)?;
    }
    Ok(())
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
