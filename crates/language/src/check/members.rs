//! Counted variables outside their parts, where each stands for the set of its members.

use gul_diagnostic::{Problem, Span};
use gul_plan::{Aggregate, AggregateCall, Effect, EffectKind, Expr, Members, Var};

use super::expression::aggregate_named;
use super::parts::{PartKind, Stage};
use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast::{self, ExprKind};

impl<'p> Checker<'p> {
    /// The value of a variable.
    pub(super) fn variable(&mut self, var: Var, span: Span) -> Checked<Expr> {
        match self.rule.variables[var].kind {
            _ if !self.is_single(var) => self.set_of_members(var, span),
            Kind::Node => Ok(Expr::Node(var)),
            Kind::Edge => Ok(Expr::Edge(var)),
            Kind::Counter => {
                let counts = &self.rule.variables[var].counts;
                let is_open = |&&part: &&usize| {
                    self.rule.parts[part]
                        .parent
                        .is_some_and(|parent| self.rule.parts[parent].stage == Stage::Open)
                };
                self.count_of(*counts.iter().find(is_open).unwrap_or(&counts[0]), span)
            }
        }
    }

    fn count_of(&mut self, part: usize, span: Span) -> Checked<Expr> {
        self.close_with_node(part, span)?;
        Ok(Expr::Count(Box::new(self.nested_parts(&[part], u64::MAX))))
    }

    /// The filters of an edge may name its counted node, so that is closed around it.
    fn close_with_node(&mut self, part: usize, span: Span) -> Checked<()> {
        match self.rule.parts[part].parent {
            Some(node) if self.rule.parts[node].stage == Stage::Waiting => self.close(node, span),
            _ => self.close(part, span),
        }
    }

    pub(super) fn set_of_members(&mut self, var: Var, span: Span) -> Checked<Expr> {
        let collect = |members, argument| {
            Expr::Over(
                Box::new(members),
                Box::new(AggregateCall {
                    aggregate: Aggregate::Collect,
                    distinct: false,
                    argument: Some(argument),
                    span,
                }),
            )
        };
        let variable = self.rule.variables[var].clone();
        if variable.kind != Kind::Counter {
            let member =
                if variable.kind == Kind::Edge { Expr::Edge(var) } else { Expr::Node(var) };
            return Ok(collect(self.members(&[var], span)?, member));
        }
        let mut numbers = Vec::new();
        for (&home, &counted) in variable.homes.iter().zip(&variable.counts) {
            numbers.push(collect(
                self.members_in(&[], &[home], true, span)?,
                self.count_of(counted, span)?,
            ));
        }
        Ok(Expr::Union(numbers))
    }

    /// The distinct ways to bind the counted `vars` together.
    fn members(&mut self, vars: &[Var], span: Span) -> Checked<Members> {
        let variables = &self.rule.variables;
        let (counters, bound): (Vec<Var>, Vec<Var>) =
            vars.iter().partition(|&&var| variables[var].kind == Kind::Counter);
        let holds_all = |&home: &usize| {
            vars.iter()
                .all(|&var| self.chain(home).iter().any(|part| variables[var].homes.contains(part)))
        };
        let mut homes: Vec<usize> = vars
            .iter()
            .flat_map(|&var| variables[var].homes.iter().copied())
            .filter(holds_all)
            .collect();
        homes.sort_unstable();
        homes.dedup();
        if homes.is_empty() {
            let names: Vec<String> =
                vars.iter().map(|&var| format!("`{}`", variables.name(var))).collect();
            return Err(Problem::new(
                span,
                format!(
                    "{} are counted apart, so they have no members in common",
                    names.join(" and ")
                ),
            )
            .help("use one aggregate for each, or put them into one `group { … }`"));
        }
        if let Some(&counter) =
            counters.iter().find(|&&counter| variables[counter].counts.len() > 1)
        {
            return Err(Problem::new(
                span,
                format!("several counts are called `{}`", variables.name(counter)),
            )
            .help("give each a name of its own"));
        }
        self.members_in(&bound, &homes, !counters.is_empty(), span)
    }

