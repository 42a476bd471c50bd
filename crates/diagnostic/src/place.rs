//! Where in a text something stands.

use std::ops::Range;

use annotate_snippets::{Annotation, Snippet};

/// The most characters of a line that are kept on each side of the place.
const CONTEXT_CHARS: usize = 200;

/// Where something was written, as byte positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first byte.
    pub start: usize,
    /// One past the last byte.
    pub end: usize,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A place in a text file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The name of the file.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column, in characters from 1.
    pub column: usize,
    /// The line, or as much as matters of a long one.
    pub(crate) excerpt: String,
    pub(crate) marked: Range<usize>,
}

impl Place {
    /// The place of the bytes `span` in `text`, the whole content of `file`.
    pub fn in_text(file: &str, text: &str, span: Span) -> Place {
        let start = text.floor_char_boundary(span.start);
        let before = &text[..start];
        let line_start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\n', '\r']).map_or(text.len(), |at| start + at);
        let breaks = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let marked = start - line_start..span.end.max(start) - line_start;
        Place::in_line(file, breaks + 1, &text[line_start..line_end], marked)
    }

    /// The place of the bytes `marked` in `text`, which is line `line` of `file`.
    pub fn in_line(file: &str, line: usize, text: &str, marked: Range<usize>) -> Place {
        let start = text.floor_char_boundary(marked.start);
        let from = text[..start].char_indices().rev().nth(CONTEXT_CHARS).map_or(0, |(at, _)| at);
        let to = text[start..]
            .char_indices()
            .nth(CONTEXT_CHARS)
            .map_or(text.len(), |(at, _)| start + at);
        let end = text.floor_char_boundary(marked.end).clamp(start, to);
        Place {
            file: file.to_owned(),
            line,
            column: text[..start].chars().count() + 1,
            excerpt: text[from..to].to_owned(),
            marked: start - from..end - from,
        }
    }

    /// How many characters of the line are meant.
    pub fn length(&self) -> usize {
        self.excerpt[self.marked.clone()].chars().count()
    }

    pub(crate) fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        Snippet::source(&self.excerpt).path(&self.file).line_start(self.line)
    }
}
