//! What a program can put into the graph, and the data therefore says nothing about.

use gul_language::ast::{Action, Expr, ExprKind, Method, Route, Rule};
use gul_value::Value;
use hashbrown::HashSet;

#[derive(Default)]
pub(super) struct Writes<'p> {
    pub(super) classes: HashSet<&'p str>,
    pub(super) labels: HashSet<&'p str>,
    /// What gives the values that updates write, each with the position of its rule.
    terms: Vec<(usize, &'p Expr)>,
}

impl<'p> Writes<'p> {
    pub(super) fn of(rules: &[(&'p Rule, Option<&'p Method>)]) -> Self {
        let mut writes = Writes::default();
        for (number, (rule, method)) in rules.iter().enumerate() {
            for local in method.iter().flat_map(|method| &method.locals) {
                writes.classes.insert(&local.text);
                writes.labels.insert(&local.text);
            }
            writes.note(number, &rule.action);
        }
        writes
    }

    fn note(&mut self, rule: usize, action: &'p Action) {
        match action {
            Action::Abstract { class, member, .. } => {
                self.classes.insert(&class.text);
                self.labels.insert(&member.text);
            }
            Action::Update(update) => {
                let classes = update.addition.nodes.iter().flat_map(|node| &node.classes);
                self.classes.extend(classes.map(|class| &*class.text));
                self.labels.extend(update.assignments.iter().map(|set| &*set.label.text));
                for edge in &update.addition.edges {
                    let attributes = edge.attributes().unwrap_or_default();
                    self.labels.extend(attributes.iter().map(|(name, _)| &*name.text));
                    if let Route::Label(label) = &edge.route {
                        self.labels.insert(&label.text);
                    }
                }
                self.terms.extend(update.terms().into_iter().map(|term| (rule, term)));
            }
            Action::Call(_, arguments) => {
                self.terms.extend(arguments.iter().map(|term| (rule, term)))
            }
            Action::Query(_) | Action::Contract { .. } => {}
        }
    }

    /// Whether a rule other than `rule` may bring `value` into the graph.
    pub(super) fn may_add(&self, value: &Value<'_>, rule: usize) -> bool {
        self.terms.iter().any(|&(other, term)| other != rule && may_make(term, value))
    }
}

fn may_make(term: &Expr, value: &Value<'_>) -> bool {
    match &term.kind {
        ExprKind::Literal(other) => other == value,
        ExprKind::Union(parts) => parts.iter().any(|part| may_make(part, value)),
        _ => true,
    }
}
