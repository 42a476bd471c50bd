//! The pattern of an `add` (Definition 3.14 of the thesis).

use gul_model::query::{Expr, Pattern, Var};
use gul_model::{Label, Sort};

use super::{Checked, Compiler, addition_rules};
use crate::ast::{self, Route, Target};
use crate::checked::{EffectKind, Fixed, FixedEdge, Owner, Update};
use crate::problem::Problem;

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
}

impl<'p> Compiler<'p, '_> {
    pub(super) fn addition(
        &mut self,
        written: &'p ast::Pattern,
        matched: &Pattern,
        update: &mut Update,
    ) -> Checked<()> {
        refuse_match_only_forms(written)?;
        let mut copied = vec![false; written.nodes.len()];
        written
            .equalities
            .iter()
            .for_each(|&(left, right, _)| (copied[left], copied[right]) = (true, true));
        let mut resolved = Resolved { written, ends: Vec::new(), sorts: Vec::new() };
        for (node, in_equality) in written.nodes.iter().zip(copied) {
            let (end, sort) =
                self.resolve(node, node.sort.or(in_equality.then_some(Sort::Record)), update)?;
            resolved.ends.push(end);
            resolved.sorts.push(sort);
        }
        addition_rules::check(&resolved, matched, |var| self.variables[var].sort)
            .map_err(|problem| self.suggest_matched(problem, &resolved))?;

        for (node, &end) in written.nodes.iter().zip(&resolved.ends) {
            for name in &node.classes {
                let class = self.class_to_write(name);
                match end {
                    End::Matched(var) => update.push(EffectKind::AddClass(var, class), name.span),
                    End::Fixed(fixed) => update.fixed_classes.push((fixed, class)),
                }
            }
        }
        for &(left, right, span) in &written.equalities {
            if let (End::Matched(original), End::Fixed(Fixed::New(new)))
            | (End::Fixed(Fixed::New(new)), End::Matched(original)) =
                (resolved.ends[left], resolved.ends[right])
            {
                update.push(EffectKind::Copy { new, original }, span);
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
        if let Some(var) =
            node.name.as_ref().map(|name| self.variables.find_node(name)).transpose()?.flatten()
        {
            if let Some(literal) = &node.literal {
                return Err(Problem::new(literal.span, "a matched node cannot be given a value")
                    .help("add an edge to the new value, and delete the edge to the old one"));
            }
            match (self.variables[var].sort, sort) {
                (Some(matched), Some(sort)) if matched != sort && node.sort.is_some() => {
                    return Err(Problem::new(
                        node.span,
                        format!("the match makes this node's sort {matched}, not {sort}"),
                    ));
                }
                (None, Some(sort)) => update.push(EffectKind::Require(var, sort), node.span),
                _ => {}
            }
            return Ok((End::Matched(var), self.variables[var].sort.or(sort)));
        }
        if let Some(literal) = &node.literal {
            let value = self.constant(literal)?;
            return Ok((End::Fixed(Fixed::Value(value)), Some(self.graph.sort(value))));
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
        Ok((End::Fixed(Fixed::New(update.new_nodes.len() - 1)), Some(sort)))
    }

    /// A node that is refused as new is often a matched one, misspelt.
    fn suggest_matched(&self, problem: Problem, resolved: &Resolved<'_>) -> Problem {
        let nodes = resolved.written.nodes.iter().zip(&resolved.ends);
        let culprit = nodes
            .into_iter()
            .find(|(node, end)| node.span == problem.span && matches!(end, End::Fixed(_)));
        match culprit.and_then(|(node, _)| node.name.as_ref()) {
            Some(name) if name.text.len() > 1 => problem.suggest(
                &name.text,
                self.variables.iter().filter_map(|variable| Some(&*variable.name?.text)),
            ),
            _ => problem,
        }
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
        let label = self.label_to_write(label);
        let target = match &edge.target {
            Target::Node(node) => resolved.ends[*node],
            Target::Expr(expr) => match (source, self.constants(expr)?) {
                (Owner::New(source), Some(values)) => {
                    let targets = values.into_iter().map(Fixed::Value);
                    update.fixed_edges.extend(targets.map(|target| FixedEdge {
                        source,
                        label,
                        target,
                        link: None,
                    }));
                    return Ok(());
                }
                _ => {
                    update.push(
                        EffectKind::AddEdges { source, label, target: self.expr(expr)? },
                        edge.span,
                    );
                    return Ok(());
                }
            },
        };
        if let (Some(attributes), Some(target)) = (edge.attributes(), target.owner()) {
            return self.new_link(edge, attributes, (source, label, target), update);
        }
        let kind = match (source, target) {
            (Owner::New(source), End::Fixed(target)) => {
                update.fixed_edges.push(FixedEdge { source, label, target, link: None });
                return Ok(());
            }
            (Owner::Matched(source), End::Fixed(Fixed::New(new))) => {
                EffectKind::Attach { source, label, new }
            }
            (_, End::Fixed(Fixed::Value(value))) => {
                EffectKind::AddEdges { source, label, target: Expr::Constant(value) }
            }
            (_, End::Matched(var)) => {
                EffectKind::AddEdges { source, label, target: Expr::Node(var) }
            }
        };
        update.push(kind, edge.span);
        Ok(())
    }

    fn new_link(
        &mut self,
        edge: &ast::Edge,
        written: &'p [(ast::Name, ast::Expr)],
        (source, label, target): (Owner, Label, Owner),
        update: &mut Update,
    ) -> Checked<()> {
        let mut constant_pairs = Some(Vec::new());
        for (name, value) in written {
            let (name, values) = (self.label_to_write(name), self.constants(value)?);
            constant_pairs = constant_pairs.zip(values).map(|(mut pairs, values)| {
                pairs.extend(values.into_iter().map(|value| (name, value)));
                pairs
            });
        }
        if let (Owner::New(source), Owner::New(target), Some(mut pairs)) =
            (source, target, constant_pairs)
        {
            let link = Some(self.graph.intern_attributes(&mut pairs));
            update.fixed_edges.push(FixedEdge { source, label, target: Fixed::New(target), link });
            return Ok(());
        }
        let attributes =
            written.iter().map(|(name, value)| Ok((self.label_to_write(name), self.expr(value)?)));
        let attributes = attributes.collect::<Checked<_>>()?;
        update.push(EffectKind::AddLink { source, label, target, attributes }, edge.span);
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

fn refuse_match_only_forms(written: &ast::Pattern) -> Checked<()> {
    let refuse = |span, what: &str, help: &str| {
        Err(Problem::new(span, format!("what is added cannot have {what}")).help(help))
    };
    let node_counts = written.nodes.iter().filter_map(|node| node.count.as_deref());
    let counts = node_counts.chain(written.edges.iter().filter_map(ast::Edge::count));
    if let Some(count) = counts.chain(written.groups.iter().map(|group| &group.1)).next() {
        return refuse(count.span, "a count", "counts and groups belong in the `match`");
    }
    if let Some((_, span)) = written.unions.first() {
        return refuse(*span, "alternatives", "`either` belongs in the `match`");
    }
    for edge in &written.edges {
        if edge.undirected {
            return refuse(
                edge.span,
                "an edge without a direction",
                "write `-[:label]->`; `-[:label]-` matches it from either end",
            );
        } else if !matches!(edge.route, Route::Label(_)) {
            return refuse(edge.span, "a route", "write one plain label");
        } else if let Some(name) = edge.name() {
            return refuse(
                name.span,
                "a named edge",
                "drop the name, and write the attributes in braces",
            );
        }
    }
    Ok(())
}
