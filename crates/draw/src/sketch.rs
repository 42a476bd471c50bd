//! From the text of a program to what the studio's canvas edits. The page's `sketch.js` goes the
//! other way.
//!
//! A sketch is one rule as nodes and edges, whose parts are pieces of program text. A rule that
//! would not come back whole from a sketch gets none, but the reason why.

use gul_diagnostic::Span;
use gul_language::ast::{
    self, Action, Deletion, Expr, Name, Pattern, Rule, Statement, Target, Update,
};
use gul_language::{parse_statements, quote_name, quote_variable};
use serde_json::{Value, json};

use crate::{Point, arrange, route_text};

const MOST_PARTS: usize = 60;
/// About how much room the canvas takes for a character, and for a node around its text.
const CHAR_WIDTH: f64 = 8.0;
const NODE_MARGIN: Point = Point { x: 50.0, y: 56.0 };
const LOOP_HEIGHT: f64 = 36.0;

/// What the rule has that the canvas cannot keep.
type Obstacle = &'static str;

/// Each rule of `text` with its sketch or its obstacle, if at least the syntax is right.
pub fn sketches(text: &str) -> Option<Value> {
    let statements = parse_statements("", text).ok()?;
    Some(Statement::rules(&statements).iter().map(|(rule, _)| entry(rule, text)).collect())
}

fn entry(rule: &Rule, text: &str) -> Value {
    let [start, end] = [rule.span.start, rule.span.end].map(|at| text[..at].encode_utf16().count());
    match (Sketcher { text, nodes: Vec::new(), edges: Vec::new() }).rule(rule) {
        Ok(sketch) => json!({"start": start, "end": end, "sketch": sketch}),
        Err(obstacle) => json!({"start": start, "end": end, "obstacle": obstacle}),
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Fate {
    #[default]
    Kept,
    Added,
    Deleted,
}

impl Fate {
    fn name(self) -> &'static str {
        ["kept", "added", "deleted"][self as usize]
    }
}

#[derive(Default)]
struct Node<'a> {
    name: Option<&'a str>,
    fate: Fate,
    /// Its sort or its literal.
    form: &'a str,
    count: &'a str,
    classes: Vec<String>,
    values: Vec<String>,
    /// What the rule does to a node that it matches.
    added_classes: Vec<String>,
    deleted_classes: Vec<String>,
    added_values: Vec<String>,
}

struct Edge<'a> {
    written: &'a ast::Edge,
    ends: [usize; 2],
    fate: Fate,
    /// Whether its parallel twins are deleted with it.
    takes_twins: bool,
}

struct Sketcher<'a> {
    text: &'a str,
    nodes: Vec<Node<'a>>,
    edges: Vec<Edge<'a>>,
}

impl<'a> Sketcher<'a> {
    fn source(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }

    fn rule(mut self, rule: &'a Rule) -> Result<Value, Obstacle> {
        if has_comment(self.source(rule.span)) {
            return Err("a comment inside it");
        }
        self.pattern(&rule.body.pattern, Fate::Kept)?;
        let mut sketch = json!({
            "distinct": rule.body.distinct,
            "condition": rule.body.condition.as_ref().map_or("", |expr| self.source(expr.span)),
            "ending": self.ending(rule),
        });
        if let Action::Update(update) = &rule.action {
            self.pattern(&update.addition, Fate::Added)?;
            update.deletions.iter().try_for_each(|deletion| self.deletion(deletion))?;
            let core = update.merge.as_ref().and_then(|merge| merge.core.as_deref());
            sketch["merges"] = update.merge.is_some().into();
            sketch["core"] = core.map_or(String::new(), |core| self.core(core)).into();
            sketch["assignments"] = self.assignments(update).into();
        }
        sketch["edges"] = self.edges.iter().map(|edge| self.edge_json(edge)).collect();
        sketch["nodes"] = self.nodes.iter().zip(self.positions()).map(node_json).collect();
        Ok(sketch)
    }

