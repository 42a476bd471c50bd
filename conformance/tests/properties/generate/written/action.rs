//! Rules and methods. What `merge` and `abstract` make has the classes `K` and `L` and the labels
//! `k` and `l`, which no body asks for.

use super::author::{Author, Scope};
use crate::dice::Dice;

impl Author {
    /// Leaves the scope as it was.
    pub(super) fn rule(&mut self, action: impl FnOnce(&mut Author) -> String) -> String {
        let outer = self.scope.clone();
        let rule = format!("match {} {}", self.body(), action(self));
        self.scope = outer;
        rule
    }

    pub(super) fn query(&mut self) -> String {
        let member = self.any(|scope| &scope.members).unwrap_or_else(|| self.object());
        match self.dice.below(6) {
            0 => "return count(*) as c".into(),
            1 => format!("return {}.n as c, sum({}) as d", self.object(), self.number()),
            2 => format!("return distinct {} as c", self.number()),
            3 => format!("return {member}.n as c, {} as d", self.number()),
            _ => format!("return {} as c, {} as d", self.node(), self.number()),
        }
    }

    pub(super) fn update(&mut self) -> String {
        match self.dice.below(16) {
            0..=3 => self.merge(),
            4 => format!("{} {}", self.merge(), self.set()),
            5 => format!("{} {}", self.merge(), self.delete()),
            6 => {
                let by = self.dice.pick(&["e", "f", "n", "r"]);
                format!("abstract {} by {by} into K via k", self.object())
            }
            7 => format!("contract {} by {}", self.object(), self.node()),
            8..=10 => self.set(),
            11 => format!("{} {}", self.add(), self.set()),
            12 => self.delete(),
            13 => format!("{} {}", self.set(), self.delete()),
            _ => self.add(),
        }
    }

    /// Its new part cannot feed any body.
    pub(super) fn apart_merge(&mut self) -> String {
        let (owner, other, first, second) =
            (self.object(), self.object(), self.node(), self.node());
        let number = self.number();
        let pattern = match self.dice.below(9) {
            0 => format!("(:K {{k: {first}}})"),
            1 => format!("(:K {{k: [{first}, {second}]}})"),
            2 => format!("(:K {{k: {first}, l: {number}}})"),
            3 => format!("(:K {{k: {first}}})-[:l]->(:L {{k: {second}}})"),
            4 => format!("({owner})-[:k]->(:K), (:L {{l: {second}}})"),
            5 => format!("(:L record {{k: {first}, l: {{l: {second}}}}})"),
            6 => format!("(:K {{k: {owner}, l: {{k: {second}}}}})"),
            7 => format!("({owner})-[:k {{w: {number}}}]->({other})"),
            _ => format!("({owner})-[:k {{w: {number}}}]->(:K {{l: {second}}})"),
        };
        format!("merge {pattern}{}", self.per())
    }

    fn merge(&mut self) -> String {
        let (owner, other, label) = (self.object(), self.object(), self.label());
        let pattern = match self.dice.below(12) {
            0 => format!("({owner})-[:{label}]->(:{})", self.class()),
            1 => format!("({owner})-[:{label} {{w: {}}}]->({other})", self.number()),
            2 => format!("({owner} {{r: {{n: {}}}}})", self.number()),
            3 => format!("({owner}:{})-[:{label}]->({other})", self.class()),
            _ => return self.apart_merge(),
        };
        format!("merge {pattern}{}", self.per())
    }

    fn per(&mut self) -> String {
        match self.dice.below(6) {
            0 => " per ()".into(),
            1 | 2 => format!(" per {}", self.node()),
            3 => format!(" per {}", self.scope.objects.join(", ")),
            _ => String::new(),
        }
    }

    fn member_or_object(&mut self) -> String {
        let member = self.any(|scope| &scope.members).filter(|_| self.dice.percent(60));
        member.unwrap_or_else(|| self.object())
    }

    fn any_edge(&mut self) -> Option<String> {
        let edge = self.any(|scope| &scope.edges).or_else(|| self.any(|it| &it.counted_edges));
        edge.filter(|_| self.dice.percent(45))
    }

    fn add(&mut self) -> String {
        let (owner, target, label) = (self.object(), self.member_or_object(), self.label());
        match self.dice.below(8) {
            0 | 1 => format!("add ({target}:{})", self.class()),
            2 | 3 => format!("add ({owner})-[:{label}]->({target})"),
            4 => format!("add ({owner})-[:{label} {{w: {}}}]->({target})", self.number()),
            5 => format!("add (:L record {{k: {target}}})"),
            _ => format!("add ({owner} {{n: least({}, 5)}})", self.number()),
        }
    }

