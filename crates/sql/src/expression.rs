//! Expressions. What reads the graph becomes an outer join, and so no query is correlated.

use gul_diagnostic::Span;
use gul_functions::{BinaryOp, Function, Kind};
use gul_plan::{Comparison, Expr};
use gul_value::{Class, Label, Sort, Sorts};

use crate::functions;
use crate::key;
use crate::key::ROOT;
use crate::pattern::Measure;
use crate::statement::{Compiled, Frame, Statement, bound};
use crate::text::list;
use crate::value::{EMPTY, Value};

/// How a record is a member of a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Records {
    /// As the oldest record that equals it, so that equal records have equal keys.
    ByValue,
    AsTheyAre,
}

/// What is asked at the end of a path of attributes.
#[derive(Clone, Copy)]
enum Ending {
    Members(Records),
    Class(Class),
}

pub(crate) const ON_ONE_MACHINE: &str =
    "run this program with `gul run`, or write that part in another way";

impl Statement<'_> {
    pub(crate) fn value(&mut self, frame: &mut Frame, expr: &Expr) -> Compiled<Value> {
        self.members(frame, expr, Records::ByValue)
    }

    pub(crate) fn members(
        &mut self,
        frame: &mut Frame,
        expr: &Expr,
        records: Records,
    ) -> Compiled<Value> {
        let names = self.names;
        Ok(match expr {
            Expr::Constant(constant) => match constant.value {
                gul_value::Value::Int(int) => Value::Int(format!("({int}L)")),
                _ => Value::One(key::constant(&constant.value), constant.sorts()),
            },
            Expr::Node(var)
                if records == Records::ByValue && frame.sorts_of(*var).contains(Sort::Record) =>
            {
                let equal =
                    frame.look_up("gul_equals".to_owned(), vec![("node".to_owned(), bound(*var))]);
                Value::One(
                    format!("coalesce({equal}.oldest, {})", bound(*var)),
                    frame.sorts_of(*var),
                )
            }
            Expr::Node(var) => Value::One(bound(*var), frame.sorts_of(*var)),
            Expr::Input(place) => match &frame.inputs[*place] {
                Value::Set(list) => Value::Set(format!("array_distinct({list})")),
                input => input.clone(),
            },
            Expr::Union(parts) => union(
                parts
                    .iter()
                    .map(|part| self.members(frame, part, records))
                    .collect::<Compiled<_>>()?,
            ),
            Expr::Attribute(holders, label) => {
                self.follow(frame, holders, vec![*label], Ending::Members(records))?
            }
            Expr::HasClass(nodes, class) => {
                Value::Truth(self.follow(frame, nodes, Vec::new(), Ending::Class(*class))?.holds())
            }
            Expr::IsEmpty(part) => Value::Truth(format!(
                "({} = 0)",
                self.members(frame, part, Records::AsTheyAre)?.size()
            )),
            Expr::Size(part) => Value::Int(self.value(frame, part)?.size()),
            Expr::Not(part) => Value::Truth(format!("(NOT {})", self.value(frame, part)?.holds())),
            Expr::All(parts) => self.connect(frame, parts, "true", " AND ")?,
            Expr::Any(parts) => self.connect(frame, parts, "false", " OR ")?,
            Expr::Compare(comparison, left, right) => {
                let operands = [self.value(frame, left)?, self.value(frame, right)?];
                self.compare(*comparison, operands)
            }
            Expr::Arithmetic(first, rest) => {
                let first = self.value(frame, first)?;
                rest.iter().try_fold(first, |left, (operator, _, right)| {
                    let right = self.value(frame, right)?;
                    Compiled::Ok(self.operate(*operator, [left, right]))
                })?
            }
            Expr::Call(function, arguments, span) => {
                let operands: Vec<Value> = arguments
                    .iter()
                    .map(|argument| self.value(frame, argument))
                    .collect::<Compiled<_>>()?;
                self.call(function, &operands, *span)?
            }
            Expr::Exists(nested) => Value::Truth(self.nested(frame, nested, Measure::Exists)?),
            Expr::Count(nested) => Value::Int(self.nested(frame, nested, Measure::Count)?),
            Expr::CountIn(nested, range) if range.start() == &1 && range.end() == &u64::MAX => {
                Value::Truth(self.nested(frame, nested, Measure::Exists)?)
            }
            Expr::CountIn(nested, range) => {
                let count = self.nested(frame, nested, Measure::Count)?;
                Value::Truth(format!("({count} BETWEEN {} AND {})", range.start(), range.end()))
            }
            Expr::Edge(_) => {
                return names.refuse(
                    self.span,
                    "an edge variable as a value",
                    "an edge variable can be deleted, and its attributes can be read",
                );
            }
            Expr::Over(_, call) => {
                return names.refuse(
                    call.span,
                    "a counted variable as a set",
                    "match without the count, and aggregate in the `return`",
                );
            }
            Expr::Reaches(reach) => {
                return names.refuse(
                    reach.span,
                    "a route",
                    "write each edge with one label, and a repetition as a `repeat`",
                );
            }
            Expr::HasAll(..) => return names.refuse(self.span, "this `merge`", ON_ONE_MACHINE),
        })
    }

    fn connect(
        &mut self,
        frame: &mut Frame,
        parts: &[Expr],
        of_none: &str,
        connective: &str,
    ) -> Compiled<Value> {
        let parts: Vec<String> = parts
            .iter()
            .map(|part| Ok(self.value(frame, part)?.holds()))
            .collect::<Compiled<_>>()?;
        Ok(Value::Truth(if parts.is_empty() {
            of_none.to_owned()
        } else {
            format!("({})", parts.join(connective))
        }))
    }

    fn compare(&mut self, comparison: Comparison, operands: [Value; 2]) -> Value {
        if let [Value::Int(a), Value::Int(b)] = &operands {
            return Value::Truth(format!("({a} {} {b})", comparison.symbol()));
        }
        let has_numbers = operands.iter().all(|operand| operand.sorts().overlaps(Sorts::NUMBERS));
        let test =
            |keys: &[String]| functions::compare(comparison, &keys[0], &keys[1], has_numbers);
        Value::Truth(
            self.for_members(&operands, test, |set, each| format!("exists({set}, {each})")),
        )
    }

    fn operate(&mut self, operator: BinaryOp, operands: [Value; 2]) -> Value {
        match &operands {
            [Value::Int(a), Value::Int(b)] if operator != BinaryOp::Divide => {
                Value::Int(functions::calculate(operator, a, b))
            }
            _ => self.combine(&operands, |keys| functions::operate(operator, &keys[0], &keys[1])),
        }
    }

    fn call(&mut self, function: &Function, operands: &[Value], span: Span) -> Compiled<Value> {
        if function.overloads().iter().any(|overload| overload.sql.is_none()) {
            let advice = function.instead_of_sql().unwrap_or(ON_ONE_MACHINE);
            return self.names.refuse(span, &format!("`{}`", function.name()), advice);
        }
        Ok(match function.kind() {
            Kind::Choice(_) if operands.iter().all(|operand| matches!(operand, Value::Int(_))) => {
                // Spark's own functions would pass over a fault.
                let (ints, pick) = (list(operands.iter().map(Value::sql), ", "), function.name());
                Value::Int(format!(
                    "transform(array(array({ints})), ints -> IF(exists(ints, i -> i IS NULL), NULL, aggregate(ints, ints[0], (a, b) -> {pick}(a, b))))[0]"
                ))
            }
            Kind::Choice(order) => self.combine(operands, |keys| functions::choose(order, keys)),
            Kind::Several => self.unite(operands, |keys| functions::call(function, keys)),
            Kind::Single => self.combine(operands, |keys| functions::call(function, keys)),
        })
    }

    /// Follows `labels` from the members of `start`.
    fn follow(
        &mut self,
        frame: &mut Frame,
        start: &Expr,
        mut labels: Vec<Label>,
        ending: Ending,
    ) -> Compiled<Value> {
        let names = self.names;
        let start = match (start, &labels[..], ending) {
            (Expr::Attribute(holders, label), ..) => {
                labels.insert(0, *label);
                return self.follow(frame, holders, labels, ending);
            }
            (Expr::Union(parts), ..) => {
                return Ok(union(
                    parts
                        .iter()
                        .map(|part| self.follow(frame, part, labels.clone(), ending))
                        .collect::<Compiled<_>>()?,
                ));
            }
            (Expr::Edge(var), [label], Ending::Members(_)) => {
                let pairs =
                    format!("filter({}.link, a -> a.name = {})", bound(*var), names.label(*label));
                return Ok(Value::Set(format!("coalesce({pairs}.key, {EMPTY})")));
            }
            _ => {
                self.members(frame, start, Records::AsTheyAre)?.key().filter(|_| !start.can_fail())
            }
        };
        let Some(start) = start else {
            return names.refuse(
                self.span,
                "an attribute or a class of a computed set",
                "bind its members to a variable in the match",
            );
        };
        let mut steps: Vec<String> = labels
            .iter()
            .map(|&label| {
                format!("SELECT source, target FROM gul_graph WHERE label = {}", names.label(label))
            })
            .collect();
        match ending {
            Ending::Class(class) => steps.push(format!("SELECT target AS source, 'btrue' AS target FROM gul_graph WHERE source = {ROOT} AND label = {}", names.class(class))),
            Ending::Members(Records::ByValue) => steps.push("SELECT node AS source, oldest AS target FROM gul_equals".to_owned()),
            Ending::Members(Records::AsTheyAre) => {}
        }
        let (last, is_optional) =
            (steps.len() - 1, matches!(ending, Ending::Members(Records::ByValue)));
        let joins = steps.iter().enumerate().skip(1).map(|(at, step)| {
            format!(
                " {}JOIN ({step}) s{at} ON s{at}.source = s{}.target",
                if is_optional && at == last { "LEFT " } else { "" },
                at - 1
            )
        });
        let member = if is_optional {
            format!("coalesce(s{last}.target, s{}.target)", last - 1)
        } else {
            format!("s{last}.target")
        };
        // Sorted, since new ids go by what the rows hold.
        let table = format!(
            "(SELECT s0.source, array_sort(collect_set({member})) AS members FROM ({}) s0{} GROUP BY s0.source)",
            steps[0],
            list(joins, "")
        );
        Ok(Value::Set(format!(
            "coalesce({}.members, {EMPTY})",
            frame.look_up(table, vec![("source".to_owned(), start)])
        )))
    }
}

fn union(mut parts: Vec<Value>) -> Value {
    match parts.len() {
        0 => Value::Set(EMPTY.to_owned()),
        1 => parts.remove(0),
        _ => Value::Set(format!(
            "array_distinct(concat({}))",
            list(parts.iter().map(Value::set), ", ")
        )),
    }
}