    /// An action that has no drawing.
    fn ending(&self, rule: &Rule) -> String {
        let name = |name: &Name| self.source(name.span);
        match &rule.action {
            Action::Update(_) => String::new(),
            Action::Query(query) => self.text[query.span.start..rule.span.end].to_owned(),
            Action::Abstract { objects, label, class, member } => {
                let [objects, label, class, member] = [objects, label, class, member].map(name);
                format!("abstract {objects} by {label} into {class} via {member}")
            }
            Action::Contract { objects, key } => {
                format!("contract {} by {}", name(objects), name(key))
            }
            Action::Call(method, _) => {
                format!("call {}", &self.text[method.span.start..rule.span.end])
            }
        }
    }

    fn core(&self, names: &[Name]) -> String {
        let names: Vec<&str> = names.iter().map(|name| self.source(name.span)).collect();
        if names.is_empty() { "()".to_owned() } else { names.join(", ") }
    }

    fn assignments(&self, update: &Update) -> String {
        let parts = update.assignments.iter().map(|part| {
            let [owner, label, value] =
                [part.owner.span, part.label.span, part.value.span].map(|span| self.source(span));
            format!("{owner}.{label} {} {value}", [":=", "+=", "-="][part.mode as usize])
        });
        parts.collect::<Vec<_>>().join(", ")
    }

