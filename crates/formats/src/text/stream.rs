//! A text for the parsers that pull their input.

use std::io::{self, BufRead, Read};

use super::Text;
use crate::Error;

/// The text in UTF-8, or character by character.
pub(crate) struct Stream<'a> {
    pub(crate) text: Text<'a>,
    /// How much of the window has been handed out.
    at: usize,
}

impl<'a> Stream<'a> {
    pub(crate) fn new(text: Text<'a>) -> Stream<'a> {
        Stream { text, at: 0 }
    }

    /// Where in the whole text the rest starts.
    pub(crate) fn offset(&self) -> usize {
        self.text.offset() + self.at
    }

    /// What is at hand of the rest. It is empty only at the end.
    #[inline]
    pub(crate) fn rest(&mut self) -> Result<&str, Error> {
        if self.at == self.text.window().len() {
            self.extend()?;
        }
        Ok(&self.text.window()[self.at..])
    }

    /// Brings more of the rest to hand, and returns whether there may have been more.
    pub(crate) fn extend(&mut self) -> Result<bool, Error> {
        let has_more = !self.text.is_at_end();
        self.text.slide(std::mem::take(&mut self.at))?;
        Ok(has_more)
    }

    /// Hands out this many bytes of what is at hand.
    #[inline]
    pub(crate) fn advance(&mut self, length: usize) -> &str {
        self.at += length;
        &self.text.window()[self.at - length..self.at]
    }

    #[inline]
    pub(crate) fn next_char(&mut self) -> Result<Option<char>, Error> {
        let next = self.rest()?.chars().next();
        self.at += next.map_or(0, char::len_utf8);
        Ok(next)
    }
}

/// Failures are an [`Error`] inside an I/O error.
impl BufRead for Stream<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.text.window().len() {
            self.extend().map_err(io::Error::other)?;
        }
        Ok(&self.text.window().as_bytes()[self.at..])
    }

    fn consume(&mut self, length: usize) {
        self.at += length;
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
