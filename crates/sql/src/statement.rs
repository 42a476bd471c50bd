//! One query while it is being written.

use std::collections::BTreeMap;

use gul_diagnostic::{Diagnostic, Place, Span};
use gul_language::Program;
use gul_plan::Var;
use gul_value::{Class, Label, Sorts};

use crate::text::{self, indented, list};
use crate::value::Value;

/// Fails with what SQL cannot do.
pub(crate) type Compiled<T> = Result<T, Box<Diagnostic>>;

/// What the ids and the spans of a checked program stand for.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub(crate) program: &'a Program,
    pub(crate) table: &'a gul_plan::Names,
}

impl Names<'_> {
    pub(crate) fn label(self, label: Label) -> String {
        text::string(self.table.label_name(label))
    }

    pub(crate) fn class(self, class: Class) -> String {
        text::string(self.table.class_name(class))
    }

    pub(crate) fn place(self, span: Span) -> Place {
        Place::in_text(self.program.file(), self.program.text(), span)
    }

    /// For a message at run time.
    pub(crate) fn position(self, span: Span) -> String {
        let place = self.place(span);
        format!("line {}, column {}", place.line, place.column)
    }

    pub(crate) fn refuse<T>(self, span: Span, construct: &str, help: &str) -> Compiled<T> {
        Err(Box::new(
            Diagnostic::error(format!("{construct} cannot be compiled to SQL"))
                .at(self.place(span))
                .help(help),
        ))
    }

    /// An expression that stops the run.
    pub(crate) fn raise(self, span: Span, message: &str) -> String {
        format!("raise_error({})", text::string(&format!("{}: {message}", self.position(span))))
    }

    /// Stops the run because of an expression.
    pub(crate) fn raise_fault(self, span: Span) -> String {
        self.raise(span, "an expression has no value: it overflows, divides by zero, or meets a value that it cannot take")
    }
}

/// The named parts of a query.
pub(crate) struct Statement<'a> {
    pub(crate) names: Names<'a>,
    /// What to blame, if nothing nearer has a place.
    pub(crate) span: Span,
    parts: Vec<String>,
    aliases: usize,
}

impl<'a> Statement<'a> {
    pub(crate) fn new(names: Names<'a>, span: Span) -> Self {
        Statement { names, span, parts: Vec::new(), aliases: 0 }
    }

    /// A name that nothing else in the query has.
    pub(crate) fn alias(&mut self, stem: &str) -> String {
        self.aliases += 1;
        format!("{stem}{}", self.aliases)
    }

    /// Names `query`.
    pub(crate) fn part(&mut self, stem: &str, query: &str) -> String {
        let name = self.alias(stem);
        self.parts.push(format!("{name} AS (\n{}\n)", indented(query)));
        name
    }

    pub(crate) fn finish(self, query: &str) -> String {
        if self.parts.is_empty() {
            query.to_owned()
        } else {
            format!("WITH {}\n{query}", list(self.parts, ", "))
        }
    }
}

#[derive(Clone, PartialEq)]
struct Join {
    table: String,
    /// Columns of the table, each with what it must equal.
    values: Vec<(String, String)>,
}

/// Rows, called `m`, and the outer joins that the expressions on them need. These add no row.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    pub(crate) rows: String,
    /// At least the sorts that each variable can have; all if it is missing.
    pub(crate) sorts: BTreeMap<Var, Sorts>,
    /// The keys and then the aggregates of a group.
    pub(crate) inputs: Vec<Value>,
    /// Each is called `j` and its position.
    joins: Vec<Join>,
}

impl Frame {
    /// The same variables in other `rows`.
    pub(crate) fn over(&self, rows: String) -> Frame {
        Frame { rows, sorts: self.sorts.clone(), ..Frame::default() }
    }

    pub(crate) fn sorts_of(&self, var: Var) -> Sorts {
        self.sorts.get(&var).copied().unwrap_or(Sorts::ANY)
    }

    /// Joins the row of `table` whose columns have these `values`, and returns its alias.
    pub(crate) fn look_up(&mut self, table: String, values: Vec<(String, String)>) -> String {
        let join = Join { table, values };
        let place = self.joins.iter().position(|known| *known == join).unwrap_or_else(|| {
            self.joins.push(join);
            self.joins.len() - 1
        });
        format!("j{place}")
    }

    /// The `FROM` clause, once all expressions are written.
    pub(crate) fn clause(&self) -> String {
        let joins = self.joins.iter().enumerate().map(|(place, Join { table, values })| {
            format!(
                "\nLEFT JOIN {table} j{place} ON {}",
                text::all(
                    values.iter().map(|(column, value)| format!("j{place}.{column} = {value}"))
                )
            )
        });
        format!("FROM {} m{}", self.rows, list(joins, ""))
    }
}

/// The column that holds `var`.
pub(crate) fn column(var: Var) -> String {
    format!("v{}", var.0)
}

/// That column of a frame's rows.
pub(crate) fn bound(var: Var) -> String {
    format!("m.v{}", var.0)
}

/// A list for `SELECT`, which may not be empty.
pub(crate) fn columns(vars: impl IntoIterator<Item = Var>) -> String {
    list(["found".to_owned()].into_iter().chain(vars.into_iter().map(column)), ", ")
}
