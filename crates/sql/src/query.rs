//! `return`: its cells, their order and their limit.

use gul_diagnostic::Span;
use gul_plan::{Expr, Operator};

use crate::key::{self, RANK_OF_LISTS};
use crate::script::{Column, Step};
use crate::statement::{Compiled, Frame, Statement};
use crate::tables;
use crate::text::list;
use crate::value::Value;

impl Statement<'_> {
    /// The rows that `operators` make of the embeddings in `frame`.
    ///
    /// A column that always holds one int or one bool has that type. Any other is an array of
    /// structs, with the columns that a member of a class has in a Parquet export.
    pub(crate) fn query(
        mut self,
        mut frame: Frame,
        operators: &[Operator],
        headings: &[String],
    ) -> Compiled<Step> {
        let (mut columns, mut order, mut limit) = (&[][..], None, None);
        for operator in operators {
            match operator {
                Operator::Match(_) | Operator::Filter(_) => {
                    unreachable!("the frame has the match, and its filter in it")
                }
                Operator::Aggregate(grouping) => frame = self.groups(frame, grouping)?,
                Operator::Project(projected) => columns = projected,
                Operator::Sort(keys) => order = Some(keys),
                Operator::Limit(count) => limit = Some(*count),
            }
        }
        let (mut cells, mut shown, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        for (place, column) in columns.iter().enumerate() {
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
        let mut select = format!("SELECT {}\nFROM {cells}", shown[..headings.len()].join(",\n  "));
        if let Some(order) = order {
            let asked = order.iter().map(|key| {
                format!("{}{}", keys[key.column], if key.descends { " DESC" } else { "" })
            });
            select += &format!("\nORDER BY {}", list(asked.chain(keys.iter().cloned()), ", "));
        }
        if let Some(limit) = limit.filter(|&limit| i32::try_from(limit).is_ok()) {
            select += &format!("\nLIMIT {limit}");
        }
        let columns = headings
            .iter()
            .zip(columns)
            .map(|(name, column)| Column { name: name.clone(), is_list: column.is_list });
        Ok(Step::Return(self.finish(&select), columns.collect()))
    }

    pub(crate) fn or_fault(&self, sql: &str, span: Span) -> String {
        format!("coalesce({sql}, {})", self.names.raise_fault(span))
    }
}
