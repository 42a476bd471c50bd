//! The pattern of an `add` or a `merge` (Definition 3.14 of the thesis).

use gul_diagnostic::Problem;
use gul_plan::{Constant, Effect, EffectKind, Expr, Fixed, FixedEdge, Owner, Update, Var};
use gul_value::{Label, Sort};

use super::variables::Kind;
use super::{Checked, Checker, addition_rules};
use crate::syntax::ast::{self, Route, Target};

/// What a node written in an addition stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum End {
    Matched(Var),
    Fixed(Fixed),
}

/// An addition's nodes, resolved.
pub(super) struct Resolved<'p> {
    pub(super) written: &'p ast::Pattern,
    pub(super) ends: Vec<End>,
    /// Known for every new node, and for a matched one whose sort is written.
    pub(super) sorts: Vec<Option<Sort>>,
    is_merge: bool,
}

impl<'p> Checker<'p> {
    pub(super) fn addition(
        &mut self,
        written: &'p ast::Pattern,
        is_merge: bool,
        update: &mut Update,
    ) -> Checked<()> {
        addition_rules::refuse_match_only_forms(written)?;
        let mut copied = vec![false; written.nodes.len()];
        written
            .equalities
            .iter()
            .for_each(|&(left, right, _)| (copied[left], copied[right]) = (true, true));
        let mut resolved = Resolved { written, ends: Vec::new(), sorts: Vec::new(), is_merge };
        for (node, in_equality) in written.nodes.iter().zip(copied) {
            let (end, sort) =
                self.resolve(node, node.sort.or(in_equality.then_some(Sort::Record)), update)?;
            resolved.ends.push(end);
            resolved.sorts.push(sort);
        }
        addition_rules::check(&resolved, &self.rule.asked, |var| self.rule.variables[var].sort)
            .map_err(|problem| self.suggest_matched(problem, &resolved))?;

        for (node, &end) in written.nodes.iter().zip(&resolved.ends) {
            for name in &node.classes {
                let class = self.class(name);
                match end {
                    End::Matched(var) => update.effects.push(self.effect(
                        &[var],
                        name.span,
                        |_| Ok(EffectKind::AddClass(var, class)),
                    )?),
                    End::Fixed(fixed) => update.fixed_classes.push((fixed, class, name.span)),
                }
            }
        }
        for &(left, right, span) in &written.equalities {
            if let (End::Matched(original), End::Fixed(Fixed::New(new)))
            | (End::Fixed(Fixed::New(new)), End::Matched(original)) =
                (resolved.ends[left], resolved.ends[right])
            {
                if !self.is_single(original) {
                    return Err(Problem::new(span, "one new record cannot be a copy of all members of a counted variable (A-NMC)")
                        .help("write the variable itself as the attribute's value: each member is then copied"));
                }
                update.effects.push(Effect::new(EffectKind::Copy { new, original }, None, span));
            }
        }
        written.edges.iter().try_for_each(|edge| self.new_edge(edge, &resolved, update))
    }

    fn resolve(
        &mut self,
        node: &'p ast::Node,
        sort: Option<Sort>,
        update: &mut Update,
    ) -> Checked<(End, Option<Sort>)> {
        if let Some((name, var)) =
            node.name.as_ref().and_then(|name| Some((name, self.rule.variables.find(&name.text)?)))
        {
            let is_bare = node.classes.is_empty() && sort.is_none() && node.literal.is_none();
            if is_bare && self.rule.variables[var].kind == Kind::Counter {
                return Ok((End::Matched(var), Some(Sort::Int)));
            }
            self.rule.variables.of_kind(var, Kind::Node, name)?;
            if let Some(literal) = &node.literal {
                return Err(Problem::new(literal.span, "a matched node cannot be given a value")
                    .help("to change an attribute, write `set x.label := value`"));
            }
            match (self.rule.variables[var].sort, sort) {
                (Some(matched), Some(sort)) if matched != sort && node.sort.is_some() => {
                    return Err(Problem::new(
                        node.span,
                        format!("the match makes this node's sort {matched}, not {sort}"),
                    ));
                }
                (None, Some(sort)) => {
                    update.effects.push(
                        self.effect(&[var], node.span, |_| Ok(EffectKind::Require(var, sort)))?,
                    )
                }
                _ => {}
            }
            return Ok((End::Matched(var), self.rule.variables[var].sort.or(sort)));
        }
        if let Some(literal) = &node.literal {
            let value = self.constant(literal)?;
            let sort = value.value.sort();
            return Ok((End::Fixed(update.fixed_value(value)), Some(sort)));
        }
        let sort = sort.unwrap_or(Sort::Object);
        if sort.is_basic() {
            return Err(Problem::new(node.span, format!("a new {sort} needs a value (A-NBV)"))
                .help("write the value in place of the sort"));
        }
        if node.mentions == 1 {
            self.warn_of_sort_as_variable(node.name.as_ref());
        }
        update.new_nodes.push(sort);
        update.new_spans.push(node.span);
        if sort == Sort::Object {
            update.object_names.push(node.name.as_ref().map(|name| name.text[..].into()));
        }
        Ok((End::Fixed(Fixed::New(update.new_nodes.len() - 1)), Some(sort)))
    }

    /// A node that is refused as new is often a matched one, misspelt.
    fn suggest_matched(&self, problem: Problem, resolved: &Resolved<'_>) -> Problem {
        let mut nodes = resolved.written.nodes.iter().zip(&resolved.ends);
        let culprit =
            nodes.find(|(node, end)| node.span == problem.span && matches!(end, End::Fixed(_)));
        match culprit.and_then(|(node, _)| node.name.as_ref()) {
            Some(name) if name.text.len() > 1 => problem.suggest(
                &name.text,
                self.rule.variables.iter().filter_map(|variable| Some(&*variable.name?.text)),
            ),
            _ => problem,
        }
    }

