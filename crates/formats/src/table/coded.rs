//! Reading the values of whole columns on all threads, so that only interning is left to one.

use std::borrow::Cow;

use gul_graph::{Budget, CodedColumn, Graph, Stop};
use gul_value::{Array, Element, Value, with_elements};
use rayon::prelude::*;

use super::cells::{Cell, Cells};
use super::columns::{Column, Table};
use super::texts::Texts;

/// How many texts are handed to the graph at a time.
const TEXTS_AT_ONCE: usize = 1 << 12;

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

impl Table<'_> {
    /// The values of each column that gives an attribute, unless it must be read cell by cell. Frees
    /// the cells that are of no other use.
    pub(super) fn encode(&mut self) -> Vec<Option<Coded>> {
        let budget = self.reading.budget;
        let columns = self.columns_to_free().par_iter_mut().with_max_len(1);
        let coded = columns.map(|column| {
            let coded = Coded::of(column, budget)?;
            if column.heading.role.is_none() {
                column.cells = Cells::default();
            }
            Some(coded)
        });
        coded.collect()
    }
}

impl Coded {
    /// `None` also if a cell does not fit or the work is stopped, which [`Table::values`] reports.
    fn of(column: &Column, budget: &Budget) -> Option<Coded> {
        if column.heading.attribute.is_none() || column.heading.is_list || column.is_typed {
            return None;
        }
        let mut coded = Coded { codes: Vec::new(), runs: Vec::new(), len: 0 };
        let mut is_sound = true;
        coded.codes = column.cells.codes(|cell| {
            is_sound &= budget.check().is_ok();
            if is_sound && cell != Cell::Empty {
                match column.value(cell) {
                    Some(value) => return coded.push(value),
                    None => is_sound = cell.text().trim().is_empty(),
                }
            }
            CodedColumn::NO_VALUE
        });
        is_sound.then_some(coded)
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
            (Some(Run::Others(array)), value) if array.sort() == value.sort() => {
                with_elements!(array, elements => push(elements, value.into_owned()));
            }
            (_, value) => self.runs.push(Run::Others(Array::repeat(&value.into_owned(), 1))),
        }
        self.len += 1;
        (self.len - 1) as u32
    }

    pub(super) fn intern(self, graph: &mut Graph, budget: &Budget) -> Result<CodedColumn, Stop> {
        graph.check_room_for_nodes(self.len)?;
        let mut values = Vec::with_capacity(self.len);
        for run in self.runs {
            budget.check()?;
            match run {
                Run::Others(array) => values.extend(graph.intern_all(&array)),
                Run::Texts(texts) => {
                    for start in (0..texts.len()).step_by(TEXTS_AT_ONCE) {
                        budget.check()?;
                        let some = start..texts.len().min(start + TEXTS_AT_ONCE);
                        let some = some.map(|position| Cow::Borrowed(texts.get(position)));
                        values.extend(graph.intern_all(&Array::String(some.collect())));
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
