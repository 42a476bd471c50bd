//! What the readers of documents and of GraphML make of a text that is no value, or has a `--type`.

use gul_diagnostic::Diagnostic;
use gul_value::{Sort, Value, is_missing_marker};

use crate::declared::{Declared, flag, shell_word};
use crate::error::shown;
use crate::remarks::Remarks;
use crate::text::Spot;
use crate::{ReadOptions, number};

/// Whether `--null` names `text`.
pub(crate) fn is_null(text: &str, options: &ReadOptions) -> bool {
    options.nulls.iter().any(|null| null == text || null == text.trim())
}

/// The value of `text` under a key with a `--type`.
pub(crate) fn of_type<'t>(
    text: &'t str,
    declared: &Declared,
    spot: Spot,
    remarks: &mut Remarks,
) -> Result<Option<Value<'t>>, Diagnostic> {
    let (word, is_text) =
        (text.trim(), declared.sort == Sort::String && declared.time_format.is_none());
    if !is_text && word.is_empty() {
        return Ok(None);
    }
    let value = declared.value(text);
    if value.is_none() && is_missing(word) {
        remark_on_missing(word, spot, remarks);
        return Ok(None);
    }
    value.map(Some).ok_or_else(|| declared.misfit(text))
}

/// Whether `word`, where a number, a truth value or a date belongs, says that there is none.
pub(crate) fn is_missing(word: &str) -> bool {
    is_missing_marker(word) || word.eq_ignore_ascii_case(".nan")
}

pub(crate) fn remark_on_missing(word: &str, spot: Spot, remarks: &mut Remarks) {
    remarks.add("missing", spot, || {
        Diagnostic::note(format!("{} is read as no value", shown(word)))
            .help("to keep it as text, give its key the type `string` with --type")
    });
}

/// An infinite or huge number as text. As no value it would falsify a maximum, and nobody would see.
pub(crate) fn beyond_reach(word: &str, spot: Spot, remarks: &mut Remarks) -> Value<'static> {
    remarks.add("number", spot, || {
        number::kept_as_text(word).help(format!("to leave it out, say {}", null_flag(word)))
    });
    Value::String(word.to_owned().into())
}

/// The warning for two `spellings` of a number under `name`, such as the versions `2.1` and `2.10`.
pub(crate) fn one_value(spellings: [&str; 2], name: &str, has_type: bool) -> Diagnostic {
    let [a, b] = spellings.map(shown);
    let mut help = format!("to keep them apart, say {}", flag(name, "string"));
    if !has_type {
        help += &format!("; if they are one number, {}", flag(name, "float"));
    }
    Diagnostic::warning(format!("{a} and {b} become one value of {}", shown(name))).help(help)
}

/// `--null TEXT`, as it can be pasted into a shell.
pub(crate) fn null_flag(text: &str) -> String {
    // After a blank, `-Infinity` would look like another flag.
    format!("--null{}{}", if text.starts_with('-') { '=' } else { ' ' }, shell_word(text))
}
