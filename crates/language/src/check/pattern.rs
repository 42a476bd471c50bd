//! A body: the pattern and the condition of a `match`, or of something in braces within it.

use gul_diagnostic::{Problem, Span};
use gul_plan::{Comparison, Expr, Nested, NodePattern, Pattern, Var};
use gul_value::Sort;

use super::parts::PartKind;
use super::variables::Kind;
use super::{Checked, Checker, pattern_rules};
use crate::syntax::ast::{self, Name, Target};

/// Where a body stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Match,
    /// In `exists` or `count`.
    Inner,
    Group,
    Branch,
}

/// A body being compiled.
pub(super) struct Level<'p> {
    pub(super) written: &'p ast::Pattern,
    pub(super) setting: Setting,
    /// What is not counted.
    pub(super) pattern: Pattern,
    /// For each written node, its variable, its part if it is counted, and whether it is bound outside.
    pub(super) vars: Vec<Var>,
    pub(super) homes: Vec<Option<usize>>,
    pub(super) is_outer: Vec<bool>,
    /// The named nodes that its unions bind.
    pub(super) shared: Vec<Var>,
    /// The parts whose counts are conditions of `pattern`.
    pub(super) parts: Vec<usize>,
}

pub(super) fn equal(left: Expr, right: Expr) -> Expr {
    Expr::Compare(Comparison::Equal, Box::new(left), Box::new(right))
}

/// Adds what `node` asks to what `pattern` asks of the same variable.
pub(super) fn merge_node(pattern: &mut Pattern, node: NodePattern) {
    let Some(known) = pattern.nodes.iter_mut().find(|known| known.var == node.var) else {
        return pattern.nodes.push(node);
    };
    known.classes.extend(node.classes);
    let sorts_clash = node.sort.is_some_and(|sort| *known.sort.get_or_insert(sort) != sort);
    let values_clash =
        node.value.is_some_and(|value| *known.value.get_or_insert(value.clone()) != value);
    if sorts_clash || values_clash {
        pattern.conditions.push(Expr::Any(Vec::new()));
    }
}

impl<'p> Checker<'p> {
    /// The variables that `body` declares stay visible.
    pub(super) fn body(&mut self, body: &'p ast::Body, setting: Setting) -> Checked<Pattern> {
        let (mut pattern, conditions) = self.pattern_and_conditions(body, setting)?;
        pattern.conditions.extend(conditions);
        Ok(pattern)
    }

    /// As [`Checker::body`], with the parts of `where` apart that do not choose members.
    pub(super) fn pattern_and_conditions(
        &mut self,
        body: &'p ast::Body,
        setting: Setting,
    ) -> Checked<(Pattern, Vec<Expr>)> {
        let written = &body.pattern;
        let mut level = Level {
            written,
            setting,
            pattern: Pattern::default(),
            vars: Vec::new(),
            homes: Vec::new(),
            is_outer: Vec::new(),
            shared: Vec::new(),
            parts: Vec::new(),
        };
        written.nodes.iter().try_for_each(|node| self.node(node, &mut level))?;
        pattern_rules::check(&level, self.text)?;
        written
            .equalities
            .iter()
            .try_for_each(|&(left, right, span)| self.equality([left, right], span, &mut level))?;
        self.hide_passed_records(&mut level);
        written.edges.iter().try_for_each(|edge| self.edge(edge, &mut level))?;
        self.warn_of_lone_nodes(&level);
        let mut conditions = Vec::new();
        for condition in body.condition.iter().flat_map(ast::Expr::conjuncts) {
            match self.part_to_filter(condition)? {
                Some(part) => self.rule.parts[part].filters.push(condition),
                None => conditions.push(condition),
            }
        }
        self.unions(&mut level)?;
        if body.distinct {
            self.distinguish(&mut level);
        }
        for (group, count) in &written.groups {
            let part = self.enclosed(group, PartKind::Group, count.span)?;
            self.count_part(part, count)?;
            level.parts.push(part);
        }

        for &part in &level.parts {
            level.pattern.conditions.extend(self.condition_of(part)?);
        }
        let conditions = conditions.into_iter().map(|condition| self.expr(condition));
        Ok((level.pattern, conditions.collect::<Checked<_>>()?))
    }

