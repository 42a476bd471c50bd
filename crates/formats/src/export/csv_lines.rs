//! The text of a table's header, and of a piece of its rows.

use gul_value::{Array, Label, NodeId, Sort, Value};

use super::cell_text::{push_bare, push_csv_text};
use super::csv_layout::{Columns, Layout, Table, fits_list};
use super::csv_rows::Row;
use super::flat::Flat;
use super::losses::{Loss, Losses};

/// Starts each id, and tells Gul's tables from those that people made.
pub(super) const ID_MARK: u8 = b'_';

/// Each line but the header starts with its line break.
pub(super) struct Lines {
    pub(super) text: Vec<u8>,
    raw_cells: bool,
    formulas: usize,
    lost_items: usize,
}

/// Where the cells of one name and sort come from.
enum Source<'g> {
    /// The node of each row, which says whether it has a value, and that value.
    Plain(Vec<NodeId>, Array<'g>),
    Irregular(Label, Sort, Columns),
}

impl Lines {
    pub(super) fn new(raw_cells: bool) -> Lines {
        Lines { text: Vec::new(), raw_cells, formulas: 0, lost_items: 0 }
    }

    pub(super) fn add_losses_to(&self, losses: &mut Losses) {
        losses.add(Loss::Formula, self.formulas);
        losses.add(Loss::ListItem, self.lost_items);
    }

    pub(super) fn header(&mut self, start: &str, layout: &Layout) {
        self.text.extend_from_slice(start.as_bytes());
        for (&(name, sort), columns) in &layout.0 {
            let kind = match sort {
                Sort::Int => "long",
                Sort::Float => "double",
                Sort::Bool => "boolean",
                _ => sort.name(),
            };
            if columns.has_list {
                self.cell(Some(&Value::from(&*format!("{name}:{kind}[]"))));
            }
            for _ in 0..columns.singles() {
                self.cell(Some(&Value::from(&*format!("{name}:{kind}"))));
            }
        }
    }

    /// Adds `rows` of `table`. `names` are their classes or their label.
    pub(super) fn rows<R: Row>(&mut self, flat: &Flat, table: &Table<R>, names: &str, rows: &[R]) {
        let graph = flat.graph;
        let source = |(&(name, sort), &columns): (&(&str, Sort), &Columns)| {
            let name = graph.find_label(name).expect("a column is named after a label");
            if !table.survey.plain.contains_key(&name) {
                return Source::Irregular(name, sort, columns);
            }
            let nodes = R::column(rows, graph, name);
            let values = graph.values_of(sort, &nodes);
            Source::Plain(nodes, values)
        };
        let sources: Vec<Source> = table.layout.0.iter().map(source).collect();
        let mut names_cell = Vec::new();
        if !names.is_empty() && push_csv_text(names, self.raw_cells, &mut names_cell) {
            self.formulas += rows.len();
        }
        for (at, &row) in rows.iter().enumerate() {
            self.text.push(b'\n');
            for vertex in row.vertices() {
                self.text.push(ID_MARK);
                push_bare(&Value::Int(flat.number(vertex).into()), &mut self.text);
                self.text.push(b',');
            }
            self.text.extend_from_slice(&names_cell);
            for source in &sources {
                match *source {
                    Source::Plain(ref nodes, _) if nodes[at] == NodeId::NONE => self.cell(None),
                    Source::Plain(_, ref values) => self.cell(Some(&values.get(at))),
                    Source::Irregular(name, sort, columns) => {
                        let values = row.property(flat, name).map(|property| property.values);
                        self.cells(&values.unwrap_or_default(), sort, columns);
                    }
                }
            }
        }
    }

    /// Adds those of `values` that have `sort`.
    fn cells(&mut self, values: &[Value], sort: Sort, columns: Columns) {
        let values = values.iter().filter(|value| value.sort() == sort);
        let is_item = |value: &&Value| columns.has_list && fits_list(value);
        if columns.has_list {
            let items: Vec<String> = values.clone().filter(is_item).map(Value::to_string).collect();
            self.text.push(b',');
            if !items.is_empty() {
                // The sign of a number starts no formula.
                let is_raw = self.raw_cells || sort != Sort::String;
                self.formulas +=
                    usize::from(push_csv_text(&items.join(";"), is_raw, &mut self.text));
            }
        }
        let mut singles = values.filter(|value| !is_item(value));
        for _ in 0..columns.singles() {
            self.cell(singles.next());
        }
        self.lost_items += singles.count();
    }

    #[inline(always)]
    fn cell(&mut self, value: Option<&Value>) {
        self.text.push(b',');
        match value {
            None => {}
            Some(Value::String(text)) => {
                self.formulas += usize::from(push_csv_text(text, self.raw_cells, &mut self.text));
            }
            Some(other) => push_bare(other, &mut self.text),
        }
    }
}
