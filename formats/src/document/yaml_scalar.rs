//! What a scalar stands for, by the core schema of YAML 1.2.

use gul_language::Diagnostic;
use gul_model::{Date, Value};
use saphyr_parser::{ScalarStyle, Tag};

use super::builder::Builder;
use crate::error::shown;
use crate::text::Spot;
use crate::{Error, number};

pub(super) fn read(
    text: &str,
    style: ScalarStyle,
    tag: Option<&Tag>,
    spot: Spot,
    builder: &mut Builder,
) -> Result<(), Error> {
    remark_on_tag(tag, spot, builder);
    let core = tag.filter(|tag| tag.is_yaml_core_schema()).map(|tag| tag.suffix.as_str());
    let value = match core {
        Some("timestamp") => Date::parse(text).map(Value::Date),
        Some("float") if is_decimal(text) => number::parse_float(text),
        Some("null" | "bool" | "int" | "float") => return plain(text, spot, builder),
        None if style == ScalarStyle::Plain && !tag.is_some_and(is_bare) => {
            return plain(text, spot, builder);
        }
        _ => None,
    };
    builder.value(value.or(Some(text.into())), spot)
}

/// `!` alone makes a scalar text.
fn is_bare(tag: &Tag) -> bool {
    matches!((tag.handle.as_str(), tag.suffix.as_str()), ("!", "") | ("", "!"))
}

pub(super) fn remark_on_tag(tag: Option<&Tag>, spot: Spot, builder: &mut Builder) {
    const KNOWN: [&str; 8] = ["str", "null", "bool", "int", "float", "timestamp", "map", "seq"];
    let is_known = |tag: &Tag| {
        is_bare(tag) || tag.is_yaml_core_schema() && KNOWN.contains(&tag.suffix.as_str())
    };
    if let Some(tag) = tag.filter(|tag| !is_known(tag)) {
        builder.remarks.add("tag", spot, || {
            Diagnostic::note(format!(
                "the tag {} is left out, and its value kept",
                shown(&tag.suffix)
            ))
        });
    }
}

fn plain(text: &str, spot: Spot, builder: &mut Builder) -> Result<(), Error> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let value = match text {
        "" | "~" | "null" | "Null" | "NULL" => None,
        "true" | "True" | "TRUE" => Some(Value::Bool(true)),
        "false" | "False" | "FALSE" => Some(Value::Bool(false)),
        ".nan" | ".NaN" | ".NAN" => return builder.number(text, spot),
        _ if matches!(unsigned, ".inf" | ".Inf" | ".INF") => return builder.number(text, spot),
        _ if is_decimal(text) => {
            if matches!(unsigned.as_bytes(), [b'0', b'0'..=b'9', ..]) {
                builder.remarks.add("zeros", spot, || {
                    Diagnostic::warning(format!(
                        "{} is a decimal number, and loses its leading zeros",
                        shown(text)
                    ))
                    .help("to keep it as text, put it in quotes")
                });
            }
            return builder.number(text, spot);
        }
        _ => match in_other_base(text).map(|(digits, radix)| i64::from_str_radix(digits, radix)) {
            Some(Ok(int)) => Some(Value::Int(int)),
            Some(Err(_)) => return builder.number(text, spot),
            None => Some(text.into()),
        },
    };
    builder.value(value, spot)
}

fn is_decimal(text: &str) -> bool {
    // Rust's floats are YAML's, but for the words `inf` and `nan`.
    text.bytes().any(|byte| byte.is_ascii_digit()) && text.parse::<f64>().is_ok()
}

/// The digits and the radix of `0x1F` or `0o17`.
fn in_other_base(text: &str) -> Option<(&str, u32)> {
    [("0x", 16), ("0o", 8)].into_iter().find_map(|(prefix, radix)| {
        let digits = text.strip_prefix(prefix).filter(|digits| !digits.is_empty())?;
        digits.chars().all(|digit| digit.is_digit(radix)).then_some((digits, radix))
    })
}
