//! Printing rows as a table, as CSV or as JSON. They are read where they lie, so printing takes no
//! memory that grows with them.

use std::io::{self, Write};

use gul::internal::{Field, Row, Value, push_bare, push_csv_text, push_json, rows_from};
use gul::{Table, to_json};
use unicode_width::UnicodeWidthStr;

use crate::arguments::RowFormat;

/// One long cell does not widen its column beyond this.
const WIDEST_COLUMN: usize = 80;

pub(crate) struct Printer<Out> {
    pub(crate) out: Out,
    pub(crate) format: RowFormat,
    pub(crate) raw_cells: bool,
    pub(crate) printed: usize,
}

impl<Out: Write> Printer<Out> {
    pub(crate) fn print(&mut self, table: &Table) -> io::Result<()> {
        self.print_first(table, usize::MAX)
    }

    pub(crate) fn print_first(&mut self, table: &Table, count: usize) -> io::Result<()> {
        if self.printed > 0 && self.format != RowFormat::Json {
            writeln!(self.out)?;
        }
        self.printed += 1;
        let (columns, rows) = (table.columns(), rows_from(table, 0).take(count));
        match self.format {
            RowFormat::Table => self.table(columns, rows, "null"),
            RowFormat::Csv => self.csv(columns, rows),
            RowFormat::Json => self.json(columns, rows),
        }
    }

    /// `null` is shown where there is no value.
    pub(crate) fn table<'t>(
        &mut self,
        columns: &[String],
        rows: impl Iterator<Item = Row<'t>> + Clone,
        null: &str,
    ) -> io::Result<()> {
        let show = |field: Field| match field {
            Field::Null => null.to_owned(),
            Field::Value(value) => on_one_line(value.to_string()),
            Field::Compound(cell) => on_one_line(cell.to_string()),
        };
        let names: Vec<String> = columns
            .iter()
            .map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "))
            .map(on_one_line)
            .collect();
        let mut widths: Vec<usize> = names.iter().map(|name| name.width()).collect();
        let mut is_numeric = vec![true; columns.len()];
        for (column, field) in rows.clone().flat_map(|row| row.fields().enumerate()) {
            is_numeric[column] &=
                matches!(field, Field::Value(Value::Int(_) | Value::Float(_)) | Field::Null);
            widths[column] = widths[column].max(show(field).width().min(WIDEST_COLUMN));
        }
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        let body = rows.map(|row| row.fields().map(show).collect::<Vec<_>>());
        for texts in [names, rule].into_iter().chain(body) {
            let mut line = String::new();
            for (column, text) in texts.iter().enumerate() {
                let padding = " ".repeat(widths[column].saturating_sub(text.width()));
                line.extend(if is_numeric[column] {
                    [&padding, text, "  "]
                } else {
                    [text, &padding, "  "]
                });
            }
            writeln!(self.out, "{}", line.trim_end())?;
        }
        Ok(())
    }

    /// No value is an empty cell, and the empty string is `""`, as Gul's own reader takes them.
    fn csv<'t>(
        &mut self,
        columns: &[String],
        mut rows: impl Iterator<Item = Row<'t>>,
    ) -> io::Result<()> {
        let mut line = Vec::new();
        self.csv_row(columns.iter().map(|name| Field::Value(name.as_str().into())), &mut line)?;
        rows.try_for_each(|row| self.csv_row(row.fields(), &mut line))
    }

    fn csv_row<'t>(
        &mut self,
        fields: impl Iterator<Item = Field<'t>>,
        line: &mut Vec<u8>,
    ) -> io::Result<()> {
        line.clear();
        for (position, field) in fields.enumerate() {
            if position > 0 {
                line.push(b',');
            }
            match field {
                Field::Null => {}
                Field::Value(Value::String(text)) => _ = push_csv_text(&text, self.raw_cells, line),
                Field::Value(value) => push_bare(&value, line),
                Field::Compound(cell) => _ = push_csv_text(&to_json(&cell), true, line),
            }
        }
        line.push(b'\n');
        self.out.write_all(line)
    }

    fn json<'t>(
        &mut self,
        columns: &[String],
        rows: impl Iterator<Item = Row<'t>>,
    ) -> io::Result<()> {
        // Columns with one name have one value.
        let firsts =
            columns.iter().enumerate().filter(|&(column, name)| !columns[..column].contains(name));
        let key = |(column, name): (usize, &String)| {
            let comma = if column > 0 { "," } else { "" };
            (column, format!("{comma}{}:", to_json(&name.as_str().into())))
        };
        let keys: Vec<(usize, String)> = firsts.map(key).collect();
        write!(self.out, "[")?;
        let mut map = Vec::new();
        for (position, row) in rows.enumerate() {
            map.clear();
            map.extend_from_slice(if position > 0 { b",{" } else { b"{" });
            for (column, key) in &keys {
                map.extend_from_slice(key.as_bytes());
                push_json(row.field(*column), &mut map);
            }
            map.push(b'}');
            self.out.write_all(&map)?;
        }
        writeln!(self.out, "]")
    }
}

/// Escapes line breaks, and the codes with which data could steer a terminal.
fn on_one_line(text: String) -> String {
    if !text.contains(char::is_control) {
        return text;
    }
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
