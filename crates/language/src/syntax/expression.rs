//! The grammar of expressions, from the loosest operator to the tightest.

use gul_diagnostic::{Problem, Span};
use gul_functions::BinaryOp;
use gul_plan::Comparison;
use gul_value::{Date, Value};

use super::ast::{Expr, ExprKind};
use super::lexer::Kind;
use super::parser::{Parsed, Parser, is_variable};

const COMPARISONS: [(&str, Comparison); 7] = [
    ("=", Comparison::Equal),
    ("!=", Comparison::Equal),
    ("<>", Comparison::Equal),
    ("<", Comparison::Less),
    ("<=", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.junction("or", ExprKind::Any, |parser| {
            parser.junction("and", ExprKind::All, Self::negation)
        })
    }

    fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    fn junction(
        &mut self,
        keyword: &'static str,
        join: fn(Vec<Expr>) -> ExprKind,
        part: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let start = self.token.span;
        let first = part(self)?;
        if !self.at(keyword) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(keyword) {
            parts.push(part(self)?);
        }
        Ok(self.finish(start, join(parts)))
    }

    /// An operand after any number of the prefix operator that `is_operator` recognises.
    fn prefixed(
        &mut self,
        is_operator: fn(&mut Self) -> bool,
        wrap: fn(Box<Expr>) -> ExprKind,
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        self.wrapped(|parser| {
            let (mut starts, mut layers) = (Vec::new(), 0);
            while is_operator(parser) {
                parser.add_layer(&mut layers)?;
                starts.push(parser.bump().span);
            }
            let operand = operand(parser)?;
            Ok((
                starts
                    .into_iter()
                    .rfold(operand, |inner, start| parser.finish(start, wrap(Box::new(inner)))),
                layers,
            ))
        })
    }

    fn negation(&mut self) -> Parsed<Expr> {
        self.prefixed(|parser| parser.at("not"), ExprKind::Not, Self::comparison)
    }

    fn at_comparison(&mut self) -> bool {
        self.at("in") || COMPARISONS.iter().any(|(symbol, _)| self.token.is(symbol))
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let start = self.token.span;
        let left = self.sum()?;
        if self.token.is_keyword("not") && self.peek().is_keyword("in") {
            return Err(Problem::new(self.token.span, "`not` stands before the whole test")
                .help("write `not a in b`"));
        }
        if !self.at_comparison() {
            return Ok(left);
        }
        let symbol = self.bump();
        let (left, right) = (Box::new(left), Box::new(self.sum()?));
        if self.at_comparison() {
            return Err(Problem::new(self.token.span, "comparisons do not chain")
                .help("write `a < b and b < c`"));
        }
        let test = match COMPARISONS.iter().find(|(text, _)| symbol.is(text)) {
            Some(&(_, comparison)) => {
                self.finish(start, ExprKind::Compare(comparison, left, right))
            }
            None => self.finish(start, ExprKind::In(left, right)),
        };
        Ok(if symbol.is("!=") || symbol.is("<>") {
            self.finish(start, ExprKind::Not(Box::new(test)))
        } else {
            test
        })
    }

    fn sum(&mut self) -> Parsed<Expr> {
        self.arithmetic(&[BinaryOp::Add, BinaryOp::Subtract], |parser| {
            parser.arithmetic(
                &[BinaryOp::Multiply, BinaryOp::Divide, BinaryOp::Remainder],
                |parser| {
                    parser.prefixed(
                        |parser| parser.token.is("-") && !parser.at_literal(),
                        ExprKind::Negate,
                        Self::access,
                    )
                },
            )
        })
    }

    fn arithmetic(
        &mut self,
        operators: &[BinaryOp],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let start = self.token.span;
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(&operator) =
            operators.iter().find(|operator| self.token.is(operator.symbol()))
        {
            rest.push((operator, self.bump().span, operand(self)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            self.finish(start, ExprKind::Arithmetic(Box::new(first), rest))
        })
    }

    fn access(&mut self) -> Parsed<Expr> {
        self.wrapped(|parser| {
            let (start, mut layers) = (parser.token.span, 0);
            let mut expr = parser.primary()?;
            while parser.token.is(".") || parser.token.is(":") {
                parser.add_layer(&mut layers)?;
                let kind = match parser.bump().is(".") {
                    true => ExprKind::Attribute(Box::new(expr), parser.name("a label")?),
                    false => ExprKind::HasClass(Box::new(expr), parser.name("a class")?),
                };
                expr = parser.finish(start, kind);
            }
            Ok((expr, layers))
        })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let (start, next) = (self.token.span, self.peek());
        let kind = if self.at_literal() {
            return self.literal();
        } else if self.token.is("(") {
            self.expect("(")?;
            let inner = self.expression()?;
            self.expect(")")?;
            if self.token.is("-")
                && self.peek().is("[")
                && self.ahead().nth(1).is_some_and(|token| token.is(":"))
            {
                return Err(Problem::new(self.since(start), "a pattern is not an expression")
                    .help("in a condition write `exists { … }`; in braces, name the node and add the edge after a comma"));
            }
            inner.kind
        } else if self.token.is("[") {
            ExprKind::Union(self.bracketed(["[", "]"], Self::expression)?)
        } else if self.eat("empty") {
            ExprKind::Union(Vec::new())
        } else if self.eat("exists") {
            ExprKind::Exists(Box::new(self.braced_body()?))
        } else if self.token.is_keyword("count") && next.is("{") {
            self.bump();
            ExprKind::Count(Box::new(self.braced_body()?))
        } else if is_variable(self.token) && next.is("(") {
            self.call()?
        } else if self.token.is_name() && next.is("{") {
            let problem =
                Problem::new(start, format!("`{}` cannot stand before braces", self.token.text));
            return Err(problem
                .help("write `exists { … }` or `count { … }`")
                .suggest(self.token.text, ["exists", "count"]));
        } else if is_variable(self.token) {
            ExprKind::Variable(self.variable()?.text)
        } else if self.token.is("*") {
            return Err(self
                .unexpected(Some("an expression"))
                .help("name the variables; `*` stands only in `count(*)`"));
        } else {
            return Err(self.unexpected(Some("an expression")));
        };
        Ok(self.finish(start, kind))
    }

    fn call(&mut self) -> Parsed<ExprKind> {
        let name = self.name("a function")?;
        self.expect("(")?;
        let distinct = self.eat("distinct");
        let is_star = !distinct && name.text.eq_ignore_ascii_case("count") && self.eat("*");
        let arguments = if is_star { Vec::new() } else { self.list(Self::expression)? };
        self.expect(")")?;
        Ok(ExprKind::Call { name, distinct, arguments })
    }

    pub(super) fn at_literal(&self) -> bool {
        match self.token.kind {
            Kind::String | Kind::Number => true,
            Kind::Symbol => {
                self.token.is("$") || self.token.is("-") && self.peek().kind == Kind::Number
            }
            Kind::Word if self.token.is_keyword("date") => {
                let next: Vec<_> = self.ahead().take(3).collect();
                next[0].is("(") && next[1].kind == Kind::String && next[2].is(")")
            }
            _ => self.token.is_keyword("true") || self.token.is_keyword("false"),
        }
    }

    /// Reads what [`Parser::at_literal`] has seen.
    pub(super) fn literal(&mut self) -> Parsed<Expr> {
        let first = self.bump();
        let value = match first.kind {
            Kind::String => Value::String(first.string()?.into()),
            Kind::Number => first.number(false)?,
            _ if first.is("-") => self.bump().number(true)?,
            _ if first.is("$") => {
                let name = self.name("the name of a parameter")?;
                return Ok(self.finish(first.span, ExprKind::Parameter(name.text)));
            }
            _ if first.is_keyword("date") => {
                let (_, text, _) = (self.bump(), self.bump(), self.bump());
                let problem = || {
                    Problem::new(text.span, "there is no such date")
                        .help("write a day as \"2024-03-01\"")
                };
                Value::Date(Date::parse(&text.string()?).ok_or_else(problem)?)
            }
            _ => Value::Bool(first.is_keyword("true")),
        };
        Ok(self.finish(first.span, ExprKind::Literal(value)))
    }
}
