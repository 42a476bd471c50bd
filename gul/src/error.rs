//! What can go wrong, and how it is told.

use std::fmt;

use gul_diagnostic::Severity;
use gul_graph::Stop;

use crate::hint::{self, Face};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error, a warning or a note. It displays as the command shows it: with the place, the line and
/// what to do. Where the command's help names a flag, this one names the method.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) written: gul_diagnostic::Diagnostic,
    /// The help, with its options as one face spells them.
    help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(written: gul_diagnostic::Diagnostic) -> Diagnostic {
        Diagnostic::spelt_for(Face::Rust, written)
    }

    pub(crate) fn spelt_for(face: Face, written: gul_diagnostic::Diagnostic) -> Diagnostic {
        Diagnostic { help: written.help.as_ref().map(|help| hint::spell(help, face)), written }
    }

    fn render(&self, coloured: bool) -> String {
        gul_diagnostic::Diagnostic { help: self.help.clone(), ..self.written.clone() }
            .render(coloured)
    }

    /// What is the matter, in one line.
    pub fn message(&self) -> &str {
        &self.written.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The file that it is about.
    pub fn file(&self) -> Option<&str> {
        Some(&self.written.place.as_ref()?.file)
    }

    /// The line in that file, from 1.
    pub fn line(&self) -> Option<usize> {
        Some(self.written.place.as_ref()?.line)
    }

    /// The column in that line, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        Some(self.written.place.as_ref()?.column)
    }

    /// How many characters it is about, from that column on and within that line.
    pub fn length(&self) -> Option<usize> {
        Some(self.written.place.as_ref()?.length())
    }

    /// Whether it is about something legal that is probably a slip.
    pub fn is_warning(&self) -> bool {
        self.written.severity == Severity::Warning
    }

    /// As it displays, with the escape codes for a terminal's colours.
    pub fn coloured(&self) -> String {
        self.render(true)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// Why something failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A program, a file or a call is wrong, or a file is out of reach.
    Invalid,
    /// A limit was reached, or a loop was seen to cycle.
    GaveUp,
    /// The work was cancelled.
    Interrupted,
    /// A database is locked by another writer. A later try may succeed.
    Busy,
    /// A graph does not belong to the schema that it must, or to any.
    OutsideSchema,
    /// The disk failed during a commit, and reading the database again did not show whether the
    /// commit was made. After any other kind of error it was not.
    InDoubt,
}

/// A failure. The graph that it happened to is as it was before, unless the kind is
/// [`ErrorKind::InDoubt`].
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, diagnostic: gul_diagnostic::Diagnostic) -> Error {
        Error::of_all(kind, vec![diagnostic])
    }

    fn of_all(kind: ErrorKind, all: Vec<gul_diagnostic::Diagnostic>) -> Error {
        Error { kind, diagnostics: all.into_iter().map(Diagnostic::new).collect() }
    }

    pub(crate) fn invalid(diagnostic: gul_diagnostic::Diagnostic) -> Error {
        Error::new(ErrorKind::Invalid, diagnostic)
    }

    pub(crate) fn stopped(stop: Stop) -> Error {
        let diagnostic = gul_diagnostic::Diagnostic::error(stop.to_string());
        match stop {
            Stop::Interrupted => Error::new(ErrorKind::Interrupted, diagnostic),
            Stop::Timeout => Error::new(ErrorKind::GaveUp, diagnostic.help("`--timeout` sets it")),
            Stop::Memory => {
                Error::new(ErrorKind::GaveUp, diagnostic.help("`--max-memory` sets it"))
            }
            Stop::Capacity => Error::new(
                ErrorKind::GaveUp,
                diagnostic.help(
                    "`add` makes new nodes for every match: are parts of the pattern unconnected?",
                ),
            ),
        }
    }

    pub(crate) fn of_language(error: impl Into<gul_executor::Error>) -> Error {
        match error.into() {
            gul_executor::Error::Refused(all) => Error::of_all(ErrorKind::Invalid, all),
            gul_executor::Error::Endless(diagnostic) => Error::new(ErrorKind::GaveUp, diagnostic),
            gul_executor::Error::Stopped(stop) => Error::stopped(stop),
        }
    }

    pub(crate) fn of_formats(error: gul_formats::Error) -> Error {
        match error {
            gul_formats::Error::Bad(diagnostic) => Error::invalid(*diagnostic),
            gul_formats::Error::Busy(diagnostic) => Error::new(ErrorKind::Busy, *diagnostic),
            gul_formats::Error::InDoubt(diagnostic) => Error::new(ErrorKind::InDoubt, *diagnostic),
            gul_formats::Error::OutsideSchema(all) => Error::of_all(ErrorKind::OutsideSchema, all),
            gul_formats::Error::Stopped(stop) => Error::stopped(stop),
        }
    }

    /// Which kind of failure it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The reasons; at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self.diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"),
        )
    }
}

/// As it displays, since this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}\n{self}", self.kind)
    }
}

impl std::error::Error for Error {
    /// The failure of the system, of SQLite or of the Parquet library, if one is behind it. Only
    /// [`std::io::Error`] is a type to rely on.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.diagnostics.iter().find_map(|diagnostic| diagnostic.written.source())
    }
}
