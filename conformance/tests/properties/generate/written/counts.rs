//! Counted parts, each with its spelling in `count { }`.

use super::author::Author;
use crate::dice::Dice;

pub(super) struct Counted {
    pub(super) element: String,
    /// The part of `where` that chooses its members.
    pub(super) filter: Option<String>,
    /// The variable that gets its number.
    pub(super) counter: String,
    /// That number, without counted parts.
    pub(super) number: String,
    /// The condition that it lies in the range.
    pub(super) holds: String,
}

#[derive(Clone, Copy)]
struct Range(usize, Option<usize>);

impl Range {
    fn text(self, counter: &str) -> String {
        let counter = if counter.is_empty() { String::new() } else { format!("{counter} := ") };
        match self {
            Range(least, None) => format!(" [{counter}{least}..]"),
            Range(least, Some(most)) if least == most => format!(" [{counter}{least}]"),
            Range(least, Some(most)) => format!(" [{counter}{least}..{most}]"),
        }
    }

    fn admits(self, number: &str) -> String {
        let most = self.1.map(|most| format!(" and {number} <= {most}"));
        format!("{number} >= {}{}", self.0, most.unwrap_or_default())
    }
}

impl Author {
    fn range(&mut self, lowest: usize) -> Range {
        let least = self.dice.pick(&[0, 0, 0, 1, 1, 1, 2]).max(lowest);
        Range(least, self.dice.percent(40).then(|| least + self.dice.below(3)))
    }

    /// A counted node or a group at `owner`. Without `has_counter` an engine may stop counting early.
    pub(super) fn counted(&mut self, owner: &str, has_counter: bool, depth: usize) -> Counted {
        let counter = if has_counter { self.fresh("n") } else { String::new() };
        let range = self.range(0);
        let (element, filter, number) = match depth < 2 && self.dice.percent(35) {
            true => self.group(owner, &range.text(&counter), depth),
            false => self.counted_node(owner, &range.text(&counter), depth),
        };
        Counted { element, filter, counter, holds: range.admits(&number), number }
    }

    /// A counted edge between two objects that a required edge joins.
    pub(super) fn counted_edge(&mut self, source: &str, target: &str) -> Counted {
        let (name, counter) = (self.fresh("x"), self.fresh("n"));
        let (arrow, range) = (self.arrow(), self.range(0));
        let filter = self.dice.percent(20).then(|| format!("{name}.w {}", self.comparison()));
        let edge = |count: &str| format!("({source}){}({target})", arrow.text(&name, count));
        let number = format!("count {{ {}{} }}", edge(""), where_clause(filter.clone()));
        let element = edge(&range.text(&counter));
        self.scope.counted_edges.push(name);
        Counted { element, filter, counter, holds: range.admits(&number), number }
    }

    fn counted_node(
        &mut self,
        owner: &str,
        count: &str,
        depth: usize,
    ) -> (String, Option<String>, String) {
        let (member, edge, kind) = (self.fresh("m"), self.fresh("x"), self.kind());
        let (arrow, own_range) = (self.arrow(), self.dice.percent(20).then(|| self.range(1)));
        let own_count = own_range.map(|range| range.text("")).unwrap_or_default();
        let mut element =
            format!("({owner}){}({member}{kind}{count})", arrow.text(&edge, &own_count));
        let filter = match self.dice.below(8) {
            0 => Some(format!("{member}.n {}", self.comparison())),
            1 => Some(format!("not {member}:{}", self.class())),
            2 => Some(format!("{member} != {owner}")),
            3 if self.dice.percent(50) => Some(format!("{edge}.w != {member}.n")),
            _ => None,
        };
        let chosen = where_clause(filter.clone());
        let edges = format!("count {{ ({owner}){}({member}){chosen} }}", arrow.text(&edge, ""));
        let mut test = own_range.unwrap_or(Range(1, None)).admits(&edges);
        if depth == 0 && self.dice.percent(20) {
            let (arrow, other) = (self.arrow(), self.object());
            element += &format!("{}({other})", arrow.text(&self.idle_name(), ""));
            test += &format!(" and exists {{ ({member}){}({other}) }}", arrow.text("", ""));
        }
        let number = format!("count {{ ({member}{kind}) where {test} }}");
        self.scope.members.push(member);
        self.scope.counted_edges.push(edge);
        (element, filter, number)
    }

    fn group(
        &mut self,
        owner: &str,
        count: &str,
        depth: usize,
    ) -> (String, Option<String>, String) {
        let (first, kind, entry) = (self.fresh("m"), self.kind(), self.arrow());
        let mut own = vec![format!("({first}{kind})")];
        let mut tests = vec![format!("exists {{ ({owner}){}({first}) }}", entry.text("", ""))];
        let mut conditions = Vec::new();
        if self.dice.percent(55) {
            let (second, arrow, name) = (self.fresh("m"), self.arrow(), self.idle_name());
            own.push(format!("({first}){}({second}{})", arrow.text(&name, ""), self.kind()));
            conditions.extend(self.dice.percent(25).then(|| format!("{second} != {owner}")));
            self.scope.members.push(second);
        }
        tests.extend(conditions.clone());
        let mut elements = own.clone();
        elements.push(format!("({owner}){}({first})", entry.text(&self.idle_name(), "")));
        if self.dice.percent(45) {
            let inner = self.counted(&first, false, depth + 1);
            elements.push(inner.element);
            conditions.extend(inner.filter);
            tests.push(inner.holds);
        }
        // In an outer `where` it would test the set of members, and choose none.
        let filter = self.dice.percent(15).then(|| format!("{first}.n {}", self.comparison()));
        tests.extend(filter.clone());
        conditions.extend(filter);
        self.scope.members.push(first);
        let body = self.list(elements, ", ") + &where_clause(conditions);
        let number = format!("count {{ {}{} }}", own.join(", "), where_clause(tests));
        (format!("group {{ {body} }}{count}"), None, number)
    }
}

/// Nothing if there is no condition.
pub(super) fn where_clause(conditions: impl IntoIterator<Item = String>) -> String {
    let all = conditions.into_iter().collect::<Vec<_>>().join(" and ");
    if all.is_empty() { all } else { format!(" where {all}") }
}
