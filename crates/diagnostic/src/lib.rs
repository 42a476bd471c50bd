//! What Gul tells its users: errors, warnings and notes, each with its place and what to do.

mod cause;
mod diagnostic;
mod place;
mod problem;
mod spelling;

pub use cause::Cause;
pub use diagnostic::{Diagnostic, Severity};
pub use place::{Place, Span};
pub use problem::Problem;
pub use spelling::nearest;
