//! Writing names and values so that the parser reads them back.

use std::borrow::Cow;

use gul_diagnostic::Problem;
use gul_value::Value;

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

/// Gives `problem` a hint if it lies within a name such as `book-1-edges`, which the lexer has cut
/// into pieces for want of back quotes.
pub(crate) fn hint_back_quotes(problem: Problem, text: &str) -> Problem {
    let is_inside = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    let (before, after) = text.split_at(problem.span.start);
    // A word that nothing else explains may be the second of a name such as `First Name`.
    let is_stray_word = problem.help.is_none() && after.starts_with(char::is_alphabetic);
    let before = before.strip_suffix(' ').filter(|_| is_stray_word).unwrap_or(before);
    let start = before.trim_end_matches(is_inside).len();
    let end = text.len() - after.trim_start_matches(is_inside).len();
    let name = text[start..end].trim_end_matches('-');
    let is_class_or_label = text[..start].ends_with([':', '.', '|', '/', '^'])
        && !text[..start].ends_with("..")
        || text[..start].trim_end().ends_with(['{', ',']) && text[end..].starts_with(':');
    let is_whole = start + name.len() > problem.span.start && name.contains(char::is_alphabetic);
    if !is_class_or_label || !is_whole || is_word(name) || name.starts_with(['-', ' ']) {
        return problem;
    }
    problem.help(format!("if this is one name, write it in back quotes: {}", back_quoted(name)))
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
