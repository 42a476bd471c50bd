//! The edges of a pattern: plain, named, counted, or routes.

use gul_diagnostic::{Problem, Span};
use gul_plan::{Constant, EdgePattern, EdgeRole, Expr, NodePattern, Reach, Var};
use gul_value::Label;

use super::parts::PartKind;
use super::pattern::{Level, Setting, equal, merge_node};
use super::variables::Kind;
use super::{Checked, Checker};
use crate::syntax::ast::{self, Route, Target};

/// The automaton of a route can have a step for every pair of its labels.
const MOST_LABELS_IN_A_ROUTE: usize = 1024;

impl<'p> Checker<'p> {
    pub(super) fn edge(&mut self, edge: &'p ast::Edge, level: &mut Level<'p>) -> Checked<()> {
        let target = if let Target::Node(target) = edge.target { Some(target) } else { None };
        let ends = || [edge.source].into_iter().chain(target);
        // A counted node owns its edges.
        let home = ends().find_map(|node| level.homes[node]);
        let is_counted = home.is_some()
            || edge.count().is_some()
            || level.setting == Setting::Group && ends().any(|node| level.is_outer[node]);
        let source = level.vars[edge.source];
        for target in self.targets(edge, home, level)? {
            [source, target]
                .into_iter()
                .for_each(|end| merge_node(self.pattern_of(home, level), NodePattern::any(end)));
            let Route::Label(label) = &edge.route else {
                let condition = self.route_condition(edge, source, target)?;
                self.pattern_of(home, level).conditions.push(condition);
                continue;
            };
            let plain = EdgePattern::plain(source, self.label(label), target);
            let mut pattern = EdgePattern {
                undirected: edge.undirected,
                attributes: self.edge_attributes(edge)?,
                span: edge.span,
                ..plain
            };
            if self.is_asking() {
                self.rule.asked.edges.push(pattern.clone());
            }
            if is_counted {
                self.counted_edge(edge, pattern, home, level)?;
            } else {
                pattern.role = self.edge_role(edge, &pattern, None, level)?;
                level.pattern.edges.push(pattern);
            }
        }
        Ok(())
    }

    /// The variable at the far end of `edge`, or one for each of its literals.
    fn targets(
        &mut self,
        edge: &ast::Edge,
        home: Option<usize>,
        level: &mut Level<'p>,
    ) -> Checked<Vec<Var>> {
        let owner = home.or(self.rule.open_part);
        match &edge.target {
            // A record that is passed by value is found where an equal one lies.
            &Target::Node(node)
                if self.rule.passed.is_some()
                    && level.vars[node].index() <= self.method_parameters().len() =>
            {
                let (stand_in, parameter) =
                    (self.own_variable(None, Kind::Node, owner, edge.span)?, level.vars[node]);
                self.rule.stand_ins.push((stand_in, parameter));
                self.pattern_of(home, level)
                    .conditions
                    .push(equal(Expr::Node(stand_in), Expr::Node(parameter)));
                Ok(vec![stand_in])
            }
            &Target::Node(node) => Ok(vec![level.vars[node]]),
            Target::Expr(literal) => {
                let values = self.literals(literal)?.into_iter().map(|value| {
                    let var = self.own_variable(None, Kind::Node, owner, literal.span)?;
                    self.pattern_of(home, level)
                        .nodes
                        .push(NodePattern { value: Some(value), ..NodePattern::any(var) });
                    Ok(var)
                });
                values.collect()
            }
        }
    }

    /// An edge that must be there also stands in the pattern around it, where it can lead a search.
    fn counted_edge(
        &mut self,
        edge: &'p ast::Edge,
        mut pattern: EdgePattern,
        home: Option<usize>,
        level: &mut Level<'p>,
    ) -> Checked<()> {
        let part = self.new_part(PartKind::Edge, home.or(self.rule.open_part), edge.span);
        if let Some(count) = edge.count() {
            self.count_part(part, count)?;
        }
        if *self.rule.parts[part].range.start() > 0 {
            let edges = &mut self.pattern_of(home, level).edges;
            edges.push(EdgePattern { role: EdgeRole::Once, ..pattern.clone() });
            self.rule.parts[part].stand_in = Some(edges.len() - 1);
        }
        home.map_or(&mut level.parts, |node| &mut self.rule.parts[node].children).push(part);
        pattern.role = self.edge_role(edge, &pattern, Some(part), level)?;
        let own = &mut self.rule.parts[part].pattern;
        [pattern.source, pattern.target]
            .into_iter()
            .for_each(|end| merge_node(own, NodePattern::any(end)));
        own.edges.push(pattern);
        Ok(())
    }

