//! The attributes of links, and the bundles that parallel links form.

use gul_value::{Label, NodeId};

use super::paged::Paged;
use super::{Interner, Lists};
use crate::edge::{Attributes, Bundle};

/// Stands in a column for a link that has several values there.
const SEVERAL: NodeId = NodeId(u32::MAX - 1);

/// [`Attributes`] are a position in this table, which links with equal attributes share. It is kept
/// by row, for whoever compares, changes or writes out whole links, and by column, for expressions.
#[derive(Clone, Debug)]
pub(crate) struct LinkAttributes {
    rows: Interner<(Label, NodeId)>,
    /// By name, the value at each position.
    columns: Vec<Paged<NodeId>>,
    /// Each position at itself, so that a bundle of one edge can be lent as a slice.
    alone: Vec<Attributes>,
    /// A bundle of one edge, as nearly all are, is numbered `2 * position + 1` without a search.
    /// These are the others, which have the even numbers.
    bundles: Interner<Attributes>,
}

impl Default for LinkAttributes {
    fn default() -> Self {
        let (rows, columns, alone, bundles) = Default::default();
        let mut table = LinkAttributes { rows, columns, alone, bundles };
        // These get the numbers that `Attributes::NONE` and `Bundle::default` promise.
        table.intern(&[]);
        table.intern_bundle(&[]);
        table
    }
}

impl LinkAttributes {
    /// The position of these ascending pairs.
    pub(crate) fn intern(&mut self, pairs: &[(Label, NodeId)]) -> Attributes {
        let position = Attributes(self.rows.intern(pairs));
        self.fill_columns();
        position
    }

    /// Appends the position of each of `lists`, whose pairs ascend.
    pub(crate) fn intern_all(&mut self, lists: &Lists<(Label, NodeId)>, out: &mut Vec<Attributes>) {
        self.rows.intern_all(lists, |position| out.push(Attributes(position)));
        self.fill_columns();
    }

    /// Brings the columns up to date with the rows.
    fn fill_columns(&mut self) {
        for position in self.alone.len()..self.rows.len() {
            self.alone.push(Attributes(position as u32));
            for &(name, value) in self.rows.get(position as u32) {
                if self.columns.len() <= name.index() {
                    self.columns.resize_with(name.index() + 1, Paged::default);
                }
                let cell = self.columns[name.index()].entry(position);
                *cell = if *cell == NodeId::NONE { value } else { SEVERAL };
            }
        }
    }

    /// Makes room for so many more positions, and for so many more pairs among them.
    pub(crate) fn reserve(&mut self, positions: usize, pairs: usize) {
        self.rows.reserve(positions, pairs);
        self.alone.reserve(positions);
    }

    /// The number of positions.
    pub(crate) fn len(&self) -> usize {
        self.alone.len()
    }

    #[inline]
    pub(crate) fn row(&self, position: Attributes) -> &[(Label, NodeId)] {
        self.rows.get(position.0)
    }

    /// The value of `name` at `position`, if there is just one.
    #[inline]
    pub(crate) fn only(&self, name: Label, position: Attributes) -> Option<NodeId> {
        let value = *self.columns.get(name.index())?.get(position.0 as usize)?;
        (value != NodeId::NONE && value != SEVERAL).then_some(value)
    }

    /// The one value of `name` at each of `positions`, or [`NodeId::NONE`]. `None` if one has several.
    pub(crate) fn column(
        &self,
        name: Label,
        positions: impl Iterator<Item = Attributes>,
    ) -> Option<Vec<NodeId>> {
        let blank = Paged::default();
        let column = self.columns.get(name.index()).unwrap_or(&blank);
        let values = column.get_each(positions.map(|position| position.0));
        (!values.iter().fold(false, |any, &value| any | (value == SEVERAL))).then_some(values)
    }

    /// The number of these ascending edges.
    #[inline]
    pub(crate) fn intern_bundle(&mut self, edges: &[Attributes]) -> Bundle {
        match edges {
            [only] => Bundle::alone(*only),
            _ => Bundle(2 * self.bundles.intern(edges)),
        }
    }

    /// The edge of `bundle`, if it has just one.
    #[inline]
    pub(crate) fn sole(bundle: Bundle) -> Option<Attributes> {
        (bundle.0 % 2 == 1).then_some(Attributes(bundle.0 / 2))
    }

    #[inline]
    pub(crate) fn bundle(&self, bundle: Bundle) -> &[Attributes] {
        match bundle.0 % 2 {
            1 => std::slice::from_ref(&self.alone[bundle.0 as usize / 2]),
            _ => self.bundles.get(bundle.0 / 2),
        }
    }
}
