//! Errors and warnings as data, and their usual rendering.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer};

use crate::{Cause, Place};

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
    /// The failure behind it, which is its [`Error::source`].
    pub cause: Option<Cause>,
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
            cause: None,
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

    /// The same, keeping the failure behind it.
    pub fn because(self, cause: impl Error + Send + Sync + 'static) -> Diagnostic {
        Diagnostic { cause: Some(Cause(Arc::new(cause))), ..self }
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

impl Error for Diagnostic {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&*self.cause.as_ref()?.0)
    }
}
