//! Tables in Neo4j's layout: one for each combination of classes, and one for each label.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph};
use gul_value::{Class, NodeId};
use hashbrown::HashMap;

use super::csv_layout::{self, Obstacles, Table, fits_list};
use super::csv_lines::{ID_MARK, Lines};
use super::csv_rows::{PIECE_ROWS, Row};
use super::flat::{Arc, Flat, Property};
use super::losses::{Loss, Losses};
use crate::folder::Folder;
use crate::in_order::encode_in_order;
use crate::{DEFAULT_CLASS, Error, Staged};

/// Refuses a `path` where [`stage`] would destroy something other than its own tables.
pub(crate) fn check_tables_folder(path: &Path) -> Result<(), Error> {
    Folder::check(path, is_own_table)
}

/// Writes `graph` as a folder of tables. Unless `raw_cells`, no text starts a formula.
pub(crate) fn stage(
    graph: &Graph,
    path: &Path,
    raw_cells: bool,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> Result<Staged, Error> {
    let flat = Flat::with_lists(graph, budget, fits_one_cell);
    let mut writer =
        Writer { flat: &flat, raw_cells, losses: flat.losses(), obstacles: Obstacles::default() };
    let staged = Folder::stage(path, is_own_table, |folder| writer.tables(folder))?;
    notices.extend(writer.losses.warnings("CSV"));
    notices.extend(writer.obstacles.warnings());
    Ok(staged)
}

fn is_own_table(path: &Path) -> io::Result<bool> {
    let mut lines = BufReader::new(File::open(path)?).lines();
    let mut first = lines.next().transpose()?.unwrap_or_default();
    // A name in quotes may hold a line break.
    while first.matches('"').count() % 2 == 1 {
        first += &lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
    }
    Ok(is_own_start(&first, lines.next().transpose()?.as_deref()))
}

fn is_own_start(header: &str, first_row: Option<&str>) -> bool {
    match first_row {
        Some(row) => {
            row.starts_with(char::from(ID_MARK))
                && [NodeId::HEADINGS, Arc::HEADINGS].iter().any(|start| header.starts_with(start))
        }
        None => header == NodeId::HEADINGS,
    }
}

struct Writer<'a> {
    flat: &'a Flat<'a>,
    raw_cells: bool,
    losses: Losses,
    obstacles: Obstacles<'a>,
}

impl<'a> Writer<'a> {
    fn tables(&mut self, folder: &mut Folder) -> io::Result<()> {
        let flat = self.flat;
        for Group { classes, are_records, vertices } in groups(flat) {
            let changed = classes.iter().filter(|name| is_trimmed(name) || name.contains(';'));
            self.losses.add(Loss::Name, changed.count());
            let nameless = if are_records { "Record" } else { DEFAULT_CLASS };
            let (stem, cell) = (classes.join("+"), classes.join(";"));
            let stem = if stem.is_empty() { nameless } else { &stem };
            for table in csv_layout::tables(flat, vertices)? {
                folder.add(stem, "csv", |out| self.table(&table, &cell, out))?;
            }
        }
        for label in flat.labels() {
            let name = flat.graph.label_name(label);
            self.losses.add(Loss::Name, usize::from(is_trimmed(name)));
            let mut arcs = Vec::with_capacity(flat.graph.edge_count(label));
            flat.arcs(label).for_each(|arc| arcs.push(arc));
            for table in csv_layout::tables(flat, arcs)? {
                folder.add(name, "csv", |out| self.table(&table, name, out))?;
            }
        }
        Ok(())
    }

    /// `names` are the classes or the label of the rows.
    fn table<R: Row>(
        &mut self,
        table: &Table<'a, R>,
        names: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (flat, raw_cells) = (self.flat, self.raw_cells);
        self.obstacles.add(&table.layout);
        self.losses.add(Loss::Name, table.layout.0.keys().filter(|key| is_trimmed(key.0)).count());
        let mut write = |lines: Lines| {
            lines.add_losses_to(&mut self.losses);
            out.write_all(&lines.text)
        };
        let mut header = Lines::new(raw_cells);
        header.header(R::HEADINGS, &table.layout);
        write(header)?;
        let encode = |rows| {
            let mut lines = Lines::new(raw_cells);
            lines.rows(flat, table, names, rows);
            flat.check().map(|()| lines)
        };
        encode_in_order(table.rows.chunks(PIECE_ROWS), encode, write)?;
        writeln!(out)
    }
}

/// The objects, or the records, that have one combination of classes.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Group<'g> {
    classes: Vec<&'g str>,
    are_records: bool,
    vertices: Vec<NodeId>,
}

/// Ascending, and at least one: a folder without a table would not load.
fn groups<'g>(flat: &Flat<'g>) -> Vec<Group<'g>> {
    let key = |vertex| (flat.graph.classes_of(vertex), flat.graph.is_record(vertex));
    let mut by_key = HashMap::<(&[Class], bool), Vec<NodeId>>::new();
    for run in flat.vertices.chunk_by(|&a, &b| key(a) == key(b)) {
        by_key.entry(key(run[0])).or_default().extend_from_slice(run);
    }
    let group = |((_, are_records), vertices): (_, Vec<NodeId>)| Group {
        classes: flat.classes(vertices[0]),
        are_records,
        vertices,
    };
    let mut groups: Vec<Group> = by_key.into_iter().map(group).collect();
    groups.sort_unstable();
    if groups.is_empty() {
        groups.push(Group::default());
    }
    groups
}

/// Whether a reader, which trims names, gets another one back.
fn is_trimmed(name: &str) -> bool {
    name.is_empty() || name.trim() != name
}

fn fits_one_cell(list: &Property) -> bool {
    list.sort().is_some() && list.values.iter().all(fits_list)
}
