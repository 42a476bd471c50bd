//! From the ids at the ends of edges to objects.

use gul_language::Diagnostic;
use gul_model::{Budget, Graph, NodeId, Sort, Stop};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::cells::Cell;
use super::columns::{Column, Table};
use super::header::Role;
use super::ids::{AMBIGUOUS, Index, Scopes, UNKNOWN};
use super::literal::{self, Notation};
use super::typing::id_sort;
use crate::batch::Batches;
use crate::error::{counted, shown};
use crate::{DEFAULT_CLASS, Error};

/// How many rows a thread resolves between two looks at the budget.
const BLOCK: usize = 1 << 14;

/// The source and the target of each row of a table.
pub(super) struct Ends {
    /// An end is [`UNKNOWN`] only if such edges are to be skipped.
    pub(super) pairs: Vec<(NodeId, NodeId)>,
    /// Says how many edges are skipped, if any are.
    pub(super) skipped: Option<Diagnostic>,
}

impl Table<'_> {
    fn end_columns(&self) -> [usize; 2] {
        [Role::Source, Role::Target]
            .map(|end| self.position(end).expect("a table of edges has both ends"))
    }

    pub(super) fn ends(&self) -> [&Column; 2] {
        self.end_columns().map(|column| &self.columns[column])
    }
}

/// Finds the objects that `table` refers to, and frees the ids, which are most of such a table.
pub(super) fn find(table: &mut Table, scopes: &Scopes) -> Result<Ends, Error> {
    let ends = checked(table, look_up(table, scopes)?, scopes)?;
    table
        .end_columns()
        .into_iter()
        .for_each(|column| table.columns[column].cells = Default::default());
    Ok(ends)
}

fn look_up(table: &Table, scopes: &Scopes) -> Result<Vec<(NodeId, NodeId)>, Stop> {
    let budget = table.reading.budget;
    let [sources, targets] = table.ends();
    let none = Index::default();
    let index =
        |end: &Column| Ok(scopes.index_for(end.heading.group.as_deref(), budget)?.unwrap_or(&none));
    let (source_index, target_index) = (index(sources)?, index(targets)?);
    let mut pairs = vec![(NodeId(0), NodeId(0)); table.rows()];
    pairs.par_chunks_mut(BLOCK).enumerate().try_for_each(|(block, pairs)| {
        // One column at a time, the loop is short enough for many cache misses to overlap.
        for (pair, id) in pairs.iter_mut().zip(sources.cells.iter_from(block * BLOCK)) {
            pair.0 = source_index.get(id);
        }
        for (pair, id) in pairs.iter_mut().zip(targets.cells.iter_from(block * BLOCK)) {
            pair.1 = target_index.get(id);
        }
        budget.check()
    })?;
    Ok(pairs)
}

/// Makes an object for each id in each group, in order of appearance.
pub(super) fn make(
    tables: &[Table],
    scopes: &Scopes,
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<Vec<Ends>, Error> {
    let Some(budget) = tables.first().map(|table| table.reading.budget) else {
        return Ok(Vec::new());
    };
    let mut groups: HashMap<Option<&str>, usize> = HashMap::new();
    let mut indexes: Vec<Index> = Vec::new();
    // The group and the id of each object.
    let mut ids: Vec<(usize, Cell)> = Vec::new();
    let first = graph.id_bound();
    let mut all_ends = Vec::new();
    for table in tables {
        let ends = table.ends().map(|end| {
            let next = groups.len();
            (&end.cells, *groups.entry(end.heading.group.as_deref()).or_insert(next))
        });
        indexes.resize_with(groups.len(), Index::default);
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
        all_ends.push(checked(table, pairs, scopes)?);
    }
    drop(indexes);
    add_objects(&ids, groups.len(), graph, batches, budget)?;
    Ok(all_ends)
}

/// Adds an object for each group and id. The ids of a group are typed as one column.
fn add_objects(
    ids: &[(usize, Cell)],
    groups: usize,
    graph: &mut Graph,
    batches: &mut Batches,
    budget: &Budget,
) -> Result<(), Stop> {
    let objects = (graph.add_nodes(Sort::Object, ids.len())?.0..).map(NodeId).take(ids.len());
    batches.members(graph.class(DEFAULT_CLASS)).extend(objects.clone());
    let in_group = |group| ids.iter().filter(move |id| id.0 == group).map(|id| id.1);
    let sorts = (0..groups).map(|group| id_sort(in_group(group), budget));
    let sorts = sorts.collect::<Result<Vec<_>, _>>()?;
    let edges = &mut batches.edges(graph.label("id")).attributes;
    graph.reserve_values(ids.len());
    for (object, &(group, id)) in objects.zip(ids) {
        budget.check()?;
        let value = literal::read(id, sorts[group], Notation::Plain, false);
        edges.push(object, graph.intern(&value.expect("every id has the sort of its group")));
    }
    Ok(())
}

/// Refuses an end that is no one object, or says how many edges are skipped for that.
fn checked(table: &Table, pairs: Vec<(NodeId, NodeId)>, scopes: &Scopes) -> Result<Ends, Error> {
    let first = |wanted: NodeId| {
        let row =
            pairs.iter().position(|&(source, target)| source == wanted || target == wanted)?;
        let column = table.end_columns()[usize::from(pairs[row].0 != wanted)];
        Some((row, column, table.columns[column].cells.get(row)))
    };
    if let Some((row, column, id)) = first(AMBIGUOUS) {
        let files = scopes.files_with(id).join(", ");
        let error = Diagnostic::error(format!("the id {} fits objects of several files: {files}", shown(&id.text())))
            .help("name each end's group, or its file without the ending, in the header: :START_ID(people),:END_ID(cities)");
        return Err(table.place(error, row, column).into());
    }
    let Some((row, column, id)) = first(UNKNOWN) else { return Ok(Ends { pairs, skipped: None }) };
    if table.reading.options.skip_dangling {
        let skipped = pairs
            .iter()
            .filter(|&&(source, target)| source == UNKNOWN || target == UNKNOWN)
            .count();
        let message = format!(
            "skipped {} with an unknown id, of which this is the first",
            counted(skipped, "edge")
        );
        return Ok(Ends {
            pairs,
            skipped: Some(table.place(Diagnostic::warning(message), row, column)),
        });
    }
    let group = table.columns[column].heading.group.as_deref();
    let within = group.map(|group| format!(" of the group {}", shown(group))).unwrap_or_default();
    let message = match id.is_blank() {
        true => "an end of this edge has no id".to_owned(),
        false => format!("no object{within} has the id {}", shown(&id.text())),
    };
    let remedy = match (scopes.index_for(group, table.reading.budget)?, group) {
        _ if id.is_blank() => "fill it in".to_owned(),
        (Some(_), _) => "load the table that has it".to_owned(),
        (None, Some(group)) => format!("load a table with the column :ID({group})"),
        (None, None) => "give the table of objects an `id` column".to_owned(),
    };
    let error = Diagnostic::error(message)
        .help(format!("{remedy}, or skip such edges with --skip-dangling"));
    Err(table.place(error, row, column).into())
}
