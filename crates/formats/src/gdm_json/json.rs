//! JSON taken apart one level at a time. A part is a slice of the file's text, so it knows its
//! place, and a number keeps its digits.

use std::borrow::Cow;
use std::fmt;

use gul_diagnostic::{Diagnostic, Place, Span, nearest};
use gul_language::MAX_NESTING;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::Error;
use crate::error::shown;

/// The text of a JSON file.
pub(super) struct Document<'a> {
    pub(super) name: &'a str,
    pub(super) text: &'a str,
}

/// One well-formed value of a document.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    document: &'a Document<'a>,
    pub(super) text: &'a str,
}

impl<'a> Document<'a> {
    /// The one value of the document.
    pub(super) fn root(&'a self) -> Result<Json<'a>, Diagnostic> {
        if let Some(at) = too_deep(self.text) {
            let error = Diagnostic::error(format!("nesting deeper than {MAX_NESTING} is refused"));
            return Err(self.place(error.help("list each record as a node of its own"), at, 1));
        }
        let root: &RawValue =
            serde_json::from_str(self.text).map_err(|error| self.malformed(&error))?;
        Ok(Json { document: self, text: root.get() })
    }

    fn malformed(&self, error: &serde_json::Error) -> Diagnostic {
        let lines_before = self.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |parts| parts.0);
        let help = if error.is_eof() {
            "the file ends too early: was it cut off?"
        } else {
            "mend the JSON here"
        };
        self.place(Diagnostic::error(format!("this is not JSON: {cause}")).help(help), at, 1)
    }

    fn place(&self, diagnostic: Diagnostic, start: usize, length: usize) -> Diagnostic {
        diagnostic.at(Place::in_text(self.name, self.text, Span { start, end: start + length }))
    }
}

/// Where the first bracket is that opens too many levels.
fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    text.bytes().position(|byte| {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > MAX_NESTING
    })
}

impl<'a> Json<'a> {
    /// An error at this value.
    pub(super) fn error(self, message: impl Into<String>, help: impl Into<String>) -> Error {
        let start = self.text.as_ptr().addr() - self.document.text.as_ptr().addr();
        self.document.place(Diagnostic::error(message).help(help), start, self.text.len()).into()
    }

    /// The text, if this is a string of whole characters.
    pub(super) fn string(self) -> Option<Cow<'a, str>> {
        let inside = self.text.strip_prefix('"')?.strip_suffix('"')?;
        if inside.contains('\\') {
            serde_json::from_str(self.text).ok().map(Cow::Owned)
        } else {
            Some(inside.into())
        }
    }

    /// Whether this is a number without a fraction or an exponent.
    pub(super) fn is_integer(self) -> bool {
        self.text.bytes().all(|byte| byte == b'-' || byte.is_ascii_digit())
    }

    pub(super) fn is_list(self) -> bool {
        self.text.starts_with('[')
    }

    pub(super) fn is_map(self) -> bool {
        self.text.starts_with('{')
    }

    /// Visits the items of this list. `example` shows what belongs here.
    pub(super) fn each_item(
        self,
        example: &str,
        visit: impl FnMut(Json<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.is_list() {
            return Err(self.error("a list is expected here", format!("write it like {example}")));
        }
        self.each_part(visit)
    }

    /// Visits the keys and values of this map. `example` shows what belongs here.
    pub(super) fn each_entry(
        self,
        example: &str,
        mut visit: impl FnMut(Json<'a>, Json<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.is_map() {
            return Err(self.error("a map is expected here", format!("write it like {example}")));
        }
        let mut key = None;
        self.each_part(|part| match key.take() {
            Some(key) => visit(key, part),
            None => {
                key = Some(part);
                Ok(())
            }
        })
    }

    /// The values of `keys` in this map, which has no others. `null` is no value.
    pub(super) fn fields<const N: usize>(
        self,
        keys: [&str; N],
        example: &str,
    ) -> Result<[Option<Json<'a>>; N], Error> {
        let mut values = [None; N];
        self.each_entry(example, |key, value| {
            let name = key.string().unwrap_or_default();
            let Some(index) = keys.iter().position(|known| *known == name) else {
                let help = match nearest(&name, keys) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("the keys are: {}", keys.join(", ")),
                };
                return Err(key.error(format!("the key {} is not known here", shown(&name)), help));
            };
            match values[index].replace(value) {
                Some(_) => Err(key.error(format!("the key `{name}` is given twice"), "keep one")),
                None => Ok(()),
            }
        })?;
        Ok(values.map(|value| value.filter(|value| value.text != "null")))
    }

    fn each_part(self, mut visit: impl FnMut(Json<'a>) -> Result<(), Error>) -> Result<(), Error> {
        let mut outcome = Ok(());
        let parts = Parts(|part: &'a RawValue| {
            outcome = visit(Json { text: part.get(), ..self });
            outcome.is_ok()
        });
        let parsed = serde_json::Deserializer::from_str(self.text).deserialize_any(parts);
        outcome?;
        parsed
            .map_err(|error| self.error(format!("this is not JSON: {error}"), "mend the JSON here"))
    }
}

/// Hands over the items of a list, or the keys and values of a map in turn, while they are wanted.
struct Parts<F>(F);

impl<'a, F: FnMut(&'a RawValue) -> bool> Visitor<'a> for Parts<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut list: A) -> Result<(), A::Error> {
        while list.next_element()?.is_some_and(&mut self.0) {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<(), A::Error> {
        while map.next_entry()?.is_some_and(|(key, value)| self.0(key) && self.0(value)) {}
        Ok(())
    }
}
