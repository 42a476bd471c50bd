//! The Gul language: text to checked program, and running that on any engine.

mod diagnostic;

pub use diagnostic::{Diagnostic, Place, Severity, nearest};
