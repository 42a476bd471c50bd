//! JSON, a token at a time.
//!
//! A library's streaming reader rounds long integers and does not say where a value lies, so only
//! the escapes in strings are left to one.

use std::borrow::Cow;

use gul_diagnostic::Diagnostic;
use gul_value::Value;

use super::builder::Builder;
use super::literal::Literal;
use crate::error::shown;
use crate::text::{Spot, Stream};
use crate::{Error, number};

/// Reads any number of values, which are each on one line if `is_by_line`.
pub(super) fn parse(
    stream: &mut Stream,
    is_by_line: bool,
    builder: &mut Builder,
) -> Result<(), Error> {
    let mut parser = Parser { stream, builder, is_by_line };
    while parser.skip_blanks(true)?.is_some() {
        parser.value()?;
    }
    Ok(())
}

struct Parser<'p, 's, 'b, 'd, 'g> {
    stream: &'p mut Stream<'s>,
    builder: &'p mut Builder<'b, 'd, 'g>,
    is_by_line: bool,
}

impl Parser<'_, '_, '_, '_, '_> {
    fn spot(&self) -> Spot {
        Spot::Byte(self.stream.offset())
    }

    /// Returns the byte after the blanks.
    fn skip_blanks(&mut self, and_line_ends: bool) -> Result<Option<u8>, Error> {
        loop {
            match self.stream.rest()?.bytes().next() {
                Some(b' ' | b'\t') => {}
                Some(b'\n' | b'\r') if and_line_ends => {}
                next => return Ok(next),
            }
            self.stream.advance(1);
        }
    }

    fn peek(&mut self) -> Result<Option<u8>, Error> {
        self.skip_blanks(!self.is_by_line)
    }

    /// Passes `mark` if it comes next.
    fn take(&mut self, mark: u8) -> Result<bool, Error> {
        let is_next = self.peek()? == Some(mark);
        self.stream.advance(usize::from(is_next));
        Ok(is_next)
    }

    fn value(&mut self) -> Result<(), Error> {
        let (next, spot) = (self.peek()?, self.spot());
        match next {
            Some(b'{') => {
                self.builder.open_map(spot)?;
                self.parts(b'}', Self::entry)
            }
            Some(b'[') => {
                self.builder.open_list(spot)?;
                self.parts(b']', Self::value)
            }
            Some(b'"') => {
                let text = string(self.stream, self.builder)?;
                self.builder.scalar(&text, Literal::Text, spot)
            }
            _ => self.word(spot),
        }
    }

    /// Reads from an opening bracket to `close`.
    fn parts(&mut self, close: u8, part: fn(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.stream.advance(1);
        if !self.take(close)? {
            part(self)?;
            while !self.take(close)? {
                if !self.take(b',')? {
                    return self.expected(&format!("`,` or `{}`", char::from(close)));
                }
                part(self)?;
            }
        }
        self.builder.close()
    }

    fn entry(&mut self) -> Result<(), Error> {
        if self.peek()? != Some(b'"') {
            return self.expected("a key in double quotes");
        }
        let spot = self.spot();
        let key = string(self.stream, self.builder)?;
        self.builder.key(&key, spot);
        if self.take(b':')? { self.value() } else { self.expected("`:`") }
    }

    fn word(&mut self, spot: Spot) -> Result<(), Error> {
        let ends_word =
            |byte: u8| !byte.is_ascii_alphanumeric() && !matches!(byte, b'-' | b'+' | b'.');
        let length =
            match token_length(self.stream, |rest| rest.iter().copied().position(ends_word))? {
                Some(length) => length,
                None => self.stream.rest()?.len(),
            };
        match self.stream.advance(length) {
            "" => self.expected("a value"),
            "null" => self.builder.scalar("null", Literal::Null, spot),
            word @ ("true" | "false") => {
                self.builder.scalar(word, Literal::Other(Value::Bool(word == "true")), spot)
            }
            word if is_number(word) => self.builder.scalar(word, Literal::Number, spot),
            word => {
                let error =
                    Diagnostic::error(format!("this is not JSON: {} is no value", shown(word)));
                Err(self.builder.error(error.help("put text in double quotes"), spot))
            }
        }
    }

    #[cold]
    fn expected(&mut self, what: &str) -> Result<(), Error> {
        let help = match self.stream.rest()?.chars().next() {
            None => "the file ends too early: was it cut off?",
            Some('\n' | '\r') => "the line ends too early; if values span lines, say --from json",
            Some('/' | '#') => "JSON has no comments: remove this one",
            Some(']' | '}') => "check the brackets, and that no comma stands before this one",
            Some('\'' | '“' | '”' | '„') => "JSON's quotes are straight double ones",
            Some('`') => "remove the Markdown code fence",
            Some(_) => "mend the JSON here",
        };
        let error = Diagnostic::error(format!("this is not JSON: {what} is expected"));
        Err(self.builder.error(error.help(help), self.spot()))
    }
}

/// Brings more text to hand until `find` sees where the token ends, or there is no more.
fn token_length(
    stream: &mut Stream,
    find: impl Fn(&[u8]) -> Option<usize>,
) -> Result<Option<usize>, Error> {
    loop {
        let length = find(stream.rest()?.as_bytes());
        if length.is_some() || !stream.extend()? {
            return Ok(length);
        }
    }
}

/// Reads the string that comes next.
fn string<'s>(stream: &'s mut Stream, builder: &Builder) -> Result<Cow<'s, str>, Error> {
    let spot = Spot::Byte(stream.offset());
    let refuse = |message: &str, help: &str| {
        builder.error(Diagnostic::error(format!("this is not JSON: {message}")).help(help), spot)
    };
    let quoted = token_length(stream, string_length)?.map(|length| stream.advance(length));
    let Some(quoted) = quoted.filter(|quoted| quoted.ends_with('"')) else {
        return Err(refuse(
            "this string is not closed on its line",
            r"close it, and write a line break as \n",
        ));
    };
    if !quoted.contains('\\') {
        return Ok(quoted[1..quoted.len() - 1].into());
    }
    serde_json::from_str(quoted).map(Cow::Owned).map_err(|_| {
        refuse(
            "this string has a bad escape, or half a character",
            r"write a backslash as \\ and a tab as \t",
        )
    })
}

/// The length up to and with the closing quote or a line feed.
fn string_length(rest: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr3(b'"', b'\\', b'\n', rest.get(at..)?)?;
        if rest[at] != b'\\' {
            return Some(at + 1);
        }
        at += 2;
    }
}

/// JSON's numbers, and the three that Python writes besides.
fn is_number(word: &str) -> bool {
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let is_sound = number::is_digits(whole)
        && (whole == "0" || !whole.starts_with('0'))
        && number::is_digits(fraction)
        && number::is_integer(exponent);
    is_sound || matches!(word, "NaN" | "Infinity" | "-Infinity")
}
