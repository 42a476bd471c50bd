//! Making objects for the ends of edges that have no tables of objects.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph, Stop};
use gul_value::{NodeId, Sort};

use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::ends::{self, Ends};
use super::ids::Scopes;
use super::index::{Index, UNKNOWN};
use super::kinds;
use super::literal::{self, Notation};
use super::lookalike::Lookalikes;
use super::typing::id_sort;
use crate::batch::Batches;
use crate::declared::flag;
use crate::error::shown;
use crate::scalar::null_flag;
use crate::{DEFAULT_CLASS, Error};

/// The ends that share their ids.
struct Group {
    name: Option<String>,
    class: Option<String>,
    /// The sort that an end declares, or the widest if several do.
    sort: Option<Sort>,
}

/// Makes an object for each id in each group, in order of appearance.
pub(super) fn make(
    tables: &mut [Table],
    scopes: &Scopes,
    graph: &mut Graph,
    batches: &mut Batches,
    notices: &mut Vec<Diagnostic>,
) -> Result<Vec<Ends>, Error> {
    let Some(budget) = tables.first().map(|table| table.reading.budget) else {
        return Ok(Vec::new());
    };
    let groups = groups(tables);
    for table in tables.iter_mut() {
        for column in table.end_columns() {
            let end = &table.columns[column];
            if let Some(sort) = groups[group_of(end, &groups)].sort
                && (sort != Sort::String || end.heading.sort.is_some() && !end.is_text())
            {
                table.columns[column].cells = respelled(table, column, sort)?;
            }
        }
    }
    let tables = &*tables;
    let mut indexes: Vec<Index> = groups.iter().map(|_| Index::default()).collect();
    // The group and the id of each object.
    let mut ids: Vec<(usize, Cell)> = Vec::new();
    let first = graph.id_bound();
    let mut all_ends = Vec::new();
    for table in tables {
        let ends = table.ends().map(|end| (&end.cells, group_of(end, &groups)));
        let mut pairs = Vec::with_capacity(table.rows());
        for row in 0..table.rows() {
            budget.check()?;
            graph.check_room_for_nodes(ids.len())?;
            let [source, target] = ends.map(|(cells, group)| {
                let id = cells.get(row);
                let Some(object) = indexes[group].entry(id) else { return UNKNOWN };
                if *object == UNKNOWN {
                    *object = NodeId((first + ids.len()) as u32);
                    ids.push((group, id));
                }
                *object
            });
            pairs.push((source, target));
        }
        let mut ends = ends::checked(table, pairs, scopes)?;
        ends.remarks.extend(kinds::mixed(table, true)?);
        all_ends.push(ends);
    }
    for (at, index) in indexes.into_iter().enumerate() {
        if groups[at].sort != Some(Sort::String) {
            notices.extend(lookalike(tables, &groups[at], &index, budget)?);
        }
        if groups[at].sort.is_none() {
            notices.extend(marker_among_numbers(tables, &groups[at], &index));
        }
    }
    add_objects(&ids, &groups, graph, batches, budget)?;
    Ok(all_ends)
}

fn groups(tables: &[Table]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for end in tables.iter().flat_map(Table::ends) {
        let at = group_of(end, &groups);
        if at == groups.len() {
            groups.push(Group { name: end.heading.group.clone(), class: None, sort: None });
        }
        let group = &mut groups[at];
        group.class = group.class.take().or_else(|| end.heading.class.clone());
        group.sort = match (group.sort, end.heading.sort) {
            (None, sort) | (sort, None) => sort,
            (one, other) if one == other => one,
            (Some(Sort::Int | Sort::Float), Some(Sort::Int | Sort::Float)) => Some(Sort::Float),
            _ => Some(Sort::String),
        };
    }
    groups
}

/// The position of the group of `end`, or the next free one.
fn group_of(end: &Column, groups: &[Group]) -> usize {
    groups.iter().position(|group| group.name == end.heading.group).unwrap_or(groups.len())
}

/// The ids in `column` as values of `sort` print, so that `2` and `2.0` are one `int`.
fn respelled(table: &Table, column: usize, sort: Sort) -> Result<Cells, Error> {
    let end = &table.columns[column];
    let mut cells = Cells::default();
    for (row, id) in end.cells.iter().enumerate() {
        table.reading.budget.check()?;
        if id.is_blank() || matches!((id, sort), (Cell::Int(_), Sort::Int)) {
            cells.push(id);
            continue;
        }
        if end.heading.sort.is_some() && end.value(id).is_none() {
            return Err(table.misfit(id, row, column));
        }
        match end.respelled(id, sort) {
            Some(text) => cells.push(Cell::of(&text)),
            None => cells.push(id),
        }
    }
    Ok(cells)
}

