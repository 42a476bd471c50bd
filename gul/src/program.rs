//! A checked program.

use std::io::Read;
use std::path::Path;

use gul_formats::Origin;
use gul_language::ast::{Action, Statement};

use crate::supervisor::{supervise, supervise_files};
use crate::{Diagnostic, Error, Options, Result};

/// A well-formed program, which can run on any graph.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) checked: gul_language::Program,
    /// From reading its file.
    pub(crate) notices: Vec<Diagnostic>,
}

impl Program {
    /// Parses and checks `text`.
    pub fn parse(text: &str) -> Result<Program> {
        Program::parse_named("<program>", text)
    }

    /// Parses and checks `text`, which messages will call `name`.
    pub fn parse_named(name: &str, text: &str) -> Result<Program> {
        let checked = supervise(&Options::new().threads(1), |_| {
            gul_language::Program::parse(name, text).map_err(Error::of_language)
        })?;
        Ok(Program { checked, notices: Vec::new() })
    }

    /// Reads, parses and checks a `.gul` file.
    pub fn load(path: impl AsRef<Path>) -> Result<Program> {
        Program::from_origin(Origin::Path(path.as_ref().to_owned()))
    }

    /// Reads, parses and checks all that `reader` gives, which messages will call `name`.
    pub fn read(name: &str, mut reader: impl Read) -> Result<Program> {
        let mut bytes = Vec::new();
        let failure = |cause| Error::of_formats(gul_formats::Error::reading(name, cause));
        reader.read_to_end(&mut bytes).map_err(failure)?;
        Program::from_origin(Origin::Bytes { name: name.to_owned(), bytes })
    }

    /// The text that it was made from.
    pub fn text(&self) -> &str {
        self.checked.text()
    }

    /// Writes the text to a file, which appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        supervise(&Options::new().threads(1), |budget| {
            gul_formats::save_text(self.text(), path, budget).map_err(Error::of_formats)
        })
    }

    /// Whether every statement is a rule that ends in `return`, so that no run can change a graph.
    pub fn is_query(&self) -> bool {
        self.checked.statements().iter().all(|statement| match statement {
            Statement::Rule(rule) => matches!(rule.action, Action::Query(_)),
            Statement::Repeat(..) | Statement::Method(_) => false,
        })
    }

    /// The names of the parameters that it reads, ascending and without their `$`.
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.checked.parameters().into_iter()
    }

    /// What there is to say before it is used with `options`.
    pub(crate) fn notices(&self, options: &Options) -> Vec<gul_diagnostic::Diagnostic> {
        let mut notices: Vec<_> =
            self.notices.iter().map(|notice| notice.written.clone()).collect();
        let read = self.checked.parameters();
        for name in options.params.keys().filter(|name| !read.contains(name.as_str())) {
            let message =
                format!("the parameter `{name}` is given, and the program does not use it");
            let help = match name.strip_prefix('$') {
                Some(bare) => format!("give it without its `$`, as `{bare}`"),
                None => format!("a program reads it as `${}`", gul_language::quote_name(name)),
            };
            notices.push(gul_diagnostic::Diagnostic::warning(message).help(help));
        }
        notices
    }

    fn from_origin(origin: Origin) -> Result<Program> {
        let ((name, text), notices) =
            supervise_files(&Options::new().threads(1), |budget, notices| {
                gul_formats::read_text(origin, budget, notices)
            })?;
        Ok(Program { notices, ..Program::parse_named(&name, &text)? })
    }
}
