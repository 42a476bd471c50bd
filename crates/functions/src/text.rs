//! Functions on text. Positions count characters, from 0.

use std::cell::RefCell;
use std::collections::BTreeMap;

use regex::Regex;

use crate::overload::{Fault, binary, pieces, ternary, unary};
use crate::{Function, search};

/// Spark's own `trim` takes only spaces.
pub(crate) const TRIMMED: &str =
    r"regexp_replace(#0, '^\\p{IsWhite_Space}+|\\p{IsWhite_Space}+\\z', '')";

pub(crate) fn functions() -> Vec<Function> {
    let [start, length] = ["#1", "#2"].map(|int| format!("CAST(least({int}, length(#0)) AS INT)"));
    // A backslash makes any sign but a letter or a digit stand for itself.
    let separator = r"regexp_replace(#1, '[\\p{Punct}]', '\\\\\u00240')";
    let everywhere = "concat(#2, IF(#0 = '', '', concat(array_join(split(#0, ''), #2), #2)))";
    vec![
        Function::new("length", "a string", [unary(|s: &str| s.chars().count() as i64).sql("length(#0)")]),
        Function::new("lower", "a string", [unary(str::to_lowercase).sql("lower(#0)")]),
        Function::new("upper", "a string", [unary(str::to_uppercase).sql("upper(#0)")]),
        Function::new("trim", "a string", [unary(|s: &str| s.trim().to_owned()).sql(TRIMMED)]),
        Function::new(
            "split",
            "strings",
            [pieces(split).sql(format!("filter(split(#0, {separator}), k -> k <> '' OR #1 <> '')"))],
        ),
        Function::new(
            "replace",
            "strings",
            [ternary(|s: &str, old: &str, new: &str| s.replace(old, new))
                .sql(format!("IF(#1 = '', {everywhere}, replace(#0, #1, #2))"))],
        ),
        Function::new(
            "substring",
            "a string and ints that are not negative",
            [
                binary(|s: &str, &start: &i64| substring(s, start, i64::MAX))
                    .sql(format!("IF(#1 >= 0, substr(#0, {start} + 1), NULL)")),
                ternary(|s: &str, &start: &i64, &length: &i64| substring(s, start, length))
                    .sql(format!("IF(least(#1, #2) >= 0, substr(#0, {start} + 1, {length}), NULL)")),
            ],
        ),
        Function::new("contains", "strings", [binary(|s: &str, t: &str| s.contains(t)).sql("contains(#0, #1)")])
            .with_search(search::contain),
        Function::new("starts_with", "strings", [binary(|s: &str, t: &str| s.starts_with(t)).sql("startswith(#0, #1)")])
            .with_search(search::start_with),
        Function::new("ends_with", "strings", [binary(|s: &str, t: &str| s.ends_with(t)).sql("endswith(#0, #1)")])
            .with_search(search::end_with),
        Function::new("matches", "strings", [binary(is_match)]).without_sql(
            "Spark's regular expressions differ from Gul's; `contains`, `starts_with` and `ends_with` are covered",
        ),
    ]
}

fn split(text: &str, separator: &str) -> Vec<String> {
    // An empty separator also fits before the first character and after the last.
    let pieces = text.split(separator).filter(|piece| !(separator.is_empty() && piece.is_empty()));
    pieces.map(str::to_owned).collect()
}

fn substring(text: &str, start: i64, length: i64) -> Result<String, Fault> {
    let (Ok(start), Ok(length)) = (usize::try_from(start), usize::try_from(length)) else {
        return Err(Fault::Unfit);
    };
    let offset = |text: &str, chars| text.char_indices().nth(chars).map_or(text.len(), |it| it.0);
    let rest = &text[offset(text, start)..];
    Ok(rest[..offset(rest, length)].to_owned())
}

fn is_match(text: &str, pattern: &str) -> Result<bool, Fault> {
    /// Expressions that come from the data must not pile up.
    const MOST_KEPT: usize = 256;
    thread_local! {
        static COMPILED: RefCell<BTreeMap<String, Regex>> = const { RefCell::new(BTreeMap::new()) };
    }
    COMPILED.with_borrow_mut(|compiled| {
        if let Some(regex) = compiled.get(pattern) {
            return Ok(regex.is_match(text));
        }
        let regex = Regex::new(pattern).map_err(|error| {
            let error = error.to_string();
            let reason = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            Fault::Other(format!("{pattern:?} is not a regular expression: {reason}"))
        })?;
        if compiled.len() == MOST_KEPT {
            compiled.clear();
        }
        Ok(compiled.entry(pattern.to_owned()).or_insert(regex).is_match(text))
    })
}
