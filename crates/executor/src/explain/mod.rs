//! A rule's plan as a table: its operators, the engine's steps within the match, and the nested
//! searches within either.

mod words;

use std::time::Duration;

use gul_diagnostic::Span;
use gul_eval::explain::{Means, PlanStep, Purpose};
use gul_eval::{Scope, Search, Task};
use gul_plan::{Action, Expr, Nested, Pattern};

use crate::bind::BoundRule;
use crate::cell::Cell;
use crate::pipeline::{Meter, Meters};
use crate::table::{Table, table_of};
use words::Words;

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

impl RulePlan {
    /// Adds a step that has changed so many facts.
    pub(crate) fn add_changes(&mut self, step: &str, facts: usize, time: Duration) {
        let how = "nodes, memberships and edges that come or go".to_owned();
        let line = Line { real: Some(facts as u64), time: Some(time), ..Line::new(0, step, how) };
        self.steps.push_row(line.cells(true));
    }
}

/// What would be done for `task`, with the engine's estimates.
pub(crate) fn planned<'a>(
    rule: &'a BoundRule,
    text: &str,
    scope: &Scope<'a>,
    task: Task<'a, '_>,
) -> RulePlan {
    let mut writer = Writer::new(rule, text, scope);
    writer.lines.push(Line::new(0, "match", String::new()));
    writer.steps(&rule.pattern, &scope.matcher(task).explain(), 1);
    writer.operators(&Meters::default());
    writer.finish(false)
}

/// What has been done in `scope`. Times are sums over the threads.
pub(crate) fn analysed<'a>(
    rule: &'a BoundRule,
    text: &str,
    scope: &Scope<'a>,
    meters: &Meters,
) -> RulePlan {
    let mut writer = Writer::new(rule, text, scope);
    let searches = scope.profile().map(|profile| profile.of(None)).unwrap_or_default();
    let time: Duration = searches.iter().map(|search| search.time).sum();
    let after = meters.after_match();
    let (real, time) = (Some(after.rows()), Some(time.saturating_sub(after.time())));
    writer.lines.push(Line { real, time, ..Line::new(0, "match", String::new()) });
    searches.iter().for_each(|search| writer.steps(&rule.pattern, &search.steps, 1));
    writer.operators(meters);
    writer.finish(true)
}

struct Line {
    step: String,
    how: String,
    estimate: Option<f64>,
    real: Option<u64>,
    time: Option<Duration>,
}

impl Line {
    fn new(depth: usize, step: &str, how: String) -> Line {
        Line { step: "  ".repeat(depth) + step, how, estimate: None, real: None, time: None }
    }

    fn cells(self, is_analysed: bool) -> Vec<Cell> {
        let estimate =
            self.estimate.map_or(Cell::Null, |estimate| Cell::Int(estimate.ceil() as i64));
        if !is_analysed {
            return vec![self.step.into(), self.how.into(), estimate];
        }
        let time = self.time.map_or(Cell::Null, |time| Cell::Float(time.as_micros() as f64 / 1e3));
        let real =
            self.real.map_or(Cell::Null, |real| Cell::Int(real.try_into().unwrap_or(i64::MAX)));
        vec![self.step.into(), self.how.into(), time, estimate, real]
    }
}

struct Writer<'a, 's> {
    rule: &'a BoundRule,
    scope: &'s Scope<'a>,
    words: Words<'s>,
    lines: Vec<Line>,
}

impl<'a: 's, 's> Writer<'a, 's> {
    fn new(rule: &'a BoundRule, text: &'s str, scope: &'s Scope<'a>) -> Self {
        Writer { rule, scope, words: Words { graph: scope.graph(), rule, text }, lines: Vec::new() }
    }

    fn finish(self, is_analysed: bool) -> RulePlan {
        let columns: &[&str] = if is_analysed {
            &["step", "how", "ms", "estimated", "real"]
        } else {
            &["step", "how", "estimated"]
        };
        let steps = table_of(columns, self.lines.into_iter().map(|line| line.cells(is_analysed)));
        RulePlan { span: self.rule.span, steps, runs: 0, time: Duration::ZERO }
    }

    fn operators(&mut self, meters: &Meters) {
        let rule = self.rule;
        for (position, operator) in rule.operators.iter().enumerate() {
            let (step, how) = self.words.operator(position);
            self.metered(step, how, meters.operator(position));
            operator.exprs().into_iter().for_each(|expr| self.searches_in(expr, 1));
        }
        let step = if let Action::Return(_) = rule.action { "return" } else { "gather" };
        self.metered(step, String::new(), meters.operator(rule.operators.len()));
        if let Action::Update(update) = &rule.action {
            let members = update.effects.iter().flat_map(|effect| &effect.members);
            members
                .flat_map(|members| &members.sources)
                .for_each(|it| self.nested("members", it, 1));
            if let Some(merge) = &update.merge {
                self.nested("exists", &merge.extension, 1);
                if self.scope.profile().is_some() {
                    self.nested("exists", &merge.extension_by_value.1, 1);
                }
            }
        }
        rule.action.exprs().into_iter().for_each(|expr| self.searches_in(expr, 1));
    }

    fn metered(&mut self, step: &str, mut how: String, meter: Meter<'_>) {
        if meter.one_by_one() > 0 {
            let blank = if how.is_empty() { "" } else { " " };
            how += &format!("{blank}({} values one by one)", meter.one_by_one());
        }
        self.lines.push(Line {
            real: Some(meter.rows()),
            time: Some(meter.time()),
            ..Line::new(0, step, how)
        });
    }

    fn steps(&mut self, pattern: &Pattern, steps: &[PlanStep<'a>], depth: usize) {
        for step in steps {
            let verb = match step.purpose {
                Purpose::List => "list",
                Purpose::Count => "count",
                Purpose::Unite => "unite",
            };
            let name = format!("{verb} {}", self.words.node(pattern, step.var));
            let line = Line::new(depth + step.depth, &name, self.words.how(step));
            self.lines.push(Line { estimate: step.estimate, real: Some(step.bindings), ..line });
            for means in &step.means {
                if let Means::Condition(condition) = means {
                    self.searches_in(condition, depth + step.depth + 1);
                }
            }
        }
    }

    fn searches_in(&mut self, expr: &'a Expr, depth: usize) {
        let purpose = match expr {
            Expr::Exists(_) => "exists",
            Expr::Over(..) => "members",
            _ => "count",
        };
        expr.nested().iter().for_each(|nested| self.nested(purpose, nested, depth));
        expr.for_each_part(|part| self.searches_in(part, depth));
    }

    /// The real number of a nested search is how often it ran.
    fn nested(&mut self, purpose: &str, nested: &'a Nested, depth: usize) {
        let name = format!("{purpose} {{ {} }}", self.words.pattern(&nested.pattern));
        let line = || Line::new(depth, &name, "a nested search".to_owned());
        let Some(profile) = self.scope.profile() else {
            let search = Search {
                given: &nested.given,
                enough: nested.enough,
                ..Search::count(&nested.pattern)
            };
            self.lines.push(line());
            return self.steps(&nested.pattern, &self.scope.plan(&search).explain(), depth + 1);
        };
        for search in profile.of(Some(nested.id)) {
            self.lines.push(Line { real: Some(search.runs), time: Some(search.time), ..line() });
            // The estimates are for as many runs as the plan was made for, not for those it had.
            let steps = search.steps.into_iter().map(|step| PlanStep { estimate: None, ..step });
            self.steps(&nested.pattern, &steps.collect::<Vec<_>>(), depth + 1);
        }
    }
}
