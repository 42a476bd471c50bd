//! Printing rows as a table, as CSV or as JSON.

use std::io::{self, Write};

use gul::internal::{csv_cell, starts_formula};
use gul::{Cell, to_json};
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
    pub(crate) fn print<'c>(
        &mut self,
        columns: &[String],
        rows: impl Iterator<Item = &'c [Cell]> + Clone,
    ) -> io::Result<()> {
        if self.printed > 0 && self.format != RowFormat::Json {
            writeln!(self.out)?;
        }
        self.printed += 1;
        match self.format {
            RowFormat::Table => self.table(columns, rows, "null"),
            RowFormat::Csv => self.csv(columns, rows),
            RowFormat::Json => self.json(columns, rows),
        }
    }

    /// `null` is shown where there is no value.
    pub(crate) fn table<'c>(
        &mut self,
        columns: &[String],
        rows: impl Iterator<Item = &'c [Cell]> + Clone,
        null: &str,
    ) -> io::Result<()> {
        let show = |cell: &Cell| {
            if *cell == Cell::Null { null.to_owned() } else { on_one_line(cell.to_string()) }
        };
        let names: Vec<String> = columns
            .iter()
            .map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "))
            .map(on_one_line)
            .collect();
        let mut widths: Vec<usize> = names.iter().map(|name| name.width()).collect();
        let mut is_numeric = vec![true; columns.len()];
        for (column, cell) in rows.clone().flat_map(|row| row.iter().enumerate()) {
            widths[column] = widths[column].max(show(cell).width().min(WIDEST_COLUMN));
            is_numeric[column] &= matches!(cell, Cell::Int(_) | Cell::Float(_) | Cell::Null);
        }
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        let body = rows.map(|row| row.iter().map(show).collect::<Vec<_>>());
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
    fn csv<'c>(
        &mut self,
        columns: &[String],
        rows: impl Iterator<Item = &'c [Cell]>,
    ) -> io::Result<()> {
        let header: Vec<Cell> = columns.iter().map(|name| name.as_str().into()).collect();
        self.csv_row(&header)?;
        rows.into_iter().try_for_each(|row| self.csv_row(row))
    }

    fn csv_row(&mut self, row: &[Cell]) -> io::Result<()> {
        for (position, cell) in row.iter().enumerate() {
            self.out.write_all(if position > 0 { b"," } else { b"" })?;
            let text = match cell {
                Cell::Null => continue,
                Cell::String(text) if !self.raw_cells && starts_formula(text) => {
                    format!("'{text}")
                }
                Cell::List(_) | Cell::Record(_) | Cell::Object(_) | Cell::Edge(_) => to_json(cell),
                basic => basic.to_string(),
            };
            self.out.write_all(csv_cell(&text).as_bytes())?;
        }
        writeln!(self.out)
    }

    fn json<'c>(
        &mut self,
        columns: &[String],
        rows: impl Iterator<Item = &'c [Cell]>,
    ) -> io::Result<()> {
        // Columns with one name have one value.
        let firsts =
            columns.iter().enumerate().filter(|&(column, name)| !columns[..column].contains(name));
        let keys: Vec<(usize, String)> =
            firsts.map(|(column, name)| (column, to_json(&name.as_str().into()))).collect();
        write!(self.out, "[")?;
        for (position, row) in rows.enumerate() {
            write!(self.out, "{}", if position > 0 { ",{" } else { "{" })?;
            for &(column, ref key) in &keys {
                write!(
                    self.out,
                    "{}{key}:{}",
                    if column > 0 { "," } else { "" },
                    to_json(&row[column])
                )?;
            }
            write!(self.out, "}}")?;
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
