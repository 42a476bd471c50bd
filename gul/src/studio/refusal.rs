//! Why a request was not carried out.

use serde_json::{Value, json};

use super::http::Status;
use crate::internal::{Face, spelt_for};
use crate::{Diagnostic, Error};

pub(super) type Answer<T = Value> = Result<T, Refusal>;

pub(super) struct Refusal {
    pub(super) status: Status,
    pub(super) problems: Vec<Value>,
}

impl Refusal {
    pub(super) fn new(status: Status, message: &str) -> Refusal {
        Refusal { status, problems: vec![json!({"message": message})] }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal { status: Status::Unprocessable, problems: problems(error.diagnostics()) }
    }
}

pub(super) fn problems(diagnostics: &[Diagnostic]) -> Vec<Value> {
    let problem = |diagnostic: &Diagnostic| {
        json!({
            "message": diagnostic.message(),
            "help": spelt_for(Face::Command, diagnostic).help(),
            "isWarning": diagnostic.is_warning(),
            "line": diagnostic.line(),
            "column": diagnostic.column(),
            "length": diagnostic.length(),
        })
    };
    diagnostics.iter().map(problem).collect()
}
