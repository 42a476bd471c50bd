//! Counted nodes, counted edges, groups and branches.
//!
//! Each is a *part*: a pattern of its own that shares some variables with its surroundings. To those
//! it is only a condition on its number of embeddings, so the engines need to know nothing of it
//! beyond what `count { }` needs (section 3 of the QGRAPH paper).

use std::ops::RangeInclusive;

use gul_diagnostic::{Problem, Span};
use gul_plan::{Expr, Nested, Pattern, Var};

use super::pattern::{Setting, merge_node};
use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PartKind {
    Node,
    Edge,
    Group,
    Branch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// Its filters are still being collected.
    Waiting,
    /// It is being compiled, so each of its variables is one node or edge.
    Open,
    Closed,
}

pub(super) struct Part<'p> {
    pub(super) kind: PartKind,
    pub(super) parent: Option<usize>,
    pub(super) stage: Stage,
    pub(super) pattern: Pattern,
    /// The variables that `pattern` binds itself.
    pub(super) own: Vec<Var>,
    pub(super) range: RangeInclusive<u64>,
    /// The parts of `where` that choose its members.
    pub(super) filters: Vec<&'p ast::Expr>,
    /// The edges of a counted node.
    pub(super) children: Vec<usize>,
    /// For an edge that must be there, its position among the edges of the pattern around it.
    pub(super) stand_in: Option<usize>,
    pub(super) span: Span,
}

impl<'p> Checker<'p> {
    /// A part that is counted `[1..]`.
    pub(super) fn new_part(&mut self, kind: PartKind, parent: Option<usize>, span: Span) -> usize {
        self.rule.parts.push(Part {
            kind,
            parent,
            stage: Stage::Waiting,
            pattern: Pattern::default(),
            own: Vec::new(),
            range: 1..=u64::MAX,
            filters: Vec::new(),
            children: Vec::new(),
            stand_in: None,
            span,
        });
        self.rule.parts.len() - 1
    }

    pub(super) fn count_part(&mut self, part: usize, count: &'p ast::Count) -> Checked<()> {
        self.rule.parts[part].range = count.least..=count.most.unwrap_or(u64::MAX);
        let Some(name) = &count.counter else { return Ok(()) };
        let earlier = self.rule.variables.peek(&name.text);
        // Only another branch or group can have had the name.
        if earlier.is_some_and(|var| {
            self.rule.variables[var].kind != Kind::Counter
                || self.is_single(var)
                || self.counted_part_of(var).is_some()
        }) {
            return Err(Problem::new(name.span, format!("the name `{}` is taken", name.text))
                .help("give each counter a name of its own"));
        }
        let var =
            self.own_variable(Some(name), Kind::Counter, self.rule.parts[part].parent, name.span)?;
        self.rule.variables[var].counts.push(part);
        Ok(())
    }

    /// A group or a branch, as a closed part.
    pub(super) fn enclosed(
        &mut self,
        body: &'p ast::Body,
        kind: PartKind,
        span: Span,
    ) -> Checked<usize> {
        let part = self.new_part(kind, self.rule.open_part, span);
        self.rule.parts[part].stage = Stage::Open;
        let around = self.rule.open_part.replace(part);
        self.rule.parts[part].pattern = self
            .body(body, if kind == PartKind::Group { Setting::Group } else { Setting::Branch })?;
        self.rule.open_part = around;
        self.rule.parts[part].stage = Stage::Closed;
        Ok(part)
    }

    /// Whether `var` is one node, edge or number here, and not the set of its members.
    pub(super) fn is_single(&self, var: Var) -> bool {
        let homes = &self.rule.variables[var].homes;
        homes.is_empty()
            || self.rule.at_hand.contains(&var)
            || homes.iter().any(|&home| self.rule.parts[home].stage == Stage::Open)
    }

    /// The counted node or edge of the body at hand that `var` belongs to.
    pub(super) fn counted_part_of(&self, var: Var) -> Option<usize> {
        self.rule.variables[var]
            .homes
            .iter()
            .copied()
            .find(|&home| self.rule.parts[home].stage == Stage::Waiting)
    }

