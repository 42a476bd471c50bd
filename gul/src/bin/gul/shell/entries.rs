//! Where an entry ends.

use gul::internal::has_program_syntax;

use super::tokens::tokens;
use crate::failure::tell;

pub(super) enum Entry {
    /// A line such as `.save FILE`, without its dot.
    Command(String),
    Statement(String),
}

/// Makes entries of lines.
#[derive(Default)]
pub(super) struct Entries {
    pending: String,
}

impl Entries {
    /// The lines of a statement that has not ended yet.
    pub(super) fn pending(&self) -> &str {
        &self.pending
    }

    /// The entries that `line` ends. An empty line ends a statement that is whole, and no other: its
    /// second half might do harm alone.
    pub(super) fn push_line(&mut self, line: &str) -> Vec<Entry> {
        if let Some(command) = as_command(line).filter(|_| self.pending.is_empty()) {
            return vec![Entry::Command(command.to_owned())];
        }
        self.pending.extend([line, "\n"]);
        let is_empty = line.trim().is_empty();
        let may_end = line.contains(';') || line.contains('}') && starts_block(&self.pending);
        // A long statement is not scanned again for each of its lines.
        if !is_empty && !may_end && self.pending.len() > line.len() + 1 {
            return Vec::new();
        }
        let (mut ended, mut rest) = statements(&self.pending);
        if is_empty && !rest.is_empty() && has_program_syntax(rest) {
            ended.push(std::mem::take(&mut rest).trim_end());
        }
        let entries = ended.into_iter().map(|text| Entry::Statement(text.to_owned())).collect();
        self.pending = rest.to_owned();
        entries
    }

    /// The entries that the next `line` of a script ends, or for `None` its end.
    pub(super) fn take(&mut self, line: Option<&str>) -> Vec<Entry> {
        match line {
            Some(line) => self.push_line(line),
            None => self.finish().into_iter().collect(),
        }
    }

    fn finish(&mut self) -> Option<Entry> {
        let rest = std::mem::take(&mut self.pending).trim_end().to_owned();
        let lines = rest.lines().count();
        if lines > 1 && !has_program_syntax(&rest) {
            tell(&format!("note: the last {lines} lines are one entry, since nothing ends it"));
        }
        (!rest.is_empty()).then_some(Entry::Statement(rest))
    }
}

/// The finished statements of `text`, and the start of the next one.
pub(super) fn statements(text: &str) -> (Vec<&str>, &str) {
    let (mut ended, mut start, mut depth) = (Vec::new(), None, 0);
    for token in tokens(text) {
        // The `;` after a block is optional, and no statement of its own.
        if start.is_none() && token.text == ";" {
            continue;
        }
        let statement = &text[*start.get_or_insert(token.start)..token.end()];
        depth = (depth + token.nesting()).max(0);
        // Only a block can hold a `;`, so elsewhere one ends even what has an open bracket.
        let is_end = match token.text {
            ";" => depth == 0 || !starts_block(statement),
            "}" => depth == 0 && starts_block(statement),
            _ => false,
        };
        if is_end {
            ended.push(statement);
            (start, depth) = (None, 0);
        }
    }
    (ended, start.map_or("", |start| &text[start..]))
}

fn starts_block(statement: &str) -> bool {
    tokens(statement).next().is_some_and(|first| first.is_one_of(&["repeat", "method"]))
}

/// Besides the dot, this takes what people are used to from other shells.
fn as_command(line: &str) -> Option<&str> {
    let line = line.trim().trim_end_matches(';');
    let is_bare = ["help", "quit", "exit"].iter().any(|word| line.eq_ignore_ascii_case(word));
    if is_bare { Some(line) } else { line.strip_prefix(COMMAND_MARKS) }
}

pub(super) const COMMAND_MARKS: [char; 3] = ['.', '\\', ':'];
