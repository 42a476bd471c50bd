//! Programs that mostly follow a schema, so that they match and are often well-typed.

use gul_schema::Constraint::Total;
use gul_value::Sort;
use quickcheck::Gen;

use super::design::{Design, Field, LABELS, LINK_LABELS};
use crate::dice::Dice;

#[derive(Clone, Default)]
pub(super) struct Written {
    pub(super) text: String,
    /// The body of its `match`, if it is one rule.
    pub(super) body: Option<String>,
    /// The kinds of operation in it.
    pub(super) kinds: Vec<&'static str>,
}

/// The text of a change, if the match has what it needs.
type Clause = Option<String>;

#[derive(Clone)]
struct Var {
    name: String,
    id: usize,
    classes: Vec<&'static str>,
}

struct Writer<'a> {
    dice: &'a mut Gen,
    design: &'a Design,
    vars: Vec<Var>,
    /// Source, field and target. The name of each edge is `e` and its position.
    edges: Vec<(String, &'a Field, String)>,
    kinds: Vec<&'static str>,
    wanted: &'a str,
}

/// It is likely to have an operation whose kind starts with `wanted`.
pub(super) fn program(dice: &mut Gen, design: &Design, wanted: &str) -> Written {
    let mut writer = Writer { dice, design, vars: vec![], edges: vec![], kinds: vec![], wanted };
    let form = match wanted {
        "" => writer.dice.below(12),
        "repeat" => 0,
        "method" | "locals" => 1,
        _ => 3,
    };
    let (text, body) = match form {
        0 => {
            let rules = [writer.rule(None, "").1, writer.rule(None, "").1];
            let count = writer.dice.within(1..=2);
            writer.kinds.push("repeat");
            (format!("repeat {{ {} }}", rules[..count].join("; ")), None)
        }
        1 | 2 => (writer.method(), None),
        _ => {
            let (body, text) = writer.rule(None, "");
            (text, Some(body))
        }
    };
    Written { text, body, kinds: writer.kinds }
}

