//! Cells that are lists, and what is lost when their items become a set.

use std::borrow::Cow;

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};
use gul_value::Value;

use super::cells::Cell;
use super::columns::{Column, Remark};
use crate::declared::flag;
use crate::error::shown;
use crate::input::Reading;
use crate::lost_order::how_to_keep;
use crate::{ReadOptions, TableKind};

/// How many cells it takes to show that a column seldom has more than one item.
const TELLING_CELLS: usize = 1000;

impl Column {
    /// The parts of `list` between its semicolons.
    pub(super) fn split<'c>(&self, list: &'c str) -> impl Iterator<Item = Cow<'c, str>> + use<'c> {
        let (has_escapes, mut is_escaped) = (self.has_escapes, false);
        let parts = list.split(move |mark| {
            let ends_part = mark == ';' && !is_escaped;
            is_escaped = has_escapes && mark == '\\';
            ends_part
        });
        parts.map(move |part| match has_escapes && part.contains(';') {
            true => part.replace(r"\;", ";").into(),
            false => part.into(),
        })
    }

    /// A part of a list as a cell, which is empty if it stands for no value.
    pub(super) fn item<'c>(&self, part: &'c str, options: &ReadOptions) -> Cell<'c> {
        let keeps_blanks = options.keep_blanks && self.is_text();
        let bare = if keeps_blanks { part } else { part.trim() };
        let is_missing = bare.is_empty()
            || options.nulls.iter().any(|null| null == bare)
            || self.drops_markers() && Cell::Text(bare).is_marker();
        if is_missing { Cell::Empty } else { Cell::of(part) }
    }
}

/// What there is to say about the order of the lists in `column`.
pub(super) fn remark(
    column: &Column,
    kind: TableKind,
    reading: Reading,
) -> Result<Option<Remark>, Stop> {
    let (name, options) = (column.attribute(), reading.options);
    if !column.heading.is_list {
        let is_named = options.keep_order_of.iter().any(|kept| kept == name);
        return Ok(is_named.then(|| no_list(column)).flatten());
    }
    let whole = format!("{} keeps each cell as one text", flag(name, "string"));
    if options.keeps_order(name) {
        if kind == TableKind::Nodes {
            return Ok(None);
        }
        let warning = Diagnostic::warning(format!(
            "--keep-order has no effect on {}, because a link cannot hold records",
            shown(name)
        ));
        return Ok(column.filled().next().map(|(row, _)| (row, warning.help(whole))));
    }
    let Some((row, lost)) = first_loss(column, options, reading.budget)? else { return Ok(None) };
    let help = match kind {
        TableKind::Nodes => how_to_keep(&[name], options),
        TableKind::Edges => format!("--keep-order cannot give records to a link, but {whole}"),
    };
    let warning = Diagnostic::warning(format!("the lists in {} lose {lost}", shown(name)));
    Ok(Some((row, warning.help(help))))
}

fn no_list(column: &Column) -> Option<Remark> {
    let (row, _) = column.filled().next()?;
    let name = column.attribute();
    let warning = Diagnostic::warning(format!(
        "--keep-order has no effect on {}, whose cells are no lists",
        shown(name)
    ));
    Some((row, warning.help(format!("to split them at `;`, say {}", flag(name, "string[]")))))
}

/// The first list that would not be written back as it is, and what the column loses.
fn first_loss(
    column: &Column,
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Option<(usize, &'static str)>, Stop> {
    let (mut unordered, mut repeating, mut lists) = (None, None, 0);
    for (row, text) in column.cells.texts().filter(|(_, text)| text.contains(';')) {
        budget.check()?;
        let parts: Vec<Cow<str>> = column.split(text).collect();
        let items = parts.iter().map(|part| column.item(part, options));
        let mut values: Vec<Value> = items
            .filter(|&item| item != Cell::Empty)
            .filter_map(|item| column.value(item))
            .collect();
        lists += usize::from(values.len() > 1);
        if !values.is_sorted() {
            unordered.get_or_insert(row);
            values.sort_unstable();
        }
        if values.windows(2).any(|pair| pair[0] == pair[1]) {
            repeating.get_or_insert(row);
        }
    }
    Ok(match (unordered, repeating) {
        (Some(a), Some(b)) => Some((a.min(b), "their order and their repeated items")),
        (None, Some(row)) => Some((row, "their repeated items")),
        (Some(row), None) if !holds_alternatives(column, lists) => Some((row, "their order")),
        (_, None) => None,
    })
}

/// Whether the column is text that mostly has one value, and in `lists` of its cells more. Those
/// are alternatives, such as synonyms or tags, and no sequence.
fn holds_alternatives(column: &Column, lists: usize) -> bool {
    let cells = column.filled().count();
    column.is_text() && cells >= TELLING_CELLS && 2 * lists < cells
}
