//! A rough cut of unfinished text: enough to tell code from strings, names and comments.

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) text: &'t str,
    pub(super) start: usize,
}

impl Token<'_> {
    pub(super) fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub(super) fn is_one_of(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }

    pub(super) fn is_name(&self) -> bool {
        self.text.starts_with(|first| first == '`' || is_in_word(first))
    }

    /// By how much it changes the number of open brackets.
    pub(super) fn nesting(&self) -> isize {
        match self.text {
            "(" | "[" | "{" => 1,
            ")" | "]" | "}" => -1,
            _ => 0,
        }
    }
}

/// Words, quoted text and single symbols. A quote that is not closed takes all the rest.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    let with_comments = std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let length = match rest.chars().next()? {
            '/' if rest.starts_with("//") => rest.find(['\n', '\r']),
            '"' | '\'' | '`' => quoted_length(rest.as_bytes()),
            first if is_in_word(first) => rest.find(|c| !is_in_word(c)),
            symbol => Some(symbol.len_utf8()),
        };
        let start = text.len() - rest.len();
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        Some(Token { text: token, start })
    });
    with_comments.filter(|token| !token.text.starts_with("//"))
}

fn is_in_word(character: char) -> bool {
    character == '_' || character.is_alphanumeric()
}

/// Strings escape with a backslash, and names write a back quote twice.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let (quote, mut at) = (bytes[0], 1);
    loop {
        at += match bytes.get(at..)? {
            [b'`', b'`', ..] if quote == b'`' => 2,
            [b'\\', ..] if quote != b'`' => 2,
            [byte, ..] if *byte == quote => return Some(at + 1),
            _ => 1,
        };
    }
}
