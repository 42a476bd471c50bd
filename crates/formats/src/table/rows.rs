//! Splitting text into rows and fields.
//!
//! The CSV libraries do not say whether a field was quoted or where it lies, and accept a quote
//! that never closes. All three matter here.

use std::borrow::Cow;
use std::ops::Range;

use gul_diagnostic::Diagnostic;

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
    /// Whether there are blanks around it.
    pub(super) is_padded: bool,
    /// Whether its quotes hold a line break.
    pub(super) has_break: bool,
}

impl Field {
    #[inline]
    fn bare(span: Range<usize>, is_padded: bool) -> Field {
        Field { span, is_quoted: false, is_padded, has_break: false }
    }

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
    /// Puts the fields of the row at `start` in the window into `fields`, and returns where the next
    /// row starts.
    #[inline]
    pub(super) fn split(
        self,
        text: &Text,
        start: usize,
        fields: &mut Vec<Field>,
    ) -> Result<usize, Unsplit> {
        fields.clear();
        let (bytes, is_whole) = (text.window().as_bytes(), text.is_at_end());
        let end = match self {
            Syntax::Separated(separator) => split_at(separator, text, start, fields)?,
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

#[inline]
fn pads(byte: u8, separator: u8) -> bool {
    matches!(byte, b' ' | b'\t') && byte != separator
}

/// Returns where the row's line end is.
#[inline]
fn split_at(
    separator: u8,
    text: &Text,
    mut at: usize,
    fields: &mut Vec<Field>,
) -> Result<usize, Unsplit> {
    let (bytes, has_quotes) = (text.window().as_bytes(), !text.options().no_quotes);
    let is_padding = |byte| pads(byte, separator);
    let ends_field = |byte| byte == separator || is_line_end(byte);
    loop {
        let start = skip(bytes, at, is_padding);
        let bare = || {
            let end = skip(bytes, start, |byte| !ends_field(byte));
            let padding = bytes[start..end].iter().rev().take_while(|&&it| is_padding(it)).count();
            (Field::bare(start..end - padding, start > at || padding > 0), end)
        };
        let (field, end) = if bytes.get(start) == Some(&b'"') && has_quotes {
            let unclosed = if text.is_at_end() { Unsplit::Unclosed(start) } else { Unsplit::Cut };
            let (close, has_break) = closing_quote(bytes, start).ok_or(unclosed)?;
            let end = skip(bytes, close + 1, is_padding);
            let is_padded = start > at || end > close + 1;
            match bytes.get(end) {
                // Many programs that write tabs never quote, so there it is part of the text.
                Some(&next) if !ends_field(next) && separator == b'\t' => bare(),
                Some(&next) if !ends_field(next) => return Err(Unsplit::Overrun(start)),
                _ => (Field { span: start + 1..close, is_quoted: true, is_padded, has_break }, end),
            }
        } else {
            bare()
        };
        fields.push(field);
        if bytes.get(end) != Some(&separator) {
            return Ok(end);
        }
        at = end + 1;
    }
}

/// Where the quote at `open` is closed, and whether a line ends before that.
fn closing_quote(bytes: &[u8], open: usize) -> Option<(usize, bool)> {
    let (mut at, mut has_break) = (open + 1, false);
    loop {
        at += memchr::memchr3(b'"', b'\n', b'\r', &bytes[at..])?;
        match bytes[at..] {
            [b'"', b'"', ..] => at += 1,
            [b'"', ..] => return Some((at, has_break)),
            _ => has_break = true,
        }
        at += 1;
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
        fields.push(Field::bare(start..at, false));
    }
}

/// The rows of a text that have something in them, one at a time.
pub(super) struct Rows<'a> {
    pub(super) text: Text<'a>,
    syntax: Syntax,
    /// Where in the window the present row starts, and the next.
    start: usize,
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
        Ok(Rows { text, syntax, start: next, next, fields: Vec::new() })
    }

    /// Moves to the next row, and returns whether there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool, Error> {
        loop {
            if self.text.is_at_end() && self.next == self.text.window().len() {
                return Ok(false);
            }
            match self.syntax.split(&self.text, self.next, &mut self.fields) {
                Ok(next) => {
                    self.start = std::mem::replace(&mut self.next, next);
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

    /// What the window holds after the present row.
    #[inline]
    pub(super) fn rest(&self) -> &str {
        &self.text.window()[self.next..]
    }

    /// Passes whole rows of so many `bytes`, which the caller has split itself.
    pub(super) fn pass(&mut self, bytes: usize) {
        self.next += bytes;
    }

    /// Where in the whole text the row after the present one starts.
    pub(super) fn offset(&self) -> usize {
        self.text.offset() + self.next
    }

    /// The present row as it is in the text.
    pub(super) fn written(&self) -> &str {
        &self.text.window()[self.start..self.next]
    }

    /// The fields of the present row as the names of a header.
    pub(super) fn names(&self) -> Vec<String> {
        self.fields.iter().map(|field| field.text(self.text.window()).trim().to_owned()).collect()
    }

    /// How many blanks stand before a field of the present row, and how many after it.
    pub(super) fn padding(&self, field: usize) -> [usize; 2] {
        let Syntax::Separated(separator) = self.syntax else { return [0, 0] };
        let Field { span, is_quoted, .. } = &self.fields[field];
        let (bytes, quote) = (self.text.window().as_bytes(), usize::from(*is_quoted));
        let is_padding = |byte: &&u8| pads(**byte, separator);
        [
            bytes[..span.start - quote].iter().rev().take_while(is_padding).count(),
            bytes[span.end + quote..].iter().take_while(is_padding).count(),
        ]
    }

    /// A field of the present row that has no quotes, with the blanks around it.
    pub(super) fn untrimmed(&self, field: usize) -> &str {
        let ([before, after], span) = (self.padding(field), &self.fields[field].span);
        &self.text.window()[span.start - before..span.end + after]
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
        let help = "if quotes are ordinary characters here, say --no-quotes; else put the whole cell in \
             quotes and double each quote inside it, or check --separator";
        self.place_span(Diagnostic::error(message).help(help), at..at + 1).into()
    }
}