/// The columns of ends that belong to `group`.
fn ends_in<'t, 'a>(
    tables: &'t [Table<'a>],
    group: &Group,
) -> impl Iterator<Item = (&'t Table<'a>, usize)> {
    let ends = tables.iter().flat_map(|table| table.end_columns().map(|column| (table, column)));
    ends.filter(|(table, column)| table.columns[*column].heading.group == group.name)
}

/// The warning for an end such as `NA` where all others are integers. It would join unrelated edges.
fn marker_among_numbers(tables: &[Table], group: &Group, index: &Index) -> Option<Diagnostic> {
    index.texts().next()?;
    let has_integers = || index.iter().any(|(id, _)| matches!(id, Cell::Int(_)));
    if !index.texts().all(|text| Cell::Text(text).is_marker()) || !has_integers() {
        return None;
    }
    ends_in(tables, group).find_map(|(table, column)| {
        let end = &table.columns[column];
        let (row, marker) = end.filled().find(|(_, id)| id.is_marker())?;
        let marker = marker.text();
        let message = format!("{} is made an object, and makes the other ids text", shown(&marker));
        let help = format!(
            "if it stands for no value, say {} --skip-dangling; if it is an id, {}",
            null_flag(&marker),
            flag(&end.name, "string")
        );
        Some(table.place(Diagnostic::warning(message).help(help), row, column))
    })
}

/// The warning for the first id of `group` that is the same number as another.
fn lookalike(
    tables: &[Table],
    group: &Group,
    index: &Index,
    budget: &Budget,
) -> Result<Option<Diagnostic>, Stop> {
    let lookalikes = Lookalikes::new(index);
    if lookalikes.are_none() {
        return Ok(None);
    }
    for (table, column) in ends_in(tables, group) {
        let end = &table.columns[column];
        // Two plain integers never look alike.
        for (row, id) in end.cells.iter().enumerate().filter(|it| matches!(it.1, Cell::Text(_))) {
            budget.check()?;
            let Some(other) = lookalikes.of(id) else { continue };
            let message = format!(
                "{} and {} look like one id, but are two objects",
                shown(&other),
                shown(&id.text())
            );
            let are_whole = end.cells.iter().all(|id| end.respelled(id, Sort::Int).is_some());
            let help = format!(
                "if they are one, say {}; if they are two, {}",
                flag(&end.name, if are_whole { "int" } else { "float" }),
                flag(&end.name, "string")
            );
            return Ok(Some(table.place(Diagnostic::warning(message).help(help), row, column)));
        }
    }
    Ok(None)
}

/// Adds an object for each group and id. The ids of a group are typed as one column.
fn add_objects(
    ids: &[(usize, Cell)],
    groups: &[Group],
    graph: &mut Graph,
    batches: &mut Batches,
    budget: &Budget,
) -> Result<(), Stop> {
    let objects = (graph.add_nodes(Sort::Object, ids.len())?.0..).map(NodeId).zip(ids);
    let mut sorts = Vec::new();
    for (at, group) in groups.iter().enumerate() {
        let own = objects.clone().filter(|(_, id)| id.0 == at);
        let class = graph.class(group.class.as_deref().unwrap_or(DEFAULT_CLASS));
        batches.members(class).extend(own.clone().map(|(object, _)| object));
        let mut own = own.map(|(_, id)| id.1);
        // An end without a type may have ids that do not fit the type of another.
        let fits = |sort, id| literal::read(id, sort, Notation::Plain, true).is_some();
        sorts.push(match group.sort {
            Some(sort) if own.all(|id| fits(sort, id)) => sort,
            Some(_) => Sort::String,
            None => id_sort(own, budget)?,
        });
    }
    let edges = &mut batches.edges(graph.label("id")).attributes;
    if let [sort] = sorts[..] {
        graph.reserve_values(sort, ids.len());
    }
    for (object, &(group, id)) in objects {
        budget.check()?;
        let value = literal::read(id, sorts[group], Notation::Plain, true);
        edges.push(object, graph.intern(&value.expect("every id has the sort of its group")));
    }
    Ok(())
}
