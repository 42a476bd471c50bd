//! From a scalar as a file spells it to its value.

use gul_diagnostic::Diagnostic;
use gul_value::Value;

use crate::declared::Declared;
use crate::error::shown;
use crate::remarks::Remarks;
use crate::text::Spot;
use crate::{ReadOptions, number, scalar};

/// What a scalar is by the rules of its format.
pub(super) enum Literal {
    Null,
    Text,
    /// Perhaps one that Gul cannot hold.
    Number,
    Other(Value<'static>),
}

impl Literal {
    /// The value of the scalar with this `text`, once `--null` and `--type` have had their say.
    pub(super) fn value<'t>(
        self,
        text: &'t str,
        declared: Option<&Declared>,
        options: &ReadOptions,
        spot: Spot,
        remarks: &mut Remarks,
    ) -> Result<Option<Value<'t>>, Diagnostic> {
        if scalar::is_null(text, options) {
            return Ok(None);
        }
        Ok(match (self, declared) {
            (Literal::Null, _) => None,
            (Literal::Other(value), Some(declared)) if value.sort() == declared.sort => Some(value),
            (_, Some(declared)) => scalar::of_type(text, declared, spot, remarks)?,
            (Literal::Text, None) => Some(text.into()),
            (Literal::Number, None) => number(text, spot, remarks),
            (Literal::Other(value), None) => Some(value),
        })
    }
}

fn number(text: &str, spot: Spot, remarks: &mut Remarks) -> Option<Value<'static>> {
    let Some(value) = number::parse(text) else {
        if scalar::is_missing(text) {
            scalar::remark_on_missing(text, spot, remarks);
            return None;
        }
        return Some(scalar::beyond_reach(text, spot, remarks));
    };
    if let [b'0', b'0'..=b'9', ..] | [b'-' | b'+', b'0', b'0'..=b'9', ..] = text.as_bytes() {
        remarks.add("zeros", spot, || {
            let message = format!("{} is a decimal number, and loses its leading zeros", shown(text));
            Diagnostic::warning(message)
                .help("to keep it as text, put it in quotes, or give its key the type `string` with --type")
        });
    }
    Some(value)
}
