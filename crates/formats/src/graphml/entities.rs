//! The entities that a document declares. Those that name a file or an address are never read.

use gul_diagnostic::Diagnostic;
use hashbrown::HashMap;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::BytesRef;

use crate::error::shown;
use crate::limits::{self, Expansion};

#[derive(Default)]
pub(super) struct Entities {
    /// The text of each. An external one has none.
    declared: HashMap<String, Option<String>>,
    expansion: Expansion,
}

impl Entities {
    /// Takes in the declarations of a `<!DOCTYPE …>`.
    pub(super) fn declare(&mut self, doctype: &str) {
        let mut rest = doctype;
        while let Some(at) = rest.find(['<', '"', '\'']) {
            rest = &rest[at..];
            rest = if let Some(comment) = rest.strip_prefix("<!--") {
                comment.split_once("-->").map_or("", |parts| parts.1)
            } else if let Some(declaration) = rest.strip_prefix("<!ENTITY") {
                let (name, after) =
                    declaration.trim_start().split_once(char::is_whitespace).unwrap_or_default();
                let text = literal(after.trim_start()).map(|parts| parts.0.to_owned());
                self.declared.entry_ref(name).or_insert(text);
                after
            } else {
                literal(rest).map_or(&rest[1..], |parts| parts.1)
            };
        }
    }

    /// Appends what `&name;` stands for. `read` is how far the file has been read.
    pub(super) fn resolve(
        &mut self,
        name: &str,
        read: usize,
        out: &mut String,
    ) -> Result<(), Diagnostic> {
        Expander { declared: &self.declared, expansion: &mut self.expansion, read, out }
            .reference(name, 0)
    }

    /// Appends `text` with its references resolved.
    pub(super) fn unescape(
        &mut self,
        text: &str,
        read: usize,
        out: &mut String,
    ) -> Result<(), Diagnostic> {
        Expander { declared: &self.declared, expansion: &mut self.expansion, read, out }
            .text(text, 0)
    }
}

/// What is inside the quotes that `text` starts with, and what follows them.
fn literal(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    text[1..].split_once(quote)
}

struct Expander<'a> {
    declared: &'a HashMap<String, Option<String>>,
    expansion: &'a mut Expansion,
    read: usize,
    out: &'a mut String,
}

impl Expander<'_> {
    fn text(&mut self, mut text: &str, depth: usize) -> Result<(), Diagnostic> {
        while let Some((before, rest)) = text.split_once('&') {
            self.out.push_str(before);
            let (name, after) = rest.split_once(';').ok_or_else(|| unknown(rest))?;
            self.reference(name, depth)?;
            text = after;
        }
        self.out.push_str(text);
        Ok(())
    }

    fn reference(&mut self, name: &str, depth: usize) -> Result<(), Diagnostic> {
        if let Some(character) =
            BytesRef::new(name).resolve_char_ref().map_err(|_| unknown(name))?
        {
            self.out.push(character);
            return Ok(());
        }
        if let Some(text) = resolve_xml_entity(name) {
            self.out.push_str(text);
            return Ok(());
        }
        let refusal = |fault: &str| {
            Diagnostic::error(format!("the entity {} {fault}", shown(name)))
                .help("write its content in its place")
        };
        match self.declared.get(name).ok_or_else(|| unknown(name))? {
            None => Err(refusal("is external, and Gul reads no other file or address for it")),
            Some(text) if text.contains('<') => {
                Err(refusal("holds markup, which Gul does not expand"))
            }
            Some(text) => {
                limits::check_depth(depth)
                    .map_err(|error| error.help("no entity may refer to itself"))?;
                self.expansion.add(text.len(), self.read, "entities")?;
                self.text(text, depth + 1)
            }
        }
    }
}

fn unknown(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{} is no entity of this document", shown(&format!("&{name}"))))
        .help("write the character itself, and `&` as `&amp;`")
}
