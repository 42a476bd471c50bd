//! What a program becomes: queries, and the loops and conditions around them.

use std::fmt;

use crate::text::{identifier, indented, list};

/// A column of a `return`.
#[derive(Clone, Debug)]
pub struct Column {
    /// Its heading. In the query it is called `c` and its position.
    pub name: String,
    /// Whether it shows as a list whatever its length.
    pub is_list: bool,
}

/// One step of a script. A query may read the table that it replaces.
#[derive(Clone, Debug)]
pub enum Step {
    /// Says where the steps that follow come from.
    Comment(String),
    /// Gives a name to the rows of a query, which are to be computed now, and once.
    Table(String, String),
    /// The same for a query that is cheap enough to compute whenever it is read.
    View(String, String),
    /// The answer of a `return`.
    Return(String, Vec<Column>),
    /// Runs the steps if this table has a row.
    If(String, Vec<Step>),
    /// Runs the steps until, after them, this table has no row.
    Repeat {
        /// The table.
        until_empty: String,
        /// One round.
        steps: Vec<Step>,
        /// For a `repeat` of the program, which may never end, where it is written.
        place: Option<String>,
    },
}

/// Reads the tables `classes` and `edges`, and leaves the graph in `new_classes` and `new_edges`.
/// It displays as one compound statement of Spark SQL.
#[derive(Clone, Debug)]
pub struct Script {
    /// In order.
    pub steps: Vec<Step>,
}

const HEADER: &str = "\
-- Spark SQL. It reads the tables `classes` and `edges` of a Parquet export, and makes the tables
-- `result_1`, `result_2`, … for each `return`, and `new_classes` and `new_edges` for the graph.
-- It replaces those, and all tables whose names begin with `gul_`.";

impl fmt::Display for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADER}\nBEGIN\n{}\nEND;", block(&self.steps, &mut 0))
    }
}

fn block(steps: &[Step], results: &mut usize) -> String {
    let has_row = |table| format!("EXISTS (SELECT 1 FROM {table})");
    let statements = steps.iter().map(|step| match step {
        Step::Comment(comment) => format!("\n-- {comment}"),
        Step::Table(name, query) | Step::View(name, query) => replace(name, query),
        Step::Return(query, columns) => {
            *results += 1;
            // A table takes no name twice, in whichever case.
            let named = columns.iter().enumerate().map(|(place, Column { name, .. })| {
                let is_taken = columns[..place]
                    .iter()
                    .any(|other| other.name.to_lowercase() == name.to_lowercase());
                format!(
                    "c{place} AS {}",
                    identifier(&if is_taken {
                        format!("{name} ({})", place + 1)
                    } else {
                        name.clone()
                    })
                )
            });
            replace(
                &format!("result_{results}"),
                &format!("SELECT {} FROM (\n{}\n)", list(named, ", "), indented(query)),
            )
        }
        Step::If(table, steps) => {
            format!("IF {} THEN\n{}\nEND IF;", has_row(table), block(steps, results))
        }
        Step::Repeat { until_empty, steps, .. } => format!(
            "REPEAT\n{}\nUNTIL NOT {} END REPEAT;",
            block(steps, results),
            has_row(until_empty)
        ),
    });
    indented(&list(statements, "\n"))
}

/// Spark cannot overwrite a table that it is reading.
fn replace(name: &str, query: &str) -> String {
    format!(
        "DROP TABLE IF EXISTS gul_next; CREATE TABLE gul_next USING parquet AS\n{};\n\
         DROP TABLE IF EXISTS {name}; ALTER TABLE gul_next RENAME TO {name};",
        indented(query)
    )
}

pub(crate) fn table(name: &str, query: impl Into<String>) -> Step {
    Step::Table(name.to_owned(), query.into())
}

pub(crate) fn view(name: &str, query: impl Into<String>) -> Step {
    Step::View(name.to_owned(), query.into())
}

pub(crate) fn append(name: &str, query: &str) -> Step {
    view(name, format!("SELECT * FROM {name}\nUNION ALL {query}"))
}

pub(crate) fn when(table: &str, steps: impl IntoIterator<Item = Step>) -> Step {
    Step::If(table.to_owned(), steps.into_iter().collect())
}

/// A loop that is known to end.
pub(crate) fn until_empty(table: &str, steps: impl IntoIterator<Item = Step>) -> Step {
    Step::Repeat { until_empty: table.to_owned(), steps: steps.into_iter().collect(), place: None }
}
