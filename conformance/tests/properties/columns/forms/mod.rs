//! Columns that change their form and are rolled back, held to a model that has only sets.
//!
//! A store may keep a label with one value of one sort for each node apart, and likewise links
//! without twins. So one graph lives through several programs that cross those lines both ways.

mod generate;
mod model;

use std::collections::BTreeSet;
use std::fmt;

use gul_conformance::{Plain, Verdict, ensure};
use gul_graph::Graph;
use gul_value::Value;
use quickcheck::{Arbitrary, Gen};

use super::setup::{Setup, same_rows};
use crate::property::{Notes, check, with_fewer};
use model::{Change, Model, Query, Set};

#[derive(Clone)]
struct History {
    given: Model,
    transactions: Vec<Transaction>,
    setup: Setup<'static>,
}

#[derive(Clone)]
struct Transaction {
    /// Asked of the shared graph.
    before: Vec<Query>,
    /// One program.
    rules: Vec<Rule>,
    ending: Ending,
}

#[derive(Clone)]
enum Rule {
    Change(Change),
    Query(Query),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    Commit,
    /// The changes stay in the journal.
    Keep,
    /// A last rule fails.
    Fail,
    /// The program succeeds, and its caller rolls it back.
    Undo,
}

/// For each way to be irregular, the notes for becoming so, for ceasing to be, and for a rollback
/// that does either.
const CROSSINGS: [[&str; 3]; 6] = [
    ["v gains a second value", "v loses it", "v's values are rolled back"],
    ["v gains a sort", "v loses a sort", "v's sorts are rolled back"],
    ["w gains a second value", "w loses it", "w's values are rolled back"],
    ["w gains a sort", "w loses a sort", "w's sorts are rolled back"],
    ["e gains twins", "e loses them", "e's twins are rolled back"],
    ["f gains a second target", "f loses it", "f's targets are rolled back"],
];

/// In the order of [`CROSSINGS`].
fn irregularities(model: &Model) -> [bool; 6] {
    let of_column = |sets: Vec<&Set>| {
        let sorts: BTreeSet<_> = sets.iter().copied().flatten().map(Value::sort).collect();
        (sets.iter().any(|set| set.len() > 1), sorts.len() > 1)
    };
    let v = of_column(model.rows.values().collect());
    let w = of_column(model.links.iter().map(|link| &link.2).collect());
    let pairs: BTreeSet<_> = model.links.iter().map(|link| (link.0, link.1)).collect();
    let sources: BTreeSet<_> = model.edges.iter().map(|edge| edge.0).collect();
    [v.0, v.1, w.0, w.1, pairs.len() < model.links.len(), sources.len() < model.edges.len()]
}

fn note_crossings(from: &Model, to: &Model, is_rollback: bool, notes: &mut Notes) {
    let states = irregularities(from).into_iter().zip(irregularities(to));
    for ([gain, loss, rollback], (was, is)) in CROSSINGS.into_iter().zip(states) {
        let crossing = if is { gain } else { loss };
        notes.note(if is_rollback { rollback } else { crossing }, was != is);
    }
}

impl Query {
    fn all(id: i64, value: &Value<'static>) -> [Query; 9] {
        [
            Query::Rows,
            Query::RowsWith(value.clone()),
            Query::RowsAbove(value.clone()),
            Query::RowsLike(id),
            Query::Links,
            Query::LinksInto(id),
            Query::LinksAbove(value.clone()),
            Query::Edges,
            Query::EdgesInto(id),
        ]
    }
}

impl Transaction {
    fn program(&self) -> String {
        let rules = self.rules.iter().map(|rule| match rule {
            Rule::Change(change) => format!("{change};\n"),
            Rule::Query(query) => format!("{query};\n"),
        });
        rules.collect::<String>() + if self.ending == Ending::Fail { "return 1 / 0" } else { "" }
    }

    fn run(
        &self,
        setup: Setup<'_>,
        graph: &mut Graph,
        model: &mut Model,
        notes: &mut Notes,
    ) -> Verdict {
        ask(&self.before, setup, graph, model)?;
        let (start, model_at_start) = (graph.mark(), model.clone());
        let outcome = setup.run(&self.program(), graph);
        ensure!(outcome.is_err() == (self.ending == Ending::Fail), "it gives {outcome:?}");
        let mut tables = outcome.unwrap_or_default().into_iter();
        for rule in &self.rules {
            match rule {
                Rule::Change(change) => {
                    let before = model.clone();
                    model.apply(change);
                    note_crossings(&before, model, false, notes);
                }
                Rule::Query(query) => {
                    if let Some(found) = tables.next() {
                        same_rows(&query.to_string(), model.answer(query), found)?;
                    }
                }
            }
        }
        match self.ending {
            Ending::Commit => graph.commit(),
            Ending::Undo => graph.roll_back(start),
            Ending::Keep | Ending::Fail => {}
        }
        if matches!(self.ending, Ending::Fail | Ending::Undo) {
            note_crossings(model, &model_at_start, true, notes);
            *model = model_at_start;
        }
        Ok(())
    }
}

fn ask(queries: &[Query], setup: Setup<'_>, graph: &Graph, model: &Model) -> Verdict {
    queries.iter().try_for_each(|query| {
        let text = query.to_string();
        let mut tables = setup.query(&text, graph).map_err(|error| format!("{text}: {error:?}"))?;
        same_rows(&text, model.answer(query), tables.remove(0))
    })
}

fn follows_the_model(history: &History, notes: &mut Notes) -> Verdict {
    let mut model = history.given.clone();
    let mut graph = model.to_plain().to_graph();
    for (number, transaction) in history.transactions.iter().enumerate() {
        let verdict = transaction.run(history.setup, &mut graph, &mut model, notes);
        verdict.map_err(|fault| format!("in program {number}: {fault}"))?;
    }
    for (&id, values) in model.rows.iter().take(2) {
        let value = values.first().unwrap_or(&Value::Int(1));
        ask(&Query::all(id, value), history.setup, &graph, &model)?;
    }
    let (expected, found) = (model.to_plain(), Plain::of(&graph));
    let size = |plain: &Plain| (plain.nodes.len(), plain.edges.len());
    ensure!(size(&expected) == size(&found), "expected\n{expected}\nbut found\n{found}");
    found.check_instance()
}

impl Arbitrary for History {
    fn arbitrary(dice: &mut Gen) -> History {
        generate::history(dice)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = History>> {
        let mut smaller: Vec<_> = with_fewer(self.transactions.clone()).collect();
        for (at, transaction) in self.transactions.iter().enumerate() {
            for rules in with_fewer(transaction.rules.clone()) {
                let mut transactions = self.transactions.clone();
                transactions[at].rules = rules;
                smaller.push(transactions);
            }
        }
        let whole = self.clone();
        Box::new(
            smaller.into_iter().map(move |transactions| History { transactions, ..whole.clone() }),
        )
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}, given\n{}", self.setup, self.given.to_plain())?;
        for transaction in &self.transactions {
            transaction.before.iter().try_for_each(|query| writeln!(f, "\nask: {query}"))?;
            writeln!(f, "\n{:?}:\n{}", transaction.ending, transaction.program())?;
        }
        Ok(())
    }
}

#[test]
fn columns_change_their_form_and_are_rolled_back() {
    let shares: Vec<_> = CROSSINGS.as_flattened().iter().map(|&note| (note, 10)).collect();
    check(400, History::arbitrary, &shares, follows_the_model);
}
