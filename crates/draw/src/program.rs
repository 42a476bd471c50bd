//! A picture of a program: for each rule what it finds, with what it adds in bold and what it deletes
//! dashed. What has no picture, such as a condition, stands below as text.
//!
//! It reads the syntax tree, since a picture shows what was written. The plan has only what that
//! means, in which branches, groups and counts are conditions on nested patterns.

use std::collections::BTreeMap;

use gul_diagnostic::Span;
use gul_language::ast::{
    self, Action, Body, Count, Deletion, Name, Route, Rule, Statement, Target, Update,
};
use gul_language::{Program, quote_name};
use gul_plan::AssignmentMode;

use crate::Look;
use crate::picture::{Block, Diagram, Frame, Group, Heads, Node, Picture, Shape};
use crate::text::{Fate, Line, MOST_COLUMNS, at_most, wrapped};

/// A rule with more nodes and edges than this is shown as its text.
const MOST_PARTS: usize = 200;

/// Each rule in a dotted box, and each loop in starred brackets.
pub fn program(program: &Program, look: Look) -> Picture {
    match program.statements() {
        [] => Picture(vec![Block::Text(wrapped("the empty program", Fate::Aside))]),
        statements => Picture(blocks(statements, program.text(), look)),
    }
}

fn blocks(statements: &[Statement], text: &str, look: Look) -> Vec<Block> {
    let blocks = statements.iter().map(|statement| match statement {
        Statement::Rule(rule) => Block::Frame(Frame::Rule, Sketcher::rule(rule, text, look)),
        Statement::Repeat(body, _) => Block::Frame(Frame::Repeat, blocks(body, text, look)),
        Statement::Method(method) => {
            let list = |names: &[Name]| {
                names.iter().map(|name| &*name.text).collect::<Vec<_>>().join(", ")
            };
            let locals = if method.locals.is_empty() {
                String::new()
            } else {
                format!(" local {}", list(&method.locals))
            };
            let heading = Block::Text(wrapped(
                &format!("method {}({}){locals}", method.name.text, list(&method.parameters)),
                Fate::Kept,
            ));
            Block::Frame(
                Frame::Method,
                [heading].into_iter().chain(blocks(&method.body, text, look)).collect(),
            )
        }
    });
    blocks.collect()
}

/// `route` as it is written, with no more brackets than it needs.
pub fn route_text(route: &Route) -> String {
    fn within(route: &Route, tightness: usize) -> String {
        let list = |parts: &[Route], tightness, sign| {
            parts.iter().map(|part| within(part, tightness)).collect::<Vec<_>>().join(sign)
        };
        let (text, own) = match route {
            Route::Either(parts) => (list(parts, 1, "|"), 0),
            Route::Sequence(parts) => (list(parts, 2, "/"), 1),
            Route::Backwards(inner) => (format!("^{}", within(inner, 2)), 2),
            Route::OnceOrMore(inner) => (within(inner, 3) + "+", 3),
            Route::AnyTimes(inner) => (within(inner, 3) + "*", 3),
            Route::Optional(inner) => (within(inner, 3) + "?", 3),
            Route::Label(name) => (quote_name(&name.text).into_owned(), 3),
        };
        if own < tightness { format!("({text})") } else { text }
    }
    within(route, 0)
}

/// What the diagram's nodes and edges are in the rule.
#[derive(Default)]
struct NodeRole<'r> {
    name: Option<&'r str>,
    classes: Vec<(&'r str, Fate)>,
    /// Its sort, value and count.
    rest: Vec<&'r str>,
    /// Whether a sort or a value is written for it.
    has_sort: bool,
    /// Whether it must keep a shape of its own.
    stands_out: bool,
}

struct EdgeRole<'r> {
    name: Option<&'r str>,
    label: Option<&'r str>,
    is_attribute: bool,
}

