//! Finding all parts of one kind in a syntax tree, however deep they lie.

use super::ast::{
    Action, Body, Expr, ExprKind, Method, Name, Pattern, Route, Rule, Statement, Target,
};

impl Statement {
    /// Every rule in `block`, in the order of the text, with the method that it is in.
    pub fn rules(block: &[Statement]) -> Vec<(&Rule, Option<&Method>)> {
        let mut rules = Vec::new();
        for statement in block {
            match statement {
                Statement::Rule(rule) => rules.push((&**rule, None)),
                Statement::Repeat(body, _) => rules.extend(Statement::rules(body)),
                Statement::Method(method) => {
                    let inner = Statement::rules(&method.body).into_iter();
                    rules.extend(inner.map(|(rule, inner)| (rule, inner.or(Some(method)))));
                }
            }
        }
        rules
    }
}

/// All that a rule is made of.
#[derive(Default)]
pub struct Contents<'a> {
    /// The patterns that it looks for.
    pub patterns: Vec<&'a Pattern>,
    /// Its expressions and their parts, the literals of nodes among them.
    pub exprs: Vec<&'a Expr>,
}

impl Rule {
    /// All that it is made of.
    pub fn contents(&self) -> Contents<'_> {
        let mut contents = Contents::default();
        contents.body(&self.body);
        match &self.action {
            Action::Query(query) => {
                query.columns.iter().for_each(|column| contents.expr(&column.0));
                query.order.iter().for_each(|key| contents.expr(&key.0));
            }
            Action::Update(update) => {
                contents.terms(&update.addition);
                update.assignments.iter().for_each(|assignment| contents.expr(&assignment.value));
            }
            Action::Call(_, arguments) => {
                arguments.iter().for_each(|argument| contents.expr(argument))
            }
            Action::Abstract { .. } | Action::Contract { .. } => {}
        }
        contents
    }
}

impl<'a> Contents<'a> {
    fn body(&mut self, body: &'a Body) {
        for body in body.with_inner_bodies() {
            self.patterns.push(&body.pattern);
            self.terms(&body.pattern);
            body.condition.iter().for_each(|condition| self.expr(condition));
        }
    }

    fn terms(&mut self, pattern: &'a Pattern) {
        pattern.nodes.iter().flat_map(|node| &node.literal).for_each(|literal| self.expr(literal));
        for edge in &pattern.edges {
            if let Target::Expr(term) = &edge.target {
                self.expr(term);
            }
            edge.attributes().unwrap_or_default().iter().for_each(|(_, value)| self.expr(value));
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        self.exprs.push(expr);
        if let ExprKind::Exists(body) | ExprKind::Count(body) = &expr.kind {
            self.body(body);
        }
        expr.parts().into_iter().for_each(|part| self.expr(part));
    }

    /// The names of its parameters, perhaps with repeats.
    pub fn parameters(&self) -> impl Iterator<Item = &'a str> {
        self.exprs.iter().filter_map(|expr| match &expr.kind {
            ExprKind::Parameter(name) => Some(&**name),
            _ => None,
        })
    }
}

impl Route {
    /// Its labels, from left to right.
    pub fn labels(&self) -> Vec<&Name> {
        match self {
            Route::Label(name) => vec![name],
            Route::Either(parts) | Route::Sequence(parts) => {
                parts.iter().flat_map(Route::labels).collect()
            }
            Route::Backwards(inner)
            | Route::OnceOrMore(inner)
            | Route::AnyTimes(inner)
            | Route::Optional(inner) => inner.labels(),
        }
    }
}