    /// The values of a term, if they are fixed. In a `merge` no value at all is an error, which is
    /// left to the run.
    fn fixed_values(
        &mut self,
        term: &ast::Expr,
        resolved: &Resolved<'_>,
    ) -> Checked<Option<Vec<Constant>>> {
        Ok(self.constants(term)?.filter(|values| !(resolved.is_merge && values.is_empty())))
    }

    fn new_edge(
        &mut self,
        edge: &'p ast::Edge,
        resolved: &Resolved<'_>,
        update: &mut Update,
    ) -> Checked<()> {
        let (Route::Label(label), Some(source)) = (&edge.route, resolved.ends[edge.source].owner())
        else {
            unreachable!("routes and edges from values have been refused");
        };
        let label = self.label(label);
        let target = match &edge.target {
            Target::Node(node) => resolved.ends[*node],
            Target::Expr(expr) => {
                if let (Owner::New(source), Some(values)) =
                    (source, self.fixed_values(expr, resolved)?)
                {
                    for value in values {
                        let (target, span) = (update.fixed_value(value), edge.span);
                        update.fixed_edges.push(FixedEdge {
                            source,
                            label,
                            target,
                            link: None,
                            span,
                        });
                    }
                } else {
                    let compile = |checker: &mut Self| {
                        Ok(EffectKind::AddEdges { source, label, target: checker.expr(expr)? })
                    };
                    update.effects.push(self.effect(
                        source.var().as_slice(),
                        edge.span,
                        compile,
                    )?);
                }
                return Ok(());
            }
        };
        let is_node = |&var: &Var| self.rule.variables[var].kind == Kind::Node;
        let ends: Vec<Var> = source
            .var()
            .into_iter()
            .chain(target.owner().and_then(Owner::var))
            .filter(is_node)
            .collect();
        if let [a, b] = ends[..]
            && a != b
            && !self.is_single(a)
            && !self.is_single(b)
        {
            return Err(Problem::new(edge.span, "a new edge can touch only one counted variable")
                .help("match the pairs without counts, in a rule of their own"));
        }
        if let (Some(attributes), Some(target)) = (edge.attributes(), target.owner()) {
            return self.new_link(edge, attributes, (source, label, target), resolved, update);
        }
        if let (Owner::New(source), End::Fixed(target)) = (source, target) {
            update.fixed_edges.push(FixedEdge {
                source,
                label,
                target,
                link: None,
                span: edge.span,
            });
            return Ok(());
        }
        let values = &update.values;
        update.effects.push(self.effect(&ends, edge.span, |checker| {
            Ok(match (source, target) {
                (Owner::Matched(source), End::Fixed(Fixed::New(new))) => {
                    EffectKind::Attach { source, label, new }
                }
                (_, End::Fixed(Fixed::Value(value))) => EffectKind::AddEdges {
                    source,
                    label,
                    target: Expr::Constant(values[value].clone()),
                },
                (_, End::Matched(var)) => EffectKind::AddEdges {
                    source,
                    label,
                    target: checker.variable(var, edge.span)?,
                },
                (Owner::New(_), End::Fixed(Fixed::New(_))) => unreachable!("that is a fixed edge"),
            })
        })?);
        Ok(())
    }

    fn new_link(
        &mut self,
        edge: &ast::Edge,
        written: &'p [(ast::Name, ast::Expr)],
        (source, label, target): (Owner, Label, Owner),
        resolved: &Resolved<'_>,
        update: &mut Update,
    ) -> Checked<()> {
        let mut fixed_pairs = Some(Vec::new());
        for (name, value) in written {
            let (name, values) = (self.label(name), self.fixed_values(value, resolved)?);
            fixed_pairs = fixed_pairs.zip(values).map(|(mut pairs, values)| {
                pairs.extend(values.into_iter().map(|value| (name, value)));
                pairs
            });
        }
        if let (Owner::New(source), Owner::New(target), link @ Some(_)) =
            (source, target, fixed_pairs)
        {
            update.fixed_edges.push(FixedEdge {
                source,
                label,
                target: Fixed::New(target),
                link,
                span: edge.span,
            });
            return Ok(());
        }
        let ends: Vec<Var> = [source, target].into_iter().filter_map(Owner::var).collect();
        if ends.iter().any(|&end| !self.is_single(end))
            && let Some((_, value)) =
                written.iter().find(|(_, value)| !self.counted_vars(value).is_empty())
        {
            return Err(Problem::new(value.span, "the attributes of a link to a counted variable name none outside an aggregate")
                .help("use an aggregate such as `sum`, or drop the count to make each link from a match of its own"));
        }
        update.effects.push(self.effect(&ends, edge.span, |checker| {
            let attributes =
                written.iter().map(|(name, value)| Ok((checker.label(name), checker.expr(value)?)));
            Ok(EffectKind::AddLink {
                source,
                label,
                target,
                attributes: attributes.collect::<Checked<_>>()?,
            })
        })?);
        Ok(())
    }
}

impl End {
    fn owner(self) -> Option<Owner> {
        match self {
            End::Matched(var) => Some(Owner::Matched(var)),
            End::Fixed(Fixed::New(new)) => Some(Owner::New(new)),
            End::Fixed(Fixed::Value(_)) => None,
        }
    }
}