impl<'a> Writer<'a> {
    fn choose<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.dice.pick(choices))
    }

    fn sort(&self, id: usize) -> Sort {
        self.design.0[id].sort
    }

    fn var(&mut self, holds: impl Fn(usize) -> bool) -> Option<Var> {
        self.choose(&self.vars.iter().filter(|var| holds(var.id)).cloned().collect::<Vec<_>>())
    }

    fn class(&mut self, sort: Sort) -> Option<&'static str> {
        let design = self.design;
        self.choose(&design.ids(|it| it.is_class && it.sort == sort)).map(|id| design.0[id].name)
    }

    /// A variable and mostly one of its own fields.
    fn field(&mut self) -> Option<(Var, &'a Field)> {
        let design = self.design;
        let var = self.var(|id| !design.0[id].sort.is_basic())?;
        let owner = if self.dice.percent(90) { var.id } else { self.dice.below(design.0.len()) };
        Some((var, self.choose(&design.fields_of(owner))?))
    }

    fn declare(&mut self, id: usize, with_class: usize, count: &str) -> (String, String) {
        let (own, name) = (&self.design.0[id], format!("x{}", self.vars.len()));
        let mut classes =
            Vec::from_iter((own.is_class && self.dice.percent(with_class)).then_some(own.name));
        if own.sort != Sort::Record && self.dice.percent(15) {
            classes.extend(self.class(own.sort));
        }
        let sort = if self.dice.percent(35) { format!(" {}", own.sort) } else { String::new() };
        let written: String = classes.iter().map(|class| format!(":{class}")).collect();
        self.vars.push(Var { name: name.clone(), id, classes });
        (format!("({name}{written}{sort}{count})"), name)
    }

    fn step(&mut self, is_last: bool) -> Option<String> {
        let (Var { name: source, .. }, field) = self.field()?;
        let (label, other, sort) = (field.label, self.dice.pick(&LABELS), self.sort(field.target));
        let (design, form) = (self.design, self.dice.below(16));
        let count = match form {
            0..=2 if is_last => self.dice.pick(&[" [1..]", " [0..]", " [0..]", " [0]", " [0..1]"]),
            _ => "",
        };
        let old = self.var(|id| design.0[id].sort == sort && sort != Sort::Record);
        let (node, target) = match old.filter(|_| count.is_empty() && self.dice.percent(15)) {
            Some(var) => (format!("({})", var.name), var.name),
            None => self.declare(field.target, if sort == Sort::Record { 0 } else { 40 }, count),
        };
        Some(match form {
            3 => {
                let routes = ["L+", "L*", "L?", "L|M", "L/M", "L/^M", "L|^M", "(L|M)+"];
                let route = self.dice.pick(&routes).replace('L', label).replace('M', other);
                format!("({source})-[:{route}]->{node}")
            }
            4 => format!(
                "either {{ ({source})-[:{label}]->{node} }} or {{ ({source})-[:{other}]->({target}) }}"
            ),
            _ => {
                let head = if form == 5 { "" } else { ">" };
                self.edges.push((source.clone(), field, target));
                format!("({source})-[e{}:{label}]-{head}{node}", self.edges.len() - 1)
            }
        })
    }

    fn body(&mut self, given: Option<Var>, start: &str) -> String {
        let design = self.design;
        (self.vars, self.edges) = (Vec::from_iter(given), Vec::new());
        let mut parts = Vec::from_iter((!start.is_empty()).then(|| start.to_owned()));
        for _ in self.vars.len()..self.dice.pick(&[1, 1, 2]) {
            let wanted = self.dice.percent(60);
            let class = self
                .dice
                .pick(&design.ids(|it| it.is_class && (!wanted || it.sort == Sort::Object)));
            parts.push(self.declare(class, 90, "").0);
        }
        for left in (0..self.dice.pick(&[0, 1, 1, 2, 2, 3])).rev() {
            parts.extend(self.step(left == 0));
        }
        let records = [(); 2].map(|()| self.var(|id| design.0[id].sort == Sort::Record));
        if let [Some(a), Some(b)] = records
            && a.name != b.name
            && self.dice.percent(50)
        {
            parts.push(format!("{} is {}", a.name, b.name));
        }
        let mut conditions = Vec::new();
        for _ in 0..self.dice.pick(&[0, 0, 0, 1, 1, 2]) {
            let [var, other] = [(); 2].map(|()| self.dice.pick(&self.vars));
            let (class, label) =
                (self.class(self.sort(var.id)).unwrap_or("A"), self.dice.pick(&LABELS));
            conditions.push(match self.dice.below(8) {
                0 | 1 => format!("{}:{class}", var.name),
                2 => format!("{}.{label} = {}", var.name, other.name),
                3 => format!("({}:{class} or {}.{label} = 1)", var.name, other.name),
                _ => format!("not {}:{class}", var.name),
            });
        }
        let word = if conditions.is_empty() { "" } else { " where " };
        format!("{}{word}{}", parts.join(", "), conditions.join(" and "))
    }

    /// An expression whose members mostly fit the type `id`.
    fn expression(&mut self, id: usize) -> Option<String> {
        let (design, sort) = (self.design, self.sort(id));
        let exact = self.dice.percent(60);
        let fits = |other| {
            if exact && !sort.is_basic() {
                design.above(other).contains(&id)
            } else {
                design.0[other].sort == sort
            }
        };
        let mut choices = Vec::from_iter(self.var(fits).map(|var| var.name));
        let path = self.field().filter(|(_, field)| fits(field.target));
        choices.extend(path.map(|(var, field)| format!("{}.{}", var.name, field.label)));
        if sort.is_basic() && !self.edges.is_empty() && self.dice.percent(15) {
            choices.push(format!("e0.{}", self.dice.pick(&LINK_LABELS)));
        }
        let number = self.dice.below(4);
        choices.extend(match sort {
            Sort::Int => Some(number.to_string()),
            Sort::Float => Some(format!("{number}.0")),
            Sort::String => Some(format!("'{number}'")),
            _ => None,
        });
        let (first, second) = (self.choose(&choices)?, self.choose(&choices)?);
        Some(match self.dice.below(20) {
            0 | 1 => format!("[{first}, {second}]"),
            // No limit counts the values on a link, which a loop could square in each round.
            2 | 3 if sort.is_basic() && choices.iter().any(|it| it.starts_with('e')) => {
                format!("{first} + {}", choices.last()?)
            }
            2 | 3 if sort.is_basic() => format!("{first} + {second}"),
            4 if sort.is_basic() => {
                format!("{}({first})", self.dice.pick(&["size", "sum", "max", "abs", "string"]))
            }
            5 if sort.is_basic() => format!("{first} / 2"),
            _ => first,
        })
    }

    /// A new node of the type `id`.
    fn fresh(&mut self, id: usize, is_root: bool, depth: usize) -> String {
        let (design, sort) = (self.design, self.sort(id));
        let mut classes = String::new();
        for upper in design.above(id).into_iter().filter(|&it| design.0[it].is_class) {
            if if sort == Sort::Record { is_root && upper == id } else { self.dice.percent(93) } {
                classes += &format!(":{}", design.0[upper].name);
            }
        }
        let mut attributes = Vec::new();
        for field in design.fields_of(id) {
            if depth < 2 && self.dice.percent(if field.is(Total) { 90 } else { 40 }) {
                attributes.push(format!("{}: {}", field.label, self.term(field.target, depth + 1)));
            }
        }
        match sort {
            Sort::Object | Sort::Record => {
                format!("(_{classes} {sort} {{{}}})", attributes.join(", "))
            }
            Sort::Int => format!("(_{classes} {})", self.dice.below(4)),
            Sort::Float => "(_ 1.0)".to_owned(),
            _ => "(_ '1')".to_owned(),
        }
    }

    fn term(&mut self, id: usize, depth: usize) -> String {
        let old = self.expression(id).filter(|_| self.dice.percent(75));
        old.unwrap_or_else(|| self.fresh(id, false, depth))
    }

    fn addition(&mut self) -> Clause {
        let design = self.design;
        let form = if self.wanted == "add a copy" { 4 } else { self.dice.below(9) };
        let (kind, text) = match form {
            0 | 1 => {
                let var = self.var(|_| true)?;
                ("add a class", format!("({}:{})", var.name, self.class(self.sort(var.id))?))
            }
            2 | 3 => {
                let class = self.dice.pick(&design.ids(|it| it.is_class));
                ("add a node", self.fresh(class, true, 0))
            }
            4 => {
                let (var, field) =
                    self.field().filter(|it| design.0[it.1.target].sort == Sort::Record)?;
                let original = self.var(|id| design.0[id].sort == Sort::Record)?.name;
                (
                    "add a copy",
                    format!("({})-[:{}]->(k record), k is {original}", var.name, field.label),
                )
            }
            5 | 6 => {
                let (var, field) =
                    self.field().filter(|it| design.0[it.1.target].sort == Sort::Object)?;
                let old = self
                    .var(|id| design.0[id].sort == Sort::Object)
                    .filter(|_| self.dice.percent(70));
                let target = old.map_or_else(
                    || self.fresh(field.target, false, 1),
                    |it| format!("({})", it.name),
                );
                let mut pairs = Vec::new();
                for attribute in &field.with {
                    let value = self.expression(attribute.target).filter(|_| self.dice.percent(80));
                    pairs.extend(value.map(|value| format!("{}: {value}", attribute.label)));
                }
                (
                    "add a link",
                    format!("({})-[:{} {{{}}}]->{target}", var.name, field.label, pairs.join(", ")),
                )
            }
            _ => {
                let (var, field) = self.field()?;
                (
                    "add an edge",
                    format!("({} {{{}: {}}})", var.name, field.label, self.term(field.target, 1)),
                )
            }
        };
        self.kinds.push(kind);
        Some(text)
    }

    fn assignment(&mut self) -> Clause {
        let at = self.dice.below(self.edges.len() + 1);
        let links = self.edges.get(at).map_or(&[][..], |edge| &edge.1.with);
        let (owner, field) = match self.choose(&Vec::from_iter(links)) {
            Some(field) => (format!("e{at}"), field),
            None => self.field().map(|(var, field)| (var.name, field))?,
        };
        let (kind, value) = (
            self.dice.pick(&["set :=", "set :=", "set +=", "set -="]),
            self.expression(field.target)?,
        );
        let value =
            if kind == "set :=" && self.dice.percent(90) { value } else { format!("[{value}]") };
        self.kinds.push(kind);
        Some(format!("{owner}.{} {} {value}", field.label, &kind[4..]))
    }

    fn deletion(&mut self) -> Clause {
        let (var, at) = (self.var(|_| true)?, self.dice.below(self.edges.len() + 1));
        let (kind, text) = match (self.dice.below(6), self.edges.get(at)) {
            (0, _) => ("delete a node", var.name),
            (1, edge) => ("delete an edge", edge.map(|_| format!("e{at}"))?),
            (2, edge) => (
                "delete an edge",
                edge.map(|(from, field, to)| format!("({from})-[:{}]->({to})", field.label))?,
            ),
            _ => ("delete a class", format!("{}:{}", var.name, self.choose(&var.classes)?)),
        };
        self.kinds.push(kind);
        Some(text)
    }

    fn several(&mut self, word: &str, clause: fn(&mut Self) -> Clause) -> Clause {
        let first = clause(self)?;
        let second = if self.dice.percent(25) { clause(self) } else { None };
        Some(format!("{word} {first}{}", second.map(|it| format!(", {it}")).unwrap_or_default()))
    }

    fn action(&mut self, form: usize) -> Clause {
        let design = self.design;
        let (object, any) = (self.var(|id| design.0[id].sort == Sort::Object), self.var(|_| true)?);
        let (kind, text) = match form {
            0..=4 => return self.several("add", Self::addition),
            5..=7 => return self.several("delete", Self::deletion),
            8..=10 => return self.several("set", Self::assignment),
            11 => ("merge", self.several("merge", Self::addition)?),
            12 | 13 => {
                let core = if self.dice.percent(70) { &any.name } else { "()" };
                ("merge per", format!("{} per {core}", self.several("merge", Self::addition)?))
            }
            14 => {
                let class =
                    self.dice.pick(&design.ids(|it| it.is_class && it.sort == Sort::Object));
                let mut fields = design.fields_of(class);
                fields.retain(|field| design.0[field.target].sort == Sort::Object);
                let (by, via) = (self.dice.pick(&LABELS), self.choose(&fields)?.label);
                (
                    "abstract",
                    format!(
                        "abstract {} by {by} into {} via {via}",
                        object?.name, design.0[class].name
                    ),
                )
            }
            15 | 16 => ("contract", format!("contract {} by {}", object?.name, any.name)),
            _ => {
                let clauses = [
                    (form != 17).then(|| self.several("add", Self::addition)),
                    (form <= 18).then(|| self.several("set", Self::assignment)),
                    (form != 18).then(|| self.several("delete", Self::deletion)),
                ];
                (
                    "several clauses",
                    clauses.into_iter().flatten().collect::<Option<Vec<_>>>()?.join(" "),
                )
            }
        };
        self.kinds.push(kind);
        Some(text)
    }

    /// The body of its match, and the whole.
    fn rule(&mut self, given: Option<Var>, start: &str) -> (String, String) {
        let forms = match self.wanted.split(' ').next() {
            Some("add") => 0..=4,
            Some("delete") => 5..=7,
            Some("set") => 8..=10,
            Some("merge") => 11..=13,
            Some("abstract") => 14..=14,
            Some("contract") => 15..=16,
            Some("several") => 17..=21,
            _ => 0..=21,
        };
        let (known, mut form) = (self.kinds.len(), self.dice.within(forms));
        loop {
            let body = self.body(given.clone(), start);
            if let Some(action) = self.action(form) {
                return (body.clone(), format!("match {body} {action}"));
            } else if self.dice.percent(20) {
                form = self.dice.below(22);
            }
            self.kinds.truncate(known);
        }
    }

    fn method(&mut self) -> String {
        let call = self.body(None, "");
        let argument = self.dice.pick(&self.vars);
        let given = Some(Var { name: "p".to_owned(), id: argument.id, classes: Vec::new() });
        let mut rules = Vec::new();
        if self.dice.percent(25) {
            rules.push(self.rule(given.clone(), "(p)").1);
        }
        let (marking, start) = self.dice.pick(&[
            ("", "(p)"),
            ("", "(p)"),
            ("add (p:L)", "(q:L)"),
            ("add (:L {l: p})", "(:L {l: q})"),
            ("add (p)-[:l]->(p)", "()-[:l]->(q)"),
            ("add (p)-[:l]->(:L)", "(q)-[:l]->()"),
        ]);
        let is_local = !marking.is_empty();
        rules.extend(is_local.then(|| marking.to_owned()));
        let given =
            given.map(|var| Var { name: if is_local { "q" } else { "p" }.to_owned(), ..var });
        for _ in 0..self.dice.pick(&[1, 1, 2]) {
            rules.push(self.rule(given.clone(), start).1);
        }
        let (kind, locals) = if is_local { ("locals", " local L, l") } else { ("method", "") };
        self.kinds.push(kind);
        format!(
            "method m(p){locals} {{ {} }} match {call} call m({})",
            rules.join("; "),
            argument.name
        )
    }
}
