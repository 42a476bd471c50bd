//! The grammar of schemas.

use gul_diagnostic::Problem;
use gul_value::Sort;

use super::ast::{Constraint, Declaration, Field, FieldTarget};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::pattern::sort_of;
use super::quote::hint_back_quotes;

pub(crate) fn parse_declarations(text: &str) -> Parsed<Vec<Declaration>> {
    let (mut parser, mut declarations) = (Parser::new(text), Vec::new());
    while parser.token.kind != Kind::End {
        declarations.push(parser.declaration().map_err(|problem| hint_back_quotes(problem, text))?);
    }
    Ok(declarations)
}

impl Parser<'_> {
    fn declaration(&mut self) -> Parsed<Declaration> {
        let is_class = self.eat("class");
        if !is_class && !self.eat("type") {
            let problem = self.unexpected(None);
            return Err(match &*self.token.text.to_lowercase() {
                ";" | "," => problem.help("nothing stands between two declarations"),
                "extends" | ":" => {
                    problem.help("a subclass is written `class Engineer isa Employee`")
                }
                word => with_help(problem.suggest(word, Sort::ALL.map(Sort::name)), DECLARATION),
            });
        }
        let name = self.name("a name")?;
        let sort = sort_of(self.token).inspect(|_| _ = self.bump());
        let supers =
            if self.eat("isa") { self.list(|parser| parser.name("a name"))? } else { Vec::new() };
        let fields = if self.at("{") { self.fields()? } else { Vec::new() };
        Ok(Declaration { is_class, name, sort, supers, fields })
    }

    fn fields(&mut self) -> Parsed<Vec<Field>> {
        self.bracketed(["{", "}"], Self::field).map_err(|problem| with_help(problem, FIELD))
    }

    fn field(&mut self) -> Parsed<Field> {
        let label = self.name("the name of an attribute")?;
        self.expect(":")?;
        let first = self.token;
        let target = if first.is("{") {
            FieldTarget::InPlace(Sort::Record, self.fields()?)
        } else {
            let name = self.name("a class, a sort or `{`")?;
            match sort_of(first) {
                Some(sort) if self.token.is("{") => FieldTarget::InPlace(sort, self.fields()?),
                Some(sort) if first.text == sort.name() => FieldTarget::InPlace(sort, Vec::new()),
                sort => FieldTarget::Name(name, sort),
            }
        };
        let mut constraints = Vec::new();
        while let Some(&constraint) = Constraint::ALL.iter().find(|word| self.at(word.name())) {
            constraints.push((constraint, self.bump().span));
        }
        let link_fields = if self.eat("with") { self.fields()? } else { Vec::new() };
        Ok(Field { span: label.span.to(first.span), label, target, constraints, link_fields })
    }
}

const DECLARATION: &str = "a declaration is written `class Person { name: string }`";
const FIELD: &str =
    "attributes are written `{ name: string functional, boss: Person }`; each is a set";

fn with_help(problem: Problem, help: &str) -> Problem {
    if problem.help.is_some() { problem } else { problem.help(help) }
}
