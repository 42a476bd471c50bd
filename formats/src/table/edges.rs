//! Making an edge of each row.

use gul_language::Diagnostic;
use gul_model::{Graph, NodeId, Sort, Stop};
use hashbrown::HashMap;
use rayon::prelude::*;

use super::cells::Cell;
use super::header::Role;
use super::ids::{AMBIGUOUS, Index, Scopes, UNKNOWN};
use super::literal::{self, Notation};
use super::objects::DEFAULT_CLASS;
use super::sheet::{Column, Table};
use super::typing::common_sort;
use crate::batch::Batches;
use crate::error::{counted, shown};
use crate::{Error, Format};

/// The label of edges that nothing gives another.
const DEFAULT_LABEL: &str = "edge";
/// How many rows a thread resolves between two looks at the budget.
const BLOCK: usize = 1 << 14;

/// The source and the target of each row.
type Pairs = Vec<(NodeId, NodeId)>;

pub(super) fn add(
    tables: Vec<Table>,
    scopes: &Scopes,
    graph: &mut Graph,
    batches: &mut Batches,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    let is_bare_list =
        |table: &Table| table.source.format == Format::EdgeList && table.source.table.is_none();
    let (standalone, referring): (Vec<_>, Vec<_>) =
        tables.into_iter().partition(|table| !scopes.has_tables() || is_bare_list(table));
    for table in standalone.iter().filter(|_| scopes.has_ids()) {
        let file = &table.source.name;
        let note = Diagnostic::note(format!(
            "the ends in {file} are objects of their own, of class {DEFAULT_CLASS}"
        ));
        notices.push(note.help("to join the objects of the tables instead, load it with --edges"));
    }
    let made = make_ends(&standalone, graph, batches)?;
    for (table, pairs) in standalone.into_iter().zip(made) {
        add_rows(&table, pairs, scopes, graph, batches, notices)?;
    }
    for table in referring {
        add_rows(&table, find_ends(&table, scopes)?, scopes, graph, batches, notices)?;
    }
    Ok(())
}

impl Table<'_> {
    fn end_columns(&self) -> [usize; 2] {
        [Role::Source, Role::Target]
            .map(|end| self.position(end).expect("a table of edges has both ends"))
    }

    fn ends(&self) -> [&Column; 2] {
        self.end_columns().map(|column| &self.columns[column])
    }

    /// The file's name, without the groups of the ends around it.
    fn default_label(&self) -> &str {
        let Some(stem) = self.source.stem.as_deref() else { return DEFAULT_LABEL };
        let between = || {
            let [from, to] = self.ends().map(|end| end.heading.group.as_deref());
            let (start, rest) = stem.split_at_checked(from?.len())?;
            let (middle, end) = rest.split_at_checked(rest.len().checked_sub(to?.len())?)?;
            let fits = start.eq_ignore_ascii_case(from?) && end.eq_ignore_ascii_case(to?);
            middle.strip_prefix('_')?.strip_suffix('_').filter(|label| fits && !label.is_empty())
        };
        between().unwrap_or(stem)
    }
}

fn find_ends(table: &Table, scopes: &Scopes) -> Result<Pairs, Stop> {
    let budget = table.reading.budget;
    let [sources, targets] = table.ends();
    let none = Index::default();
    let index =
        |end: &Column| Ok(scopes.index_for(end.heading.group.as_deref(), budget)?.unwrap_or(&none));
    let (source_index, target_index) = (index(sources)?, index(targets)?);
    let mut pairs = vec![(UNKNOWN, UNKNOWN); table.rows()];
    pairs.par_chunks_mut(BLOCK).enumerate().try_for_each(|(block, pairs)| {
        for (pair, row) in pairs.iter_mut().zip(block * BLOCK..) {
            *pair = (
                source_index.get(sources.cells.get(row)),
                target_index.get(targets.cells.get(row)),
            );
        }
        budget.check()
    })?;
    Ok(pairs)
}

/// Makes an object for each id in each group, in order of appearance.
fn make_ends(
    tables: &[Table],
    graph: &mut Graph,
    batches: &mut Batches,
) -> Result<Vec<Pairs>, Error> {
    let Some(budget) = tables.first().map(|table| table.reading.budget) else {
        return Ok(Vec::new());
    };
    let mut groups: HashMap<Option<&str>, usize> = HashMap::new();
    let mut indexes: Vec<Index> = Vec::new();
    // The group and the id of each object.
    let mut ids: Vec<(usize, Cell)> = Vec::new();
    let first = graph.id_bound();
    let mut all_pairs = Vec::new();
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
        all_pairs.push(pairs);
    }
    drop(indexes);
    let objects = (graph.add_nodes(Sort::Object, ids.len())?.0..).map(NodeId).take(ids.len());
    batches.members(graph.class(DEFAULT_CLASS)).extend(objects.clone());
    let in_group = |group| ids.iter().filter(move |id| id.0 == group).map(|id| id.1);
    let sorts =
        (0..groups.len()).map(|group| common_sort(in_group(group), Notation::Plain, budget));
    let sorts = sorts.collect::<Result<Vec<_>, _>>()?;
    let edges = &mut batches.edges(graph.label("id")).attributes;
    graph.reserve_values(ids.len());
    for (object, &(group, id)) in objects.zip(&ids) {
        budget.check()?;
        let value = literal::read(id, sorts[group], Notation::Plain, false);
        edges.push(object, graph.intern(&value.expect("every id has the sort of its group")));
    }
    Ok(all_pairs)
}

fn add_rows(
    table: &Table,
    mut pairs: Pairs,
    scopes: &Scopes,
    graph: &mut Graph,
    batches: &mut Batches,
    notices: &mut Vec<Diagnostic>,
) -> Result<(), Error> {
    notices.extend(check_ends(table, &pairs, scopes)?);
    let is_whole = |&(source, target): &(NodeId, NodeId)| source != UNKNOWN && target != UNKNOWN;
    let attributes = table.attributes(graph);
    let labels = table.position(Role::Label).map(|column| &table.columns[column].cells);
    let default_label = table.default_label();
    if attributes.is_empty() && labels.is_none() {
        pairs.retain(is_whole);
        batches.edges(graph.label(default_label)).join_all(pairs);
        return Ok(());
    }
    let mut values = Vec::new();
    for (row, &(source, target)) in pairs.iter().enumerate().filter(|(_, pair)| is_whole(pair)) {
        table.reading.budget.check()?;
        graph.check_room_for_nodes(attributes.len())?;
        values.clear();
        for &(column, name) in &attributes {
            table.values(row, column, graph, |value| values.push((name, value)))?;
        }
        let name = labels.map_or(Cell::Empty, |labels| labels.get(row)).text();
        let label =
            graph.label(Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or(default_label));
        batches.edges(label).join(source, target, graph.intern_attributes(&mut values));
    }
    Ok(())
}

/// Refuses an end that is no one object, or says how many edges are skipped for that.
fn check_ends(table: &Table, pairs: &Pairs, scopes: &Scopes) -> Result<Option<Diagnostic>, Error> {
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
    let Some((row, column, id)) = first(UNKNOWN) else { return Ok(None) };
    if table.reading.options.skip_dangling {
        let skipped = pairs
            .iter()
            .filter(|&&(source, target)| source == UNKNOWN || target == UNKNOWN)
            .count();
        let message = format!(
            "skipped {} with an unknown id, of which this is the first",
            counted(skipped, "edge")
        );
        return Ok(Some(table.place(Diagnostic::warning(message), row, column)));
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
