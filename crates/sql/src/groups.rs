//! Grouping the embeddings of a `return`, and its aggregates.

use gul_plan::{Aggregate, AggregateCall, Expr, Grouping};
use gul_value::{Sort, Sorts};

use crate::key;
use crate::statement::{Compiled, Frame, Statement};
use crate::text::list;
use crate::value::{EMPTY, Value};

impl Statement<'_> {
    /// A row for each group, whose inputs are the keys and the aggregates.
    pub(crate) fn groups(&mut self, mut frame: Frame, grouping: &Grouping) -> Compiled<Frame> {
        let (mut arguments, mut sums, mut by, mut inputs) =
            (vec!["true AS found".to_owned()], Sums::default(), Vec::new(), Vec::new());
        let mut argument = |statement: &mut Self, expr: &Expr, span| {
            let (value, name) =
                (statement.value(&mut frame, expr)?, format!("argument{}", arguments.len()));
            arguments.push(format!("{} AS {name}", statement.or_fault(value.sql(), span)));
            Compiled::Ok(value.with(format!("m.{name}")))
        };
        for key in &grouping.keys {
            let value = argument(self, &key.value, key.span)?;
            by.push(canonical(&value));
            // Of `1` and `1.0` the int is shown, whose key is the greater.
            let sorted = if let Value::Set(set) = &value {
                format!("array_sort({set})")
            } else {
                value.sql().to_owned()
            };
            inputs.push(value.with(sums.add(format!("max({sorted})"))));
        }
        let values = grouping.aggregates.iter().map(|call| {
            call.argument.as_ref().map(|expr| argument(self, expr, call.span)).transpose()
        });
        let values: Vec<Option<Value>> = values.collect::<Compiled<_>>()?;
        let rows = self
            .part("arguments", &format!("SELECT {}\n{}", arguments.join(",\n  "), frame.clause()));
        let (group, mut groups) = (
            format!("struct({})", list(by.iter().map(String::as_str).chain(["0"]), ", ")),
            Frame::default(),
        );
        let group_of_row = sums.add(format!("first({group})"));
        for (call, value) in grouping.aggregates.iter().zip(values) {
            let floats = |members: &str| {
                let sums = self.part("floats", &sums_of_floats(&rows, &group, members));
                format!(
                    "coalesce({}.total, 0D)",
                    groups.look_up(sums, vec![("of_group".to_owned(), group_of_row.clone())])
                )
            };
            inputs.push(sums.aggregate(call, value, floats));
        }
        let by =
            if by.is_empty() { String::new() } else { format!("\nGROUP BY {}", by.join(", ")) };
        let selected = sums.0.iter().enumerate().map(|(place, sum)| format!("{sum} AS sum{place}"));
        groups.rows =
            self.part("groups", &format!("SELECT {}\nFROM {rows} m{by}", list(selected, ",\n  ")));
        groups.inputs = inputs;
        Ok(groups)
    }
}

/// The same for two values exactly when `=` takes their members as equal.
fn canonical(value: &Value) -> String {
    match value {
        Value::Set(set) => {
            format!("array_sort(array_distinct(transform({set}, k -> {})))", key::canonical("k"))
        }
        Value::One(key, sorts) if sorts.contains(Sort::Float) => key::canonical(key),
        _ => value.sql().to_owned(),
    }
}

/// By `group` of `rows`, the sum of the floats among `members`. Spark's own would depend on the order
/// of the rows. Floats of one magnitude are whole multiples of one unit, and so add up exactly.
fn sums_of_floats(rows: &str, group: &str, members: &str) -> String {
    let (is_float, float) = (key::is(Sort::Float, "k"), key::content(Sort::Float, "k"));
    format!(
        "SELECT of_group, aggregate(reverse(array_sort(collect_list(struct(unit, units)))), 0D, (total, s) -> total + s.units * s.unit) AS total\n\
         FROM (\n  \
           SELECT of_group, unit, sum(CAST(try_cast(x / unit AS BIGINT) AS DECIMAL(28))) AS units\n  \
           FROM (SELECT *, greatest(pow(2, floor(log2(abs(x))) - 54), 4.9E-324D) AS unit\n    \
             FROM (SELECT {group} AS of_group, explode(transform(filter({members}, k -> {is_float}), k -> {float})) AS x FROM {rows} m))\n  \
           GROUP BY ALL\n\
         ) GROUP BY of_group"
    )
}

/// What Spark aggregates for each group.
#[derive(Default)]
struct Sums(Vec<String>);

