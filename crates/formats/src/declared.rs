//! The types that a header or `--type` declares, and what a text is under each.

use std::sync::atomic::{AtomicBool, Ordering};

use gul_diagnostic::{Diagnostic, nearest};
use gul_value::{Date, Float, Sort, Value};

use crate::error::shown;
use crate::time;

/// The types of Neo4j and Neptune. Those that Gul has no sort for are kept as text.
const TYPES: [(Sort, &[&str]); 5] = [
    (Sort::Int, &["int", "long", "short", "byte", "integer"]),
    (Sort::Float, &["float", "double"]),
    (Sort::Bool, &["boolean", "bool"]),
    (Sort::Date, &["date"]),
    (
        Sort::String,
        &["string", "char", "datetime", "localdatetime", "time", "localtime", "duration", "point"],
    ),
];

/// The sort of the type that `word`, in lower case, names.
pub(crate) fn sort_named(word: &str) -> Option<Sort> {
    TYPES.iter().find(|(_, words)| words.contains(&word)).map(|known| known.0)
}

pub(crate) fn type_names() -> impl Iterator<Item = &'static str> {
    TYPES.iter().flat_map(|(_, words)| words.iter().copied())
}

/// The value of `sort` that `text` stands for, where something says that it is of that sort.
pub(crate) fn value(text: &str, sort: Sort) -> Option<Value<'_>> {
    let bare = text.trim();
    match sort {
        Sort::Int => {
            // Data frames write `12.0` once a column of integers has a gap. `12.000` may be thousands.
            let whole = bare.split_once('.').filter(|(_, zeros)| matches!(*zeros, "0" | "00"));
            whole.map_or(bare, |parts| parts.0).parse().ok().map(Value::Int)
        }
        Sort::Float => Float::new(bare.parse().ok()?).map(Value::Float),
        Sort::Bool if bare == "1" || bare.eq_ignore_ascii_case("true") => Some(Value::Bool(true)),
        Sort::Bool if bare == "0" || bare.eq_ignore_ascii_case("false") => Some(Value::Bool(false)),
        Sort::Date => Date::parse(bare).map(Value::Date),
        Sort::String => Some(text.into()),
        Sort::Bool | Sort::Object | Sort::Record => None,
    }
}

/// How dates or instants are written, where the sort does not tell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TimeFormat {
    Date(String),
    /// Without a format, ISO 8601.
    Instant(Option<String>),
}

impl TimeFormat {
    /// A date, or for an instant a text that sorts as the instant does.
    pub(crate) fn value(&self, text: &str) -> Option<Value<'static>> {
        match self {
            TimeFormat::Date(format) => time::date(text.trim(), format).map(Value::Date),
            TimeFormat::Instant(format) => time::instant(text.trim(), format.as_deref())
                .map(|utc| Value::String(time::sortable(utc).into())),
        }
    }
}

/// What one `--type NAME=TYPE` says.
#[derive(Debug)]
pub(crate) struct Declared {
    pub(crate) name: String,
    pub(crate) sort: Sort,
    /// Whether a text is a list, split at `;`.
    pub(crate) is_list: bool,
    pub(crate) time_format: Option<TimeFormat>,
    /// The type as it was given.
    written: String,
    is_used: AtomicBool,
}

impl Declared {
    /// Reads `type`, `type[]`, `type:FORMAT` or `type[]:FORMAT`.
    fn parse(name: &str, written: &str) -> Result<Declared, Diagnostic> {
        let (word, format) = match written.split_once(':') {
            Some((word, format)) => (word, Some(format.to_owned())),
            None => (written, None),
        };
        let word = word.trim().to_ascii_lowercase();
        let is_list = word.ends_with("[]");
        let word = word.strip_suffix("[]").unwrap_or(&word);
        let refusal = |cause: &str| Diagnostic::error(format!("{}: {cause}", flag(name, written)));
        let Some(sort) = sort_named(word) else {
            let help = match nearest(word, type_names()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "the usual types are string, int, float, bool, date and datetime".into(),
            };
            return Err(refusal(&format!("there is no type {}", shown(word))).help(help));
        };
        if format.as_ref().is_some_and(|format| !format.contains('%')) {
            let help = "write it as for strftime, such as date:%d/%m/%Y";
            return Err(refusal("the format has no field").help(help));
        }
        let time_format = match (word, format) {
            ("datetime", format) => Some(TimeFormat::Instant(format)),
            ("date", format) => format.map(TimeFormat::Date),
            (_, None) => None,
            (_, Some(_)) => return Err(refusal("only `date` and `datetime` take a format")),
        };
        let (name, written) = (name.to_owned(), written.to_owned());
        Ok(Declared { name, sort, is_list, time_format, written, is_used: false.into() })
    }