struct Sketcher<'r> {
    text: &'r str,
    diagram: Diagram,
    nodes: Vec<NodeRole<'r>>,
    edges: Vec<EdgeRole<'r>>,
    /// The variables in scope.
    scope: BTreeMap<&'r str, usize>,
    captions: Vec<Line>,
}

impl<'r> Sketcher<'r> {
    fn rule(rule: &'r Rule, text: &'r str, look: Look) -> Vec<Block> {
        let (diagram, nodes, edges, scope, captions) = Default::default();
        let mut sketcher = Sketcher { text, diagram, nodes, edges, scope, captions };
        sketcher.captions = sketcher.body(&rule.body, None);
        match &rule.action {
            Action::Update(update) => sketcher.update(update),
            Action::Query(query) => {
                sketcher.caption(sketcher.source(query.span.to(rule.span)), Fate::Kept)
            }
            Action::Call(method, _) => sketcher.caption(
                &format!("call {}", sketcher.source(method.span.to(rule.span))),
                Fate::Kept,
            ),
            Action::Abstract { objects, label, class, member } => {
                let kind = sketcher.new_node(None, Fate::Added, None);
                sketcher.nodes[kind].classes.push((&class.text, Fate::Added));
                for objects in sketcher.named(objects) {
                    sketcher.join(
                        [kind, objects],
                        Line::new(&member.text, Fate::Added),
                        Fate::Added,
                        EdgeRole { name: None, label: None, is_attribute: false },
                    );
                }
                sketcher
                    .caption(&format!("abstract {} by {}", objects.text, label.text), Fate::Added);
            }
            Action::Contract { objects, key } => {
                sketcher.underline(key);
                sketcher
                    .caption(&format!("contract {} by {}", objects.text, key.text), Fate::Added);
            }
        }
        if sketcher.nodes.len() + sketcher.edges.len() > MOST_PARTS {
            return vec![Block::Text(at_most(20, wrapped(sketcher.source(rule.span), Fate::Kept)))];
        }
        sketcher.finish(look)
    }

