//! The parser's position, and the errors that it makes from what it has tried there.

use gul_diagnostic::{Problem, Span};

use super::MAX_NESTING;
use super::ast::Name;
use super::lexer::{Kind, Lexer, Token};

/// The words that a variable can be called only in back quotes.
pub(super) const RESERVED: [&str; 19] = [
    "match", "where", "return", "add", "merge", "set", "delete", "and", "or", "not", "in", "is",
    "true", "false", "empty", "exists", "distinct", "group", "either",
];

pub(super) type Parsed<T> = Result<T, Problem>;

pub(super) struct Parser<'s> {
    pub(super) token: Token<'s>,
    lexer: Lexer<'s>,
    /// Where the last token taken ends.
    end: usize,
    /// The brackets that are open.
    pub(super) depth: usize,
    /// The longest chain of prefix and postfix operators within what is being parsed.
    tallest: usize,
    /// The keywords and symbols that would have been accepted in place of `token`.
    tried: Vec<&'static str>,
}

impl<'s> Parser<'s> {
    pub(super) fn new(text: &'s str) -> Self {
        let mut lexer = Lexer::new(text);
        Parser { token: lexer.next_token(), lexer, end: 0, depth: 0, tallest: 0, tried: Vec::new() }
    }

    /// The tokens after the present one, without end.
    pub(super) fn ahead(&self) -> impl Iterator<Item = Token<'s>> + Clone + use<'s> {
        let mut lexer = self.lexer;
        std::iter::repeat_with(move || lexer.next_token())
    }

    pub(super) fn peek(&self) -> Token<'s> {
        { self.lexer }.next_token()
    }

    pub(super) fn bump(&mut self) -> Token<'s> {
        if self.token.kind == Kind::Symbol {
            match self.token.text {
                "(" | "[" | "{" => self.depth += 1,
                ")" | "]" | "}" => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
        self.tried.clear();
        self.end = self.token.span.end;
        std::mem::replace(&mut self.token, self.lexer.next_token())
    }

    /// From `start` to the last token taken.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.end.max(start.start) }
    }

    /// Whether the token is this symbol or keyword. If not, an error here will offer it.
    pub(super) fn at(&mut self, expected: &'static str) -> bool {
        self.tried.push(expected);
        self.token.is(expected) || self.token.is_keyword(expected)
    }

    pub(super) fn eat(&mut self, expected: &'static str) -> bool {
        let found = self.at(expected);
        if found {
            self.bump();
        }
        found
    }

    pub(super) fn expect(&mut self, expected: &'static str) -> Parsed<Span> {
        let span = self.token.span;
        if !self.eat(expected) {
            return Err(self.unexpected(None));
        }
        if self.depth > MAX_NESTING { Err(too_deep(span)) } else { Ok(span) }
    }

    /// Items with commas between them; at least one.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Items with commas between them, in brackets; perhaps none.
    pub(super) fn bracketed<T>(
        &mut self,
        [open, close]: [&'static str; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        self.expect(open)?;
        let items = if self.token.is(close) { Vec::new() } else { self.list(item)? };
        self.expect(close)?;
        Ok(items)
    }

    /// Parses an operand and the operators that wrap it, of which `parse` returns the number.
    /// They nest without brackets, so they are counted here.
    pub(super) fn wrapped<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parsed<(T, usize)>,
    ) -> Parsed<T> {
        let (start, outer) = (self.token.span, std::mem::take(&mut self.tallest));
        let (parsed, layers) = parse(self)?;
        let height = self.tallest + layers;
        self.tallest = outer.max(height);
        if height > MAX_NESTING { Err(too_deep(start)) } else { Ok(parsed) }
    }

    /// Counts one more operator of a chain, before the chain can grow out of hand.
    pub(super) fn add_layer(&self, layers: &mut usize) -> Parsed<()> {
        *layers += 1;
        if *layers > MAX_NESTING { Err(too_deep(self.token.span)) } else { Ok(()) }
    }

    /// Any word or quoted name; `what` says which kind is due.
    pub(super) fn name(&mut self, what: &str) -> Parsed<Name> {
        if !self.token.is_name() {
            return Err(self.unexpected(Some(what)));
        }
        let token = self.bump();
        Ok(Name { text: token.name(), span: token.span })
    }

    pub(super) fn variable(&mut self) -> Parsed<Name> {
        if self.token.is_keyword("_") {
            let problem = Problem::new(
                self.token.span,
                "`_` is a new variable each time, so it cannot be referred to",
            );
            return Err(problem.help("give the node a name"));
        }
        if is_reserved(self.token) {
            let help = format!(
                "as the name of a variable, write it in back quotes: `{}`",
                self.token.text
            );
            return Err(self.unexpected(Some("a variable")).help(help));
        }
        self.name("a variable")
    }

    pub(super) fn whole_number(&mut self) -> Parsed<u64> {
        if self.token.kind == Kind::Number
            && let gul_value::Value::Int(int) = self.token.number(false)?
        {
            self.bump();
            return Ok(int.unsigned_abs());
        }
        Err(self.unexpected(Some("a whole number")))
    }

    /// The error for the present token. Without `expected`, it lists what was tried.
    pub(super) fn unexpected(&self, expected: Option<&str>) -> Problem {
        let Token { kind, text, span } = self.token;
        let found = match kind {
            Kind::Unclosed => {
                let what = if text.starts_with('`') { "name" } else { "string" };
                return Problem::new(span, format!("this {what} is never closed"))
                    .help(format!("end it with {}", &text[..1]));
            }
            Kind::End => "the end of the text".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Quoted => "a name".to_owned(),
            _ => format!(
                "`{}`",
                text.chars().take(40).flat_map(char::escape_debug).collect::<String>()
            ),
        };
        let expected = expected.map_or_else(|| self.alternatives(), str::to_owned);
        let mut problem = Problem::new(span, format!("expected {expected}, found {found}"));
        if kind == Kind::Word {
            let keywords =
                self.tried.iter().copied().filter(|tried| tried.starts_with(char::is_alphabetic));
            problem = problem.suggest(text, keywords);
        }
        match advice(self.token, &self.tried) {
            Some(advice) => problem.help(advice),
            None => problem,
        }
    }

    fn alternatives(&self) -> String {
        // Operators could follow almost anything, and would crowd out what was probably meant.
        let is_operator =
            |tried: &str| ["and", "or", "in"].contains(&tried) && self.tried.len() > 1;
        let mut names: Vec<String> = Vec::new();
        for name in
            self.tried.iter().filter(|tried| !is_operator(tried)).map(|tried| format!("`{tried}`"))
        {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        match names.pop() {
            Some(last) if names.is_empty() => last,
            Some(last) => format!("{} or {last}", names.join(", ")),
            None => "something else".to_owned(),
        }
    }
}

