//! Finding objects by their ids.

use std::sync::OnceLock;

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};
use gul_value::NodeId;
use rayon::prelude::*;

use super::cells::Cell;
use super::columns::Table;
use super::header::Role;
use super::index::{AMBIGUOUS, Index, UNKNOWN};
use super::owners::Owners;
use crate::Error;
use crate::error::shown;

/// Within what an id is unique.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Extent<'a> {
    /// All `:ID` and `~id` columns with this group, or without one.
    Group(Option<&'a str>),
    /// The plain `id` column of the table at this position.
    File(usize),
}

/// The ids of all tables of objects.
pub(super) struct Scopes<'a> {
    tables: &'a [Table<'a>],
    owners: &'a [Owners],
    scopes: Vec<(Extent<'a>, Index<'a>)>,
    /// Where an end without a group looks, if there are several scopes.
    merged: OnceLock<Result<Index<'a>, Stop>>,
}

impl<'a> Scopes<'a> {
    /// Refuses an id that is given twice in its scope.
    pub(super) fn new(tables: &'a [Table<'a>], owners: &'a [Owners]) -> Result<Scopes<'a>, Error> {
        let mut members: Vec<(Extent, Vec<(usize, usize)>)> = Vec::new();
        for (position, table) in tables.iter().enumerate() {
            let Some(column) = table.id_column() else { continue };
            let heading = &table.columns[column].heading;
            let is_plain = heading.role == Some(Role::FileId);
            let extent = if is_plain {
                Extent::File(position)
            } else {
                Extent::Group(heading.group.as_deref())
            };
            match members.iter_mut().find(|scope| scope.0 == extent) {
                Some(scope) => scope.1.push((position, column)),
                None => members.push((extent, vec![(position, column)])),
            }
        }
        let mut all = Scopes { tables, owners, scopes: Vec::new(), merged: OnceLock::new() };
        let scopes = members
            .par_iter()
            .with_max_len(1)
            .map(|(extent, columns)| Ok((*extent, all.index(columns)?)));
        all.scopes =
            scopes.collect::<Vec<Result<_, Error>>>().into_iter().collect::<Result<_, _>>()?;
        Ok(all)
    }

    /// Indexes the ids in `columns`, each a position of a table and of a column in it.
    fn index(&self, columns: &[(usize, usize)]) -> Result<Index<'a>, Error> {
        let mut index = Index::default();
        for &(position, column) in columns {
            let table = &self.tables[position];
            let ids = &table.columns[column];
            let owners = &self.owners[position];
            index.reserve(&ids.cells);
            for (row, id) in ids.cells.iter().enumerate().filter(|(row, _)| !owners.is_repeat(*row))
            {
                table.reading.budget.check()?;
                let error = match index.entry(id) {
                    Some(entry) if *entry == UNKNOWN => {
                        *entry = owners.of(row);
                        continue;
                    }
                    Some(earlier) => self.repeated(id, *earlier),
                    None if ids.heading.role == Some(Role::FileId) => continue,
                    None => Diagnostic::error("this row has no id")
                        .help("give it one, or remove the row"),
                };
                return Err(table.place(error, row, column).into());
            }
        }
        Ok(index)
    }

    fn repeated(&self, id: Cell, earlier: NodeId) -> Diagnostic {
        let (table, row) = self.origin(earlier);
        let place = table.place(Diagnostic::note(""), row, 0).place;
        let first = match place {
            Some(place) => format!("line {} of {}", place.line, place.file),
            None => table.source.name.clone(),
        };
        let message = format!("the id {} is given twice, first in {first}", shown(&id.text()));
        let help = match table.position(Role::FileId) {
            Some(_) => "remove one row, or rename the column if it does not identify rows",
            None => {
                "remove one row, or keep the ids of different files apart with groups, like :ID(Person)"
            }
        };
        Diagnostic::error(message).help(help)
    }

    /// The table and the row that `object` was made of.
    fn origin(&self, object: NodeId) -> (&'a Table<'a>, usize) {
        let origin = self.tables.iter().zip(self.owners).find_map(|(table, owners)| {
            Some((table, (0..table.rows()).find(|&row| owners.of(row) == object)?))
        });
        origin.expect("every object with an id was made of a row")
    }

    pub(super) fn has_ids(&self) -> bool {
        !self.scopes.is_empty()
    }

    /// Where an end with this group finds its object. A file of plain ids is a group by its name.
    pub(super) fn index_for(
        &self,
        group: Option<&str>,
        budget: &Budget,
    ) -> Result<Option<&Index<'a>>, Stop> {
        let Some(group) = group else {
            return match &self.scopes[..] {
                [] => Ok(None),
                [(_, only)] => Ok(Some(only)),
                _ => self
                    .merged
                    .get_or_init(|| self.merge(budget))
                    .as_ref()
                    .map(Some)
                    .map_err(|stop| *stop),
            };
        };
        let is_its_file = |extent: Extent| matches!(extent, Extent::File(at) if self.tables[at].stem.as_deref() == Some(group));
        let mut files = self.scopes.iter().filter(|scope| is_its_file(scope.0));
        let named = self.scopes.iter().find(|scope| scope.0 == Extent::Group(Some(group)));
        Ok(named.or_else(|| files.next().filter(|_| files.next().is_none())).map(|scope| &scope.1))
    }

    /// All ids. As in Neo4j, an `:ID` without a group hides the same id in a group.
    fn merge(&self, budget: &Budget) -> Result<Index<'a>, Stop> {
        let ungrouped = self.scopes.iter().find(|scope| scope.0 == Extent::Group(None));
        let mut merged = Index::default();
        for (extent, index) in &self.scopes {
            let hiding = ungrouped.filter(|_| matches!(extent, Extent::Group(Some(_))));
            for (id, object) in index.iter() {
                budget.check()?;
                let is_hidden = hiding.is_some_and(|scope| scope.1.get(id) != UNKNOWN);
                if !is_hidden && let Some(entry) = merged.entry(id) {
                    *entry = if *entry == UNKNOWN { object } else { AMBIGUOUS };
                }
            }
        }
        Ok(merged)
    }

    /// The files that have an object with `id`.
    pub(super) fn files_with(&self, id: Cell) -> Vec<&str> {
        let objects =
            self.scopes.iter().map(|scope| scope.1.get(id)).filter(|&object| object != UNKNOWN);
        objects.map(|object| self.origin(object).0.source.name.as_str()).collect()
    }
}
