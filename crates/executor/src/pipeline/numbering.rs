//! Numbering keys from 0, in the order in which they first come.

use gul_eval::{Coder, Scope, Vector};
use gul_value::{NodeId, Sorts};
use hashbrown::HashMap;

const PAGE_BITS: u32 = 8;
const PAGE: usize = 1 << PAGE_BITS;
const UNSEEN: u32 = u32::MAX;
/// An array may have so many cells for each key, beyond its allowance.
const CELLS_PER_KEY: usize = 16;
/// Ids come in any order, so it takes many rows to see whether they fill their pages.
const CELLS_FOR_IDS: usize = 1 << 20;
const CELLS_FOR_PAIRS: usize = 1 << 16;

/// Numbers the sets of one column, so that those which `=` takes as the same get one number.
///
/// Stored values are numbered by their ids, and never read. That ends when the column shows that
/// it has computed values or sets, or both ints and floats.
pub(super) struct Dictionary {
    numbering: Numbering,
    is_by_id: bool,
    /// The sorts that the column has had.
    pub(super) sorts: Sorts,
}

impl Default for Dictionary {
    fn default() -> Self {
        Dictionary {
            numbering: Numbering::array(CELLS_FOR_IDS),
            is_by_id: true,
            sorts: Sorts::NONE,
        }
    }
}

impl Dictionary {
    pub(super) fn len(&self) -> usize {
        self.numbering.len()
    }

    /// The number of each row of `column`, which is by value. A list keeps its repeats.
    pub(super) fn numbers<'a>(
        &mut self,
        column: &Vector<'a>,
        is_list: bool,
        coder: &Coder<'a>,
        scope: &Scope<'a>,
    ) -> Vec<u32> {
        if column.is_empty() {
            return Vec::new();
        }
        let earlier = self.sorts;
        self.sorts = earlier.or(column.sorts(scope.graph()));
        if self.is_by_id {
            if let Vector::Nodes(nodes, _) = column
                && !Sorts::NUMBERS.is_within(self.sorts)
            {
                // That makes `NodeId::NONE` the least key, and not the greatest.
                return self
                    .numbering
                    .numbers(nodes.iter().map(|node| node.0.wrapping_add(1).into()));
            }
            let keys = self.numbering.keys().into_iter();
            let nodes = keys.map(|key| NodeId((key as u32).wrapping_sub(1))).collect();
            let codes = coder.codes(&Vector::Nodes(nodes, earlier), is_list, scope);
            (self.numbering, self.is_by_id) = (Numbering::hashed(codes), false);
        }
        self.numbering.numbers(coder.codes(column, is_list, scope).into_iter())
    }
}

/// Numbers pairs of numbers.
pub(super) struct Pairs(Numbering);

impl Default for Pairs {
    fn default() -> Self {
        Pairs(Numbering::array(CELLS_FOR_PAIRS))
    }
}

impl Pairs {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// While the second numbers are small, each first one has a page of the array.
    pub(super) fn numbers(&mut self, firsts: &[u32], seconds: &[u32]) -> Vec<u32> {
        self.0.numbers(firsts.iter().zip(seconds).map(|(&first, &second)| {
            let (high, low) = (u64::from(second >> PAGE_BITS), u64::from(second) % PAGE as u64);
            (high << 32 | u64::from(first)) << PAGE_BITS | low
        }))
    }
}

/// An array by key while the keys are small and dense enough, and from then on a hash table.
enum Numbering {
    Array(PagedArray),
    Hashed(HashMap<u64, u32>),
}

impl Numbering {
    /// The array may have `allowance` cells, however few its keys.
    fn array(allowance: usize) -> Numbering {
        Numbering::Array(PagedArray {
            starts: Vec::new(),
            cells: vec![UNSEEN; PAGE],
            len: 0,
            allowance,
        })
    }

    /// With these distinct keys as the first.
    fn hashed(keys: Vec<u64>) -> Numbering {
        Numbering::Hashed(keys.into_iter().zip(0..).collect())
    }

    fn len(&self) -> usize {
        match self {
            Numbering::Array(array) => array.len as usize,
            Numbering::Hashed(table) => table.len(),
        }
    }

    /// By number.
    fn keys(&self) -> Vec<u64> {
        let mut keys = vec![0; self.len()];
        match self {
            Numbering::Hashed(table) => {
                table.iter().for_each(|(&key, &it)| keys[it as usize] = key)
            }
            Numbering::Array(PagedArray { starts, cells, .. }) => {
                for (page, &start) in starts.iter().enumerate().filter(|(_, start)| **start > 0) {
                    let cells = cells[start..start + PAGE].iter().zip((page * PAGE) as u64..);
                    cells
                        .filter(|it| *it.0 != UNSEEN)
                        .for_each(|(&it, key)| keys[it as usize] = key);
                }
            }
        }
        keys
    }

    #[inline]
    fn numbers(&mut self, keys: impl Iterator<Item = u64> + Clone) -> Vec<u32> {
        match self {
            Numbering::Array(array) => array.numbers(keys.clone()).unwrap_or_else(|| {
                *self = Numbering::hashed(self.keys());
                self.numbers(keys)
            }),
            Numbering::Hashed(table) => {
                // An engine reports rows in runs that agree on their outer variables.
                let mut last = (None, 0);
                let number = |key| {
                    if last.0 != Some(key) {
                        let next = table.len() as u32;
                        last = (Some(key), *table.entry(key).or_insert(next));
                    }
                    last.1
                };
                keys.map(number).collect()
            }
        }
    }
}

struct PagedArray {
    /// Where each page starts in `cells`. The first page there stands for all that are missing.
    starts: Vec<usize>,
    cells: Vec<u32>,
    len: u32,
    allowance: usize,
}

impl PagedArray {
    /// `None` if it would take too much memory. It has then numbered some of the first keys.
    #[inline]
    fn numbers(&mut self, keys: impl Iterator<Item = u64> + Clone) -> Option<Vec<u32>> {
        let (starts, cells) = (&self.starts[..], &self.cells[..]);
        let known = keys.clone().map(|key| {
            let page = usize::try_from(key >> PAGE_BITS).ok().and_then(|page| starts.get(page));
            cells[page.copied().unwrap_or(0) + key as usize % PAGE]
        });
        let mut numbers: Vec<u32> = known.collect();
        if !numbers.iter().fold(false, |any, &number| any | (number == UNSEEN)) {
            return Some(numbers);
        }
        for (number, key) in numbers.iter_mut().zip(keys) {
            let key = u32::try_from(key).ok()? as usize;
            let start = match self.starts.get(key / PAGE) {
                None | Some(0) => self.add_page(key / PAGE)?,
                Some(&start) => start,
            };
            // Without a branch on whether the key is new, which the processor could only guess.
            let cell = &mut self.cells[start + key % PAGE];
            *number = self.len.min(*cell);
            self.len += u32::from(*cell == UNSEEN);
            *cell = *number;
        }
        Some(numbers)
    }

    #[cold]
    fn add_page(&mut self, page: usize) -> Option<usize> {
        let start = self.cells.len();
        if start > self.allowance + CELLS_PER_KEY * self.len as usize {
            return None;
        }
        self.starts.resize(self.starts.len().max(page + 1), 0);
        self.starts[page] = start;
        self.cells.resize(start + PAGE, UNSEEN);
        Some(start)
    }
}
