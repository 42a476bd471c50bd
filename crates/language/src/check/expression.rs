//! Expressions.

use gul_diagnostic::{Problem, Span};
use gul_plan::{Aggregate, Comparison, Expr};
use gul_value::Value;

use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast::{self, ExprKind, Name};
use crate::syntax::hint_back_quotes;

pub(super) fn aggregate_named(name: &Name) -> Option<Aggregate> {
    Aggregate::ALL.into_iter().find(|aggregate| aggregate.name().eq_ignore_ascii_case(&name.text))
}

impl<'p> Checker<'p> {
    pub(super) fn expr(&mut self, expr: &'p ast::Expr) -> Checked<Expr> {
        if let Some(column) = self.as_column(expr)? {
            return Ok(column);
        }
        Ok(match &expr.kind {
            ExprKind::Literal(value) => Expr::Constant(value.clone().into()),
            ExprKind::Parameter(name) => match &self.parameter(name, expr.span)?[..] {
                [value] => Expr::Constant(value.clone()),
                values => Expr::Union(values.iter().cloned().map(Expr::Constant).collect()),
            },
            ExprKind::Variable(name) => {
                let var = self.rule.variables.get(name, expr.span);
                let var = var.map_err(|problem| hint_back_quotes(problem, self.text))?;
                self.require_ungrouped(expr.span)?;
                self.variable(var, expr.span)?
            }
            ExprKind::Union(parts) => Expr::Union(self.exprs(parts)?),
            ExprKind::All(parts) => Expr::All(self.exprs(parts)?),
            ExprKind::Any(parts) => Expr::Any(self.exprs(parts)?),
            ExprKind::Not(inner) => Expr::Not(self.boxed(inner)?),
            ExprKind::Negate(inner) => {
                Expr::Call(gul_functions::negation(), vec![self.expr(inner)?], expr.span)
            }
            ExprKind::Attribute(owner, label) => {
                Expr::Attribute(self.boxed(owner)?, self.label(label))
            }
            ExprKind::HasClass(owner, class) => {
                Expr::HasClass(self.boxed(owner)?, self.class(class))
            }
            ExprKind::Compare(Comparison::Equal, left, right) if is_empty(right) => {
                Expr::IsEmpty(self.boxed(left)?)
            }
            ExprKind::Compare(Comparison::Equal, left, right) if is_empty(left) => {
                Expr::IsEmpty(self.boxed(right)?)
            }
            ExprKind::Compare(comparison, left, right) => {
                self.comparison(*comparison, left, right)?
            }
            ExprKind::In(left, right) => self.comparison(Comparison::Equal, left, right)?,
            ExprKind::Arithmetic(first, rest) => {
                let first = self.boxed(first)?;
                let rest = rest
                    .iter()
                    .map(|(operator, span, part)| Ok((*operator, *span, self.expr(part)?)));
                Expr::Arithmetic(first, rest.collect::<Checked<_>>()?)
            }
            ExprKind::Call { name, distinct, arguments } => {
                self.call(name, *distinct, arguments, expr.span)?
            }
            ExprKind::Exists(body) | ExprKind::Count(body) => {
                let is_count = matches!(expr.kind, ExprKind::Count(_));
                let nested = self.nested(body, if is_count { u64::MAX } else { 1 }, expr.span)?;
                if !nested.given.is_empty() {
                    self.require_ungrouped(expr.span)?;
                }
                if is_count { Expr::Count(nested) } else { Expr::Exists(nested) }
            }
        })
    }

    fn boxed(&mut self, expr: &'p ast::Expr) -> Checked<Box<Expr>> {
        self.expr(expr).map(Box::new)
    }

    fn exprs(&mut self, exprs: &'p [ast::Expr]) -> Checked<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: &'p ast::Expr,
        right: &'p ast::Expr,
    ) -> Checked<Expr> {
        let mut sides = [self.boxed(left)?, self.boxed(right)?];

        // Against a fixed number, counting can stop just past it.
        if let [Expr::Count(count), Expr::Constant(bound)]
        | [Expr::Constant(bound), Expr::Count(count)] = sides.each_mut().map(|side| &mut **side)
            && let Value::Int(bound) = bound.value
        {
            count.enough = bound.max(0).unsigned_abs() + 1;
        }
        let [left, right] = sides;
        Ok(Expr::Compare(comparison, left, right))
    }

    fn call(
        &mut self,
        name: &Name,
        distinct: bool,
        arguments: &'p [ast::Expr],
        span: Span,
    ) -> Checked<Expr> {
        let check_arity = |arity: std::ops::RangeInclusive<usize>| {
            let takes = match (*arity.start(), *arity.end()) {
                _ if arity.contains(&arguments.len()) => return Ok(()),
                (1, 1) => "one argument".to_owned(),
                (least, most) if least == most => format!("{least} arguments"),
                (least, most) => format!("{least} or {most} arguments"),
            };
            Err(Problem::new(
                span,
                format!("`{}` takes {takes}, and has {}", name.text, arguments.len()),
            ))
        };
        if let Some(aggregate) = aggregate_named(name) {
            if !arguments.is_empty() {
                check_arity(1..=1).map_err(|problem| {
                    problem.help("`least` and `greatest` compare their arguments")
                })?;
            }
            return self.aggregate(aggregate, distinct, arguments.first(), span);
        }
        if distinct {
            return Err(Problem::new(span, "only an aggregate takes `distinct`")
                .help("the value of an expression is a set already"));
        }
        if name.text.eq_ignore_ascii_case("size") {
            check_arity(1..=1)?;
            return match &arguments[0].kind {
                // As a set, the list would lose its repeats.
                ExprKind::Call { name, distinct, arguments }
                    if aggregate_named(name) == Some(Aggregate::Collect)
                        && arguments.len() == 1 =>
                {
                    self.aggregate(Aggregate::Count, *distinct, arguments.first(), span)
                }
                ExprKind::Variable(name)
                    if self
                        .rule
                        .variables
                        .peek(name)
                        .is_some_and(|var| self.rule.variables[var].kind != Kind::Counter)
                        && !self.counted_vars(&arguments[0]).is_empty() =>
                {
                    self.aggregate(Aggregate::Count, false, arguments.first(), span)
                }
                _ => Ok(Expr::Size(self.boxed(&arguments[0])?)),
            };
        }
        let Some(function) = gul_functions::named(&name.text) else {
            let functions = gul_functions::all().iter().map(|function| function.name());
            let known = functions.chain(Aggregate::ALL.map(Aggregate::name)).chain(["size"]);
            return Err(Problem::new(name.span, format!("there is no function `{}`", name.text))
                .help(format!("there are {}", known.clone().collect::<Vec<_>>().join(", ")))
                .suggest(&name.text, known));
        };
        check_arity(function.arity())?;
        Ok(Expr::Call(function, self.exprs(arguments)?, span))
    }
}

fn is_empty(expr: &ast::Expr) -> bool {
    matches!(&expr.kind, ExprKind::Union(parts) if parts.is_empty())
}
