//! The columns of the tables, of which Neo4j's importer allows one for each name.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use gul_diagnostic::Diagnostic;
use gul_value::{Label, Sort, Value};
use rayon::prelude::*;

use super::csv_rows::{PIECE_ROWS, Row, Survey};
use super::flat::Flat;
use crate::error::listed;

/// The most columns for the items of one attribute that cannot stand in a list.
const MOST_SPARE_COLUMNS: usize = 100;
/// The most tables for one label, or for one combination of classes.
const MOST_TABLES: usize = 32;

/// The columns for the values of one name and sort.
#[derive(Clone, Copy, Default)]
pub(super) struct Columns {
    pub(super) has_list: bool,
    /// The most values of a row that cannot stand in a list.
    misfits: usize,
}

impl Columns {
    /// How many hold one value.
    pub(super) fn singles(self) -> usize {
        self.misfits.clamp(usize::from(!self.has_list), MOST_SPARE_COLUMNS)
    }

    fn are_several(self) -> bool {
        usize::from(self.has_list) + self.singles() > 1
    }

    fn with(self, other: Columns) -> Columns {
        Columns {
            has_list: self.has_list || other.has_list,
            misfits: self.misfits.max(other.misfits),
        }
    }
}

/// The columns of a table.
#[derive(Default)]
pub(super) struct Layout<'g>(pub(super) BTreeMap<(&'g str, Sort), Columns>);

impl<'g> Layout<'g> {
    /// What one row needs for the attributes `names`.
    fn of_row(flat: &Flat<'g>, row: impl Row, names: &[Label]) -> Layout<'g> {
        let mut layout = Layout::default();
        for mut property in names.iter().filter_map(|&name| row.property(flat, name)) {
            property.values.sort_by_key(Value::sort);
            for run in property.values.chunk_by(|a, b| a.sort() == b.sort()) {
                let items = run.iter().filter(|value| fits_list(value)).count();
                let has_list = items > 0 && (run.len() > 1 || property.is_ordered);
                let columns = Columns { has_list, misfits: run.len() - items };
                layout.0.insert((property.name, run[0].sort()), columns);
            }
        }
        layout
    }

    fn add(&mut self, row: Layout<'g>) {
        for (key, needed) in row.0 {
            let columns = self.0.entry(key).or_default();
            *columns = columns.with(needed);
        }
    }

    /// Whether `row` can be added without a second column for a name. Neither may have one yet.
    fn admits(&self, row: &Layout<'g>) -> bool {
        row.0.iter().all(|(&(name, sort), &needed)| {
            match self.0.range((name, Sort::Object)..).next() {
                Some((key, columns)) if key.0 == name => {
                    key.1 == sort && !columns.with(needed).are_several()
                }
                _ => true,
            }
        })
    }

    /// The names that have several columns, some of them repeatedly.
    fn repeated(&self) -> impl Iterator<Item = &'g str> {
        let mut last = None;
        self.0.iter().filter_map(move |(&(name, _), columns)| {
            (last.replace(name) == Some(name) || columns.are_several()).then_some(name)
        })
    }
}

/// A table: its columns, and the vertices or arcs that are its rows.
pub(super) struct Table<'g, R> {
    pub(super) layout: Layout<'g>,
    pub(super) survey: Survey,
    pub(super) rows: Vec<R>,
}

impl<'g, R: Row> Table<'g, R> {
    fn of(flat: &Flat<'g>, rows: Vec<R>) -> io::Result<Self> {
        let survey = Survey::of(flat, &rows)?;
        let of_pieces = rows.par_chunks(PIECE_ROWS).map(|rows| {
            let mut layout = Layout::default();
            if !survey.irregular.is_empty() {
                rows.iter()
                    .for_each(|&row| layout.add(Layout::of_row(flat, row, &survey.irregular)));
            }
            flat.check().map(|()| layout)
        });
        let mut layout = of_pieces.try_reduce(Layout::default, |mut all, more| {
            all.add(more);
            Ok(all)
        })?;
        for (&name, &sort) in &survey.plain {
            layout.0.insert((flat.graph.label_name(name), sort), Columns::default());
        }
        Ok(Table { layout, survey, rows })
    }
}

/// One table for `rows`, or several if only they have one column for each name.
pub(super) fn tables<'g, R: Row>(flat: &Flat<'g>, rows: Vec<R>) -> io::Result<Vec<Table<'g, R>>> {
    let whole = Table::of(flat, rows)?;
    if whole.layout.repeated().next().is_none() {
        return Ok(vec![whole]);
    }
    let mut parts: Vec<(Layout, Vec<R>)> = Vec::new();
    for &row in &whole.rows {
        flat.check()?;
        // A plain attribute fits any table.
        let needed = Layout::of_row(flat, row, &whole.survey.irregular);
        let at = parts.iter().position(|part| part.0.admits(&needed)).unwrap_or(parts.len());
        if at == MOST_TABLES || needed.repeated().next().is_some() {
            return Ok(vec![whole]);
        }
        if at == parts.len() {
            parts.push((Layout::default(), Vec::new()));
        }
        parts[at].0.add(needed);
        parts[at].1.push(row);
    }
    parts.into_iter().map(|(_, rows)| Table::of(flat, rows)).collect()
}

pub(super) fn fits_list(value: &Value) -> bool {
    !matches!(value, Value::String(text) if text.contains(';') || text.trim().is_empty())
}

/// The names over which Neo4j's importer stumbles, though Gul loads them.
#[derive(Default)]
pub(super) struct Obstacles<'g> {
    repeated: BTreeSet<&'g str>,
    bracketed: BTreeSet<&'g str>,
}

impl<'g> Obstacles<'g> {
    pub(super) fn add(&mut self, layout: &Layout<'g>) {
        self.repeated.extend(layout.repeated());
        let names = layout.0.keys().map(|key| key.0);
        self.bracketed.extend(names.filter(|name| name.contains(['(', '{'])));
    }

    pub(super) fn warnings(self) -> Vec<Diagnostic> {
        let [repeated, bracketed] = [self.repeated, self.bracketed].map(Vec::from_iter);
        let mut warnings = Vec::new();
        if !repeated.is_empty() {
            let message = format!(
                "Neo4j's importer will refuse these tables, which have several columns for {}",
                listed(&repeated)
            );
            warnings.push(Diagnostic::warning(message).help(
                "for one column, give such an attribute one sort, as `set x.a := string(x.a)` does, and no list item that is blank or has a `;`",
            ));
        }
        if !bracketed.is_empty() {
            let message = format!(
                "Neo4j's importer will cut the brackets out of {}, or refuse the table",
                listed(&bracketed)
            );
            warnings.push(Diagnostic::warning(message).help(
                "for Neo4j, rename such an attribute first: set x.kg := x.`weight (kg)`, x.`weight (kg)` := empty",
            ));
        }
        warnings
    }
}
