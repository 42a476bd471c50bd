//! The SQL that does something for each combination of the members of sets.

use gul_value::Sorts;

use crate::statement::Statement;
use crate::value::{Value, is_short};

impl Statement<'_> {
    /// `body` for one member of each operand, under names that it may repeat. Around it `wrap` puts
    /// a loop for each operand that is a set, given that set and a function of its members.
    pub(crate) fn for_members(
        &mut self,
        operands: &[Value],
        body: impl FnOnce(&[String]) -> String,
        wrap: impl Fn(&str, &str) -> String,
    ) -> String {
        let names: Vec<String> = operands
            .iter()
            .map(|operand| {
                operand.key().filter(|key| is_short(key)).unwrap_or_else(|| self.alias("k"))
            })
            .collect();
        operands.iter().zip(&names).rev().fold(body(&names), |inner, (operand, name)| match operand
            .key()
        {
            Some(key) if key == *name => inner,
            Some(key) => {
                format!("transform(array({key}), {name} -> IF({name} IS NULL, NULL, {inner}))[0]")
            }
            None => wrap(operand.sql(), &format!("{name} -> {inner}")),
        })
    }

    /// The union of the arrays that `results` gives for each combination of members.
    pub(crate) fn unite(
        &mut self,
        operands: &[Value],
        results: impl FnOnce(&[String]) -> String,
    ) -> Value {
        let all = self.for_members(operands, results, |set, each| {
            format!("flatten(transform({set}, {each}))")
        });
        Value::Set(format!("array_distinct({all})"))
    }

    /// The keys that `result` gives for each combination of members.
    pub(crate) fn combine(
        &mut self,
        operands: &[Value],
        result: impl FnOnce(&[String]) -> String,
    ) -> Value {
        if operands.iter().all(|operand| operand.key().is_some()) {
            return Value::One(
                self.for_members(operands, result, |_, _| String::new()),
                Sorts::ANY,
            );
        }
        self.unite(operands, |members| Value::One(result(members), Sorts::ANY).set())
    }
}
