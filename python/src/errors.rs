//! Failures and diagnostics on their way to the classes of `gul._errors`.

use gul::ErrorKind;
use gul::internal::{Face, spelt_for};
use pyo3::prelude::*;

/// The fields of `gul.Diagnostic`, in order.
pub type Diagnostic =
    (String, String, Option<String>, Option<String>, Option<usize>, Option<usize>);

pub fn diagnostic(from: &gul::Diagnostic) -> Diagnostic {
    let from = spelt_for(Face::Python, from);
    let [help, file] = [from.help(), from.file()].map(|text| text.map(str::to_owned));
    (from.to_string(), from.message().to_owned(), help, file, from.line(), from.column())
}

/// As it displays in Python.
pub fn text(diagnostic: &gul::Diagnostic) -> String {
    spelt_for(Face::Python, diagnostic).to_string()
}

/// A failure that can be made without the GIL.
pub struct Failure {
    class: &'static str,
    diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn invalid(message: String) -> Failure {
        Failure { class: "InvalidError", ..Failure::other(message) }
    }

    pub fn gave_up(message: String) -> Failure {
        Failure { class: "GaveUpError", ..Failure::other(message) }
    }

    pub fn other(message: String) -> Failure {
        let only = (format!("error: {message}"), message, None, None, None, None);
        Failure { class: "Error", diagnostics: vec![only] }
    }

    pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Failure {
        let known = known.collect::<Vec<_>>().join(", ");
        Failure::invalid(format!("there is no {what} `{name}`; there are {known}"))
    }
}

impl From<gul::Error> for Failure {
    fn from(error: gul::Error) -> Failure {
        let class = match error.kind() {
            ErrorKind::Invalid => "InvalidError",
            ErrorKind::GaveUp => "GaveUpError",
            ErrorKind::Busy => "BusyError",
            ErrorKind::OutsideSchema => "OutsideSchemaError",
            _ => "Error",
        };
        Failure { class, diagnostics: error.diagnostics().iter().map(diagnostic).collect() }
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        let made = Python::attach(|py| {
            let module = py.import("gul._errors")?;
            let arguments = (module.getattr(failure.class)?, failure.diagnostics);
            module.call_method1("error_of", arguments).map(PyErr::from_value)
        });
        made.unwrap_or_else(|error| error)
    }
}
