//! `return`: columns, grouping and order.

use gul_diagnostic::{Problem, Span};
use gul_plan::{Aggregate, AggregateCall, Column, Expr, Grouping, Operator, SortKey};

use super::expression::aggregate_named;
use super::parts::circular;
use super::{Checked, Checker};
use crate::syntax::ast::{self, ExprKind};
use crate::syntax::token_texts;

/// What an expression can mean because it stands in a `return`.
#[derive(Default)]
pub(super) struct ColumnScope<'p> {
    /// In `order by`, the columns by name.
    named: Vec<(String, &'p ast::Expr)>,
    /// Present while an expression is about a whole group: the grouping so far, and how its keys
    /// are written.
    group: Option<(Grouping, Vec<&'p ast::Expr>)>,
}

impl<'p> Checker<'p> {
    /// Appends the operators of `query` to `pipeline`, and returns the headings of its columns.
    pub(super) fn query(
        &mut self,
        query: &'p ast::Query,
        pipeline: &mut Vec<Operator>,
    ) -> Checked<Vec<String>> {
        let written: Vec<&ast::Expr> = query.columns.iter().map(|(value, _)| value).collect();
        let names = self.column_names(query)?;
        let all = written.iter().copied().chain(query.order.iter().map(|(key, _)| key));
        if query.distinct || all.into_iter().any(|expr| self.groups_rows(expr)) {
            let keys: Vec<&ast::Expr> =
                written.iter().copied().filter(|expr| !self.groups_rows(expr)).collect();
            let checked_keys = keys.iter().map(|key| self.column(key)).collect::<Checked<_>>()?;
            self.rule.columns.group =
                Some((Grouping { keys: checked_keys, aggregates: Vec::new() }, keys));
        }
        let mut columns =
            written.iter().map(|value| self.column(value)).collect::<Checked<Vec<_>>>()?;
        self.rule.columns.named = names.iter().cloned().zip(written.iter().copied()).collect();
        let mut order = Vec::new();
        for (key, descending) in &query.order {
            let by_name = names
                .iter()
                .position(|name| matches!(&key.kind, ExprKind::Variable(var) if **var == *name));
            let position = by_name
                .or_else(|| written.iter().position(|value| self.reads_the_same(value, key)));
            order
                .push(SortKey { column: position.unwrap_or(columns.len()), descends: *descending });
            if position.is_none() {
                columns.push(self.column(key)?);
            }
        }
        let group = std::mem::take(&mut self.rule.columns).group;
        pipeline.extend(group.map(|(grouping, _)| Operator::Aggregate(grouping)));
        pipeline.push(Operator::Project(columns));
        // A limit keeps the rows that sort first, so that it keeps the same ones on every engine.
        if !order.is_empty() || query.limit.is_some() {
            pipeline.push(Operator::Sort(order));
        }
        pipeline.extend(query.limit.map(Operator::Limit));
        Ok(names)
    }

    fn column_names(&self, query: &ast::Query) -> Checked<Vec<String>> {
        let mut names: Vec<String> = Vec::new();
        for (value, alias) in &query.columns {
            let name = alias.as_ref().map_or(self.source(value.span), |alias| &alias.text);
            let namesake = names.iter().position(|other| other == name);
            if namesake.is_some_and(|other| !self.reads_the_same(&query.columns[other].0, value)) {
                return Err(Problem::new(value.span, format!("two columns are called `{name}`"))
                    .help("rename one with `as`"));
            }
            names.push(name.to_owned());
        }
        Ok(names)
    }

    fn column(&mut self, expr: &'p ast::Expr) -> Checked<Column> {
        let is_list = matches!(&expr.kind, ExprKind::Call { name, .. } if aggregate_named(name) == Some(Aggregate::Collect));
        Ok(Column { value: self.expr(expr)?, is_list, span: expr.span })
    }

    /// Whether `expr` holds an aggregate over the rows of a group.
    fn groups_rows(&self, expr: &ast::Expr) -> bool {
        matches!(&expr.kind, ExprKind::Call { name, arguments, .. } if aggregate_named(name).is_some() && arguments.iter().all(|argument| self.counted_vars(argument).is_empty()))
            || expr.parts().into_iter().any(|part| self.groups_rows(part))
    }

    fn reads_the_same(&self, a: &ast::Expr, b: &ast::Expr) -> bool {
        match (&a.kind, &b.kind) {
            (ExprKind::Variable(a), ExprKind::Variable(b)) => a == b,
            _ => token_texts(self.source(a.span)).eq(token_texts(self.source(b.span))),
        }
    }

    /// What `expr` means if it names a column or repeats a key of the grouping.
    pub(super) fn as_column(&mut self, expr: &'p ast::Expr) -> Checked<Option<Expr>> {
        if let ExprKind::Variable(name) = &expr.kind
            && let Some(&(_, column)) =
                self.rule.columns.named.iter().find(|(other, _)| **name == *other)
        {
            let named = std::mem::take(&mut self.rule.columns.named);
            let value = self.expr(column)?;
            self.rule.columns.named = named;
            return Ok(Some(value));
        }
        let keys = self.rule.columns.group.iter().flat_map(|(_, keys)| keys);
        Ok(keys.into_iter().position(|key| self.reads_the_same(key, expr)).map(Expr::Input))
    }

    /// Fails if the expression at `span`, which is about one embedding, stands for a whole group.
    pub(super) fn require_ungrouped(&self, span: Span) -> Checked<()> {
        if self.rule.columns.group.is_none() {
            return Ok(());
        }
        Err(Problem::new(
            span,
            format!("`{}` can differ between the matches that make one row", self.source(span)),
        )
        .help("return it as a column of its own, or put it inside an aggregate such as `min`"))
    }

    pub(super) fn aggregate(
        &mut self,
        aggregate: Aggregate,
        distinct: bool,
        argument: Option<&'p ast::Expr>,
        span: Span,
    ) -> Checked<Expr> {
        if let Some(argument) = argument {
            let vars = self.counted_vars(argument);
            if self.names_open_count(argument) {
                return Err(circular(span));
            } else if !vars.is_empty() {
                return self.aggregate_within(
                    AggregateCall { aggregate, distinct, argument: None, span },
                    argument,
                    vars,
                );
            }
        }
        let mut columns = std::mem::take(&mut self.rule.columns);
        let Some((grouping, _)) = &mut columns.group else {
            return Err(Problem::new(
                span,
                format!(
                    "`{}` sums up the rows of a `return`, and cannot stand here",
                    aggregate.name()
                ),
            )
            .help(
                "for one match, `size(x.label)` counts values, `count { … }` counts a pattern, and an aggregate can be taken over a counted variable",
            ));
        };
        let argument = argument.map(|argument| self.expr(argument)).transpose()?;
        grouping.aggregates.push(AggregateCall { aggregate, distinct, argument, span });
        let input = grouping.keys.len() + grouping.aggregates.len() - 1;
        self.rule.columns = columns;
        Ok(Expr::Input(input))
    }
}
