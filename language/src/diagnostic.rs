//! Errors and warnings as data, and their usual rendering.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use gul_model::query::Span;

/// The most characters of a line that are kept on each side of the place.
const CONTEXT_CHARS: usize = 200;

/// How bad it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The work cannot go on.
    Error,
    /// Legal, but probably a slip.
    Warning,
    /// Something that was decided for the user.
    Note,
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
    excerpt: String,
    marked: Range<usize>,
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

    fn snippet(&self) -> Snippet<'_, Annotation<'_>> {
        Snippet::source(&self.excerpt).path(&self.file).line_start(self.line)
    }
}

/// Something to tell the user: what, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// How bad it is.
    pub severity: Severity,
    /// What is the matter, in one line.
    pub message: String,
    /// Where, if in a text.
    pub place: Option<Box<Place>>,
    /// What to do.
    pub help: Option<String>,
    /// A second place that it is about, and what stands there.
    pub related: Option<Box<(Place, String)>>,
    /// Examples and background, a line each.
    pub notes: Vec<String>,
}

impl Diagnostic {
    /// An error without a place.
    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            place: None,
            help: None,
            related: None,
            notes: Vec::new(),
        }
    }

    /// A warning without a place.
    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(message) }
    }

    /// A note without a place.
    pub fn note(message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Note, ..Diagnostic::error(message) }
    }

    /// The same, at `place`.
    pub fn at(self, place: Place) -> Diagnostic {
        Diagnostic { place: Some(Box::new(place)), ..self }
    }

    /// The same, saying what to do.
    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// The same, pointing at a second place too.
    pub fn related(self, place: Place, label: impl Into<String>) -> Diagnostic {
        Diagnostic { related: Some(Box::new((place, label.into()))), ..self }
    }

    /// The same, with more lines of examples or background.
    pub fn notes(mut self, notes: impl IntoIterator<Item = String>) -> Diagnostic {
        self.notes.extend(notes);
        self
    }

    /// The message, the marked line and the help, with terminal colours if asked.
    pub fn render(&self, coloured: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(place) = &self.place {
            let marker = AnnotationKind::Primary.span(place.marked.clone());
            group = group.element(place.snippet().annotation(marker));
        }
        if let Some((place, label)) = self.related.as_deref() {
            let marker = AnnotationKind::Context.span(place.marked.clone()).label(label);
            group = group.element(place.snippet().annotation(marker));
        }
        group = group.elements(self.notes.iter().map(|note| Level::NOTE.message(note)));
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let text = if coloured { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
        let Some(place) = &self.place else { return text };
        // The renderer counts columns in the excerpt, which may lack the start of the line.
        let at = |column: usize| format!(":{}:{column}\n", place.line);
        text.replacen(
            &at(place.excerpt[..place.marked.start].chars().count() + 1),
            &at(place.column),
            1,
        )
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}

/// The candidate that `word` is most likely a slip for, if one is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = word.to_lowercase();
    // Any letter is one step from any other, so a single one may differ only in case.
    let length = word.chars().count();
    let most = (length / 3).max(usize::from(length > 1));
    let near_in_length =
        candidates.into_iter().filter(|other| other.len().abs_diff(word.len()) <= 4 * most);
    let distances =
        near_in_length.map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    distances
        .filter(|&(distance, other)| distance <= most && other != word)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn one_letter_is_no_slip_for_another() {
        assert_eq!(nearest("z", ["d"]), None);
        assert_eq!(nearest("z", ["d", "Z"]), Some("Z"));
        assert_eq!(nearest("ix", ["id"]), Some("id"));
    }
}
