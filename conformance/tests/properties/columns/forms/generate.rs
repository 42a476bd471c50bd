//! Histories that start from regular columns, disturb them a little, and often put them right again.

use std::ops::Range;

use gul_value::{Date, Value};
use quickcheck::Gen;

use super::model::{Change, Model, Operator, Query, Set};
use super::{Ending, History, Rule, Transaction};
use crate::columns::setup::{Setup, float};
use crate::dice::Dice;

struct Writer<'d> {
    dice: &'d mut Gen,
    /// The sort that the columns start with, as a position in [`Writer::of_sort`].
    sort: usize,
    /// Above every id so far.
    ids: i64,
    /// The last value that may have disturbed a column.
    stray: Value<'static>,
}

pub(super) fn history(dice: &mut Gen) -> History {
    let ids = dice.pick(&[0, 2, 3, 5, 5, 8, 8, 20, 70, 150]);
    let (sort, present) = (dice.below(5), dice.pick(&[100, 100, 80, 10]));
    let mut writer = Writer { dice, sort, ids, stray: Value::Int(0) };
    let mut given = Model::default();
    for id in 0..ids {
        given.rows.insert(id, writer.regular(present));
        if writer.dice.percent(80) {
            given.links.push((id, writer.id(), writer.regular(present)));
            given.edges.insert((id, writer.id()));
        }
    }
    let transactions = (0..writer.dice.within(2..=5)).map(|_| writer.transaction()).collect();
    History { given, transactions, setup: Setup::any(dice) }
}

impl Writer<'_> {
    fn transaction(&mut self) -> Transaction {
        let mut rules = Vec::new();
        for _ in 0..self.dice.within(1..=4) {
            for change in self.changes() {
                rules.push(Rule::Change(change));
                rules.extend(self.queries().into_iter().map(Rule::Query));
            }
        }
        let ending = self.dice.pick(&[Ending::Commit, Ending::Keep, Ending::Fail, Ending::Undo]);
        Transaction { before: self.queries(), rules, ending }
    }

    /// Often none, so that what is built when first asked for is sometimes there and sometimes not.
    fn queries(&mut self) -> Vec<Query> {
        let count = self.dice.pick(&[0, 0, 1, 2]);
        let query = |_| {
            let (id, value) = (self.id(), self.known());
            self.dice.pick(&Query::all(id, &value))
        };
        (0..count).map(query).collect()
    }

    /// A change, and perhaps one that takes it back.
    fn changes(&mut self) -> Vec<Change> {
        let (ids, id, known) = (self.range(), self.id(), self.known());
        let (values, stray) = (self.values(), self.stray.clone());
        let operator = self.dice.pick(&[Operator::Replace, Operator::Add, Operator::Add]);
        let (change, back) = match self.dice.below(14) {
            0..=2 => (
                Change::SetRows(ids.clone(), operator, values.clone()),
                Change::SetRows(ids, Operator::Remove, values),
            ),
            3..=5 => (
                Change::SetLinks(ids.clone(), operator, values.clone()),
                Change::SetLinks(ids, Operator::Remove, values),
            ),
            6 => (Change::SetLinksWith(known, values), Change::DeleteLinksWith(stray)),
            7 => {
                self.ids += 1;
                (Change::AddRow(self.ids - 1, values), Change::DeleteRows(self.ids - 1..self.ids))
            }
            8 => (Change::AddLink(ids.start, id, values), Change::DeleteLinks(ids)),
            9 | 10 => (Change::AddTwins(ids, values), Change::DeleteLinksWith(stray)),
            11 => (Change::AddEdges(ids, id), Change::DeleteEdgesTo(id)),
            12 => (Change::AddEdges(ids.clone(), id), Change::ReplaceEdges(ids, self.id())),
            _ => (Change::DeleteLinksWith(known), Change::DeleteRows(ids)),
        };
        if self.dice.percent(50) { vec![change, back] } else { vec![change] }
    }

    fn id(&mut self) -> i64 {
        self.dice.below(self.ids.max(1) as usize) as i64
    }

    fn range(&mut self) -> Range<i64> {
        let start = self.id();
        self.dice.pick(&[start..start + 1, start..start + 2, start..self.ids + 1, 0..self.ids])
    }

    fn regular(&mut self, present: usize) -> Set {
        self.dice.percent(present).then(|| self.of_sort(self.sort)).into_iter().collect()
    }

    fn known(&mut self) -> Value<'static> {
        if self.dice.percent(30) { self.stray.clone() } else { self.of_sort(self.sort) }
    }

    fn values(&mut self) -> Set {
        let count = self.dice.pick(&[0, 1, 1, 1, 1, 2]);
        let value = |_| {
            let sort = if self.dice.percent(50) { self.sort } else { self.dice.below(5) };
            self.stray = self.of_sort(sort);
            self.stray.clone()
        };
        (0..count).map(value).collect()
    }

    fn of_sort(&mut self, sort: usize) -> Value<'static> {
        let number = self.dice.below(6);
        match sort {
            0 => Value::Int(number as i64),
            1 => float(number as f64 / 2.0),
            2 => Value::String(format!("s{number}").into()),
            3 => Value::Bool(number < 3),
            _ => Value::Date(Date::new(2024, 2, number as i8 + 1).unwrap()),
        }
    }
}
