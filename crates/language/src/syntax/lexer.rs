//! Cutting text into tokens, one at a time. Copying a lexer is how the parser looks ahead.

use gul_diagnostic::{Problem, Span};
use gul_value::{Float, Value};
use unicode_ident::{is_xid_continue, is_xid_start};

/// Symbols of two characters. Arrows are not among them: `a<-1` is a comparison.
const PAIRS: [&str; 8] = ["..", ":=", "+=", "-=", "<=", ">=", "!=", "<>"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a name.
    Word,
    /// A name in back quotes.
    Quoted,
    String,
    Number,
    /// Any other character, or one of [`PAIRS`].
    Symbol,
    /// A string or a quoted name that runs to the end of the text.
    Unclosed,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'s> {
    pub(super) kind: Kind,
    pub(super) text: &'s str,
    pub(super) span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Lexer<'s> {
    text: &'s str,
    at: usize,
}

pub(super) fn is_word(text: &str) -> bool {
    let mut chars = text.chars();
    chars.next().is_some_and(|first| first == '_' || is_xid_start(first))
        && chars.all(is_xid_continue)
}

/// The tokens of `text`, by which two spellings of one expression are recognised.
pub(crate) fn token_texts(text: &str) -> impl Iterator<Item = &str> {
    let mut lexer = Lexer::new(text);
    std::iter::from_fn(move || {
        Some(lexer.next_token()).filter(|token| token.kind != Kind::End).map(|token| token.text)
    })
}

impl<'s> Lexer<'s> {
    pub(super) fn new(text: &'s str) -> Self {
        Lexer { text, at: 0 }
    }

    pub(super) fn next_token(&mut self) -> Token<'s> {
        let end_of_last = self.at;
        self.skip_blanks();
        let rest = &self.text[self.at..];
        let length_while = |keep: fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let (kind, length) = match rest.chars().next() {
            None => {
                return Token {
                    kind: Kind::End,
                    text: "",
                    span: Span { start: end_of_last, end: end_of_last },
                };
            }
            Some('`') => quoted_length(rest)
                .map_or((Kind::Unclosed, rest.len()), |length| (Kind::Quoted, length)),
            Some('"' | '\'') => string_length(rest)
                .map_or((Kind::Unclosed, rest.len()), |length| (Kind::String, length)),
            Some('0'..='9') => (Kind::Number, number_length(rest.as_bytes())),
            Some(first) if first == '_' || is_xid_start(first) => {
                (Kind::Word, length_while(is_xid_continue))
            }
            Some(_) if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (Kind::Symbol, 2),
            Some(other) => (Kind::Symbol, other.len_utf8()),
        };
        let span = Span { start: self.at, end: self.at + length };
        self.at = span.end;
        Token { kind, text: &rest[..length], span }
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest = self.text[self.at..]
                .trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.at = self.text.len() - rest.len();
            if !rest.starts_with("//") {
                return;
            }
            self.at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        }
    }
}

/// A back quote inside a name is written twice.
fn quoted_length(text: &str) -> Option<usize> {
    let mut end = 0;
    while text[end..].starts_with('`') {
        end += text[end + 1..].find('`')? + 2;
    }
    Some(end)
}

fn string_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = 1;
    while *bytes.get(at)? != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

fn number_length(bytes: &[u8]) -> usize {
    let digits_from =
        |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = digits_from(0);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits_from(end + 1);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(end + 2),
        _ => end,
    }
}

impl Token<'_> {
    pub(super) fn is(&self, symbol: &str) -> bool {
        self.kind == Kind::Symbol && self.text == symbol
    }

    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    /// The name that a word or a quoted name stands for.
    pub(super) fn name(&self) -> Box<str> {
        match self.kind {
            Kind::Quoted => self.text[1..self.text.len() - 1].replace("``", "`").into(),
            _ => self.text.into(),
        }
    }

    pub(super) fn number(&self, negative: bool) -> Result<Value<'static>, Problem> {
        if let [b'0', b'0'..=b'9', ..] = self.text.as_bytes() {
            let problem = Problem::new(self.span, "a number cannot start with 0");
            return Err(problem.help(format!("drop the zero, or write \"{}\" for text", self.text)));
        }
        if self.text.contains(['.', 'e', 'E']) {
            let float = self
                .text
                .parse()
                .ok()
                .and_then(|size: f64| Float::new(if negative { -size } else { size }));
            return float
                .map(Value::Float)
                .ok_or_else(|| Problem::new(self.span, "this number is too large for a float"));
        }
        let int = self
            .text
            .parse()
            .ok()
            .and_then(|size: i128| (if negative { -size } else { size }).try_into().ok());
        int.map(Value::Int).ok_or_else(|| {
            Problem::new(self.span, "this number does not fit in 64 bits")
                .help("add `.0` for a float, or quote it for text")
        })
    }

    /// The text of a string, with its escapes resolved.
    pub(super) fn string(&self) -> Result<String, Problem> {
        let mut rest = &self.text[1..self.text.len() - 1];
        let mut text = String::with_capacity(rest.len());
        while let Some((plain, escape)) = rest.split_once('\\') {
            text.push_str(plain);
            let (character, length) = unescape(escape).ok_or_else(|| {
                let start = self.span.end - escape.len() - 2;
                Problem::new(Span { start, end: start + 2 }, "this is not an escape that strings have")
                    .help(r#"write \\ for a backslash; the others are \" \' \/ \b \f \n \r \t and \u with four hex digits"#)
            })?;
            text.push(character);
            rest = &escape[length..];
        }
        Ok(text + rest)
    }
}

/// The character meant by what follows a backslash, and how many bytes spell it.
fn unescape(escape: &str) -> Option<(char, usize)> {
    let unit = |at: usize| {
        let digits = escape
            .get(at..at + 4)
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let character = match escape.chars().next()? {
        same @ ('"' | '\'' | '\\' | '/') => same,
        'b' => '\u{8}',
        'f' => '\u{c}',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'u' => {
            let second = unit(7).filter(|_| escape.get(5..7) == Some("\\u"));
            let character =
                char::decode_utf16([unit(1)?].into_iter().chain(second)).next()?.ok()?;
            return Some((character, character.len_utf16() * 6 - 1));
        }
        _ => return None,
    };
    Some((character, 1))
}
