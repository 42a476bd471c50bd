//! Finding all parts of one kind in a syntax tree, however deep they lie.

use super::ast::{
    Action, Body, Expr, ExprKind, Method, Name, Pattern, Route, Rule, Statement, Target, Update,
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
                update.terms().into_iter().for_each(|term| contents.expr(term));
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
            body.pattern.terms().into_iter().for_each(|term| self.expr(term));
            body.condition.iter().for_each(|condition| self.expr(condition));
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

impl Pattern {
    /// The expressions that stand for its values: of nodes, of attributes and on links.
    pub fn terms(&self) -> Vec<&Expr> {
        let mut terms: Vec<_> =
            self.nodes.iter().filter_map(|node| node.literal.as_deref()).collect();
        for edge in &self.edges {
            if let Target::Expr(term) = &edge.target {
                terms.push(term);
            }
            terms.extend(edge.attributes().unwrap_or_default().iter().map(|(_, value)| value));
        }
        terms
    }
}

impl Update {
    /// The expressions whose values it writes.
    pub fn terms(&self) -> Vec<&Expr> {
        let mut terms = self.addition.terms();
        terms.extend(self.assignments.iter().map(|assignment| &assignment.value));
        terms
    }
}

impl Route {
    /// The routes that it is directly made of.
    pub fn parts(&self) -> &[Route] {
        match self {
            Route::Label(_) => &[],
            Route::Either(parts) | Route::Sequence(parts) => parts,
            Route::Backwards(inner)
            | Route::OnceOrMore(inner)
            | Route::AnyTimes(inner)
            | Route::Optional(inner) => std::slice::from_ref(inner),
        }
    }

    /// Its labels, from left to right.
    pub fn labels(&self) -> Vec<&Name> {
        match self {
            Route::Label(name) => vec![name],
            _ => self.parts().iter().flat_map(Route::labels).collect(),
        }
    }
}
