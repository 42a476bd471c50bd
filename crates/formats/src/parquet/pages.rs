//! The pages of a column, without those that the library's decoder cannot be trusted with.

use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result;

use super::damage::inconsistent;

pub(super) struct Pages {
    all: Box<dyn PageReader>,
    /// Read ahead, since the decoder asks whether a list may go on in the next page.
    upcoming: Option<Page>,
}

impl Pages {
    pub(super) fn new(all: Box<dyn PageReader>) -> Result<Pages> {
        let mut pages = Pages { all, upcoming: None };
        pages.skip_next_page()?;
        Ok(pages)
    }

    fn fetch(&mut self) -> Result<Option<Page>> {
        while let Some(page) = self.all.get_next_page()? {
            // The decoder would set aside memory for as many entries as a dictionary claims.
            if page.is_dictionary_page() && page.num_values() as usize / 8 > page.buffer().len() {
                return Err(inconsistent("a dictionary is too short for its entries"));
            }
            // It would take an empty page, as pyarrow may write, for the end of the column.
            if page.is_dictionary_page() || page.num_values() > 0 {
                return Ok(Some(page));
            }
        }
        Ok(None)
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let fetched = self.fetch()?;
        Ok(std::mem::replace(&mut self.upcoming, fetched))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        Ok(self.upcoming.as_ref().map(|page| PageMetadata {
            num_rows: None,
            num_levels: Some(page.num_values() as usize),
            is_dict: page.is_dictionary_page(),
        }))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        Ok(self.upcoming.is_none())
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}
