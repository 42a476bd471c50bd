//! Tables in Neo4j's layout: one for each combination of classes, and one for each label.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph};
use gul_value::{NodeId, Sort, Value};

use super::csv_layout::{self, Columns, Layout, Obstacles, fits_list};
use super::flat::{Arc, Flat, Properties, Property};
use super::losses::{Loss, Losses};
use crate::folder::Folder;
use crate::{DEFAULT_CLASS, Error, Staged};

const OF_OBJECTS: &str = ":ID,:LABEL";
const OF_EDGES: &str = ":START_ID,:END_ID,:TYPE";
/// Starts each id, and tells Gul's tables from those that people made.
const ID_MARK: char = '_';

/// Whether a spreadsheet would take `text` for a formula.
pub fn starts_formula(text: &str) -> bool {
    text.starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// `text` as a cell of a CSV file, whatever separator a reader tries.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let is_bare = !text.is_empty()
        && !text.contains([',', ';', '|', '\t', '"', '\n', '\r'])
        && text.trim() == text;
    if is_bare { text.into() } else { format!("\"{}\"", text.replace('"', "\"\"")).into() }
}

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
            row.starts_with(ID_MARK)
                && [OF_OBJECTS, OF_EDGES].iter().any(|start| header.starts_with(start))
        }
        None => header == OF_OBJECTS,
    }
}

/// The ids, the classes or the label, and the values of a row.
type Row<'g> = (String, &'g str, Properties<'g>);

struct Writer<'a> {
    flat: &'a Flat<'a>,
    raw_cells: bool,
    losses: Losses,
    obstacles: Obstacles<'a>,
}

impl<'a> Writer<'a> {
    fn tables(&mut self, folder: &mut Folder) -> io::Result<()> {
        let flat = self.flat;
        let graph = flat.graph;
        let id = |vertex| format!("{ID_MARK}{}", flat.number(vertex));
        let mut groups = BTreeMap::<(Vec<&str>, bool), Vec<NodeId>>::new();
        for &vertex in &flat.vertices {
            groups.entry((flat.classes(vertex), graph.is_record(vertex))).or_default().push(vertex);
        }
        // A folder without a table would not load.
        if groups.is_empty() {
            groups.insert(Default::default(), Vec::new());
        }
        for ((classes, are_records), vertices) in groups {
            let changed = classes.iter().filter(|name| is_trimmed(name) || name.contains(';'));
            self.losses.add(Loss::Name, changed.count());
            let nameless = if are_records { "Record" } else { DEFAULT_CLASS };
            let (stem, cell) = (classes.join("+"), classes.join(";"));
            let row = |vertex| (id(vertex), cell.as_str(), flat.of_vertex(vertex));
            for (layout, rows) in csv_layout::tables(flat, vertices, |it| flat.of_vertex(it))? {
                folder.add(if stem.is_empty() { nameless } else { &stem }, "csv", |out| {
                    self.table(OF_OBJECTS, layout, rows.into_iter().map(row), out)
                })?;
            }
        }
        for label in flat.labels() {
            let name = graph.label_name(label);
            self.losses.add(Loss::Name, usize::from(is_trimmed(name)));
            let row = |arc: Arc| (id(arc.source) + "," + &id(arc.target), name, flat.of_arc(arc));
            let arcs = flat.arcs(label).collect();
            for (layout, rows) in csv_layout::tables(flat, arcs, |arc| flat.of_arc(arc))? {
                folder.add(name, "csv", |out| {
                    self.table(OF_EDGES, layout, rows.into_iter().map(row), out)
                })?;
            }
        }
        Ok(())
    }

    fn table<'g>(
        &mut self,
        start: &str,
        layout: Layout<'a>,
        rows: impl Iterator<Item = Row<'g>>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        self.obstacles.add(&layout);
        out.write_all(start.as_bytes())?;
        for (&(name, sort), columns) in &layout.0 {
            self.losses.add(Loss::Name, usize::from(is_trimmed(name)));
            let kind = match sort {
                Sort::Int => "long",
                Sort::Float => "double",
                Sort::Bool => "boolean",
                _ => sort.name(),
            };
            for list in
                columns.has_list.then_some("[]").into_iter().chain(vec![""; columns.singles()])
            {
                self.cell(Some(&format!("{name}:{kind}{list}")), Sort::String, out)?;
            }
        }
        for (ids, names, properties) in rows {
            self.flat.check()?;
            write!(out, "\n{ids}")?;
            self.cell(Some(names).filter(|names| !names.is_empty()), Sort::String, out)?;
            for (&(name, sort), &columns) in &layout.0 {
                let found = properties.binary_search_by_key(&name, |property| property.name);
                let values = found.map_or(&[][..], |at| &properties[at].values);
                self.cells(values, sort, columns, out)?;
            }
        }
        writeln!(out)
    }

    /// Writes those of `values` that have `sort`.
    fn cells(
        &mut self,
        values: &[Value],
        sort: Sort,
        columns: Columns,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let values = values.iter().filter(|value| value.sort() == sort);
        let is_item = |value: &&Value| columns.has_list && fits_list(value);
        if columns.has_list {
            let items: Vec<String> = values.clone().filter(is_item).map(Value::to_string).collect();
            self.cell((!items.is_empty()).then(|| items.join(";")).as_deref(), sort, out)?;
        }
        let mut singles = values.filter(|value| !is_item(value));
        for _ in 0..columns.singles() {
            self.cell(singles.next().map(Value::to_string).as_deref(), sort, out)?;
        }
        self.losses.add(Loss::ListItem, singles.count());
        Ok(())
    }

    fn cell(&mut self, text: Option<&str>, sort: Sort, out: &mut dyn Write) -> io::Result<()> {
        match text {
            None => out.write_all(b","),
            Some(text) if sort == Sort::String && !self.raw_cells && starts_formula(text) => {
                self.losses.add(Loss::Formula, 1);
                write!(out, ",{}", csv_cell(&format!("'{text}")))
            }
            Some(text) => write!(out, ",{}", csv_cell(text)),
        }
    }
}

/// Whether a reader, which trims names, gets another one back.
fn is_trimmed(name: &str) -> bool {
    name.is_empty() || name.trim() != name
}

fn fits_one_cell(list: &Property) -> bool {
    list.sort().is_some() && list.values.iter().all(fits_list)
}
