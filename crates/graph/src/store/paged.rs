//! An array that takes memory only where it is used.

/// Ids are given out in runs, a table of a file at a time, so a page is mostly full or not needed.
pub(crate) const PAGE: usize = 256;
/// Lies beyond every list of pages, so the bounds check also finds a missing page.
const NO_PAGE: u32 = u32::MAX;

/// What a [`Paged`] array holds.
pub(crate) trait Blank: Copy {
    /// What a new page is filled with.
    const BLANK: Self;
}

impl Blank for gul_value::NodeId {
    const BLANK: Self = Self::NONE;
}

/// An array over all ids, cut into pages that are made when they are first written to.
#[derive(Clone, Debug)]
pub(crate) struct Paged<T> {
    /// For each page of ids, its position in `pages`.
    directory: Vec<u32>,
    pages: Vec<[T; PAGE]>,
}

impl<T> Default for Paged<T> {
    fn default() -> Self {
        Paged { directory: Vec::new(), pages: Vec::new() }
    }
}

impl<T: Blank> Paged<T> {
    /// Makes room for so many consecutive ids.
    pub(crate) fn reserve(&mut self, ids: usize) {
        self.pages.reserve(ids / PAGE);
    }

    /// The cell of `id`, if its page is there.
    #[inline]
    pub(crate) fn get(&self, id: usize) -> Option<&T> {
        Some(&self.page(id / PAGE)?[id % PAGE])
    }

    /// The cell of each of `ids`, or a blank. Finding the cells first leaves a loop so short that
    /// many of its cache misses overlap.
    #[inline]
    pub(crate) fn get_each(&self, ids: impl Iterator<Item = u32>) -> Vec<T> {
        let (directory, cells) = (&self.directory[..], self.cells());
        let place = |id: u32| {
            let page = directory.get(id as usize / PAGE).copied().unwrap_or(NO_PAGE);
            page.wrapping_mul(PAGE as u32) | (id % PAGE as u32)
        };
        let places: Vec<u32> = ids.map(place).collect();
        places.into_iter().map(|at| cells.get(at as usize).copied().unwrap_or(T::BLANK)).collect()
    }

    /// The cell of `id`, whose page is made if need be.
    #[inline]
    pub(crate) fn entry(&mut self, id: usize) -> &mut T {
        if self.get(id).is_none() {
            self.put_page(id / PAGE, [T::BLANK; PAGE]);
        }
        &mut self.pages[self.directory[id / PAGE] as usize][id % PAGE]
    }

    /// The cell of `id`, if its page is there.
    #[inline]
    pub(crate) fn get_mut(&mut self, id: usize) -> Option<&mut T> {
        Some(&mut self.page_mut(id / PAGE)?[id % PAGE])
    }

    #[inline]
    pub(crate) fn page(&self, page: usize) -> Option<&[T; PAGE]> {
        self.pages.get(*self.directory.get(page)? as usize)
    }

    #[inline]
    pub(crate) fn page_mut(&mut self, page: usize) -> Option<&mut [T; PAGE]> {
        self.pages.get_mut(*self.directory.get(page)? as usize)
    }

    /// Adds a page that is not there.
    #[cold]
    pub(crate) fn put_page(&mut self, page: usize, cells: [T; PAGE]) {
        self.directory.resize(self.directory.len().max(page + 1), NO_PAGE);
        self.directory[page] = self.pages.len() as u32;
        self.pages.push(cells);
    }

    /// Takes a page out. Only the newest gives its memory back; another stays behind, blank.
    pub(crate) fn take_page(&mut self, page: usize) -> Option<[T; PAGE]> {
        let cells = std::mem::replace(self.page_mut(page)?, [T::BLANK; PAGE]);
        let position = std::mem::replace(&mut self.directory[page], NO_PAGE);
        if position as usize + 1 == self.pages.len() {
            self.pages.pop();
        }
        Some(cells)
    }

    /// No page from this one on is there.
    pub(crate) fn page_bound(&self) -> usize {
        self.directory.len()
    }

    /// The cells of all pages, in no order.
    pub(crate) fn cells(&self) -> &[T] {
        self.pages.as_flattened()
    }
}