    fn set(&mut self) -> String {
        let assignments = (0..self.dice.pick(&[1, 1, 1, 2])).map(|_| self.assignment()).collect();
        format!("set {}", self.list(assignments, ", "))
    }

    fn assignment(&mut self) -> String {
        let (mode, number) = (self.dice.pick(&[":=", ":=", ":=", "+=", "-="]), self.number());
        if let Some(edge) = self.any_edge() {
            return format!("{edge}.w {mode} [least({number}, 5)]");
        }
        let (owner, other) = (self.member_or_object(), self.object());
        match self.dice.below(10) {
            0 => format!("{owner}.{} {mode} {other}", self.label()),
            1 => format!("{owner}.r {mode} {other}.r"),
            2 => format!("{owner}.{} := empty", self.dice.pick(&["n", "f", "r"])),
            3 => format!("{owner}.n {mode} [least({owner}.n + 1, 4)]"),
            4 => format!("{}.n {mode} [1]", self.any(|scope| &scope.records).unwrap_or(other)),
            _ => format!("{owner}.n {mode} [least({number}, 5)]"),
        }
    }

    fn delete(&mut self) -> String {
        format!("delete {}", self.any_edge().unwrap_or_else(|| self.member_or_object()))
    }

    /// A method, and a rule that calls it. Its body calls it at most once, or a run could take
    /// exponential time.
    pub(super) fn method(&mut self) -> [String; 2] {
        let name = self.fresh("method");
        let second = self.dice.pick(&["", "", "n", "r", "f"]);
        let mut scope = Scope { objects: vec!["p".into()], ..Scope::default() };
        match second {
            "n" => scope.numbers.push("q".into()),
            "r" => scope.records.push("q".into()),
            "f" => scope.objects.push("q".into()),
            _ => {}
        }
        let rest = if second.is_empty() { "" } else { ", q" };
        let outer = std::mem::replace(&mut self.scope, scope);
        let mut rules = vec![self.rule(Author::update)];
        if self.dice.percent(30) {
            rules.push(format!("repeat {{ {} }}", self.rule(Author::update)));
        }
        if self.dice.percent(50) {
            rules.push(self.spreading_loop());
        }
        self.dice.shuffle(&mut rules);
        if self.dice.percent(50) {
            let guard = if self.dice.percent(90) { " where not o:Seen" } else { "" };
            let call = format!("match (p)-[:e]->(o object){guard} call {name}(o{rest})");
            rules.insert(self.dice.within(0..=rules.len()), format!("add (p:Seen); {call}"));
        }
        self.scope = outer;
        let local = self.dice.pick(&["", " local Near, near", " local Near, near, K, k"]);
        let call = |first: &str, owner: &str| {
            let more = (!second.is_empty()).then(|| format!(", {owner}.{second}"));
            format!("call {name}({first}{})", more.unwrap_or_default())
        };
        // A random pattern often matches nothing, and then the body never runs.
        let call = match self.dice.percent(50) {
            true => format!("match (x:A object), (y object) {}", call("x", "y")),
            false => self.rule(|author| call(&author.object(), &author.object())),
        };
        [format!("method {name}(p{rest}){local} {{ {} }}", rules.join("; ")), call]
    }

    /// Takes many rounds, on what may be local to the method with the parameter `p`.
    fn spreading_loop(&mut self) -> String {
        let (start, step, end) = self.dice.pick(&[
            (
                "(p)-[:near]->(p)",
                "(p)-[:near]->()-[:e]->(b object) add (p)-[:near]->(b)",
                "size(p.near)",
            ),
            (
                "(p)-[:near]->(p)",
                "(a)-[:near]->()-[:e]->(b object) add (a)-[:near]->(b)",
                "size(p.near)",
            ),
            ("(p:Near)", "(:Near)-[:e]->(b object) where b != p add (b:Near)", "count { (:Near) }"),
            ("(p:Near)", "(b object)<-[:e]-(:Near [1..]) merge (b:Near)", "count { (:Near) }"),
            (
                "(p)-[:near]->(p)",
                "(p)-[:near]->()-[:e]->(b object) set p.near += b",
                "size(p.near)",
            ),
        ]);
        let more = self.dice.percent(40).then(|| format!("; {}", self.rule(Author::update)));
        let more = more.unwrap_or_default();
        format!("add {start}; repeat {{ match {step}{more} }}; set p.s := {end}")
    }
}
