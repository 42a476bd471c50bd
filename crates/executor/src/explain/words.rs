//! Putting the parts of a plan into words.

use gul_diagnostic::Span;
use gul_eval::explain::{Means, PlanStep};
use gul_graph::Graph;
use gul_language::{quote_name, quote_value, quote_variable};
use gul_plan::{Column, Expr, Operator, Pattern, Var};
use gul_value::{Direction, Label};

use crate::bind::BoundRule;

pub(super) struct Words<'a> {
    pub(super) graph: &'a Graph,
    pub(super) rule: &'a BoundRule,
    /// That of the program.
    pub(super) text: &'a str,
}

impl Words<'_> {
    /// The name of the operator at `position`, and what it works with.
    pub(super) fn operator(&self, position: usize) -> (&'static str, String) {
        let listed = |columns: &[Column]| self.quoted(columns.iter().map(|column| column.span));
        match &self.rule.operators[position] {
            Operator::Match(pattern) => ("match", self.pattern(pattern)),
            Operator::Filter(conditions) => {
                let conditions: Vec<String> = conditions.iter().map(|it| self.expr(it)).collect();
                ("filter", format!("where {}", conditions.join(" and ")))
            }
            Operator::Aggregate(grouping) => {
                let calls = self.quoted(grouping.aggregates.iter().map(|call| call.span));
                let by = if grouping.keys.is_empty() { "" } else { " by " };
                ("aggregate", format!("{calls}{by}{}", listed(&grouping.keys)).trim().to_owned())
            }
            Operator::Project(columns) => ("project", listed(columns)),
            Operator::Sort(keys) => {
                let columns = self.rule.columns_before(position);
                let keys = keys.iter().map(|key| {
                    self.quoted([columns[key.column].span])
                        + if key.descends { " desc, " } else { ", " }
                });
                ("sort", format!("by {}the whole row", keys.collect::<String>()))
            }
            Operator::Limit(limit) => ("limit", limit.to_string()),
        }
    }

    /// The texts at `spans`, on one line.
    fn quoted(&self, spans: impl IntoIterator<Item = Span>) -> String {
        let words =
            |span: Span| self.text[span.start..span.end].split_whitespace().collect::<Vec<_>>();
        spans.into_iter().map(|span| words(span).join(" ")).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn how(&self, step: &PlanStep<'_>) -> String {
        if step.means.is_empty() {
            return "the union of the steps within".to_owned();
        }
        step.means.iter().map(|means| self.means(step.var, means)).collect::<Vec<_>>().join(", ")
    }

    fn means(&self, var: Var, means: &Means<'_>) -> String {
        match *means {
            Means::Scan => "scan".to_owned(),
            Means::Lookup => "look up".to_owned(),
            Means::HashJoin => "hash join".to_owned(),
            Means::Narrowed(count) => format!("{count} candidates"),
            Means::Neighbour(from, label, direction) => self.edge(from, label, direction, var),
            Means::NoNeighbour(from, label, direction) => {
                format!("no {}", self.edge(from, label, direction, var))
            }
            Means::Edges => "each edge".to_owned(),
            Means::Differs(other) => format!("not {}", self.var(other)),
            Means::Condition(condition) => format!("where {}", self.expr(condition)),
            Means::Remembered => "remembered".to_owned(),
            Means::Shared => "on all threads".to_owned(),
        }
    }

    fn var(&self, var: Var) -> String {
        self.rule.variables[var.index()]
            .name
            .as_ref()
            .map_or(format!("_{}", var.0), |name| quote_variable(name).into_owned())
    }

    fn label(&self, label: Label) -> String {
        written(self.graph.label_name(label)).into_owned()
    }

    pub(super) fn node(&self, pattern: &Pattern, var: Var) -> String {
        let mut text = self.var(var);
        for node in pattern.nodes.iter().filter(|node| node.var == var) {
            text.extend(
                node.classes
                    .iter()
                    .map(|&class| format!(":{}", written(self.graph.class_name(class)))),
            );
            text.extend(node.sort.map(|sort| format!(" {sort}")));
            text.extend(node.value.as_ref().map(|it| format!(" {}", quote_value(&it.value))));
        }
        text
    }

    fn edge(&self, from: Var, label: Label, direction: Option<Direction>, to: Var) -> String {
        let (tail, head) = match direction {
            Some(Direction::Forward) => ("", ">"),
            Some(Direction::Backward) => ("<", ""),
            None => ("", ""),
        };
        format!("({}){tail}-[:{}]-{head}({})", self.var(from), self.label(label), self.var(to))
    }

    fn expr(&self, expr: &Expr) -> String {
        let joined = |parts: &[Expr], between: &str| {
            parts.iter().map(|part| self.expr(part)).collect::<Vec<_>>().join(between)
        };
        match expr {
            Expr::Constant(constant) => quote_value(&constant.value),
            Expr::Node(var) | Expr::Edge(var) => self.var(*var),
            Expr::Input(input) => format!("#{input}"),
            Expr::Union(parts) => format!("[{}]", joined(parts, ", ")),
            Expr::Attribute(owner, label) => format!("{}.{}", self.expr(owner), self.label(*label)),
            Expr::HasClass(owner, class) => {
                format!("{}:{}", self.expr(owner), written(self.graph.class_name(*class)))
            }
            Expr::IsEmpty(inner) => format!("{} = empty", self.expr(inner)),
            Expr::Size(inner) => format!("size({})", self.expr(inner)),
            Expr::Not(inner) => format!("not {}", self.expr(inner)),
            Expr::All(parts) => format!("({})", joined(parts, " and ")),
            Expr::Any(parts) => format!("({})", joined(parts, " or ")),
            Expr::Compare(comparison, left, right) => {
                format!("{} {} {}", self.expr(left), comparison.symbol(), self.expr(right))
            }
            Expr::Arithmetic(first, rest) => {
                let rest = rest.iter().map(|(operator, _, part)| {
                    format!(" {} {}", operator.symbol(), self.expr(part))
                });
                format!("({}{})", self.expr(first), rest.collect::<String>())
            }
            Expr::Call(function, arguments, _) => {
                format!("{}({})", function.name(), joined(arguments, ", "))
            }
            Expr::Exists(nested) => format!("exists {{ {} }}", self.pattern(&nested.pattern)),
            Expr::CountIn(nested, range) => {
                let most =
                    if *range.end() == u64::MAX { String::new() } else { range.end().to_string() };
                format!(
                    "count {{ {} }} in [{}..{most}]",
                    self.pattern(&nested.pattern),
                    range.start()
                )
            }
            Expr::Over(_, call) => {
                format!("{}({})", call.aggregate.name(), joined(call.argument.as_slice(), ""))
            }
            Expr::Reaches(reach) => {
                format!("({})-[:route]->({})", self.var(reach.ends[0]), self.var(reach.ends[1]))
            }
            Expr::HasAll(owner, label, targets) => {
                format!("{}.{} has {}", self.expr(owner), self.label(*label), self.expr(targets))
            }
            Expr::Count(nested) => format!("count {{ {} }}", self.pattern(&nested.pattern)),
        }
    }

    /// Just enough to recognise it by.
    pub(super) fn pattern(&self, pattern: &Pattern) -> String {
        let first = match (pattern.edges.first(), pattern.nodes.first()) {
            (Some(edge), _) => self.edge(
                edge.source,
                edge.label,
                (!edge.undirected).then_some(Direction::Forward),
                edge.target,
            ),
            (None, node) => {
                node.map(|node| format!("({})", self.node(pattern, node.var))).unwrap_or_default()
            }
        };
        if pattern.edges.len() > 1 || !pattern.conditions.is_empty() {
            first + " …"
        } else {
            first
        }
    }
}

/// A name as the program has it, without what makes a local one unique.
fn written(name: &str) -> std::borrow::Cow<'_, str> {
    quote_name(name.split('\0').find(|part| !part.is_empty()).unwrap_or(name))
}
