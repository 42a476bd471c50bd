//! Bodies with routes, counts and unions, and expressions over them.

use super::author::Author;
use super::counts::{Counted, where_clause};
use super::routes::Route;
use crate::dice::Dice;

impl Author {
    /// Starts at an object in scope, or else at a class. Leaves its variables in scope.
    pub(super) fn body(&mut self) -> String {
        let (mut elements, mut conditions) = (Vec::new(), Vec::new());
        if self.scope.objects.is_empty() {
            let first = self.fresh("o");
            elements.push(format!("({first}:{} object)", self.dice.pick(&["A", "A", "B"])));
            self.scope.objects.push(first);
        }
        for _ in 0..self.dice.pick(&[1, 1, 1, 2, 2, 3]) {
            self.further_part(&mut elements, &mut conditions);
        }
        if self.dice.percent(20) {
            conditions.push(format!("{} {}", self.number(), self.comparison()));
        }
        let distinct = if self.dice.percent(8) { "distinct " } else { "" };
        let chosen = (!conditions.is_empty()).then(|| self.list(conditions, " and "));
        format!("{distinct}{}{}", self.list(elements, ", "), where_clause(chosen))
    }

    fn further_part(&mut self, elements: &mut Vec<String>, conditions: &mut Vec<String>) {
        let (old, new) = (self.object(), self.fresh("o"));
        let mut counted = None;
        match self.dice.below(14) {
            0..=3 => {
                let is_named = self.dice.percent(40);
                let name = if is_named { self.fresh("x") } else { self.idle_name() };
                elements.push(format!("({old}){}({new} object)", self.arrow().text(&name, "")));
                self.scope.edges.extend(is_named.then_some(name));
                counted = self.dice.percent(25).then(|| self.counted_edge(&old, &new));
                self.scope.objects.push(new);
            }
            4 | 5 => {
                let route = Route::new(&mut self.dice, 1).text(0);
                elements.push(format!("({old})-[:{route}]->({new}{})", self.kind()));
                self.scope.objects.push(new);
            }
            6 => {
                elements.push(format!("({old})-[{}:n]->({new})", self.idle_name()));
                self.scope.numbers.push(new);
            }
            7 => {
                elements.push(format!("({old})-[{}:r]->({new} record)", self.idle_name()));
                self.scope.records.push(new);
            }
            8 | 9 => elements.push(self.either(&old, new)),
            _ => {
                let has_counter = self.dice.percent(50);
                counted = Some(self.counted(&old, has_counter, 0));
            }
        }
        if let Some(Counted { element, filter, counter, .. }) = counted {
            elements.push(element);
            conditions.extend(filter);
            self.scope.numbers.extend((!counter.is_empty()).then_some(counter));
        }
    }

    fn either(&mut self, old: &str, new: String) -> String {
        let name = if self.dice.percent(35) { self.fresh("x") } else { String::new() };
        let branches = (0..self.dice.pick(&[2, 2, 3])).map(|_| {
            let edge = format!("({old}){}({new}{})", self.arrow().text(&name, ""), self.kind());
            let more = match self.dice.below(8) {
                0 => format!(", ({new})-[:{}]->()", self.label()),
                1 => format!(", ({new})-[:{}]->(:{} [0])", self.label(), self.class()),
                2 => format!(" where {new}.n {}", self.comparison()),
                _ => String::new(),
            };
            format!("{{ {edge}{more} }}")
        });
        let branches = branches.collect();
        self.scope.edges.extend((!name.is_empty()).then_some(name));
        self.scope.objects.push(new);
        format!("either {}", self.list(branches, " or "))
    }

    /// A set of numbers, which names no counted variable outside an aggregate.
    pub(super) fn number(&mut self) -> String {
        let aggregate = self.dice.pick(&["sum", "sum", "min", "max", "count", "avg"]);
        let found = (0..4).find_map(|_| match self.dice.below(9) {
            0 | 1 => self.any(|scope| &scope.numbers),
            2 => self.any(|scope| &scope.edges).map(|edge| format!("{edge}.w")),
            3 => self.any(|scope| &scope.members).map(|member| format!("size({member})")),
            4 | 5 => self.any(|scope| &scope.members).map(|it| format!("{aggregate}({it}.n)")),
            6 => self.any(|scope| &scope.counted_edges).map(|it| format!("{aggregate}({it}.w)")),
            7 => self.dice.percent(40).then(|| format!("{}.n", self.object())),
            _ => self.dice.percent(30).then(|| format!("size({}.e)", self.object())),
        });
        found.unwrap_or_else(|| self.dice.below(3).to_string())
    }

    /// An object, a number or a record.
    pub(super) fn node(&mut self) -> String {
        let other = match self.dice.below(3) {
            0 => self.any(|scope| &scope.numbers),
            1 => self.any(|scope| &scope.records),
            _ => None,
        };
        other.unwrap_or_else(|| self.object())
    }
}
