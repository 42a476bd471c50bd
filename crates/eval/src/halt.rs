//! Why work ends early.

use gul_diagnostic::{Problem, Span};
use gul_graph::Stop;

/// Why a search or an evaluation ends early.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The sink has seen all that it needs.
    Enough,
    /// The budget ran out.
    Stop(Stop),
    /// An expression has no value, such as a division by zero.
    Fault(Box<Problem>),
}

impl Halt {
    /// A fault of the expression at `span`.
    #[cold]
    pub fn fault(span: Span, message: impl Into<String>) -> Halt {
        Problem::new(span, message).into()
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

impl From<Problem> for Halt {
    fn from(problem: Problem) -> Halt {
        Halt::Fault(Box::new(problem))
    }
}
