//! The grammar of patterns.

use gul_diagnostic::{Problem, Span};
use gul_value::Sort;
use hashbrown::HashMap;

use super::ast::*;
use super::lexer::{Kind, Token};
use super::parser::{Parsed, Parser, is_variable};

/// A pattern being read.
#[derive(Default)]
struct Draft {
    pattern: Pattern,
    by_name: HashMap<String, usize>,
}

impl Draft {
    /// The position of the node with this name, which is new if the name is, or if there is none.
    fn mention(&mut self, name: Option<Name>, span: Span) -> usize {
        let next = self.pattern.nodes.len();
        let index =
            name.as_ref().map_or(next, |name| *self.by_name.entry_ref(&*name.text).or_insert(next));
        if index == next {
            self.pattern.nodes.push(Node { name, span, ..Node::default() });
        }
        self.pattern.nodes[index].mentions += 1;
        index
    }
}

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let mut draft = Draft::default();
        self.list(|parser| parser.element(&mut draft))?;
        Ok(draft.pattern)
    }

    /// `(a)-[:label]->(b)`, with nothing in the nodes but names.
    pub(super) fn single_edge(&mut self) -> Parsed<Pattern> {
        let bare_node = |parser: &mut Self, draft: &mut Draft| {
            parser.expect("(")?;
            let name = parser.variable()?;
            parser.expect(")").map_err(|problem| {
                problem.help("`delete` takes `x`, `x:Class` or `(x)-[:label]->(y)`")
            })?;
            let span = name.span;
            Ok(draft.mention(Some(name), span))
        };
        let mut draft = Draft::default();
        let first = bare_node(self, &mut draft)?;
        if !self.at_edge() {
            return Err(self
                .unexpected(Some("an edge"))
                .help("a node is deleted by its bare name: `delete x`"));
        }
        self.edge(&mut draft, first, bare_node)?;
        Ok(draft.pattern)
    }

    fn element(&mut self, draft: &mut Draft) -> Parsed<()> {
        let start = self.token.span;
        if self.token.is("(") {
            let mut last = self.node(draft)?;
            while self.at_edge() {
                last = self.edge(draft, last, Self::node)?;
            }
        } else if self.eat("group") {
            let body = self.braced_body()?;
            if !self.token.is("[") {
                return Err(self
                    .unexpected(Some("a count"))
                    .help("say how often the group must occur, as in `[1..]`"));
            }
            draft.pattern.groups.push((body, self.count()?));
        } else if self.eat("either") {
            let mut branches = vec![self.braced_body()?];
            self.expect("or")?;
            branches.push(self.braced_body()?);
            while self.eat("or") {
                branches.push(self.braced_body()?);
            }
            draft.pattern.unions.push((branches, start));
        } else if is_variable(self.token) && self.peek().is_keyword("is") {
            let (left, _, right) = (self.variable()?, self.bump(), self.variable()?);
            let [left, right] =
                [left, right].map(|name| draft.mention(Some(name.clone()), name.span));
            draft.pattern.equalities.push((left, right, self.since(start)));
        } else {
            let problem = self.unexpected(Some("a pattern"));
            return Err(if problem.help.is_some() {
                problem
            } else {
                problem.help("a node is written as `(x:Class)`")
            });
        }
        Ok(())
    }

    pub(super) fn braced_body(&mut self) -> Parsed<Body> {
        self.expect("{")?;
        let body = self.body()?;
        self.expect("}")?;
        Ok(body)
    }

    fn node(&mut self, draft: &mut Draft) -> Parsed<usize> {
        let start = self.expect("(")?;
        let name = if self.token.is_name() && !self.at_literal() {
            self.optional_variable()?
        } else {
            None
        };
        let index = draft.mention(name, start);
        while self.eat(":") {
            let class = self.name("a class")?;
            draft.pattern.nodes[index].classes.push(class);
        }
        self.sort_or_literal(&mut draft.pattern.nodes[index])?;
        if self.at("{") {
            self.attributes(draft, index)?;
        }
        if self.token.is("[") {
            let count = self.count()?;
            if let Some(first) = draft.pattern.nodes[index].count.replace(Box::new(count)) {
                return Err(
                    Problem::new(first.span, "this node has two counts").help("keep one of them")
                );
            }
        }
        let word = self.token.text;
        self.expect(")").map_err(|problem| problem.suggest(word, Sort::ALL.map(Sort::name)))?;
        let node = &mut draft.pattern.nodes[index];
        if node.span == start {
            node.span = self.since(start);
        }
        Ok(index)
    }

    fn optional_variable(&mut self) -> Parsed<Option<Name>> {
        if self.token.is_keyword("_") {
            self.bump();
            return Ok(None);
        }
        self.variable().map(Some)
    }

    fn sort_or_literal(&mut self, node: &mut Node) -> Parsed<()> {
        let start = self.token.span;
        let mut agrees = true;
        if self.at_literal() {
            let literal = self.literal()?;
            agrees = node.literal.as_ref().is_none_or(|first| match (&first.kind, &literal.kind) {
                (ExprKind::Literal(a), ExprKind::Literal(b)) => a == b,
                (ExprKind::Parameter(a), ExprKind::Parameter(b)) => a == b,
                _ => false,
            });
            node.literal = Some(Box::new(literal));
        } else if let Some(sort) = sort_of(self.token) {
            self.bump();
            agrees = node.sort.replace(sort).is_none_or(|first| first == sort);
        }
        if let (Some(sort), Some(Expr { kind: ExprKind::Literal(value), .. })) =
            (node.sort, node.literal.as_deref())
        {
            agrees &= sort == value.sort();
        }
        if agrees {
            return Ok(());
        }
        Err(Problem::new(self.since(start), "this node was given another sort or value before")
            .help("a variable written twice is one node; use a second variable"))
    }

    fn attributes(&mut self, draft: &mut Draft, owner: usize) -> Parsed<()> {
        self.bracketed(["{", "}"], |parser| {
            let label = parser.name("a label")?;
            parser.expect(":")?;
            parser.term(draft, owner, &label)
        })?;
        Ok(())
    }

    /// Adds an edge for the term, or one for each item of a list.
    fn term(&mut self, draft: &mut Draft, source: usize, label: &Name) -> Parsed<()> {
        let start = self.token.span;
        let target = if self.token.is("{") {
            let record = draft.mention(None, start);
            draft.pattern.nodes[record].sort = Some(Sort::Record);
            self.attributes(draft, record)?;
            Target::Node(record)
        } else if self.token.is("[") && self.is_whole_term() {
            return self
                .bracketed(["[", "]"], |parser| parser.term(draft, source, label))
                .map(drop);
        } else if self.token.is("(") && self.looks_like_node() && self.is_whole_term() {
            Target::Node(self.node(draft)?)
        } else if is_variable(self.token) && self.is_whole_term() {
            Target::Node(draft.mention(self.optional_variable()?, start))
        } else {
            Target::Expr(Box::new(self.expression()?))
        };
        let route = Route::Label(label.clone());
        draft.pattern.edges.push(Edge {
            source,
            route,
            target,
            undirected: false,
            is_attribute: true,
            details: None,
            span: self.since(start),
        });
        Ok(())
    }

    /// Whether no operator follows this token, or the brackets that it opens.
    fn is_whole_term(&self) -> bool {
        let mut depth = 0;
        let mut tokens = [self.token].into_iter().chain(self.ahead());
        tokens.find(|token| {
            depth += i32::from(["(", "[", "{"].iter().any(|open| token.is(open)));
            depth -= i32::from([")", "]", "}"].iter().any(|close| token.is(close)));
            depth == 0 || depth > super::MAX_NESTING as i32 || token.kind == Kind::End
        });
        depth > 0
            || tokens.next().is_some_and(|next| {
                next.kind == Kind::End || [",", "}", "]", ")"].iter().any(|end| next.is(end))
            })
    }

    /// Whether this `(` opens a node rather than an expression.
    fn looks_like_node(&self) -> bool {
        let mut tokens = self.ahead().peekable();
        let first = tokens.next_if(|&token| is_variable(token));
        while tokens.next_if(|token| token.is(":")).is_some() {
            tokens.next();
        }
        let rest: Vec<Token<'_>> = tokens.take(5).collect();
        let closes = |at: usize| ["{", "[", ")"].iter().any(|symbol| rest[at].is(symbol));
        let is_simple = |token: &Token<'_>| {
            matches!(token.kind, Kind::String | Kind::Number)
                || token.is_keyword("true")
                || token.is_keyword("false")
        };
        match &rest[..] {
            [open, second, third, ..]
                if open.is("{") && first.is_some_and(|word| word.is_keyword("count")) =>
            {
                second.is("}") || third.is(":") && second.is_name()
            }
            [open, ..] if open.is("[") => first.is_some() || !self.peek().is("["),
            [word, open, text, ..] if word.is_keyword("date") && open.is("(") => {
                text.kind == Kind::String && closes(4)
            }
            [sign, number, ..] if sign.is("-") => number.kind == Kind::Number && closes(2),
            [sign, ..] if sign.is("$") => closes(2),
            [token, ..] if is_simple(token) || sort_of(*token).is_some() => closes(1),
            _ => closes(0),
        }
    }

    fn at_edge(&self) -> bool {
        self.token.is("-") || self.token.is("<")
    }

    /// Reads an edge and, with `node`, its far end, whose position it returns.
    fn edge(
        &mut self,
        draft: &mut Draft,
        near: usize,
        node: impl Fn(&mut Self, &mut Draft) -> Parsed<usize>,
    ) -> Parsed<usize> {
        let start = self.token.span;
        let with_form = |problem: Problem| {
            problem.help("an edge is written `-[:label]->`, `<-[:label]-` or `-[:label]-`")
        };
        let leftwards = self.eat("<");
        self.expect("-").and_then(|_| self.expect("[")).map_err(with_form)?;
        let name = if self.token.is_name() { self.optional_variable()? } else { None };
        self.expect(":").map_err(with_form)?;
        let route = self.route()?;
        let attributes = if self.at("{") { Some(self.edge_attributes()?) } else { None };
        let count = if self.token.is("[") { Some(self.count()?) } else { None };
        if self.token.kind == Kind::Number {
            return Err(self
                .unexpected(None)
                .help("`a+` is one or more steps and `a/a?` one or two; for a step in either direction, write `(a|^a)` in place of `a`. A count is `[1..3]`"));
        }
        self.expect("]")?;
        self.expect("-").map_err(with_form)?;
        let rightwards = self.eat(">");
        let span = self.since(start);
        if leftwards && rightwards {
            return Err(with_form(Problem::new(span, "an edge has at most one arrowhead")));
        }
        let far = node(self, draft)?;
        let (source, target) = if leftwards { (far, near) } else { (near, far) };
        let has_details = name.is_some() || attributes.is_some() || count.is_some();
        let details = has_details.then(|| Box::new(EdgeDetails { name, attributes, count }));
        let undirected = !leftwards && !rightwards;
        draft.pattern.edges.push(Edge {
            source,
            route,
            target: Target::Node(target),
            undirected,
            is_attribute: false,
            details,
            span,
        });
        Ok(far)
    }

    fn edge_attributes(&mut self) -> Parsed<Vec<(Name, Expr)>> {
        self.bracketed(["{", "}"], |parser| {
            let name = parser.name("the name of an attribute")?;
            parser.expect(":")?;
            if parser.token.is("{") {
                return Err(Problem::new(
                    parser.token.span,
                    "the attributes of an edge hold basic values only",
                )
                .help("make the relationship an object of its own"));
            }
            Ok((name, parser.expression()?))
        })
    }

    fn count(&mut self) -> Parsed<Count> {
        let start = self.expect("[")?;
        let counter = if self.token.is_name() { Some(self.variable()?) } else { None };
        if counter.is_some() {
            self.expect(":=")
                .map_err(|problem| problem.help("a counter is written `[n := 1..]`"))?;
        }
        if self.token.is("..") {
            let most = Some(self.peek())
                .filter(|token| token.kind == Kind::Number)
                .map_or("", |token| token.text);
            return Err(Problem::new(self.token.span, "a count needs its lower end")
                .help(format!("write `[0..{most}]` if none will do, and `[1..{most}]` if not")));
        }
        let least = self.whole_number()?;
        let most = match self.eat("..") {
            false => Some(least),
            true if self.token.kind == Kind::Number => Some(self.whole_number()?),
            true => None,
        };
        self.expect("]")?;
        let span = self.since(start);
        match most {
            Some(most) if most < least => Err(Problem::new(span, "no number lies in this range")
                .help(format!("write `[{most}..{least}]`"))),
            _ => Ok(Count { counter, least, most, span }),
        }
    }

    fn route(&mut self) -> Parsed<Route> {
        self.route_chain("|", Route::Either, |parser| {
            parser.route_chain("/", Route::Sequence, Self::route_step)
        })
    }

    fn route_chain(
        &mut self,
        symbol: &str,
        join: fn(Vec<Route>) -> Route,
        part: fn(&mut Self) -> Parsed<Route>,
    ) -> Parsed<Route> {
        let first = part(self)?;
        if !self.token.is(symbol) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.token.is(symbol) {
            self.bump();
            parts.push(part(self)?);
        }
        Ok(join(parts))
    }

    fn route_step(&mut self) -> Parsed<Route> {
        self.wrapped(|parser| {
            let mut layers = 0;
            while parser.eat("^") {
                parser.add_layer(&mut layers)?;
            }
            let reversals = layers;
            let mut route = if parser.token.is("(") {
                parser.expect("(")?;
                let inner = parser.route()?;
                parser.expect(")").map(|_| inner)?
            } else {
                Route::Label(parser.name("a label")?)
            };
            let repeats = [
                ("+", Route::OnceOrMore as fn(_) -> _),
                ("*", Route::AnyTimes),
                ("?", Route::Optional),
            ];
            while let Some((_, repeat)) = repeats.iter().find(|(symbol, _)| parser.token.is(symbol))
            {
                parser.add_layer(&mut layers)?;
                parser.bump();
                route = repeat(Box::new(route));
            }
            Ok(((0..reversals).fold(route, |route, _| Route::Backwards(Box::new(route))), layers))
        })
    }
}

pub(super) fn sort_of(token: Token<'_>) -> Option<Sort> {
    Sort::from_name(token.text).filter(|_| token.kind == Kind::Word)
}
