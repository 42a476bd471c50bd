//! From the ids at the ends of edges to objects.

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;
use gul_value::{NodeId, Sort};
use rayon::prelude::*;

use super::cells::Cell;
use super::columns::{Column, Table};
use super::ids::Scopes;
use super::index::{AMBIGUOUS, Index, UNKNOWN};
use super::kinds;
use super::literal::{self, Notation};
use super::lookalike::Lookalikes;
use crate::Error;
use crate::declared::flag;
use crate::error::{counted, shown};

/// How many rows a thread resolves between two looks at the budget.
const BLOCK: usize = 1 << 14;

/// The source and the target of each row of a table.
pub(super) struct Ends {
    /// An end is [`UNKNOWN`] only if such edges are to be skipped.
    pub(super) pairs: Vec<(NodeId, NodeId)>,
    /// Such as how many edges are skipped.
    pub(super) remarks: Vec<Diagnostic>,
}

impl Column {
    /// How `id`, from this end, prints as a value of `sort`, if it is one.
    pub(super) fn respelled(&self, id: Cell, sort: Sort) -> Option<String> {
        let value = match &self.time_format {
            Some(format) => format.value(&id.text()),
            None => literal::read(id, sort, Notation::Plain, true),
        };
        value.map(|value| value.to_string())
    }
}

/// Finds the objects that `table` refers to, and frees the ids, which are most of such a table.
pub(super) fn find(table: &mut Table, scopes: &Scopes) -> Result<Ends, Error> {
    forget_classes(table, scopes)?;
    let mut ends = checked(table, look_up(table, scopes)?, scopes)?;
    ends.remarks.extend(kinds::mixed(table, false)?);
    for column in table.end_columns() {
        table.columns_to_free()[column].cells = Default::default();
    }
    Ok(ends)
}

/// Under `--edges`, ends whose classes are only implied may be in tables that are called otherwise.
fn forget_classes(table: &mut Table, scopes: &Scopes) -> Result<(), Stop> {
    for end in table.ends() {
        let index = scopes.index_for(end.heading.group.as_deref(), table.reading.budget);
        if table.source.table.is_none() || end.heading.class.is_none() || index?.is_some() {
            return Ok(());
        }
    }
    for column in table.end_columns() {
        table.columns[column].heading.group = None;
    }
    Ok(())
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
        for (pair, row) in pairs.iter_mut().zip(block * BLOCK..) {
            pair.0 = source_index.get(sources.cells.get(row));
        }
        for (pair, row) in pairs.iter_mut().zip(block * BLOCK..) {
            pair.1 = target_index.get(targets.cells.get(row));
        }
        budget.check()
    })?;
    // An end with a type is also found by its value: under `int`, `2.0` is the id `2`.
    for (side, (end, index)) in
        [(sources, source_index), (targets, target_index)].iter().enumerate()
    {
        let Some(sort) = end.heading.sort else { continue };
        for (pair, id) in pairs.iter_mut().zip(end.cells.iter()) {
            budget.check()?;
            let object = if side == 0 { &mut pair.0 } else { &mut pair.1 };
            if *object == UNKNOWN
                && let Some(text) = end.respelled(id, sort)
            {
                *object = index.get(Cell::of(&text));
            }
        }
    }
    Ok(pairs)
}

/// Refuses an end that is no one object, or says how many edges are skipped for that.
pub(super) fn checked(
    table: &Table,
    pairs: Vec<(NodeId, NodeId)>,
    scopes: &Scopes,
) -> Result<Ends, Error> {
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
    let Some((row, column, id)) = first(UNKNOWN) else {
        return Ok(Ends { pairs, remarks: Vec::new() });
    };
    let near_miss = near_miss(table, &pairs, scopes)?;
    if table.reading.options.skip_dangling {
        let skipped = pairs
            .iter()
            .filter(|&&(source, target)| source == UNKNOWN || target == UNKNOWN)
            .count();
        let message = format!(
            "skipped {} with an unknown id, of which this is the first",
            counted(skipped, "edge")
        );
        let warning =
            Diagnostic { help: near_miss.map(|miss| miss.1), ..Diagnostic::warning(message) };
        return Ok(Ends { pairs, remarks: vec![table.place(warning, row, column)] });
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
        (None, Some(group)) => format!("load a table called {group}, or one with :ID({group})"),
        (None, None) => "give the table of objects an `id` column".to_owned(),
    };
    let remedy = near_miss.filter(|miss| miss.0 == (row, column)).map_or(remedy, |miss| miss.1);
    let error = Diagnostic::error(message)
        .help(format!("{remedy}, or skip such edges with --skip-dangling"));
    Err(table.place(error, row, column).into())
}

/// A row and a column, and what to say about the id there.
type Miss = ((usize, usize), String);

/// The first unknown end that is a known id in another spelling.
fn near_miss(
    table: &Table,
    pairs: &[(NodeId, NodeId)],
    scopes: &Scopes,
) -> Result<Option<Miss>, Stop> {
    let mut misses = Vec::new();
    for (side, column) in table.end_columns().into_iter().enumerate() {
        let end = &table.columns[column];
        let index = scopes.index_for(end.heading.group.as_deref(), table.reading.budget)?;
        let Some(lookalikes) = index.map(Lookalikes::new) else { continue };
        for (row, (pair, id)) in pairs.iter().zip(end.cells.iter()).enumerate() {
            table.reading.budget.check()?;
            if [pair.0, pair.1][side] == UNKNOWN
                && let Some(known) = lookalikes.of(id)
            {
                let as_ints = end.respelled(id, Sort::Int).filter(|int| *int == known);
                let or = as_ints.map(|_| format!(", or say {}", flag(&end.name, "int")));
                let help = format!(
                    "{} looks like the id {}, but ids are compared as text: write them alike{}",
                    shown(&id.text()),
                    shown(&known),
                    or.unwrap_or_default()
                );
                misses.push(((row, column), help));
                break;
            }
        }
    }
    Ok(misses.into_iter().min_by_key(|miss| miss.0.0))
}
