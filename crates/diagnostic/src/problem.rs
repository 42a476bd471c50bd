//! A diagnostic that does not know its file yet.

use crate::{Diagnostic, Place, Severity, Span, nearest};

/// Something wrong at a span of the text being worked on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// What is the matter, in one line.
    pub message: String,
    /// Where.
    pub span: Span,
    /// What to do.
    pub help: Option<String>,
}

impl Problem {
    /// A problem without help.
    pub fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { message: message.into(), span, help: None }
    }

    /// The same, saying what to do.
    pub fn help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }

    /// Offers the candidate that is close to `word`, if there is one, in place of any other help.
    pub fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Problem {
        match nearest(word, candidates) {
            Some(other) => self.help(format!("did you mean `{other}`?")),
            None => self,
        }
    }

    /// The same as a diagnostic about `text`, the whole content of `file`.
    pub fn locate(self, severity: Severity, file: &str, text: &str) -> Diagnostic {
        let place = Some(Box::new(Place::in_text(file, text, self.span)));
        Diagnostic { severity, place, help: self.help, ..Diagnostic::error(self.message) }
    }
}
