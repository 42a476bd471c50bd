//! The failure of the system or of a library behind a diagnostic.

use std::error::Error;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// An error that can be cloned and compared, as the diagnostic that holds it can.
#[derive(Clone, Debug)]
pub struct Cause(pub(crate) Arc<dyn Error + Send + Sync>);

/// Errors have no equality of their own, so two are equal if they say the same.
impl PartialEq for Cause {
    fn eq(&self, other: &Cause) -> bool {
        self.0.to_string() == other.0.to_string()
    }
}

impl Eq for Cause {}

// It is only ever read, so no panic can leave it half changed.
impl UnwindSafe for Cause {}
impl RefUnwindSafe for Cause {}
