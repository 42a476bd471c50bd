//! A construct, and the same said without it.

use quickcheck::Gen;

use super::author::Author;
use super::counts::where_clause;
use super::routes::Route;
use super::{block, scenario};
use crate::dice::Dice;
use crate::equivalence::Pair;
use crate::generate::graph::{self, Builder};

/// Objects with numbers and no records, which `add` would copy. `id` tells them apart.
fn network(dice: &mut Gen) -> gul_conformance::Plain {
    let (count, links) = (dice.within(2..=8), dice.pick(&[0, 30]));
    let mut builder = Builder::new(dice);
    for id in 0..count {
        let object = builder.object(&[("Kept", 100), ("A", 65), ("B", 45), ("C", 30)]);
        builder.attach_int(object, "id", id);
        builder.fill(object, 0);
    }
    for _ in 0..builder.dice.within(count..=2 * count) {
        let (source, target) = (builder.any_object(), builder.any_object());
        let label = builder.dice.pick(&["e", "f"]);
        builder.edge(source, label, target, links);
    }
    builder.finish()
}

pub(crate) fn counts_spelled_out(dice: &mut Gen) -> Pair {
    let mut author = Author::plain(dice);
    author.scope.objects.push("a".into());
    let (mut required, mut parts) = (format!("(a{})", author.kind()), Vec::new());
    if dice.percent(40) {
        required += &format!("{}(b object)", author.arrow().text("", ""));
        author.scope.objects.push("b".into());
        parts.extend(dice.percent(60).then(|| author.counted_edge("a", "b")));
    }
    for _ in parts.len()..dice.pick(&[1, 1, 2]) {
        let owner = author.object();
        parts.push(author.counted(&owner, dice.percent(60), 0));
    }
    let (mut pattern, mut counters, mut numbers) = (required.clone(), String::new(), String::new());
    for part in &parts {
        pattern += &format!(", {}", part.element);
        if !part.counter.is_empty() {
            counters += &format!(", {}", part.counter);
            numbers += &format!(", {}", part.number);
        }
    }
    let ask = |body: String, columns| {
        block([format!("match {body} return a{columns}"), format!("match {body} add (a:K)")])
    };
    let filters = where_clause(parts.iter().filter_map(|part| part.filter.clone()));
    let tests = where_clause(parts.into_iter().map(|part| part.holds));
    Pair {
        scenario: scenario(graph::small(dice), ask(pattern + &filters, counters)),
        other: ask(required + &tests, numbers),
    }
}

pub(crate) fn route_and_closure(dice: &mut Gen) -> Pair {
    let route = Route::new(dice, 2);
    let question = dice.pick(&[
        "(a object)-[:ROUTE]->(b object) return a.id, b.id",
        "(a:A)-[:ROUTE]->(b) return a.id, b.id",
        "(a)-[:ROUTE]->(b:B) return a.id, b.id",
        "(a {id: 0})<-[:ROUTE]-(b) return b.id",
        "(a object)-[:ROUTE]->(a) return a.id",
        "(a)-[:e]->(b), (b)-[:ROUTE]->(a) return a.id, b.id",
        "(a:A) return a.id, count { (a)-[:ROUTE]->(:B) }",
        "(a:A), (b:B) where not exists { (a)-[:ROUTE]->(b) } return a.id, b.id",
    ]);
    let ask = |route: &str| format!("match {}", question.replace("ROUTE", route));
    let (mut rules, mut labels) = (Vec::new(), Vec::new());
    let whole = route.compute(&mut rules, &mut labels);
    rules.push(ask(&whole));
    rules.extend(labels.iter().map(|label| format!("match ()-[x:{label}]->() delete x")));
    Pair { scenario: scenario(network(dice), block([ask(&route.text(0))])), other: block(rules) }
}

/// Item 1 of Lemma 8.11 in the thesis: equal records fall together, and so stand for new nodes.
pub(crate) fn node_addition(dice: &mut Gen) -> Pair {
    let mut author = Author::plain(dice);
    let body = author.body();
    let edges = format!("{{k: {}, l: {}}}", author.node(), author.node());
    let earlier = "match (a:C)-[:e]-(b) add (:K {k: a, l: [a, b]})".to_owned();
    let program = block([earlier.clone(), format!("match {body} merge (:K {edges})")]);
    let other = block([
        earlier,
        format!("match {body} add (:Wanted record {edges})"),
        "match (w:Wanted {k: a, l: b}), (:K {k: a, l: b}) delete w".into(),
        "match (w:Wanted {k: a, l: b}) add (:K {k: a, l: b}) delete w".into(),
    ]);
    Pair { scenario: scenario(network(dice), program), other }
}

/// Item 5 of Lemma 8.11.
pub(crate) fn abstraction(dice: &mut Gen) -> Pair {
    let mut author = Author::plain(dice);
    let (body, object, by) = (author.body(), author.object(), dice.pick(&["e", "f", "n"]));
    let earlier = dice.pick(&["match (a:C) add (:K {k: a})", "match (a:A) add (:K {k: a.e})"]);
    let rule = format!("match {body} abstract {object} by {by} into K via k");
    let other = block([
        earlier.into(),
        format!("match {body} add ({object}:Chosen)"),
        format!("match (x:Chosen) add (:Set record {{item: x.{by}}})"),
        "match (s:Set) add (:Part {item: s.item}) delete s".into(),
        where_equal(["Part", "item"], ["Chosen", by], "add (a)-[:k]->(b)"),
        where_equal(["Part", "k"], ["K", "k"], "delete a"),
        "match (:Part)-[x:item]->() delete x".into(),
        "match (p:Part) add (p:K) delete p:Part".into(),
        "match (x:Chosen) delete x:Chosen".into(),
    ]);
    Pair { scenario: scenario(network(dice), block([earlier.into(), rule])), other }
}

/// Figure 8.23: does `action` for each `a` and `b` of two classes whose attributes are equal sets.
fn where_equal([class, label]: [&str; 2], [other_class, other]: [&str; 2], action: &str) -> String {
    format!(
        "match (a:{class}), (b:{other_class}) \
           add (:Both {{one: a, two: b, left: a.{label}, right: b.{other}}});
         match (c:Both)-[x:left]->(v), (c)-[y:right]->(v) delete x, y;
         match (c:Both)-[:left]->() delete c;
         match (c:Both)-[:right]->() delete c;
         match (:Both {{one: a, two: b}}) {action};
         match (c:Both) delete c"
    )
}