    /// The value of a text, or of one item of a list. `None` is a [`misfit`](Self::misfit).
    pub(crate) fn value<'t>(&self, text: &'t str) -> Option<Value<'t>> {
        match &self.time_format {
            Some(format) => format.value(text),
            None => value(text, self.sort),
        }
    }

    /// The error for a text that has no [`value`](Self::value).
    pub(crate) fn misfit(&self, text: &str) -> Diagnostic {
        let help = match (&self.time_format, self.sort) {
            (Some(TimeFormat::Instant(None)), _) => {
                "unless it is ISO 8601, give its format, as in 'datetime:%d/%m/%Y %H:%M'"
            }
            (None, Sort::Date) => "unless it is like 2024-03-01, give its format: date:%d/%m/%Y",
            _ => "mend it or change the type, or if it stands for no value, say so with --null",
        };
        let flag = flag(&self.name, &self.written);
        Diagnostic::error(format!("{} does not fit {flag}", shown(text))).help(help)
    }
}

/// `--type NAME=TYPE`, in quotes if a shell needs them.
pub(crate) fn flag(name: &str, written: &str) -> String {
    format!("--type {}", shell_word(&format!("{name}={written}")))
}

/// `text` as it can be pasted into a shell.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "%+,-./:=@_".contains(letter);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// All that `--type` says.
#[derive(Debug, Default)]
pub(crate) struct Declarations(Vec<Declared>);

impl Declarations {
    /// Of two types for one name, the later counts.
    pub(crate) fn parse(types: &[(String, String)]) -> Result<Declarations, Diagnostic> {
        let mut all: Vec<Declared> = Vec::new();
        for (name, written) in types {
            all.retain(|earlier| earlier.name != *name);
            all.push(Declared::parse(name, written)?);
        }
        Ok(Declarations(all))
    }

    /// The type of a column or key that an input has. Asking counts as using it.
    pub(crate) fn of(&self, name: &str) -> Option<&Declared> {
        let declared = self.0.iter().find(|declared| declared.name == name)?;
        declared.is_used.store(true, Ordering::Relaxed);
        Some(declared)
    }

    /// What there is to say once all is read. `names` are those that a slip may be for.
    pub(crate) fn remarks(&self, names: &[&str]) -> Vec<Diagnostic> {
        let mut remarks = Vec::new();
        for declared in &self.0 {
            let name = &declared.name;
            if !declared.is_used.load(Ordering::Relaxed) {
                remarks.push(unused(&flag(name, &declared.written), name, names));
            } else if matches!(declared.time_format, Some(TimeFormat::Instant(_))) {
                remarks.push(Diagnostic::note(format!(
                    "{} is text in UTC, like `2024-03-01T09:00:00.000000Z`, whose order is that in time",
                    shown(name)
                )));
            }
        }
        remarks
    }
}

/// The warning for a `flag` about a `name` that is none of `names`.
pub(crate) fn unused(flag: &str, name: &str, names: &[&str]) -> Diagnostic {
    let warning = Diagnostic::warning(format!(
        "{flag} has no effect, because no column or key is called {}",
        shown(name)
    ));
    match nearest(name, names.iter().copied()) {
        Some(near) => warning.help(format!("did you mean {}?", shown(near))),
        None => warning,
    }
}
