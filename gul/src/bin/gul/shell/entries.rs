//! Where an entry ends.

use super::tokens::tokens;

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

    /// The entries that `line` ends. An empty line ends any.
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
        if is_empty && !rest.is_empty() {
            ended.push(std::mem::take(&mut rest).trim_end());
        }
        let entries = ended.into_iter().map(|text| Entry::Statement(text.to_owned())).collect();
        self.pending = rest.to_owned();
        entries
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
        if depth == 0 && (token.text == ";" || token.text == "}" && starts_block(statement)) {
            ended.push(statement);
            start = None;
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
