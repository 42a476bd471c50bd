//! Putting a rule's plan into words.

use std::time::Duration;

use gul_model::eval::{Halt, Scope, Task};
use gul_model::explain::{Means, PlanStep, Purpose};
use gul_model::query::{Expr, Pattern, Span, Var};
use gul_model::{Direction, Graph, Label};

use crate::checked::Rule;
use crate::{Cell, Table, quote_name, quote_value, quote_variable};

/// The plan of one rule.
#[derive(Clone, Debug)]
pub struct RulePlan {
    /// Where the rule stands in the program.
    pub span: Span,
    /// A row for each step.
    pub steps: Table,
    /// How often the rule ran.
    pub runs: u64,
    /// How long those runs took together.
    pub time: Duration,
}

/// With `analyze`, the search is run for its real sizes.
pub(super) fn plan_of<'a>(
    rule: &'a Rule,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
    analyze: bool,
) -> Result<RulePlan, Halt> {
    let matcher = scope.matcher_to_explain(task, analyze)?;
    let words = Words { graph: scope.graph(), rule };
    let columns = ["step", "how", "estimated", "real"][..3 + usize::from(analyze)]
        .iter()
        .map(|&name| name.to_owned())
        .collect();
    let rows = matcher
        .explain()
        .into_iter()
        .map(|step| words.row(&step).into_iter().take(3 + usize::from(analyze)).collect())
        .collect();
    Ok(RulePlan { span: rule.span, steps: Table { columns, rows }, runs: 0, time: Duration::ZERO })
}

struct Words<'a> {
    graph: &'a Graph,
    rule: &'a Rule,
}

impl Words<'_> {
    fn row(&self, step: &PlanStep<'_>) -> [Cell; 4] {
        let verb = match step.purpose {
            Purpose::List => "list",
            Purpose::Count => "count",
            Purpose::Unite => "unite",
        };
        let means: Vec<String> =
            step.means.iter().map(|means| self.means(step.var, means)).collect();
        let how = if means.is_empty() {
            "the union of the steps within".to_owned()
        } else {
            means.join(", ")
        };
        [
            format!(
                "{}{verb} {}",
                "  ".repeat(step.depth),
                self.node(&self.rule.pattern, step.var)
            )
            .into(),
            how.into(),
            step.estimate.map_or(Cell::Null, |estimate| Cell::Int(estimate.ceil() as i64)),
            Cell::Int(step.bindings.try_into().unwrap_or(i64::MAX)),
        ]
    }

    fn means(&self, var: Var, means: &Means<'_>) -> String {
        match *means {
            Means::Scan => "scan".to_owned(),
            Means::Lookup => "look up".to_owned(),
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
        self.rule.var_names[var.index()]
            .as_ref()
            .map_or(format!("_{}", var.0), |name| quote_variable(name).into_owned())
    }

    fn label(&self, label: Label) -> String {
        written(self.graph.label_name(label)).into_owned()
    }

    fn node(&self, pattern: &Pattern, var: Var) -> String {
        let mut text = self.var(var);
        for node in pattern.nodes.iter().filter(|node| node.var == var) {
            text.extend(
                node.classes
                    .iter()
                    .map(|&class| format!(":{}", written(self.graph.class_name(class)))),
            );
            text.extend(node.sort.map(|sort| format!(" {sort}")));
            text.extend(node.value.map(|value| format!(" {}", self.expr(&Expr::Constant(value)))));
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
            Expr::Constant(value) => {
                self.graph.value(*value).map(|value| quote_value(&value)).unwrap_or_default()
            }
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
    fn pattern(&self, pattern: &Pattern) -> String {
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
