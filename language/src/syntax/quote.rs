//! Writing names and values so that the parser reads them back.

use std::borrow::Cow;

use gul_model::Value;

use super::lexer::is_word;
use super::parser::RESERVED;

/// A class, label, method or column, in back quotes if it needs them.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    if is_word(name) { name.into() } else { back_quoted(name) }
}

/// A variable, in back quotes if it needs them.
pub fn quote_variable(name: &str) -> Cow<'_, str> {
    let is_special = name == "_" || RESERVED.iter().any(|word| word.eq_ignore_ascii_case(name));
    if is_special { back_quoted(name) } else { quote_name(name) }
}

fn back_quoted(name: &str) -> Cow<'static, str> {
    format!("`{}`", name.replace('`', "``")).into()
}

/// A basic value as a literal.
pub fn quote_value(value: &Value<'_>) -> String {
    match value {
        Value::Date(date) => format!("date(\"{date}\")"),
        Value::String(text) => {
            let mut quoted = String::with_capacity(text.len() + 2);
            quoted.push('"');
            for character in text.chars() {
                match character {
                    '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(character.escape_default()),
                    control if control.is_control() => {
                        quoted.push_str(&format!("\\u{:04x}", u32::from(control)))
                    }
                    plain => quoted.push(plain),
                }
            }
            quoted + "\""
        }
        other => other.to_string(),
    }
}
