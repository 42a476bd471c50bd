//! The grammar of programs, rules and their clauses.

use gul_diagnostic::Problem;

use super::ast::*;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::quote::hint_back_quotes;
use gul_plan::AssignmentMode;

/// After this many errors the rest are likely to follow from them.
const MOST_ERRORS: usize = 10;

/// After an error, goes on at the next top-level statement.
pub(crate) fn parse_program(text: &str) -> Result<Vec<Statement>, Vec<Problem>> {
    let mut parser = Parser::new(text);
    let (mut statements, mut problems) = (Vec::new(), Vec::new());
    while parser.token.kind != Kind::End && problems.len() < MOST_ERRORS {
        match parser.statement() {
            Ok(statement) => statements.push(statement),
            Err(problem) => {
                problems.push(hint_back_quotes(problem, text));
                while parser.token.kind != Kind::End
                    && !(parser.bump().is(";") && parser.depth == 0)
                {}
            }
        }
    }
    if problems.is_empty() { Ok(statements) } else { Err(problems) }
}

/// One pattern, or nothing.
pub(crate) fn parse_graph(text: &str) -> Result<Pattern, Problem> {
    let mut parser = Parser::new(text);
    if parser.token.kind == Kind::End {
        return Ok(Pattern::default());
    }
    let pattern = parser.pattern().map_err(|problem| hint_back_quotes(problem, text))?;
    if parser.token.kind == Kind::End { Ok(pattern) } else { Err(parser.unexpected(None)) }
}

impl Parser<'_> {
    fn statement(&mut self) -> Parsed<Statement> {
        let start = self.token.span;
        let statement = if self.eat("repeat") {
            Statement::Repeat(self.block()?, start)
        } else if self.eat("method") {
            Statement::Method(self.method()?)
        } else {
            let body = if self.eat("match") { self.body()? } else { Body::default() };
            let rule = Rule { body, action: self.action()?, span: self.since(start) };
            let is_last = self.token.kind == Kind::End || self.depth > 0 && self.at("}");
            if !is_last {
                self.expect(";")?;
            }
            return Ok(Statement::Rule(Box::new(rule)));
        };
        self.eat(";");
        Ok(statement)
    }

    fn block(&mut self) -> Parsed<Vec<Statement>> {
        let open = self.expect("{")?;
        let mut statements = Vec::new();
        while !self.eat("}") {
            if self.token.kind == Kind::End {
                return Err(
                    Problem::new(open, "this `{` is never closed").help("end the block with `}`")
                );
            }
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn method(&mut self) -> Parsed<Method> {
        let name = self.name("the name of the method")?;
        let parameters = self.bracketed(["(", ")"], Self::variable)?;
        let locals = if self.eat("local") {
            self.list(|parser| parser.name("a class or a label"))?
        } else {
            Vec::new()
        };
        Ok(Method { name, parameters, locals, body: self.block()? })
    }

    pub(super) fn body(&mut self) -> Parsed<Body> {
        let distinct = self.eat("distinct");
        let pattern = self.pattern()?;
        let condition = if self.eat("where") { Some(self.expression()?) } else { None };
        Ok(Body { distinct, pattern, condition })
    }

    fn action(&mut self) -> Parsed<Action> {
        if self.at("return") {
            return self.query().map(Action::Query);
        }
        if self.at("add") || self.at("merge") || self.at("set") || self.at("delete") {
            return Ok(Action::Update(Box::new(self.update()?)));
        }
        if self.eat("abstract") {
            let objects = self.variable()?;
            let mut after = |keyword, what| self.expect(keyword).and_then(|_| self.name(what));
            let (label, class, member) =
                (after("by", "a label")?, after("into", "a class")?, after("via", "a label")?);
            return Ok(Action::Abstract { objects, label, class, member });
        }
        if self.eat("contract") {
            let objects = self.variable()?;
            self.expect("by")?;
            return Ok(Action::Contract { objects, key: self.variable()? });
        }
        if self.eat("call") {
            return Ok(Action::Call(
                self.name("the name of a method")?,
                self.bracketed(["(", ")"], Self::expression)?,
            ));
        }
        let problem = self.unexpected(None);
        let ends = self.token.kind == Kind::End || self.token.is(";") || self.token.is("}");
        Err(if ends {
            problem.help("a rule says what to do with its matches, as in `return count(*)`")
        } else {
            problem
        })
    }

    fn query(&mut self) -> Parsed<Query> {
        let span = self.expect("return")?;
        let distinct = self.eat("distinct");
        let columns = self.list(|parser| {
            let value = parser.expression()?;
            Ok((
                value,
                if parser.eat("as") { Some(parser.name("the name of the column")?) } else { None },
            ))
        })?;
        let mut order = Vec::new();
        if self.eat("order") {
            self.expect("by")?;
            order = self.list(|parser| {
                Ok((parser.expression()?, !parser.eat("asc") && parser.eat("desc")))
            })?;
        }
        let limit = if self.eat("limit") { Some(self.whole_number()?) } else { None };
        Ok(Query { distinct, columns, order, limit, span })
    }

    fn update(&mut self) -> Parsed<Update> {
        let (mut update, span) = (Update::default(), self.token.span);
        if self.eat("add") {
            update.addition = self.pattern()?;
        } else if self.eat("merge") {
            update.addition = self.pattern()?;
            let core = if !self.eat("per") {
                None
            } else if self.eat("(") {
                self.expect(")").map_err(|problem| {
                    problem.help("write `per a, b`, or `per ()` for the empty core")
                })?;
                Some(Vec::new())
            } else {
                Some(self.list(Self::variable)?)
            };
            update.merge = Some(Merge { core, span });
        }
        if self.eat("set") {
            update.assignments = self.list(Self::assignment)?;
        }
        if self.eat("delete") {
            update.deletions = self.list(Self::deletion)?;
        }
        Ok(update)
    }

    fn assignment(&mut self) -> Parsed<Assignment> {
        let owner = self.variable()?;
        if self.token.is(":") {
            return Err(self
                .unexpected(Some("`.`"))
                .help(format!("a class is given with `add ({}:Class)`", owner.text)));
        }
        self.expect(".")?;
        let label = self.name("a label")?;
        let modes = [
            (":=", AssignmentMode::Replace),
            ("+=", AssignmentMode::Add),
            ("-=", AssignmentMode::Remove),
        ];
        let Some((_, mode)) = modes.into_iter().find(|(symbol, _)| self.eat(symbol)) else {
            return Err(self.unexpected(None));
        };
        Ok(Assignment { owner, label, mode, value: self.expression()? })
    }

    fn deletion(&mut self) -> Parsed<Deletion> {
        if self.token.is("(") {
            return self.single_edge().map(Deletion::Edges);
        }
        let name = self.variable()?;
        if self.token.is(".") {
            return Err(self
                .unexpected(None)
                .help(format!("an attribute is cleared with `set {}.label := empty`", name.text)));
        }
        Ok(if self.eat(":") {
            Deletion::Class(name, self.name("a class")?)
        } else {
            Deletion::Variable(name)
        })
    }
}