    /// A name that is already taken gets a variable of its own, which must equal the first.
    fn edge_role(
        &mut self,
        edge: &'p ast::Edge,
        pattern: &EdgePattern,
        part: Option<usize>,
        level: &mut Level<'p>,
    ) -> Checked<EdgeRole> {
        let Some(name) = edge.name() else { return Ok(EdgeRole::Each) };
        let first = self.outer_variable(Some(name), Kind::Edge)?;
        let var = self.own_variable(
            first.is_none().then_some(name),
            Kind::Edge,
            part.or(self.rule.open_part),
            name.span,
        )?;
        if let Some(first) = first {
            let same = equal(self.variable(first, name.span)?, Expr::Edge(var));
            self.pattern_of(part, level).conditions.push(same);
            self.tie_loose_edge(first, pattern, part, level);
        }
        Ok(EdgeRole::Named(var))
    }

    fn edge_attributes(&mut self, edge: &ast::Edge) -> Checked<Vec<(Label, Constant)>> {
        let mut pairs = Vec::new();
        for (name, literal) in edge.attributes().unwrap_or_default() {
            let label = self.label(name);
            let is_empty_list =
                self.source(literal.span).starts_with('[') && literal.parts().is_empty();
            let values = if is_empty_list { Vec::new() } else { self.literals(literal)? };

            pairs.extend(values.into_iter().map(|value| (label, value)));
        }
        Ok(pairs)
    }

    fn literals(&mut self, term: &ast::Expr) -> Checked<Vec<Constant>> {
        match self.constants(term)? {
            Some(values) if !values.is_empty() => Ok(values),
            Some(_) => Err(Problem::new(term.span, "there is no value here to look for")
                .help("to ask that an attribute has no value, write `where x.label = empty`")),
            None => Err(Problem::new(term.span, "a match can only look for a literal here").help(
                format!("test it in the condition: `where x.label = {}`", self.source(term.span)),
            )),
        }
    }

    fn route_condition(&mut self, edge: &ast::Edge, source: Var, target: Var) -> Checked<Expr> {
        if edge.details.is_some() {
            return Err(Problem::new(edge.span, "a route has no name, attributes or count").help(
                "it only says that a walk exists; to count its ends, put the count on the node",
            ));
        }
        self.warn_of_route(edge);
        let mut labels = 0;
        let mut route = self.route(&edge.route, &mut labels, edge.span)?;
        if edge.undirected {
            route = gul_plan::Route::Either(vec![
                route.clone(),
                gul_plan::Route::Backwards(Box::new(route)),
            ]);
        }
        Ok(Expr::Reaches(Box::new(Reach::new(
            self.rule.new_id(),
            source,
            route,
            target,
            edge.span,
        ))))
    }

    fn route(&mut self, route: &Route, labels: &mut usize, span: Span) -> Checked<gul_plan::Route> {
        use gul_plan::Route::*;
        let mut part = |route| self.route(route, labels, span);
        Ok(match route {
            Route::Either(parts) => Either(parts.iter().map(part).collect::<Checked<_>>()?),
            Route::Sequence(parts) => Sequence(parts.iter().map(part).collect::<Checked<_>>()?),
            Route::Backwards(inner) => Backwards(Box::new(part(inner)?)),
            Route::OnceOrMore(inner) => Repeated(Box::new(part(inner)?)),
            Route::Optional(inner) => Optional(Box::new(part(inner)?)),
            Route::AnyTimes(inner) => Optional(Box::new(Repeated(Box::new(part(inner)?)))),
            Route::Label(_) if *labels == MOST_LABELS_IN_A_ROUTE => {
                return Err(Problem::new(
                    span,
                    format!("a route can have at most {MOST_LABELS_IN_A_ROUTE} labels"),
                )
                .help("split it at a node"));
            }
            Route::Label(name) => {
                *labels += 1;
                Step(self.label(name))
            }
        })
    }
}
