//! Numbers that Gul can hold.

use gul_diagnostic::Diagnostic;
use gul_value::{Float, Value};

use crate::error::shown;

/// The `int` that bare digits stand for, or else the `float`, unless that would lose its magnitude.
pub(crate) fn parse(text: &str) -> Option<Value<'static>> {
    if is_integer(text) { text.parse().ok().map(Value::Int) } else { parse_float(text) }
}

pub(crate) fn parse_float(text: &str) -> Option<Value<'static>> {
    let float = Float::new(text.parse().ok()?)?;
    let mut mantissa = text.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
    let has_vanished = float.get() == 0.0 && mantissa.any(|byte| matches!(byte, b'1'..=b'9'));
    (!has_vanished).then_some(Value::Float(float))
}

/// Whether `text` is digits, after a sign or none.
pub(crate) fn is_integer(text: &str) -> bool {
    is_digits(text.strip_prefix(['-', '+']).unwrap_or(text))
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The warning for what a file calls a number and [`parse`] does not.
pub(crate) fn kept_as_text(text: &str) -> Diagnostic {
    Diagnostic::warning(format!(
        "{} is kept as text, because no int or float holds it",
        shown(text)
    ))
}