pub(super) fn is_reserved(token: Token<'_>) -> bool {
    RESERVED.iter().any(|word| token.is_keyword(word))
}

/// Whether `token` can be the name of a variable, or `_`.
pub(super) fn is_variable(token: Token<'_>) -> bool {
    token.is_name() && !is_reserved(token)
}

fn too_deep(span: Span) -> Problem {
    Problem::new(span, format!("this is nested more than {MAX_NESTING} deep"))
        .help("name the inner parts with variables, and write them side by side")
}

/// What to write for a habit from another language, or for a common omission.
fn advice(token: Token<'_>, tried: &[&str]) -> Option<&'static str> {
    let after_rule = tried.contains(&";");
    Some(match &*token.text.to_lowercase() {
        "create" | "insert" => "write `add`, or `merge` to add only what is missing",
        "remove" | "detach" => "write `delete`: a node takes its edges with it",
        "optional" => "put a count on the optional part, as in `(a)-[:likes]->(b [0..])`",
        "with" | "unwind" => "store what you need with `add`, and go on in the next rule",
        "per" => "`per` goes with `merge`; `add` makes its nodes once for every match",
        "." if tried.contains(&":=") => {
            "match the record, as in `(x {address: r})`, and set its attribute: `r.city := …`"
        }
        "skip" | "offset" => "there is only `limit`",
        "&" => "write `and`",
        "|" => "write `or`",
        "!" => "write `not`",
        "#" => "a comment starts with `//`",
        "=" if tried.contains(&":=") => "`:=` replaces, `+=` adds and `-=` removes",
        "=" if tried.is_empty() || tried.contains(&"not") => "equality is a single `=`",
        "is" if tried.contains(&"and") => {
            "`x.a = empty` tests for no value; `a is b` belongs in the pattern"
        }
        "“" | "”" | "‘" | "’" => "strings take straight quotes",
        "match" if tried.contains(&"where") => {
            "join the patterns with a comma, or end the rule before with `;`"
        }
        "add" | "merge" | "set" if after_rule => {
            "the order is `add` or `merge`, `set`, `delete`; a new rule starts after `;`"
        }
        "match" | "repeat" | "return" | "delete" | "method" | "call" if after_rule => {
            "end the rule before with `;`"
        }
        "(" if tried.contains(&",") => "put a comma between the parts of a pattern",
        _ => return None,
    })
}