    /// `body` as a pattern inside an expression.
    pub(super) fn nested(
        &mut self,
        body: &'p ast::Body,
        enough: u64,
        span: Span,
    ) -> Checked<Box<Nested>> {
        let first = self.rule.variables.next();
        let around = (
            std::mem::take(&mut self.rule.columns),
            self.rule.open_part.take(),
            self.rule.first_inner.replace(first),
        );
        let pattern = self.body(body, Setting::Inner)?;
        (self.rule.columns, self.rule.open_part, self.rule.first_inner) = around;
        self.rule.variables.hide_from(first);
        Ok(Box::new(Nested::new(self.rule.new_id(), pattern, |var| var < first, enough, span)))
    }

    /// The pattern of the part `home`, or for `None` that of the level.
    pub(super) fn pattern_of<'a>(
        &'a mut self,
        home: Option<usize>,
        level: &'a mut Level<'p>,
    ) -> &'a mut Pattern {
        home.map_or(&mut level.pattern, |part| &mut self.rule.parts[part].pattern)
    }

    /// Whether this is the match itself or a part of it, and not in an `exists` or `count`.
    pub(super) fn is_asking(&self) -> bool {
        self.rule.first_inner.is_none()
    }

    fn node(&mut self, node: &'p ast::Node, level: &mut Level<'p>) -> Checked<()> {
        let home = node
            .count
            .as_ref()
            .map(|count| self.new_part(PartKind::Node, self.rule.open_part, count.span));
        let outer = self.outer_variable(node.name.as_ref(), Kind::Node)?;
        let var = match (outer, &node.count) {
            (Some(var), None) if self.is_single(var) => var,
            (Some(var), None) => {
                // A counted variable of the surroundings stands for any of its members.
                let member = self.own_variable(None, Kind::Node, self.rule.open_part, node.span)?;
                level
                    .pattern
                    .conditions
                    .push(equal(Expr::Node(member), self.set_of_members(var, node.span)?));
                member
            }
            (Some(_), Some(count)) => {
                return Err(Problem::new(
                    count.span,
                    "this node is bound outside, so there is nothing to count",
                )
                .help("put the count on the edge"));
            }
            (None, _) => self.own_variable(
                node.name.as_ref(),
                Kind::Node,
                home.or(self.rule.open_part),
                node.span,
            )?,
        };
        let classes = node.classes.iter().map(|class| self.class(class)).collect();
        let value = node.literal.as_deref().map(|literal| self.constant(literal)).transpose()?;
        let sort = node.sort.or(value.as_ref().map(|constant| constant.value.sort()));
        let asked = NodePattern { var, sort: node.sort, classes, value };
        self.rule.variables[var].uses += node.mentions;
        if outer.is_none() || level.setting == Setting::Match {
            self.rule.variables[var].sort = sort;
        }
        if self.is_asking() {
            self.rule.asked.nodes.push(asked.clone());
        }
        self.pattern_of(home, level).nodes.push(asked);
        if let Some((part, count)) = home.zip(node.count.as_deref()) {
            self.count_part(part, count)?;
            level.parts.push(part);
        }
        level.vars.push(var);
        level.homes.push(home);
        level.is_outer.push(outer == Some(var));
        Ok(())
    }

    /// The variable of the surroundings that `name` refers to. A variable of a group or a branch
    /// that is over is not one: the next may use the name again.
    pub(super) fn outer_variable(
        &mut self,
        name: Option<&Name>,
        kind: Kind,
    ) -> Checked<Option<Var>> {
        let Some((name, var)) =
            name.and_then(|name| Some((name, self.rule.variables.find(&name.text)?)))
        else {
            return Ok(None);
        };
        self.rule.variables.of_kind(var, kind, name)?;
        if self.is_single(var) || self.rule.first_inner.is_some_and(|first| var < first) {
            return Ok(Some(var));
        }
        if self.counted_part_of(var).is_some() {
            return Err(Problem::new(
                name.span,
                format!("`{}` is counted, so it cannot also be part of this", name.text),
            )
            .help("put all that it takes part in into one `group { … }`, and count that"));
        }
        Ok(None)
    }

    /// A variable that the part `home` binds, or for `None` the body itself.
    pub(super) fn own_variable(
        &mut self,
        name: Option<&'p Name>,
        kind: Kind,
        home: Option<usize>,
        span: Span,
    ) -> Checked<Var> {
        let earlier = name.and_then(|name| self.rule.variables.peek(&name.text));
        let var = earlier.map_or_else(|| self.rule.variables.declare(name, kind, span), Ok)?;
        if let Some(home) = home {
            self.rule.variables[var].homes.push(home);
            self.rule.parts[home].own.extend((kind != Kind::Counter).then_some(var));
        }
        Ok(var)
    }

    fn equality(&mut self, nodes: [usize; 2], span: Span, level: &mut Level<'p>) -> Checked<()> {
        let home = level.homes[nodes[0]].or(level.homes[nodes[1]]);
        for node in nodes {
            let var = level.vars[node];
            if level.written.nodes[node].literal.is_some()
                || level.written.nodes[node].sort.is_some_and(|sort| sort != Sort::Record)
            {
                self.warnings.push(
                    Problem::new(span, "`is` holds only between records")
                        .help("compare with `where a = b`"),
                );
            } else if !level.is_outer[node] && level.homes[node] == home {
                self.rule.variables[var].sort = Some(Sort::Record);
            }
            merge_node(
                self.pattern_of(home, level),
                NodePattern { sort: Some(Sort::Record), ..NodePattern::any(var) },
            );
        }
        let [left, right] = nodes.map(|node| Expr::Node(level.vars[node]));
        self.pattern_of(home, level).conditions.push(equal(left, right));
        Ok(())
    }

    /// A counted node differs from the uncounted ones.
    fn distinguish(&mut self, level: &mut Level<'p>) {
        let nodes = || level.vars.iter().copied().zip(&level.homes);
        let uncounted: Vec<Var> = nodes()
            .filter(|(_, home)| home.is_none())
            .map(|(var, _)| var)
            .chain(level.shared.iter().copied())
            .collect();
        for (var, part) in nodes().filter_map(|(var, home)| Some((var, (*home)?))) {
            let pattern = &mut self.rule.parts[part].pattern;
            uncounted.iter().for_each(|&other| merge_node(pattern, NodePattern::any(other)));
            pattern.distinct.extend(uncounted.iter().map(|&other| vec![var, other]));
        }
        level.pattern.distinct.push(uncounted);
    }

    /// A record that was passed to a method is seen only through its parameter.
    fn hide_passed_records(&mut self, level: &mut Level<'p>) {
        let Some(passed) = self.rule.passed else { return };
        let variables = &mut self.rule.variables;
        let edges = level.written.edges.iter().filter_map(|edge| match edge.target {
            Target::Node(target) if !edge.undirected => {
                Some((level.vars[edge.source], level.vars[target]))
            }
            _ => None,
        });
        while let Some((_, inner)) = edges
            .clone()
            .find(|&(outer, inner)| variables[outer].is_passed && !variables[inner].is_passed)
        {
            variables[inner].is_passed = true;
        }
        for node in 0..level.vars.len() {
            let var = level.vars[node];
            if !self.rule.variables[var].is_passed {
                let is_passed = Expr::HasClass(Box::new(Expr::Node(var)), passed);
                self.pattern_of(level.homes[node], level)
                    .conditions
                    .push(Expr::Not(Box::new(is_passed)));
            }
        }
    }
}
