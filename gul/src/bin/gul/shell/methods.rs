//! The methods of earlier entries.
//!
//! A program must hold every method that it calls. Those it lacks are written after it, where they
//! leave its line numbers alone.

use std::collections::{BTreeMap, BTreeSet};

use super::entries::statements;
use super::tokens::{Token, tokens};

/// The text of each definition, by name.
#[derive(Default)]
pub(super) struct Methods(BTreeMap<String, String>);

impl Methods {
    pub(super) fn remember(&mut self, program: &str) {
        for statement in statements(program).0 {
            let mut tokens = tokens(statement);
            if let (Some(keyword), Some(name)) = (tokens.next(), tokens.next())
                && keyword.is_one_of(&["method"])
            {
                self.0.insert(name.text.trim_matches('`').to_owned(), statement.to_owned());
            }
        }
    }

    /// `program`, followed by the methods that it needs.
    pub(super) fn complete(&self, program: &str) -> String {
        let mut text = program.to_owned();
        // With a bracket open, the error belongs at the end of what was typed.
        if tokens(program).map(|token| token.nesting()).sum::<isize>() != 0 {
            return text;
        }
        let mut defined: BTreeSet<&str> = names_after("method", program).into_iter().collect();
        let mut called = names_after("call", program);
        let mut separator = if statements(program).1.is_empty() { "\n" } else { "\n;" };
        while let Some(name) = called.pop() {
            if let Some(definition) = self.0.get(name).filter(|_| defined.insert(name)) {
                text.extend([separator, definition]);
                separator = "\n";
                defined.extend(names_after("method", definition));
                called.extend(names_after("call", definition));
            }
        }
        text
    }
}

/// Each `NAME` in `keyword NAME(`.
fn names_after<'t>(keyword: &str, text: &'t str) -> Vec<&'t str> {
    let tokens: Vec<Token<'t>> = tokens(text).collect();
    let uses = tokens.windows(3).filter(|run| run[0].is_one_of(&[keyword]) && run[2].text == "(");
    uses.map(|run| run[1].text.trim_matches('`')).collect()
}
