//! Splitting text into rows and fields.
//!
//! The CSV libraries do not say whether a field was quoted or where it lies, and accept a quote
//! that never closes. All three matter here.

use std::borrow::Cow;
use std::ops::Range;

use gul_language::Diagnostic;

use crate::Error;
use crate::text::Text;

/// How a line falls into fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    /// At this ASCII character, outside double quotes.
    Separated(u8),
    /// At runs of blanks, up to a comment.
    Words,
}

/// Where a field lies, without the blanks and quotes around it.
#[derive(Clone, Debug)]
pub(super) struct Field {
    pub(super) span: Range<usize>,
    pub(super) is_quoted: bool,
}

impl Field {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.span.is_empty() && !self.is_quoted
    }

    /// What the field says, given the text that it was found in.
    #[inline]
    pub(super) fn text<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let text = &text[self.span.clone()];
        if self.is_quoted && text.contains('"') {
            text.replace("\"\"", "\"").into()
        } else {
            text.into()
        }
    }
}

/// Why there is no row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unsplit {
    /// It may go on beyond the text at hand.
    Cut,
    /// The quote at this position is never closed.
    Unclosed(usize),
    /// The quote at this position is closed, but the field goes on.
    Overrun(usize),
}

impl Syntax {
    /// Puts the fields of the row at `start` into `fields`, and returns where the next row starts.
    #[inline]
    pub(super) fn split(
        self,
        text: &str,
        start: usize,
        is_whole: bool,
        fields: &mut Vec<Field>,
    ) -> Result<usize, Unsplit> {
        fields.clear();
        let bytes = text.as_bytes();
        let end = match self {
            Syntax::Separated(separator) => split_at(separator, bytes, start, is_whole, fields)?,
            Syntax::Words => split_words(bytes, start, fields),
        };
        match bytes[end..] {
            [] | [b'\r'] if !is_whole => Err(Unsplit::Cut),
            [] => Ok(end),
            [b'\r', b'\n', ..] => Ok(end + 2),
            _ => Ok(end + 1),
        }
    }
}

#[inline]
fn skip(bytes: &[u8], from: usize, passes: impl Fn(u8) -> bool) -> usize {
    bytes[from..].iter().position(|&byte| !passes(byte)).map_or(bytes.len(), |length| from + length)
}

#[inline]
fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Returns where the row's line end is.
#[inline]
fn split_at(
    separator: u8,
    bytes: &[u8],
    mut at: usize,
    is_whole: bool,
    fields: &mut Vec<Field>,
) -> Result<usize, Unsplit> {
    let is_padding = |byte| matches!(byte, b' ' | b'\t') && byte != separator;
    let ends_field = |byte| byte == separator || is_line_end(byte);
    let bare = |start: usize| {
        let end = skip(bytes, start, |byte| !ends_field(byte));
        let padding = bytes[start..end].iter().rev().take_while(|&&byte| is_padding(byte)).count();
        (Field { span: start..end - padding, is_quoted: false }, end)
    };
    loop {
        let start = skip(bytes, at, is_padding);
        let (field, end) = if bytes.get(start) == Some(&b'"') {
            let close = closing_quote(bytes, start);
            let close =
                close.ok_or(if is_whole { Unsplit::Unclosed(start) } else { Unsplit::Cut })?;
            let end = skip(bytes, close + 1, is_padding);
            match bytes.get(end) {
                // Many programs that write tabs never quote, so there it is part of the text.
                Some(&next) if !ends_field(next) && separator == b'\t' => bare(start),
                Some(&next) if !ends_field(next) => return Err(Unsplit::Overrun(start)),
                _ => (Field { span: start + 1..close, is_quoted: true }, end),
            }
        } else {
            bare(start)
        };
        fields.push(field);
        if bytes.get(end) != Some(&separator) {
            return Ok(end);
        }
        at = end + 1;
    }
}

fn closing_quote(bytes: &[u8], open: usize) -> Option<usize> {
    let mut at = open + 1;
    loop {
        at += memchr::memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Returns where the row's line end is.
#[inline]
fn split_words(bytes: &[u8], mut at: usize, fields: &mut Vec<Field>) -> usize {
    let is_blank = |byte| matches!(byte, b' ' | b'\t');
    loop {
        let start = skip(bytes, at, is_blank);
        if matches!(bytes.get(start), None | Some(b'\n' | b'\r' | b'#' | b'%')) {
            return skip(bytes, start, |byte| !is_line_end(byte));
        }
        at = skip(bytes, start, |byte| !is_blank(byte) && !is_line_end(byte));
        fields.push(Field { span: start..at, is_quoted: false });
    }
}

/// The rows of a text that have something in them, one at a time.
pub(super) struct Rows<'a> {
    pub(super) text: Text<'a>,
    syntax: Syntax,
    /// Where in the window the next row starts.
    next: usize,
    /// The fields of the present row, which lie in the window.
    pub(super) fields: Vec<Field>,
}

impl<'a> Rows<'a> {
    /// The rows from byte `start` of the whole text on, which the window has not passed.
    pub(super) fn new(mut text: Text<'a>, syntax: Syntax, start: usize) -> Result<Rows<'a>, Error> {
        while text.offset() + text.window().len() < start && !text.is_at_end() {
            text.slide(text.window().len())?;
        }
        let next = text.window().floor_char_boundary(start - text.offset());
        Ok(Rows { text, syntax, next, fields: Vec::new() })
    }

    /// Moves to the next row, and returns whether there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool, Error> {
        loop {
            let (window, is_whole) = (self.text.window(), self.text.is_at_end());
            if is_whole && self.next == window.len() {
                return Ok(false);
            }
            match self.syntax.split(window, self.next, is_whole, &mut self.fields) {
                Ok(next) => {
                    self.next = next;
                    if !self.fields.iter().all(Field::is_empty) {
                        return Ok(true);
                    }
                }
                Err(Unsplit::Cut) => self.text.slide(std::mem::take(&mut self.next))?,
                Err(Unsplit::Unclosed(at)) => {
                    return Err(self.bad_quote("this quote is never closed", at));
                }
                Err(Unsplit::Overrun(at)) => {
                    return Err(self.bad_quote(
                        "the cell that this quote opens goes on after its closing quote",
                        at,
                    ));
                }
            }
        }
    }

    /// Where in the whole text the row after the present one starts.
    pub(super) fn offset(&self) -> usize {
        self.text.offset() + self.next
    }

    /// `diagnostic` at a field of the present row, or at its end if it is too short.
    pub(super) fn place(&self, diagnostic: Diagnostic, field: usize) -> Diagnostic {
        let end = self.fields.last().map_or(0, |last| last.span.end);
        self.place_span(
            diagnostic,
            self.fields.get(field).map_or(end..end, |field| field.span.clone()),
        )
    }

    fn place_span(&self, diagnostic: Diagnostic, span: Range<usize>) -> Diagnostic {
        self.text.place(diagnostic, self.text.offset() + span.start..self.text.offset() + span.end)
    }

    #[cold]
    fn bad_quote(&self, message: &str, at: usize) -> Error {
        let help =
            "put the whole cell in quotes and double each quote inside it, or check --separator";
        self.place_span(Diagnostic::error(message).help(help), at..at + 1).into()
    }
}
