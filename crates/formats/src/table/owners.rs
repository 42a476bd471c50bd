//! Which object each row is about. Mostly a row makes one, but some layouts give an object many.

use gul_diagnostic::Diagnostic;
use gul_graph::Graph;
use gul_value::{NodeId, Sort};
use hashbrown::{HashMap, HashSet};

use super::columns::Table;
use super::conventions::Convention;
use super::header::Role;
use super::index::{Index, UNKNOWN};
use crate::Error;
use crate::error::shown;

/// The objects of the rows of one table.
pub(super) enum Owners {
    /// This one and those after it.
    From(NodeId),
    Listed(Vec<Owner>),
}

#[derive(Clone, Copy)]
pub(super) struct Owner {
    object: NodeId,
    /// Whether an earlier row made it.
    is_repeat: bool,
    /// Whether a later row names a class for it.
    is_classed_later: bool,
}

impl Owners {
    #[inline]
    pub(super) fn of(&self, row: usize) -> NodeId {
        match self {
            Owners::From(first) => NodeId(first.0 + row as u32),
            Owners::Listed(owners) => owners[row].object,
        }
    }

    /// Whether `row` is about an object that an earlier row made.
    #[inline]
    pub(super) fn is_repeat(&self, row: usize) -> bool {
        matches!(self, Owners::Listed(owners) if owners[row].is_repeat)
    }

    /// Whether the object of `row` gets a class from another row.
    pub(super) fn has_class_elsewhere(&self, row: usize) -> bool {
        matches!(self, Owners::Listed(owners) if owners[row].is_repeat || owners[row].is_classed_later)
    }
}

/// Makes the objects of `tables`, in which those that only add to objects come last.
pub(super) fn make(tables: &[Table], graph: &mut Graph) -> Result<Vec<Owners>, Error> {
    let extended: Vec<_> = tables.iter().filter(|table| table.only_adds).map(group).collect();
    let mut indexes: HashMap<Option<&str>, Index> = HashMap::new();
    let mut classed_later = HashSet::new();
    let mut all = Vec::new();
    for table in tables {
        let may_repeat = table.convention == Convention::Neptune || table.only_adds;
        let shares_objects = may_repeat || extended.contains(&group(table));
        let Some(column) = table.position(Role::Id).filter(|_| shares_objects) else {
            all.push(Owners::From(graph.add_nodes(Sort::Object, table.rows())?));
            continue;
        };
        graph.check_room_for_nodes(table.rows())?;
        let index = indexes.entry(group(table)).or_default();
        let (first, mut made) = (graph.id_bound(), 0);
        let mut owners = Vec::with_capacity(table.rows());
        for (row, id) in table.columns[column].cells.iter().enumerate() {
            table.reading.budget.check()?;
            let earlier = if may_repeat { index.get(id) } else { UNKNOWN };
            let is_repeat = earlier != UNKNOWN;
            if !is_repeat && table.only_adds {
                return Err(table.place(unknown(table, &id.text()), row, column).into());
            }
            let object = if is_repeat { earlier } else { NodeId((first + made) as u32) };
            if !is_repeat {
                made += 1;
                if let Some(entry) = index.entry(id) {
                    *entry = object;
                }
            } else if names_class(table, row) {
                classed_later.insert(object);
            }
            owners.push(Owner { object, is_repeat, is_classed_later: false });
        }
        graph.add_nodes(Sort::Object, made)?;
        all.push(Owners::Listed(owners));
    }
    for owners in &mut all {
        if let Owners::Listed(owners) = owners {
            for owner in owners {
                owner.is_classed_later = classed_later.contains(&owner.object);
            }
        }
    }
    Ok(all)
}

fn group<'t>(table: &'t Table) -> Option<&'t str> {
    table.columns[table.position(Role::Id)?].heading.group.as_deref()
}

fn names_class(table: &Table, row: usize) -> bool {
    let mut columns = table.columns.iter();
    columns.any(|it| it.heading.role == Some(Role::Classes) && !it.cells.get(row).is_blank())
}

fn unknown(table: &Table, id: &str) -> Diagnostic {
    let group = shown(group(table).unwrap_or_default());
    Diagnostic::error(format!("no object of the group {group} has the id {}", shown(id)))
        .help("load the table that has it, or remove the row")
}