impl Sums {
    /// Returns its column.
    fn add(&mut self, aggregate: String) -> String {
        self.0.push(aggregate);
        format!("m.sum{}", self.0.len() - 1)
    }

    /// `floats` gives the sum of the floats in an array, over the rows of a group.
    fn aggregate(
        &mut self,
        call: &AggregateCall,
        argument: Option<Value>,
        floats: impl FnOnce(&str) -> String,
    ) -> Value {
        let Some(argument) = argument else { return Value::Int(self.add("count(*)".to_owned())) };
        if call.aggregate == Aggregate::Count && call.distinct && argument.key().is_some() {
            return Value::Int(self.add(format!("count(DISTINCT {})", canonical(&argument))));
        }
        let (mut members, is_gathered) = (
            argument.set(),
            call.distinct && !matches!(call.aggregate, Aggregate::Min | Aggregate::Max),
        );
        if is_gathered {
            let all =
                self.add(format!("array_sort(array_distinct(flatten(collect_set({members}))))"));
            members = format!(
                "filter({all}, k -> k = {0} OR NOT array_contains({all}, {0}))",
                key::canonical("k")
            );
        }
        // `of_row` sums up the members of one row, or those that were gathered from all.
        let mut total = |function: &str, of_row: String, of_none: &str| {
            if is_gathered {
                of_row
            } else {
                format!("coalesce({}, {of_none})", self.add(format!("{function}({of_row})")))
            }
        };
        let added = |sort, zero: &str, kind: &str| {
            format!(
                "aggregate(filter({members}, k -> {}), {zero}, (total, k) -> total + try_cast(substr(k, 2) AS {kind}))",
                key::is(sort, "k")
            )
        };
        match call.aggregate {
            Aggregate::Sum if !is_gathered && matches!(argument, Value::Int(_)) => {
                let sum = total("sum", format!("CAST({} AS DECIMAL(28))", argument.sql()), "0");
                Value::Int(format!("try_cast({sum} AS BIGINT)"))
            }
            Aggregate::Count => {
                Value::Int(total("sum", format!("CAST(size({members}) AS BIGINT)"), "0L"))
            }
            Aggregate::Collect if is_gathered => Value::Set(members),
            Aggregate::Collect => Value::Set(self.add(format!("flatten(collect_list({members}))"))),
            Aggregate::Min | Aggregate::Max => {
                let is_faulty = total(
                    "bool_or",
                    format!("exists({members}, k -> {})", key::is_holder("k")),
                    "false",
                );
                let best = self.add(format!(
                    "{0}(array_{0}(transform({members}, k -> {1}))).key",
                    call.aggregate.name(),
                    key::order("k")
                ));
                Value::Set(format!(
                    "CASE WHEN {is_faulty} THEN NULL WHEN {best} IS NULL THEN {EMPTY} ELSE array({best}) END"
                ))
            }
            Aggregate::Sum | Aggregate::Avg => {
                let is_faulty = total(
                    "bool_or",
                    format!("exists({members}, k -> NOT {})", key::is_number("k")),
                    "false",
                );
                let ints =
                    total("sum", added(Sort::Int, "CAST(0 AS DECIMAL(38))", "DECIMAL(19)"), "0");
                let all = match argument.sorts().contains(Sort::Float) {
                    true if is_gathered => {
                        format!("({} + {ints})", added(Sort::Float, "0D", "DOUBLE"))
                    }
                    true => format!("({} + {ints})", floats(&members)),
                    false => format!("CAST({ints} AS DOUBLE)"),
                };
                if call.aggregate == Aggregate::Avg {
                    let count = total("sum", format!("size({members})"), "0");
                    let mean = Value::One(
                        key::of(Sort::Float, &format!("try_divide({all}, {count})")),
                        Sorts::NUMBERS,
                    )
                    .set();
                    return Value::Set(format!(
                        "CASE WHEN {is_faulty} THEN NULL WHEN {count} = 0 THEN {EMPTY} ELSE {mean} END"
                    ));
                }
                let has_floats = total(
                    "bool_or",
                    format!("exists({members}, k -> {})", key::is(Sort::Float, "k")),
                    "false",
                );
                let (float, int) = (
                    key::of(Sort::Float, &all),
                    key::of(Sort::Int, &format!("try_cast({ints} AS BIGINT)")),
                );
                Value::One(
                    format!(
                        "CASE WHEN {is_faulty} THEN NULL WHEN {has_floats} THEN {float} ELSE {int} END"
                    ),
                    Sorts::NUMBERS,
                )
            }
        }
    }
}
