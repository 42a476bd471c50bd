//! What lies between the pairs of one label that are more than a plain edge.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use gul_value::NodeId;

use super::link_scan::LinkScan;
use super::paged::{Blank, PAGE, Paged};
use crate::edge::Bundle;

/// A source, a target and what lies between them.
pub(crate) type Link = (NodeId, NodeId, Bundle);

/// For each source a row of targets and bundles, ascending, so that a scan of the label's edges
/// reads its links in the order in which they lie.
///
/// A link that goes keeps its cell, as [`Bundle::PLAIN`]. A change of attributes takes a link out
/// and puts it back, which then moves nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct LinkRows {
    rows: Paged<Row>,
    cells: Vec<(NodeId, Bundle)>,
    len: usize,
    turned: Turned,
}

/// The same links by target, for those who keep reading them that way. A change drops them.
#[derive(Debug, Default)]
struct Turned {
    /// How many links have been asked for by target since the last change.
    asked: AtomicUsize,
    rows: OnceLock<Box<LinkRows>>,
}

impl Clone for Turned {
    fn clone(&self) -> Turned {
        Turned::default()
    }
}

/// Where a scan of links expects the next. No result depends on it.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinkCursor(usize);

#[derive(Clone, Copy, Debug)]
struct Row {
    start: usize,
    len: u32,
    capacity: u32,
}

impl Blank for Row {
    const BLANK: Row = Row { start: 0, len: 0, capacity: 0 };
}

impl Row {
    #[inline]
    fn cells(self) -> std::ops::Range<usize> {
        self.start..self.start + self.len as usize
    }
}