    /// A counter belongs to a whole binding of its part, so `with_all` takes every variable of that.
    fn members_in(
        &mut self,
        vars: &[Var],
        homes: &[usize],
        with_all: bool,
        span: Span,
    ) -> Checked<Members> {
        let mut members = Members { vars: vars.to_vec(), sources: Vec::new() };
        for &home in homes {
            self.close_with_node(home, span)?;
            let source = self.nested_parts(&self.chain(home), 1);
            members.vars.extend(source.kept.iter().filter(|_| with_all));
            members.sources.push(source);
        }
        members.vars.extend(members.vars.is_empty().then_some(Var::UNUSED));
        members.vars.sort_unstable();
        members.vars.dedup();
        Ok(members)
    }

    /// `part` and the parts around it, as far as their variables are not bound here.
    fn chain(&self, part: usize) -> Vec<usize> {
        let parent = |&part: &usize| {
            self.rule.parts[part]
                .parent
                .filter(|&parent| self.rule.parts[parent].stage != Stage::Open)
        };
        std::iter::successors(Some(part), parent).collect()
    }

    /// The variables that `expr` names, other than inside an aggregate or as `size(x)`.
    pub(super) fn vars_outside_aggregates(&self, expr: &ast::Expr) -> Vec<Var> {
        let (mut vars, mut pending) = (Vec::new(), vec![expr]);
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Variable(name) => vars.extend(self.rule.variables.peek(name)),
                ExprKind::Call { name, .. } if aggregate_named(name).is_some() => {}
                ExprKind::Call { name, arguments, .. }
                    if name.text.eq_ignore_ascii_case("size")
                        && matches!(arguments[0].kind, ExprKind::Variable(_)) => {}
                ExprKind::Exists(body) | ExprKind::Count(body) => {
                    for body in body.with_inner_bodies() {
                        vars.extend(
                            body.pattern
                                .names()
                                .filter_map(|name| self.rule.variables.peek(&name.text)),
                        );
                        pending.extend(&body.condition);
                    }
                }
                _ => pending.extend(expr.parts()),
            }
        }
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// The counted variables over which an aggregate of `argument` is taken within one embedding.
    pub(super) fn counted_vars(&self, argument: &ast::Expr) -> Vec<Var> {
        let is_counted = |&var: &Var| !self.is_single(var) || self.rule.at_hand.contains(&var);
        self.vars_outside_aggregates(argument).into_iter().filter(is_counted).collect()
    }

    /// Whether `argument` names a counted node or edge whose members are being chosen.
    pub(super) fn names_open_count(&self, argument: &ast::Expr) -> bool {
        let homes = self
            .vars_outside_aggregates(argument)
            .into_iter()
            .flat_map(|var| &self.rule.variables[var].homes);
        homes.map(|&home| &self.rule.parts[home]).any(|part| {
            part.stage == Stage::Open && matches!(part.kind, PartKind::Node | PartKind::Edge)
        })
    }

    /// An aggregate over the members of the counted `vars`, all of them even where one is at hand.
    pub(super) fn aggregate_within(
        &mut self,
        mut call: AggregateCall,
        argument: &'p ast::Expr,
        vars: Vec<Var>,
    ) -> Checked<Expr> {
        self.require_ungrouped(call.span)?;
        let around =
            (std::mem::take(&mut self.rule.columns), std::mem::take(&mut self.rule.at_hand));
        let members = self.members(&vars, call.span)?;
        self.rule.at_hand = vars;
        call.argument = Some(self.expr(argument)?);
        (self.rule.columns, self.rule.at_hand) = around;
        Ok(Expr::Over(Box::new(members), Box::new(call)))
    }

    /// The effect that `compile` makes, to be had for each member if some of `vars` are counted.
    pub(super) fn effect(
        &mut self,
        vars: &[Var],
        span: Span,
        compile: impl FnOnce(&mut Self) -> Checked<EffectKind>,
    ) -> Checked<Effect> {
        let mut counted: Vec<Var> =
            vars.iter().copied().filter(|&var| !self.is_single(var)).collect();
        counted.dedup();
        let members = if counted.is_empty() { None } else { Some(self.members(&counted, span)?) };
        self.rule.at_hand = counted;
        let kind = compile(self)?;
        self.rule.at_hand.clear();
        Ok(Effect::new(kind, members, span))
    }
}