    fn pattern(&mut self, pattern: &'a Pattern, fate: Fate) -> Result<(), Obstacle> {
        let obstacles = [
            (!pattern.groups.is_empty(), "a `group`"),
            (!pattern.unions.is_empty(), "an `either`"),
            (!pattern.equalities.is_empty(), "an `is`"),
            (pattern.nodes.len() + pattern.edges.len() > MOST_PARTS, "too many parts"),
        ];
        if let Some((_, obstacle)) = obstacles.into_iter().find(|entry| entry.0) {
            return Err(obstacle);
        }
        let places = pattern.nodes.iter().map(|node| self.node(node, fate));
        let places = places.collect::<Result<Vec<_>, _>>()?;
        for written in &pattern.edges {
            let source = places[written.source];
            match &written.target {
                Target::Expr(term) => {
                    let value =
                        format!("{}: {}", route_text(&written.route), self.source(term.span));
                    let node = &mut self.nodes[source];
                    if node.fate == fate { &mut node.values } else { &mut node.added_values }
                        .push(value);
                }
                &Target::Node(target) => {
                    let ends = [source, places[target]];
                    // As an arrow it would be a counted edge.
                    if written.is_attribute
                        && ends.iter().any(|&end| !self.nodes[end].count.is_empty())
                    {
                        return Err("a variable in the braces of a counted node");
                    }
                    self.edges.push(Edge { written, ends, fate, takes_twins: false });
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, written: &'a ast::Node, fate: Fate) -> Result<usize, Obstacle> {
        let classes = written.classes.iter().map(|class| quote_name(&class.text).into()).collect();
        let count = written.count.as_ref().map_or("", |count| self.source(count.span));
        let form = match (&written.literal, written.sort) {
            (Some(_), Some(_)) => return Err("a node with both a sort and a value"),
            (Some(literal), None) => self.source(literal.span),
            (None, sort) => sort.map_or("", |sort| sort.name()),
        };
        if let Some(known) = written.name.as_ref().and_then(|name| self.find(name)) {
            self.nodes[known].added_classes = classes;
            let is_plain = form.is_empty() && count.is_empty();
            return is_plain.then_some(known).ok_or("an addition that restates a matched node");
        }
        let name = written.name.as_ref().map(|name| &*name.text);
        self.nodes.push(Node { name, fate, form, count, classes, ..Node::default() });
        Ok(self.nodes.len() - 1)
    }

    fn find(&self, name: &Name) -> Option<usize> {
        self.nodes.iter().position(|node| node.name == Some(&name.text))
    }

    fn deletion(&mut self, deletion: &Deletion) -> Result<(), Obstacle> {
        const UNMATCHED: Obstacle = "a deletion that is not one part of its match";
        let matched = |name| self.find(name).filter(|&node| self.nodes[node].fate != Fate::Added);
        let mut kept = self.edges.iter().enumerate().filter(|(_, edge)| edge.fate == Fate::Kept);
        match deletion {
            Deletion::Variable(name) => {
                let is_named =
                    |edge: &Edge| edge.written.name().is_some_and(|own| own.text == name.text);
                match (matched(name), kept.find(|(_, edge)| is_named(edge))) {
                    (Some(node), _) => self.nodes[node].fate = Fate::Deleted,
                    (None, Some((edge, _))) => self.edges[edge].fate = Fate::Deleted,
                    (None, None) => return Err(UNMATCHED),
                }
            }
            Deletion::Class(name, class) => {
                let node = matched(name).ok_or(UNMATCHED)?;
                self.nodes[node].deleted_classes.push(quote_name(&class.text).into());
            }
            Deletion::Edges(pattern) => {
                let doomed = &pattern.edges[0];
                let Target::Node(target) = doomed.target else { return Err(UNMATCHED) };
                let ends =
                    [doomed.source, target].map(|end| matched(pattern.nodes[end].name.as_ref()?));
                let is_same = |edge: &Edge| {
                    edge.ends.map(Some) == ends
                        && doomed.details.is_none()
                        && edge.written.undirected == doomed.undirected
                        && route_text(&edge.written.route) == route_text(&doomed.route)
                };
                let (edge, _) = kept.find(|(_, edge)| is_same(edge)).ok_or(UNMATCHED)?;
                (self.edges[edge].fate, self.edges[edge].takes_twins) = (Fate::Deleted, true);
            }
        }
        Ok(())
    }

    fn positions(&self) -> Vec<Point> {
        let width = |chars: usize| chars as f64 * CHAR_WIDTH;
        let sizes = self.nodes.iter().enumerate().map(|(place, node)| {
            let classes =
                node.classes.iter().chain(&node.added_classes).map(|class| class.len() + 1);
            let title = node.name.map_or(1, str::len)
                + classes.sum::<usize>()
                + node.form.len()
                + node.count.len();
            let lines = node.values.iter().chain(&node.added_values).map(String::len);
            let x = width(lines.fold(title, usize::max)) + NODE_MARGIN.x;
            let y = if node.form == "record" { x } else { NODE_MARGIN.y };
            let has_loop = self.edges.iter().any(|edge| edge.ends == [place; 2]);
            Point { x, y: if has_loop { y + 2.0 * LOOP_HEIGHT } else { y } }
        });
        let edges = self.edges.iter().map(|Edge { written, ends, .. }| {
            let chars = written.span.end - written.span.start;
            let chars = if written.is_attribute { route_text(&written.route).len() } else { chars };
            (ends[0], ends[1], Point { x: width(chars), y: 3.0 * CHAR_WIDTH })
        });
        arrange(&sizes.collect::<Vec<_>>(), &edges.collect::<Vec<_>>())
    }

    fn edge_json(&self, Edge { written, ends, fate, takes_twins }: &Edge) -> Value {
        let pair = |(name, value): &(Name, Expr)| {
            format!("{}: {}", quote_name(&name.text), self.source(value.span))
        };
        let braces =
            |pairs: &[_]| format!("{{{}}}", pairs.iter().map(pair).collect::<Vec<_>>().join(", "));
        json!({
            "source": ends[0],
            "target": ends[1],
            "fate": fate.name(),
            "takesTwins": takes_twins,
            "name": written.name().map_or("", |name| self.source(name.span)),
            "label": route_text(&written.route),
            "values": written.attributes().map(braces).unwrap_or_default(),
            "count": written.count().map_or("", |count| self.source(count.span)),
            "undirected": written.undirected,
        })
    }
}

fn node_json((node, position): (&Node, Point)) -> Value {
    json!({
        "name": node.name.map(quote_variable).unwrap_or_default(),
        "fate": node.fate.name(),
        "form": node.form,
        "count": node.count,
        "classes": node.classes,
        "addedClasses": node.added_classes,
        "deletedClasses": node.deleted_classes,
        "values": node.values.join(", "),
        "addedValues": node.added_values.join(", "),
        "x": position.x,
        "y": position.y,
    })
}

fn has_comment(text: &str) -> bool {
    let (mut chars, mut quote) = (text.chars().peekable(), None);
    while let Some(next) = chars.next() {
        match (quote, next) {
            (None, '/') if chars.peek() == Some(&'/') => return true,
            (None, '"' | '\'' | '`') => quote = Some(next),
            (Some('"' | '\''), '\\') => _ = chars.next(),
            (Some(open), _) if open == next => quote = None,
            _ => {}
        }
    }
    false
}