    /// The part whose members `condition` chooses, if it names one outside an aggregate.
    pub(super) fn part_to_filter(&self, condition: &ast::Expr) -> Checked<Option<usize>> {
        let is_own = |&var: &Var| self.rule.first_inner.is_none_or(|first| var >= first);
        let named = self.vars_outside_aggregates(condition).into_iter().filter(is_own);
        let is_of_this_body = |&(_, part): &(Var, usize)| {
            let owner = self.rule.parts[part]
                .parent
                .filter(|&parent| self.rule.parts[parent].kind == PartKind::Node)
                .unwrap_or(part);
            self.rule.parts[owner].parent == self.rule.open_part
        };
        let counted: Vec<(Var, usize)> = named
            .filter_map(|var| Some((var, self.counted_part_of(var)?)))
            .filter(is_of_this_body)
            .collect();
        // An edge comes after its node.
        let Some(&(last, innermost)) = counted.iter().max_by_key(|(_, part)| *part) else {
            return Ok(None);
        };
        match counted.iter().find(|&&(_, part)| {
            part != innermost && Some(part) != self.rule.parts[innermost].parent
        }) {
            Some(&(other, _)) => {
                let [a, b] = [other, last].map(|var| self.rule.variables.name(var));
                Err(Problem::new(condition.span, format!("this condition names two counted parts, `{a}` and `{b}`")).help(format!(
                    "to count pairs, put both into one `group {{ … where … }} [1..]`; to compare their sets, use aggregates such as `max({a}.x)`"
                )))
            }
            None => Ok(Some(innermost)),
        }
    }

    /// Compiles the filters of a counted node or edge, when its members are first asked for.
    pub(super) fn close(&mut self, part: usize, asked_at: Span) -> Checked<()> {
        match self.rule.parts[part].stage {
            Stage::Closed => return Ok(()),
            Stage::Open => return Err(circular(asked_at)),
            Stage::Waiting => self.rule.parts[part].stage = Stage::Open,
        }
        let around =
            (std::mem::take(&mut self.rule.columns), std::mem::take(&mut self.rule.at_hand));
        for child in self.rule.parts[part].children.clone() {
            let condition = self.condition_of(child)?;
            self.rule.parts[part].pattern.conditions.extend(condition);
        }
        for filter in std::mem::take(&mut self.rule.parts[part].filters) {
            let condition = self.expr(filter)?;
            self.rule.parts[part].pattern.conditions.push(condition);
        }
        (self.rule.columns, self.rule.at_hand) = around;
        self.rule.parts[part].stage = Stage::Closed;
        Ok(())
    }

    /// What the count of `part` asks of the pattern around it.
    pub(super) fn condition_of(&mut self, part: usize) -> Checked<Option<Expr>> {
        self.close(part, self.rule.parts[part].span)?;
        let Part { range, stand_in, pattern, .. } = &self.rule.parts[part];
        let (least, most) = (*range.start(), *range.end());
        Ok(match (least, most) {
            (0, u64::MAX) => None,
            (1, u64::MAX) if stand_in.is_some() && pattern.conditions.is_empty() => None,
            (1, u64::MAX) => Some(Expr::Exists(Box::new(self.nested_parts(&[part], 1)))),
            (0, 0) => {
                Some(Expr::Not(Box::new(Expr::Exists(Box::new(self.nested_parts(&[part], 1))))))
            }
            _ => Some(Expr::CountIn(
                Box::new(self.nested_parts(&[part], most.checked_add(1).unwrap_or(least))),
                least..=most,
            )),
        })
    }

    /// The closed parts of `chain`, each inside the next, as one pattern.
    pub(super) fn nested_parts(&mut self, chain: &[usize], enough: u64) -> Nested {
        let (mut pattern, mut own) = (Pattern::default(), Vec::new());
        let mut stand_in = None;
        for part in chain.iter().map(|&part| &self.rule.parts[part]) {
            let Pattern { nodes, edges, loose_edges, distinct, conditions } = part.pattern.clone();
            nodes.into_iter().for_each(|node| merge_node(&mut pattern, node));
            pattern.edges.extend(
                edges
                    .into_iter()
                    .enumerate()
                    .filter(|&(position, _)| Some(position) != stand_in)
                    .map(|(_, edge)| edge),
            );
            pattern.loose_edges.extend(loose_edges);
            pattern.distinct.extend(distinct);
            pattern.conditions.extend(conditions);
            own.extend(&part.own);
            stand_in = part.stand_in;
        }
        let mut nested = Nested::new(
            self.rule.new_id(),
            pattern,
            |var| !own.contains(&var),
            enough,
            self.rule.parts[chain[0]].span,
        );
        nested.kept = own;
        nested
    }
}

pub(super) fn circular(span: Span) -> Problem {
    Problem::new(span, "this sums up the very members that the condition is choosing")
        .help("store the aggregate with `set` in one rule, and compare with it in the next")
}
