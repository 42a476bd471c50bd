//! What a match shows to be in the graph. What it asks to be absent, or only counts, is left out.

use gul_diagnostic::Span;
use gul_plan::{Comparison, EdgePattern, Expr, Members, Nested, Pattern, Route};
use gul_value::{Class, Label, Sort, Sorts};

use super::{Bindings, Item, Lowerer};
use crate::check::automaton::Step;
use crate::check::sketch::{Channel, Edge, Fact, NodeIx, Origin, Part, Precision};

/// How often a repeated part of a route is spelt out within another, since each time triples it.
const MOST_UNROLLED: usize = 2;

impl Lowerer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern, bindings: &mut Bindings, part: &mut Part) {
        for asked in &pattern.nodes {
            let node = self.node_of(asked.var, bindings, part);
            part.facts.extend(asked.sort.map(|sort| Fact::Node(node, Sorts::only(sort))));
            if let Some(value) = &asked.value {
                part.facts.push(Fact::Node(node, value.sorts()));
                if std::ptr::eq(pattern, self.rule.pattern()) && !value.is_unknown() {
                    self.values.insert(value.value.clone(), node);
                }
            }
            asked.classes.iter().for_each(|&class| self.has_class(node, class, part));
        }
        for edge in pattern.edges.iter().chain(&pattern.loose_edges) {
            self.edge(edge, bindings, part);
        }
        pattern.conditions.iter().for_each(|condition| self.condition(condition, bindings, part));
    }

    fn has_class(&mut self, node: NodeIx, class: Class, part: &mut Part) {
        let span = self.result.sketch.nodes[node].span;
        if self.is_local_class(class) {
            return self.receive(Channel::LocalClass(class), node, part);
        }
        part.facts.push(
            self.automaton
                .class(class)
                .map_or(Fact::UnknownClass(class, span), |id| Fact::Class(node, id, span)),
        );
    }

    pub(super) fn has_edge(
        &mut self,
        source: NodeIx,
        step: Step,
        target: NodeIx,
        span: Span,
        part: &mut Part,
    ) {
        let is_on_local = self.is_local_label(step.label);
        match step.attribute {
            None if is_on_local => {
                self.receive(Channel::LocalSource(step.label), source, part);
                self.receive(Channel::LocalTarget(step.label), target, part);
            }
            Some(name) if is_on_local || self.is_local_label(name) => {
                part.facts
                    .extend([Fact::Node(target, Sorts::BASIC), Fact::Inexact(Precision::Guessed)]);
            }
            _ => part.facts.push(Fact::Edge(Edge {
                source,
                step,
                target,
                span,
                origin: Origin::Matched,
            })),
        }
    }

    fn edge(&mut self, edge: &EdgePattern, bindings: &mut Bindings, part: &mut Part) {
        let ends = [edge.source, edge.target].map(|end| self.node_of(end, bindings, part));
        let [source, target] =
            if edge.undirected { self.either_way(ends, edge.span, part) } else { ends };
        let labels: Vec<Label> =
            [edge.label].into_iter().chain(edge.other_labels.iter().copied()).collect();
        let ways = labels.iter().map(|&label| {
            let mut way = Part::default();
            self.has_edge(source, label.into(), target, edge.span, &mut way);
            for &(name, ref value) in &edge.attributes {
                let node = self.matched_node(edge.span, &mut way);
                way.facts.push(Fact::Node(node, value.sorts()));
                self.has_edge(
                    source,
                    Step { label, attribute: Some(name) },
                    node,
                    edge.span,
                    &mut way,
                );
            }
            way
        });
        part.choose(ways.collect());
        bindings.extend(edge.name().map(|var| (var, Item::Edge { source, labels })));
    }

    /// Two nodes that are `ends` in one order or the other.
    fn either_way(&mut self, ends: [NodeIx; 2], span: Span, part: &mut Part) -> [NodeIx; 2] {
        let [source, target] = [(); 2].map(|()| self.alias(span, part));
        let ways = [ends, [ends[1], ends[0]]].map(|[first, second]| Part {
            facts: vec![Fact::Same(first, source), Fact::Same(second, target)],
            ..Part::default()
        });
        part.choose(ways.into());
        [source, target]
    }

    /// A node that asks nothing, and will be made the same as another.
    pub(super) fn alias(&mut self, span: Span, part: &mut Part) -> NodeIx {
        let node = self.matched_node(span, part);
        self.result.sketch.nodes[node].may_be_untyped = true;
        node
    }

    fn condition(&mut self, condition: &Expr, bindings: &mut Bindings, part: &mut Part) {
        match condition {
            Expr::All(parts) => {
                parts.iter().for_each(|inner| self.condition(inner, bindings, part))
            }
            Expr::Any(branches) => {
                let was_required = std::mem::replace(&mut self.is_required, false);
                let branches = branches.iter().map(|branch| {
                    let mut way = Part::default();
                    self.condition(branch, &mut bindings.clone(), &mut way);
                    way
                });
                let branches: Vec<Part> = branches.collect();
                self.is_required = was_required;
                if branches.iter().all(|way| !way.facts.is_empty() || !way.choices.is_empty()) {
                    part.choose(branches);
                }
            }
            Expr::Exists(nested) => _ = self.nested(nested, bindings, part),
            Expr::CountIn(nested, range) if *range.start() > 0 => {
                _ = self.nested(nested, bindings, part)
            }
            Expr::HasClass(owner, class) if let Expr::Node(var) = **owner => {
                let node = self.node_of(var, bindings, part);
                self.has_class(node, *class, part);
            }
            Expr::Not(inner)
                if let Expr::HasClass(owner, class) = &**inner
                    && let Expr::Node(var) = **owner =>
            {
                // The checks must also hold after the rule has added its classes. A record can be in
                // a class without carrying its name.
                let stays_absent = |&id: &usize| {
                    !self.given_classes.contains(class)
                        && self.automaton.kind(id).sort != Sort::Record
                };
                if let Some(id) = self.automaton.class(*class).filter(stays_absent) {
                    let node = self.node_of(var, bindings, part);
                    part.facts.push(Fact::NotClass(node, id));
                }
            }
            Expr::Compare(comparison, left, right) => {
                self.comparison(*comparison, [left, right], bindings, part)
            }
            Expr::Reaches(reach) => {
                let [source, target] = reach.ends.map(|end| self.node_of(end, bindings, part));
                self.route(&reach.route, [source, target], reach.span, 0, part);
            }
            _ => {}
        }
    }

    /// A comparison holds only if each side has a member.
    fn comparison(
        &mut self,
        comparison: Comparison,
        sides: [&Expr; 2],
        bindings: &mut Bindings,
        part: &mut Part,
    ) {
        fn is_path(expr: &Expr) -> bool {
            match expr {
                Expr::Attribute(owner, _) => is_path(owner) || matches!(**owner, Expr::Edge(_)),
                Expr::Union(parts) => {
                    !parts.is_empty() && parts.iter().all(|inner| matches!(inner, Expr::Node(_)))
                }
                other => matches!(other, Expr::Node(_)),
            }
        }
        let nodes = sides
            .map(|side| is_path(side).then(|| self.operand(side, self.rule.span, bindings, part)));
        if let (Comparison::Equal, [Some(left), Some(right)]) = (comparison, nodes) {
            part.facts.push(Fact::Equal(left, right));
        }
    }

    /// Adds one embedding of `nested`, and returns its bindings.
    fn nested(&mut self, nested: &Nested, around: &Bindings, part: &mut Part) -> Bindings {
        let mut bindings = around.clone();
        bindings.retain(|var, _| nested.given.contains(var));
        self.pattern(&nested.pattern, &mut bindings, part);
        bindings
    }

    /// The ways in which counted variables can have a member, each with all bindings.
    pub(super) fn members(
        &mut self,
        members: &Members,
        around: &Bindings,
    ) -> Vec<(Part, Bindings)> {
        let ways = members.sources.iter().map(|source| {
            let (mut way, mut bindings) = (Part::default(), around.clone());
            bindings.extend(self.nested(source, around, &mut way));
            (way, bindings)
        });
        ways.collect()
    }

    /// Of a repetition only the first and the last time are kept.
    fn route(
        &mut self,
        route: &Route,
        [source, target]: [NodeIx; 2],
        span: Span,
        depth: usize,
        part: &mut Part,
    ) {
        let was_required = std::mem::replace(&mut self.is_required, false);
        let way = |lowerer: &mut Self, route: &Route, ends, depth| {
            let mut way = Part::default();
            lowerer.route(route, ends, span, depth, &mut way);
            way
        };
        let ends = [source, target];
        match route {
            Route::Step(label) => self.has_edge(source, (*label).into(), target, span, part),
            Route::Backwards(inner) => part.absorb(way(self, inner, [target, source], depth)),
            Route::Either(routes) => {
                part.choose(routes.iter().map(|inner| way(self, inner, ends, depth)).collect())
            }
            Route::Optional(inner) => {
                let staying = Part { facts: vec![Fact::Same(source, target)], ..Part::default() };
                part.choose(vec![way(self, inner, ends, depth), staying]);
            }
            Route::Sequence(routes) => {
                let mut start = source;
                for (position, inner) in routes.iter().enumerate() {
                    let end = if position + 1 == routes.len() {
                        target
                    } else {
                        self.matched_node(span, part)
                    };
                    part.absorb(way(self, inner, [std::mem::replace(&mut start, end), end], depth));
                }
            }
            Route::Repeated(_) if depth == MOST_UNROLLED => {
                part.facts.push(Fact::Inexact(Precision::Loose))
            }
            Route::Repeated(inner) => {
                let mut longer =
                    Part { facts: vec![Fact::Inexact(Precision::Loose)], ..Part::default() };
                let [second, last_but_one] = [(); 2].map(|()| self.matched_node(span, &mut longer));
                longer.absorb(way(self, inner, [source, second], depth + 1));
                longer.absorb(way(self, inner, [last_but_one, target], depth + 1));
                part.choose(vec![way(self, inner, ends, depth + 1), longer]);
            }
        }
        self.is_required = was_required;
    }
}
