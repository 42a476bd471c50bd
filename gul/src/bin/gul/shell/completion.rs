//! What Tab offers.

use gul::Summary;
use gul::internal::quote_name;
use rustyline::completion::{Completer, FilenameCompleter, Pair};

use super::commands::COMMANDS;
use super::entries::COMMAND_MARKS;
use super::tokens::{Token, tokens};

const KEYWORDS: &str = "abstract add and as asc avg by call collect contract count delete desc \
    distinct either empty exists false group in into is limit local match max merge method min not \
    or order per repeat return set sum true via where";

pub(super) struct Completion {
    pub(super) names: Summary,
    /// The earlier lines of the statement.
    pub(super) pending: String,
}

/// What a bracket that is still open has begun.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Inside {
    Block,
    Parentheses,
    Edge,
    Attributes,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let command = typed.trim_start().strip_prefix(COMMAND_MARKS);
        let Some(command) = command.filter(|_| self.pending.is_empty()) else {
            return Ok(self.in_statement(typed));
        };
        let word = command.rsplit(' ').next().unwrap_or_default();
        let choices = match command.split_once(' ') {
            None => COMMANDS.map(|command| command.0).to_vec(),
            Some((name, _)) => match COMMANDS.iter().find(|command| command.0 == name) {
                Some((_, arguments, _)) if arguments.contains('|') => {
                    arguments.split('|').collect()
                }
                _ => return FilenameCompleter::new().complete_path(line, cursor),
            },
        };
        Ok((cursor - word.len(), starting_with(word, choices)))
    }
}

impl Completion {
    fn in_statement(&self, typed: &str) -> (usize, Vec<Pair>) {
        let text = format!("{}{typed}", self.pending);
        let mut before: Vec<Token<'_>> = tokens(&text).collect();
        let last = before.pop_if(|last| {
            last.end() == text.len() && { last.is_name() || last.text.starts_with(['"', '\'']) }
        });
        let word = last.map_or("", |last| last.text);
        let Some(start) = typed.len().checked_sub(word.len()) else { return (0, Vec::new()) };
        let choices = match (innermost(&before), before.last().map_or("", |token| token.text)) {
            (_, ".")
            | (Inside::Edge, ":" | "|" | "/" | "^" | "(")
            | (Inside::Attributes, "{" | ",") => self.names.labels().map(|label| label.0).collect(),
            (Inside::Block | Inside::Parentheses, ":") => {
                self.names.classes().map(|class| class.0).collect()
            }
            _ => KEYWORDS.split(' ').collect(),
        };
        (start, starting_with(word, choices))
    }
}

fn innermost(tokens: &[Token<'_>]) -> Inside {
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        let around = open.last().copied().unwrap_or(Inside::Block);
        let follows = |words| tokens[..position].last().is_some_and(|last| last.is_one_of(words));
        match token.text {
            "[" if follows(&["-"]) => open.push(Inside::Edge),
            "(" if around == Inside::Edge => open.push(Inside::Edge),
            "(" | "[" => open.push(Inside::Parentheses),
            "{" if around == Inside::Block || follows(&["exists", "count"]) => {
                open.push(Inside::Block);
            }
            "{" => open.push(Inside::Attributes),
            ")" | "]" | "}" => _ = open.pop(),
            _ => {}
        }
    }
    open.pop().unwrap_or(Inside::Block)
}

/// Names with control characters are left out, since they could steer the terminal.
fn starting_with(word: &str, names: Vec<&str>) -> Vec<Pair> {
    let start = word.trim_start_matches('`').to_lowercase();
    let fits =
        |name: &&str| name.to_lowercase().starts_with(&start) && !name.contains(char::is_control);
    let pair = |name: &str| Pair { display: name.to_owned(), replacement: quote_name(name).into() };
    names.into_iter().filter(fits).map(pair).collect()
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}
