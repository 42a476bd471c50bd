//! Reading the values of whole columns on all threads, so that only interning is left to one.

use gul_graph::{Budget, CodedColumn, Graph, Stop};
use gul_value::{Array, Element, NodeId, Value, with_elements};

use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::texts::Texts;
use crate::Error;

/// How many values are interned between two looks at the budget.
const AT_ONCE: usize = 1 << 20;

/// A [`CodedColumn`] whose values have no ids yet.
pub(super) struct Coded {
    codes: Vec<u32>,
    /// In the order of their codes, which is that of the rows.
    runs: Vec<Run>,
    len: usize,
}

/// Values of one sort. A column of floats may have an integer among them.
enum Run {
    Texts(Texts),
    Others(Array<'static>),
}

/// The first cell of a column that has no value of its sort, or at which the work was stopped.
pub(super) struct Misfit {
    pub(super) row: usize,
    text: String,
}

impl Column {
    /// Whether each cell gives at most one value of an attribute.
    pub(super) fn can_be_coded(&self) -> bool {
        self.heading.attribute.is_some() && !self.heading.is_list && !self.is_typed
    }
}

impl Table<'_> {
    /// The cells of each column that can be coded, with its position. Only those with a role, such
    /// as ids, also stay in the table.
    pub(super) fn take_cells(&mut self) -> Vec<(usize, Cells)> {
        let columns = self.columns_to_free().iter_mut().enumerate();
        let taken = columns.filter(|(_, column)| column.can_be_coded()).map(|(at, column)| {
            let cells = &mut column.cells;
            (at, if column.heading.role.is_some() { cells.clone() } else { std::mem::take(cells) })
        });
        taken.collect()
    }

    pub(super) fn refuse(&self, misfit: &Misfit, column: usize) -> Error {
        match self.reading.budget.check() {
            Ok(()) => self.misfit(Cell::of(&misfit.text), misfit.row, column),
            Err(stop) => stop.into(),
        }
    }
}

impl Coded {
    /// The values of the `cells` that were taken from `column`.
    pub(super) fn of(column: &Column, cells: Cells, budget: &Budget) -> Result<Coded, Misfit> {
        const MISFIT: u32 = CodedColumn::NO_VALUE - 2;
        if column.is_text() && cells.are_all_texts() {
            let (codes, texts) = cells.into_texts();
            return Ok(Coded { codes, len: texts.len(), runs: vec![Run::Texts(texts)] });
        }
        let mut coded = Coded { codes: Vec::new(), runs: Vec::new(), len: 0 };
        let mut misfit = None;
        coded.codes = cells.into_codes(|cell| {
            if cell == Cell::Empty || misfit.is_some() {
                return CodedColumn::NO_VALUE;
            }
            match column.value(cell) {
                Some(value) if budget.check().is_ok() => coded.push(value),
                None if cell.text().trim().is_empty() => CodedColumn::NO_VALUE,
                _ => {
                    misfit = Some(cell.text().into_owned());
                    MISFIT
                }
            }
        });
        let Some(text) = misfit else { return Ok(coded) };
        Err(Misfit { row: coded.codes.iter().take_while(|&&code| code != MISFIT).count(), text })
    }

    /// Returns its code.
    #[inline]
    fn push(&mut self, value: Value) -> u32 {
        match (self.runs.last_mut(), value) {
            (Some(Run::Texts(texts)), Value::String(text)) => _ = texts.push(&text),
            (_, Value::String(text)) => {
                let mut texts = Texts::default();
                texts.push(&text);
                self.runs.push(Run::Texts(texts));
            }
            (Some(Run::Others(array)), value)
                if array.sort() == value.sort() && array.len() < AT_ONCE =>
            {
                with_elements!(array, elements => push(elements, value.into_owned()));
            }
            (_, value) => self.runs.push(Run::Others(Array::repeat(&value.into_owned(), 1))),
        }
        self.len += 1;
        (self.len - 1) as u32
    }

    pub(super) fn intern(self, graph: &mut Graph, budget: &Budget) -> Result<CodedColumn, Stop> {
        graph.check_room_for_nodes(self.len)?;
        let mut values = Vec::new();
        let mut append = |nodes: Vec<NodeId>| {
            if values.is_empty() {
                values = nodes
            } else {
                values.extend(nodes)
            }
            budget.check()
        };
        for run in self.runs {
            match run {
                Run::Others(array) => append(graph.intern_all(&array))?,
                Run::Texts(texts) => {
                    for start in (0..texts.len()).step_by(AT_ONCE) {
                        let some = start..texts.len().min(start + AT_ONCE);
                        append(graph.intern_texts(some.map(|position| texts.get(position))))?;
                    }
                }
            }
        }
        Ok(CodedColumn { codes: self.codes, values })
    }
}

#[inline]
fn push<E: Element<'static>>(elements: &mut Vec<E>, value: Value<'static>) {
    elements.push(E::from_value(value).expect("it has the sort of the array"));
}