    fn source(&self, span: Span) -> &'r str {
        &self.text[span.start..span.end]
    }

    fn caption(&mut self, text: &str, fate: Fate) {
        self.captions.extend(wrapped(text, fate));
    }

    /// Returns what is to be said of it in words.
    fn body(&mut self, body: &'r Body, group: Option<usize>) -> Vec<Line> {
        self.pattern(&body.pattern, Fate::Kept, group);
        for (branches, _) in &body.pattern.unions {
            let union = self.new_group(Vec::new(), group);
            for (position, branch) in branches.iter().enumerate() {
                // A branch has its own shapes, since it can ask other things of the same variable.
                let (inner, around) =
                    (self.new_group(Vec::new(), Some(union)), std::mem::take(&mut self.scope));
                let words = self.body(branch, Some(inner));
                self.diagram.groups[inner].title =
                    [wrapped(if position == 0 { "either" } else { "or" }, Fate::Aside), words]
                        .concat();
                self.scope = around;
            }
        }
        for (inner, count) in &body.pattern.groups {
            let (id, around) = (self.new_group(Vec::new(), group), self.scope.clone());
            let words = self.body(inner, Some(id));
            self.diagram.groups[id].title =
                [wrapped(&format!("group {}", self.source(count.span)), Fate::Kept), words]
                    .concat();
            self.scope = around;
        }
        let condition = body
            .condition
            .as_ref()
            .map(|condition| format!("where {}", self.source(condition.span)));
        body.distinct
            .then(|| "distinct".to_owned())
            .iter()
            .chain(&condition)
            .flat_map(|words| wrapped(words, Fate::Kept))
            .collect()
    }

    fn new_group(&mut self, title: Vec<Line>, parent: Option<usize>) -> usize {
        self.diagram.groups.push(Group { title, parent });
        self.diagram.groups.len() - 1
    }

    fn new_node(&mut self, name: Option<&'r str>, fate: Fate, group: Option<usize>) -> usize {
        self.nodes.push(NodeRole { name, ..NodeRole::default() });
        self.diagram.add(Node { fate, group, ..Node::default() })
    }

    fn join(
        &mut self,
        [source, target]: [usize; 2],
        label: Line,
        fate: Fate,
        role: EdgeRole<'r>,
    ) -> &mut crate::picture::Edge {
        self.edges.push(role);
        self.diagram.join(source, target, vec![label.cut(2 * MOST_COLUMNS)], fate)
    }

    /// The shapes of a variable: several if it is in several branches.
    fn named(&self, name: &Name) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].name == Some(&name.text)).collect()
    }

    fn pattern(&mut self, pattern: &'r ast::Pattern, fate: Fate, group: Option<usize>) {
        let places: Vec<usize> =
            pattern.nodes.iter().map(|node| self.node(node, fate, group)).collect();
        for edge in &pattern.edges {
            let target = match &edge.target {
                Target::Node(node) => places[*node],
                Target::Expr(term) => {
                    let value = self.new_node(None, fate, group);
                    (self.nodes[value].rest, self.diagram.nodes[value].shape) =
                        (vec![self.source(term.span)], Shape::Oval);
                    value
                }
            };
            let (name, label) = (
                edge.name().map(|name| &*name.text),
                if let Route::Label(label) = &edge.route { Some(&*label.text) } else { None },
            );
            let pairs = edge.attributes().map(|pairs| {
                pairs
                    .iter()
                    .map(|(name, value)| format!("{}: {}", name.text, self.source(value.span)))
                    .collect::<Vec<_>>()
            });
            let parts = [
                Some(
                    name.map(|name| format!("{name}:")).unwrap_or_default()
                        + &route_text(&edge.route),
                ),
                pairs.map(|pairs| format!("{{{}}}", pairs.join(", "))),
                edge.count().map(|count: &Count| self.source(count.span).to_owned()),
            ];
            let line = Line::new(&parts.into_iter().flatten().collect::<Vec<_>>().join(" "), fate);
            let is_attribute = edge.is_attribute
                || matches!(edge.target, Target::Node(node) if pattern.nodes[node].literal.is_some() && edge.details.is_none() && !edge.undirected);
            self.join(
                [places[edge.source], target],
                line,
                fate,
                EdgeRole { name, label, is_attribute },
            )
            .heads = if edge.undirected { Heads::None } else { Heads::One };
        }
        for &(left, right, _) in &pattern.equalities {
            let ends = [places[left], places[right]];
            ends.iter().for_each(|&end| {
                (self.diagram.nodes[end].shape, self.nodes[end].has_sort) = (Shape::Circle, true)
            });
            self.join(
                ends,
                Line::new("is", fate),
                fate,
                EdgeRole { name: None, label: None, is_attribute: false },
            )
            .heads = Heads::None;
        }
    }

    fn node(&mut self, node: &'r ast::Node, fate: Fate, group: Option<usize>) -> usize {
        let name = node.name.as_ref().map(|name| &*name.text);
        // An addition may name a variable of a group or of the branches.
        let inner = node
            .name
            .as_ref()
            .filter(|_| fate == Fate::Added)
            .and_then(|name| self.named(name).first().copied());
        let known = name
            .and_then(|name| self.scope.get(name).copied())
            .or(inner.filter(|&inner| self.named_once(inner)));
        let place = known.unwrap_or_else(|| {
            self.new_node(name, if inner.is_some() { Fate::Kept } else { fate }, group)
        });
        self.scope.extend(name.map(|name| (name, place)));
        let (literal, count) = (
            node.literal.as_ref().map(|literal| self.source(literal.span)),
            node.count.as_ref().map(|count| self.source(count.span)),
        );
        let role = &mut self.nodes[place];
        role.classes.extend(node.classes.iter().map(|class| (&*class.text, fate)));
        role.rest.extend(
            literal
                .or(node
                    .sort
                    .filter(|sort| sort.is_basic() && !role.has_sort)
                    .map(|sort| sort.name()))
                .into_iter()
                .chain(count),
        );
        if let Some(shape) = node.sort.map(Shape::of).or(literal.map(|_| Shape::Oval)) {
            (self.diagram.nodes[place].shape, role.has_sort) = (shape, true);
        }
        place
    }

    fn named_once(&self, node: usize) -> bool {
        self.nodes.iter().filter(|other| other.name == self.nodes[node].name).count() == 1
    }

    fn underline(&mut self, name: &Name) {
        for node in self.named(name) {
            (self.diagram.nodes[node].title.is_underlined, self.nodes[node].stands_out) =
                (true, true);
        }
        let edges = self
            .diagram
            .edges
            .iter_mut()
            .zip(&self.edges)
            .filter(|(_, role)| role.name == Some(&name.text));
        edges.for_each(|(edge, _)| edge.label[0].is_underlined = true);
    }

    fn update(&mut self, update: &'r Update) {
        self.pattern(&update.addition, Fate::Added, None);
        if let Some(merge) = &update.merge {
            merge.core.iter().flatten().for_each(|name| self.underline(name));
            let core = merge
                .core
                .as_ref()
                .map(|core| core.iter().map(|name| &*name.text).collect::<Vec<_>>().join(", "));
            let per =
                core.map(|core| format!(" per {}", if core.is_empty() { "()" } else { &core }));
            self.caption(&format!("merge{}", per.unwrap_or_default()), Fate::Added);
        }
        for assignment in &update.assignments {
            let fate =
                if assignment.mode == AssignmentMode::Remove { Fate::Deleted } else { Fate::Added };
            let text = format!(
                "{} {} {}",
                assignment.label.text,
                [":=", "+=", "-="][assignment.mode as usize],
                self.source(assignment.value.span)
            );
            let (line, nodes) = (
                Line::new(&text.split_whitespace().collect::<Vec<_>>().join(" "), fate)
                    .cut(2 * MOST_COLUMNS),
                self.named(&assignment.owner),
            );
            let edges = self
                .diagram
                .edges
                .iter_mut()
                .zip(&self.edges)
                .filter(|(_, role)| role.name == Some(&assignment.owner.text));
            if edges.map(|(edge, _)| edge.label.push(line.clone())).count() + nodes.len() == 0 {
                self.caption(&format!("set {}.{text}", assignment.owner.text), fate);
            }
            nodes.into_iter().for_each(|node| self.diagram.nodes[node].lines.push(line.clone()));
        }
        update.deletions.iter().for_each(|deletion| self.deletion(deletion));
    }

    fn deletion(&mut self, deletion: &'r Deletion) {
        let mut doomed: Vec<usize> = Vec::new();
        match deletion {
            Deletion::Variable(name) => {
                doomed.extend(
                    (0..self.edges.len()).filter(|&edge| self.edges[edge].name == Some(&name.text)),
                );
                // A method's parameter need not be in the match.
                if self.named(name).is_empty() && doomed.is_empty() {
                    self.new_node(Some(&name.text), Fate::Kept, None);
                }
                for node in self.named(name) {
                    (self.diagram.nodes[node].fate, self.nodes[node].stands_out) =
                        (Fate::Deleted, true);
                    doomed.extend(
                        self.diagram
                            .edges
                            .iter()
                            .enumerate()
                            .filter(|(_, edge)| [edge.source, edge.target].contains(&node))
                            .map(|entry| entry.0),
                    );
                }
            }
            Deletion::Class(name, class) => {
                for node in self.named(name) {
                    self.nodes[node]
                        .classes
                        .iter_mut()
                        .filter(|entry| *entry.0 == *class.text)
                        .for_each(|entry| entry.1 = Fate::Deleted);
                }
            }
            Deletion::Edges(pattern) => {
                let (written, name_of) = (&pattern.edges[0], |node: usize| {
                    pattern.nodes[node].name.as_ref().map(|name| &*name.text)
                });
                let (Route::Label(label), Target::Node(target)) = (&written.route, &written.target)
                else {
                    return;
                };
                doomed.extend(self.diagram.edges.iter().zip(&self.edges).enumerate().filter_map(
                    |(position, (edge, role))| {
                        let (ends, written_ends) = (
                            [edge.source, edge.target].map(|end| self.nodes[end].name),
                            [name_of(written.source), name_of(*target)],
                        );
                        let fits = ends == written_ends
                            || (written.undirected || edge.heads == Heads::None)
                                && ends == [written_ends[1], written_ends[0]];
                        (fits && role.label == Some(&label.text)).then_some(position)
                    },
                ));
            }
        }
        for edge in doomed {
            let edge = &mut self.diagram.edges[edge];
            edge.fate = Fate::Deleted;
            edge.label
                .iter_mut()
                .flat_map(|line| &mut line.runs)
                .for_each(|run| run.1 = Fate::Deleted);
        }
    }

    /// Gives the nodes their titles, and folds the plain values into their owners.
    fn finish(mut self, look: Look) -> Vec<Block> {
        let edges = std::mem::take(&mut self.diagram.edges);
        let mut is_folded = vec![false; self.nodes.len()];
        for (place, role) in self.nodes.iter().enumerate() {
            let touching: Vec<usize> = (0..edges.len())
                .filter(|&edge| [edges[edge].source, edges[edge].target].contains(&place))
                .collect();
            let node = &mut self.diagram.nodes[place];
            let is_held = |&edge: &usize| {
                self.edges[edge].is_attribute
                    && edges[edge].target == place
                    && edges[edge].source != place
            };
            let is_plain = !touching.is_empty()
                && touching.iter().all(is_held)
                && role.classes.is_empty()
                && node.lines.is_empty()
                && (!role.has_sort || node.shape == Shape::Oval);
            // Only a node whose sort is written can be a value and be deleted.
            node.shape =
                if is_plain && node.fate != Fate::Deleted { Shape::Oval } else { node.shape };
            node.title.push(role.name.unwrap_or_default(), node.fate);
            role.classes.iter().for_each(|&(class, fate)| {
                node.title.push(
                    &format!(":{class}"),
                    if node.fate == Fate::Deleted { node.fate } else { fate },
                )
            });
            for rest in &role.rest {
                let text = rest.split_whitespace().collect::<Vec<_>>().join(" ");
                node.title.push(
                    &format!("{}{text}", if node.title.is_empty() { "" } else { " " }),
                    node.fate,
                );
            }
            node.title = std::mem::take(&mut node.title).cut(2 * MOST_COLUMNS);
            is_folded[place] =
                is_plain && touching.len() == 1 && !role.stands_out && !look.unfolded;
        }
        for edge in edges.iter().rev().filter(|edge| is_folded[edge.target]) {
            let value: String =
                self.diagram.nodes[edge.target].title.runs.iter().map(|run| &*run.0).collect();
            let mut line = edge.label[0].clone();
            line.push(&format!(": {}", if value.is_empty() { "_" } else { &value }), edge.fate);
            self.diagram.nodes[edge.source].lines.insert(0, line);
        }
        let places: Vec<usize> = is_folded
            .iter()
            .scan(0, |next, &is_folded| {
                Some(std::mem::replace(next, *next + usize::from(!is_folded)))
            })
            .collect();
        let kept = edges.into_iter().filter(|edge| !is_folded[edge.target]);
        self.diagram.edges = kept
            .map(|edge| crate::picture::Edge {
                source: places[edge.source],
                target: places[edge.target],
                ..edge
            })
            .collect();
        let mut folded = is_folded.iter();
        self.diagram.nodes.retain(|_| folded.next() == Some(&false));
        vec![Block::Diagram(self.diagram), Block::Text(self.captions)]
    }
}
