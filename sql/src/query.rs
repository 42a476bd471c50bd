//! `return`: grouping, aggregates, order and limit.

use gul_language::checked::{Grouping, Query};
use gul_model::query::{Aggregate, AggregateCall, Expr, Span};
use gul_model::{Sort, Sorts};

use crate::key::{self, RANK_OF_LISTS};
use crate::script::{Column, Step};
use crate::statement::{Compiled, Frame, Statement};
use crate::tables;
use crate::text::list;
use crate::value::{EMPTY, Value};

impl Statement<'_> {
    /// A column that always holds one int or one bool has that type. Any other is an array of
    /// structs, with the columns that a member of a class has in a Parquet export.
    pub(crate) fn query(mut self, mut frame: Frame, query: &Query) -> Compiled<Step> {
        if let Some(grouping) = &query.grouping {
            frame = self.groups(frame, grouping)?;
        }
        let (mut cells, mut shown, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        for (place, column) in query.columns.iter().enumerate() {
            let value = match column.value {
                // A `collect` keeps its repeats.
                Expr::Input(input) if column.is_list => frame.inputs[input].clone(),
                _ => self.value(&mut frame, &column.value)?,
            };
            let name = format!("cell{place}");
            if matches!(value, Value::Int(_) | Value::Truth(_)) {
                cells.push(format!("{} AS {name}", self.or_fault(value.sql(), column.span)));
                shown.push(format!("{name} AS c{place}"));
                keys.push(name);
                continue;
            }
            cells.push(format!(
                "array_sort(transform({}, k -> {})) AS {name}",
                self.or_fault(&value.set(), column.span),
                key::order("k")
            ));
            shown.push(format!(
                "transform({name}.key, k -> struct({} AS node, {})) AS c{place}",
                tables::id("k"),
                tables::value_columns("k")
            ));
            let rank = format!(
                "CASE size({name}) WHEN 0 THEN 99 WHEN 1 THEN {name}[0].rank ELSE {RANK_OF_LISTS} END"
            );
            keys.push(if column.is_list { name } else { format!("struct({rank}, {name})") });
        }
        let cells =
            self.part("cells", &format!("SELECT {}\n{}", cells.join(",\n  "), frame.clause()));
        let mut select =
            format!("SELECT {}\nFROM {cells}", shown[..query.names.len()].join(",\n  "));
        if query.limit.is_some() || !query.order.is_empty() {
            let asked = query.order.iter().map(|&(place, descends)| {
                format!("{}{}", keys[place], if descends { " DESC" } else { "" })
            });
            select += &format!("\nORDER BY {}", list(asked.chain(keys.iter().cloned()), ", "));
        }
        if let Some(limit) = query.limit.filter(|&limit| i32::try_from(limit).is_ok()) {
            select += &format!("\nLIMIT {limit}");
        }
        let columns = query
            .names
            .iter()
            .zip(&query.columns)
            .map(|(name, column)| Column { name: name.clone(), is_list: column.is_list });
        Ok(Step::Return(self.finish(&select), columns.collect()))
    }

    pub(crate) fn or_fault(&self, sql: &str, span: Span) -> String {
        format!("coalesce({sql}, {})", self.names.raise_fault(span))
    }

    /// A row for each group, whose inputs are the keys and the aggregates.
    fn groups(&mut self, mut frame: Frame, grouping: &Grouping) -> Compiled<Frame> {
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
        for call in &grouping.aggregates {
            let value =
                call.argument.as_ref().map(|expr| argument(self, expr, call.span)).transpose()?;
            inputs.push(sums.aggregate(call, value));
        }
        let rows = self
            .part("arguments", &format!("SELECT {}\n{}", arguments.join(",\n  "), frame.clause()));
        let by =
            if by.is_empty() { String::new() } else { format!("\nGROUP BY {}", by.join(", ")) };
        let selected = sums.0.iter().enumerate().map(|(place, sum)| format!("{sum} AS sum{place}"));
        let mut groups = frame.over(
            self.part("groups", &format!("SELECT {}\nFROM {rows} m{by}", list(selected, ",\n  "))),
        );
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

/// What Spark aggregates for each group.
#[derive(Default)]
struct Sums(Vec<String>);

impl Sums {
    /// Returns its column.
    fn add(&mut self, aggregate: String) -> String {
        self.0.push(aggregate);
        format!("m.sum{}", self.0.len() - 1)
    }

    fn aggregate(&mut self, call: &AggregateCall, argument: Option<Value>) -> Value {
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
                let all = format!(
                    "({} + {ints})",
                    total("sum", added(Sort::Float, "0D", "DOUBLE"), "0D")
                );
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
