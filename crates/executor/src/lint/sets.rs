//! Places where a set is easily taken for a list, or for a choice.

use std::collections::{BTreeMap, BTreeSet};

use gul_diagnostic::{Problem, Span};
use gul_graph::store::Adjacency;
use gul_language::ast::{Expr, ExprKind, Name, Node, Pattern, Route, Target};
use gul_language::{quote_name, quote_variable};
use gul_value::{Direction, Label, Value};

use super::Linter;

impl<'p> Linter<'p> {
    /// `sum(shop.sold.price)` adds a set of prices, in which two sales at one price are one member.
    pub(super) fn sum_of_set(&mut self, aggregate: &Name, arguments: &'p [Expr]) {
        let counts_repeats = ["sum", "avg", "count", "collect"];
        if !counts_repeats.iter().any(|name| name.eq_ignore_ascii_case(&aggregate.text)) {
            return;
        }
        let name = &aggregate.text;
        let mut pending: Vec<&Expr> = arguments.iter().collect();
        while let Some(expr) = pending.pop() {
            let help = match &expr.kind {
                ExprKind::Attribute(owner, label) if self.may_coincide(owner, label) => {
                    let (step, label) = (self.source(owner), quote_name(&label.text));
                    format!(
                        "match the step, with `{}`, and write `{name}(each.{label})`; \
                         `{name}(distinct {step}.{label})` counts equal values once on purpose",
                        self.as_pattern(owner)
                    )
                }
                ExprKind::Union(parts) if is_of_attributes(parts) => {
                    format!("take `{name}` of each part, in a column of its own")
                }
                ExprKind::Arithmetic(..) | ExprKind::Negate(_) | ExprKind::Attribute(..) => {
                    pending.extend(expr.parts());
                    continue;
                }
                ExprKind::Call { name, .. } if !looks_at_whole_set(name) => {
                    pending.extend(expr.parts());
                    continue;
                }
                _ => continue,
            };
            let message = format!(
                "`{}` is a set, so `{name}` counts its equal values once",
                self.source(expr)
            );
            return self.warnings.push(Problem::new(expr.span, message).help(help));
        }
    }

    /// Whether `owner` can have two members with the same value under `label`.
    fn may_coincide(&self, owner: &Expr, label: &Name) -> bool {
        self.may_be_several(owner) && self.may_branch(label, Direction::Backward)
    }

    fn may_be_several(&self, expr: &Expr) -> bool {
        let ExprKind::Attribute(owner, label) = &expr.kind else { return false };
        self.may_branch(label, Direction::Forward) || self.may_be_several(owner)
    }

    fn may_branch(&self, name: &Name, direction: Direction) -> bool {
        self.writes.labels.contains(&*name.text)
            || self
                .graph
                .find_label(&name.text)
                .is_some_and(|label| has_long_row(self.graph.adjacency(label, direction)))
    }

    /// `x.a.b` as `(x)-[:a]->()-[:b]->(each)`.
    fn as_pattern(&self, mut path: &Expr) -> String {
        let mut steps = Vec::new();
        while let ExprKind::Attribute(owner, label) = &path.kind {
            steps.push(format!("-[:{}]->", quote_name(&label.text)));
            path = owner;
        }
        steps.reverse();
        format!("({}){}(each)", self.source(path), steps.join("()"))
    }

    /// `{id: [1, 2]}` asks for both values, where one of them was meant.
    pub(super) fn lists_of_one_attribute(&mut self, pattern: &'p Pattern) {
        let mut lists = BTreeMap::<(usize, &str), (&Name, Span, BTreeSet<&Value<'_>>)>::new();
        for edge in &pattern.edges {
            if let (Route::Label(name), Target::Expr(term)) = (&edge.route, &edge.target) {
                let list = lists.entry((edge.source, &name.text));
                let (_, span, values) = list.or_insert((name, term.span, BTreeSet::new()));
                *span = span.to(term.span);
                values.extend(self.constants(term));
            }
            let Route::Label(label) = &edge.route else { continue };
            for (name, term) in edge.attributes().unwrap_or_default() {
                let values: BTreeSet<_> = self.constants(term).into_iter().collect();
                if values.len() > 1 && self.links_have_one(label, name) {
                    let owner = edge.name().map_or("x".into(), |name| quote_variable(&name.text));
                    self.asks_for_all("link", &owner, name, term.span);
                }
            }
        }
        for ((source, _), (name, span, values)) in lists {
            let node = &pattern.nodes[source];
            let label = self.settled_label(name).filter(|_| values.len() > 1);
            if label.is_some_and(|label| self.nodes_have_one(node, label)) {
                let owner =
                    node.name.as_ref().map_or("x".into(), |name| quote_variable(&name.text));
                self.asks_for_all("node", &owner, name, span);
            }
        }
    }

    /// Whether some nodes have `label`, and none that `node` can bind has two values under it.
    fn nodes_have_one(&self, node: &Node, label: Label) -> bool {
        let (graph, rows) = (self.graph, self.graph.adjacency(label, Direction::Forward));
        let settled = node.classes.iter().filter(|name| !self.writes.classes.contains(&*name.text));
        let classes: Vec<_> = settled.filter_map(|name| graph.find_class(&name.text)).collect();
        let fits = |owner| classes.iter().all(|&class| graph.members(class).contains(owner));
        rows.edge_count() > 0
            && !(has_long_row(rows) && rows.rows().any(|(owner, row)| row.len() > 1 && fits(owner)))
    }

    fn links_have_one(&self, label: &Name, name: &Name) -> bool {
        let (Some(label), Some(name)) = (self.settled_label(label), self.settled_label(name))
        else {
            return false;
        };
        let graph = self.graph;
        graph.adjacency(label, Direction::Forward).rows().all(|(source, targets)| {
            let mut links = targets.iter().flat_map(|&target| graph.edges(source, label, target));
            links.all(|link| {
                graph.attributes(link.attributes).iter().filter(|pair| pair.0 == name).count() < 2
            })
        })
    }

    fn asks_for_all(&mut self, what: &str, owner: &str, name: &Name, span: Span) {
        let (label, values) = (quote_name(&name.text), &self.text[span.start..span.end]);
        // The span of a node's list leaves out its brackets.
        let is_bare = values.contains(',') && !values.starts_with('[');
        let list = if is_bare { format!("[{values}]") } else { values.to_owned() };
        let message = format!(
            "this never matches: it asks for all of these values, and no such {what} has more than one `{}`",
            name.text
        );
        let help = format!("for any one of them, write `where {owner}.{label} in {list}`");
        self.warnings.push(Problem::new(span, message).help(help));
    }
}

fn has_long_row(table: &Adjacency) -> bool {
    table.edge_count() > table.keys().len()
}

fn is_of_attributes(parts: &[Expr]) -> bool {
    parts.len() > 1 && parts.iter().all(|part| matches!(part.kind, ExprKind::Attribute(..)))
}

fn looks_at_whole_set(function: &Name) -> bool {
    let names = gul_plan::Aggregate::ALL.map(|aggregate| aggregate.name());
    names.iter().chain(&["size"]).any(|name| name.eq_ignore_ascii_case(&function.text))
}
