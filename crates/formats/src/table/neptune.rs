//! What Neptune would refuse or join, and Gul loads as it stands.

use gul_diagnostic::Diagnostic;
use gul_graph::Stop;
use hashbrown::{HashMap, HashSet};

use super::cells::Cell;
use super::columns::Table;
use super::conventions::Convention;
use super::owners::Owners;
use crate::error::shown;

/// The warning for the first vertex whose rows give a `(single)` property two values.
pub(super) fn second_value(
    tables: &[Table],
    owners: &[Owners],
) -> Result<Option<Diagnostic>, Stop> {
    let columns = tables.iter().flat_map(|table| &table.columns);
    let headings = columns.map(|column| &column.heading).filter(|heading| heading.is_single);
    let singles: HashSet<&str> = headings.filter_map(|it| it.attribute.as_deref()).collect();
    if singles.is_empty() {
        return Ok(None);
    }
    let mut repeated = HashSet::new();
    for (table, owners) in tables.iter().zip(owners) {
        let rows = (0..table.rows()).filter(|&row| owners.is_repeat(row));
        repeated.extend(rows.map(|row| owners.of(row)));
    }
    let mut values = HashMap::new();
    for (table, owners) in tables.iter().zip(owners) {
        for (at, column) in table.columns.iter().enumerate() {
            let name = column.heading.attribute.as_deref();
            let Some(name) = name.filter(|name| singles.contains(name)) else { continue };
            for (row, cell) in column.cells.iter().enumerate() {
                table.reading.budget.check()?;
                let object = owners.of(row);
                if cell.is_blank() || !repeated.contains(&object) {
                    continue;
                }
                let first = *values.entry((name, object)).or_insert(cell);
                if first != cell {
                    let message = format!(
                        "{} is `(single)`, but an earlier row with this id has {}; both are kept",
                        shown(name),
                        shown(&first.text())
                    );
                    let warning = Diagnostic::warning(message).help("remove one, or say `(set)`");
                    return Ok(Some(table.place(warning, row, at)));
                }
            }
        }
    }
    Ok(None)
}

/// The warning for the first `~id` that two rows of edges have.
pub(super) fn repeated_edge(tables: &[Table]) -> Result<Option<Diagnostic>, Stop> {
    let of_neptune = tables.iter().filter(|table| table.convention == Convention::Neptune);
    let columns = of_neptune.filter_map(|table| {
        Some((table, table.columns.iter().position(|it| it.name.eq_ignore_ascii_case("~id"))?))
    });
    // Most exports count upwards, which shows without a table of all ids that none repeats.
    let ids = columns.clone().flat_map(|(table, column)| table.columns[column].cells.iter());
    if ids.is_sorted_by(|a, b| matches!((a, b), (Cell::Int(a), Cell::Int(b)) if a < b)) {
        return Ok(None);
    }
    let mut seen = HashSet::new();
    for (table, column) in columns {
        for (row, id) in table.columns[column].cells.iter().enumerate() {
            table.reading.budget.check()?;
            if !id.is_blank() && !seen.insert(id) {
                let message = format!(
                    "an earlier edge has the id {} too, but each row is an edge of its own",
                    shown(&id.text())
                );
                let warning = Diagnostic::warning(message).help("if they are one, join the rows");
                return Ok(Some(table.place(warning, row, column)));
            }
        }
    }
    Ok(None)
}
