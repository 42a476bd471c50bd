//! What a scalar stands for, by the core schema of YAML 1.2.

use gul_diagnostic::Diagnostic;
use gul_value::{Date, Value};
use saphyr_parser::{ScalarStyle, Tag};

use super::builder::Builder;
use super::literal::Literal;
use crate::error::shown;
use crate::text::Spot;
use crate::{Error, number};

/// What `!!` stands for.
const CORE_PREFIX: &str = "tag:yaml.org,2002:";
const CORE_TAGS: [&str; 8] = ["str", "null", "bool", "int", "float", "timestamp", "map", "seq"];

pub(super) fn read(
    text: &str,
    style: ScalarStyle,
    tag: Option<&Tag>,
    spot: Spot,
    builder: &mut Builder,
) -> Result<(), Error> {
    remark_on_tag(tag, spot, builder);
    let core = tag.and_then(core_name);
    let literal = match core {
        Some("timestamp") => {
            Date::parse(text).map_or(Literal::Text, |date| Literal::Other(Value::Date(date)))
        }
        Some("float") if is_decimal(text) => {
            number::parse_float(text).map_or(Literal::Number, Literal::Other)
        }
        Some("null" | "bool" | "int" | "float") => plain(text),
        None if style == ScalarStyle::Plain && !tag.is_some_and(means_text) => plain(text),
        _ => Literal::Text,
    };
    if let (Literal::Text, Some(name @ ("null" | "bool" | "int" | "float"))) = (&literal, core) {
        builder.remarks.add("misfit", spot, || {
            Diagnostic::warning(format!(
                "{} is no `!!{name}` in YAML 1.2, so it is text",
                shown(text)
            ))
        });
    }
    builder.scalar(text, literal, spot)
}

/// Written out, or after `%TAG`, a tag may be split anywhere.
fn whole(tag: &Tag) -> String {
    format!("{}{}", tag.handle, tag.suffix)
}

/// The name of a tag that Gul obeys.
fn core_name(tag: &Tag) -> Option<&'static str> {
    let whole = whole(tag);
    let name = whole.strip_prefix(CORE_PREFIX)?;
    CORE_TAGS.into_iter().find(|&core| core == name)
}

/// `!!binary` and the like leave a scalar as it is written, where `!Ref` leaves it to be resolved.
fn means_text(tag: &Tag) -> bool {
    is_bare(tag) || whole(tag).starts_with(CORE_PREFIX)
}

/// `!` alone makes a scalar text.
fn is_bare(tag: &Tag) -> bool {
    matches!((tag.handle.as_str(), tag.suffix.as_str()), ("!", "") | ("", "!"))
}

pub(super) fn remark_on_tag(tag: Option<&Tag>, spot: Spot, builder: &mut Builder) {
    if let Some(tag) = tag.filter(|tag| !is_bare(tag) && core_name(tag).is_none()) {
        builder.remarks.add("tag", spot, || {
            Diagnostic::note(format!(
                "the tag {} is left out, and its value kept",
                shown(&tag.suffix)
            ))
        });
    }
}

fn plain(text: &str) -> Literal {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Literal::Null,
        "true" | "True" | "TRUE" => Literal::Other(Value::Bool(true)),
        "false" | "False" | "FALSE" => Literal::Other(Value::Bool(false)),
        ".nan" | ".NaN" | ".NAN" => Literal::Number,
        _ if matches!(unsigned, ".inf" | ".Inf" | ".INF") || is_decimal(text) => Literal::Number,
        _ => match in_other_base(text).map(|(digits, radix)| i64::from_str_radix(digits, radix)) {
            Some(Ok(int)) => Literal::Other(Value::Int(int)),
            Some(Err(_)) => Literal::Number,
            None => Literal::Text,
        },
    }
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
