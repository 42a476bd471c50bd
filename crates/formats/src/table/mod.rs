//! Tables and edge lists.
//!
//! Each file is first read into compact columns, all files side by side. Only then are the sorts of
//! the columns known, and the ids that edges refer to. Objects are made file by file, and edges last.
//!
//! A cell goes from `rows` or `plain_rows` through a `block` into `cells`, and from there through
//! `coded` into the graph. Lists and the columns of data frames take that last step cell by cell.

mod ahead;
mod apoc;
mod blanks;
mod block;
mod cells;
mod coded;
mod columns;
mod conventions;
mod dates;
mod edge_list;
mod edges;
mod ends;
mod files;
mod first_row;
mod frame;
mod frame_remarks;
mod frame_values;
mod header;
mod ids;
mod index;
mod kinds;
mod layout;
mod ldbc;
mod lists;
mod literal;
mod lookalike;
mod made;
mod missing;
mod neptune;
mod objects;
mod owners;
mod parts;
mod plain_rows;
mod provenance;
mod quotes;
mod rows;
mod sheet;
mod spelling;
mod texts;
mod typing;

use gul_diagnostic::Diagnostic;
use gul_graph::Graph;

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
    let tables = files::read(sources, reading, notices)?;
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
    let (mut of_objects, of_edges): (Vec<_>, Vec<_>) =
        tables.into_iter().partition(|table| table.kind == TableKind::Nodes);
    of_objects.sort_by_key(|table| table.only_adds);
    notices.extend(neptune::repeated_edge(&of_edges)?);
    let is_bare_list =
        |table: &Table| table.source.format == Format::EdgeList && table.source.table.is_none();
    let (mut standalone, mut referring): (Vec<_>, Vec<_>) =
        of_edges.into_iter().partition(|table| of_objects.is_empty() || is_bare_list(table));

    let owners = owners::make(&of_objects, graph)?;
    notices.extend(neptune::second_value(&of_objects, &owners)?);
    let cells = of_objects.iter_mut().map(Table::take_cells).collect();
    // Only one thread can intern values, so the others look up ids meanwhile.
    let (described, found) = rayon::join(
        || objects::describe(&of_objects, cells, &owners, graph, batches),
        || -> Result<_, Error> {
            let scopes = Scopes::new(&of_objects, &owners)?;
            let found = referring.iter_mut().map(|table| ends::find(table, &scopes));
            Ok((found.collect::<Result<Vec<_>, _>>()?, scopes))
        },
    );
    described?;
    let (found, scopes) = found?;
    let made = made::make(&mut standalone, &scopes, graph, batches, notices)?;
    for table in standalone.iter().filter(|_| scopes.has_ids()) {
        let note =
            Diagnostic::note(format!("the ends in {} are objects of their own", table.source.name));
        notices.push(note.help("to join the objects of the tables instead, load it with --edges"));
    }
    for (mut table, ends) in
        referring.into_iter().zip(found).chain(standalone.into_iter().zip(made))
    {
        notices.extend(ends.remarks);
        edges::add(&mut table, ends.pairs, graph, batches)?;
    }
    Ok(())
}
