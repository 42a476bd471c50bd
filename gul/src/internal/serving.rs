//! What a server needs: its own errors, when to stop, and programs as they are being typed.

use gul_diagnostic::Diagnostic;
use serde_json::Value;

use crate::supervisor::supervise;
use crate::{Cancel, Drawing, Error, Options, Program, Result};

/// The failure to do `task`.
pub(crate) fn cannot(
    task: &str,
    cause: impl std::error::Error + Send + Sync + 'static,
    help: Option<&str>,
) -> Error {
    let error = Diagnostic::error(format!("cannot {task}: {cause}")).because(cause);
    Error::invalid(Diagnostic { help: help.map(str::to_owned), ..error })
}

pub(crate) fn is_cancelled(options: &Options) -> bool {
    options.cancel.as_ref().is_some_and(Cancel::is_cancelled)
}

/// What can be shown of a text that need not be a program yet.
pub(crate) struct Draft {
    /// A sketch of each rule, if at least the syntax is right.
    pub(crate) rules: Option<Value>,
    pub(crate) svg: Result<String>,
}

impl Draft {
    pub(crate) fn of(text: &str) -> Result<Draft> {
        // Drawing recurses as deep as parsing does, and so needs the stack of Gul's own threads.
        supervise(&Options::new().threads(1), |_| {
            let svg = Program::parse(text).map(|program| program.draw(&Drawing::new()).svg());
            Ok(Draft { rules: gul_draw::sketches(text), svg })
        })
    }
}