impl LinkRows {
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of pairs.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The cells in the rows of `sources`, one row after the other.
    pub(crate) fn scan(&self, sources: &[NodeId]) -> LinkScan<'_> {
        let row = |source: &NodeId| self.rows.get(source.index()).unwrap_or(&Row::BLANK).cells();
        LinkScan { cells: &self.cells, rows: sources.iter().map(row).collect(), next: 0 }
    }

    #[inline]
    fn position(&self, source: NodeId, target: NodeId) -> Option<usize> {
        let row = *self.rows.get(source.index())?;
        let offset = self.cells[row.cells()].binary_search_by_key(&target, |cell| cell.0).ok()?;
        Some(row.start + offset)
    }

    /// [`Bundle::PLAIN`] for a pair that is not here.
    #[inline]
    pub(crate) fn get(&self, source: NodeId, target: NodeId) -> Bundle {
        self.position(source, target).map_or(Bundle::PLAIN, |position| self.cells[position].1)
    }

    /// As [`LinkRows::get`]. A scan asks for one cell after the other, so it looks there first.
    #[inline]
    pub(crate) fn get_next(
        &self,
        source: NodeId,
        target: NodeId,
        cursor: &mut LinkCursor,
    ) -> Bundle {
        let Some(row) = self.rows.get(source.index()) else { return Bundle::PLAIN };
        let is_next = row.cells().contains(&cursor.0) && self.cells[cursor.0].0 == target;
        let position = if is_next { Some(cursor.0) } else { self.position(source, target) };
        let Some(position) = position else { return Bundle::PLAIN };
        cursor.0 = position + 1;
        self.cells[position].1
    }

    /// As [`LinkRows::get_next`], for each of `sources` and the target beside it.
    pub(crate) fn get_each(
        &self,
        sources: &[NodeId],
        targets: &[NodeId],
        cursor: &mut LinkCursor,
    ) -> Vec<Bundle> {
        // A copy of the cursor can stay in a register.
        let (mut bundles, mut own) = (vec![Bundle::PLAIN; sources.len()], *cursor);
        for (bundle, (&source, &target)) in bundles.iter_mut().zip(sources.iter().zip(targets)) {
            *bundle = self.get_next(source, target, &mut own);
        }
        *cursor = own;
        bundles
    }

    /// The links with their ends exchanged, for one who will read `count` of them by target. They
    /// are made once such reading has cost about as much as making them does.
    pub(crate) fn turned(&self, count: usize) -> Option<&LinkRows> {
        let Turned { asked, rows } = &self.turned;
        if rows.get().is_none() && asked.fetch_add(count, Ordering::Relaxed) < self.len / 4 {
            return None;
        }
        Some(rows.get_or_init(|| {
            let mut turned = LinkRows { len: self.len, ..LinkRows::default() };
            self.iter().for_each(|link| turned.rows.entry(link.1.index()).capacity += 1);
            let mut end = 0;
            for page in 0..turned.rows.page_bound() {
                for row in turned.rows.page_mut(page).into_iter().flatten() {
                    row.start = end;
                    end += row.capacity as usize;
                }
            }
            turned.cells = vec![(NodeId(0), Bundle::default()); end];
            self.iter().for_each(|(source, target, bundle)| {
                let row = turned.rows.entry(target.index());
                turned.cells[row.cells().end] = (source, bundle);
                row.len += 1;
            });
            Box::new(turned)
        }))
    }

    /// Ascending.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Link> {
        let pages =
            (0..self.rows.page_bound()).filter_map(|page| Some((page, self.rows.page(page)?)));
        let rows = pages.flat_map(|(page, rows)| rows.iter().zip((page * PAGE) as u32..));
        let links = rows.flat_map(|(row, source)| {
            self.cells[row.cells()]
                .iter()
                .map(move |&(target, bundle)| (NodeId(source), target, bundle))
        });
        links.filter(|link| link.2 != Bundle::PLAIN)
    }

    /// Adds `links`, whose pairs are not here yet.
    pub(crate) fn insert(&mut self, links: &[Link]) {
        if !links.is_sorted() {
            let mut links = links.to_vec();
            links.sort_unstable();
            return self.insert(&links);
        }
        let mut fresh = Vec::new();
        self.turned = Turned::default();
        self.cells.reserve(links.len());
        for of_source in links.chunk_by(|a, b| a.0 == b.0) {
            let row = self.rows.entry(of_source[0].0.index());
            if row.capacity == 0 {
                let len = of_source.len() as u32;
                *row = Row { start: self.cells.len(), len, capacity: len };
                self.cells.extend(of_source.iter().map(|link| (link.1, link.2)));
                continue;
            }
            fresh.clear();
            for &(source, target, bundle) in of_source {
                match self.position(source, target) {
                    Some(position) => self.cells[position].1 = bundle,
                    None => fresh.push((target, bundle)),
                }
            }
            self.merge(of_source[0].0, &fresh);
        }
        self.len += links.len();
    }

    /// Removes `links`, all of which are here.
    pub(crate) fn remove(&mut self, links: &[Link]) {
        for &(source, target, _) in links {
            let position = self.position(source, target).expect("only what is there is removed");
            self.cells[position].1 = Bundle::PLAIN;
        }
        self.len -= links.len();
        self.turned = Turned::default();
        // Packing reads every row, which enough removals have paid for by then.
        if self.cells.len() > 8 * self.len + self.rows.cells().len() / 4 + self.rows.page_bound() {
            let links: Vec<Link> = self.iter().collect();
            *self = LinkRows::default();
            self.insert(&links);
        }
    }

    /// Merges the ascending `fresh` cells into the row of `source`, from its end.
    fn merge(&mut self, source: NodeId, fresh: &[(NodeId, Bundle)]) {
        let row = self.rows.entry(source.index());
        let (mut old, len) = (row.len as usize, row.len as usize + fresh.len());
        if len > row.capacity as usize {
            let (start, capacity) = (self.cells.len(), len.max(2 * old));
            self.cells.extend_from_within(row.cells());
            self.cells.resize(start + capacity, (NodeId::NONE, Bundle::PLAIN));
            (row.start, row.capacity) = (start, capacity as u32);
        }
        row.len = len as u32;
        let cells = &mut self.cells[row.cells()];
        for (smaller, &cell) in fresh.iter().enumerate().rev() {
            let place = cells[..old].partition_point(|other| other.0 < cell.0);
            cells.copy_within(place..old, place + smaller + 1);
            cells[place + smaller] = cell;
            old = place;
        }
    }
}
