//! Comparisons, operators and functions, on one key for each operand. A fault gives null.

use std::cmp::Ordering;

use gul_functions::{BinaryOp, Function, Kind, Overload};
use gul_plan::Comparison;
use gul_value::Sort::{Float, Int, String as Text};

use crate::key::{self, content, is, is_number, of};
use crate::text::{all, list};

/// With `has_numbers`, both may be numbers.
pub(crate) fn compare(comparison: Comparison, a: &str, b: &str, has_numbers: bool) -> String {
    let symbol = comparison.symbol();
    let ordered =
        format!("left({a}, 1) = left({b}, 1) AND NOT {} AND {a} {symbol} {b}", key::is_holder(a));
    let others = match comparison {
        Comparison::Equal => format!("{a} = {b}"),
        Comparison::Less | Comparison::Greater => ordered,
        Comparison::LessOrEqual | Comparison::GreaterOrEqual => format!("{a} = {b} OR {ordered}"),
    };
    if !has_numbers {
        return format!("({others})");
    }
    let [exact_a, exact_b] = [a, b].map(key::canonical);
    let as_sort = |sort, a, b| format!("{} {symbol} {}", content(sort, a), content(sort, b));
    format!(
        "CASE WHEN NOT ({} AND {}) THEN {others} WHEN {} <> {} THEN {} ELSE coalesce({}, {}) END",
        is_number(a),
        is_number(b),
        content(Float, a),
        content(Float, b),
        as_sort(Float, a, b),
        // Large integers that are one float still differ.
        as_sort(Int, &exact_a, &exact_b),
        as_sort(Float, a, b),
    )
}

/// `operator` on two `BIGINT`s or two `DOUBLE`s.
pub(crate) fn calculate(operator: BinaryOp, a: &str, b: &str) -> String {
    format!(
        "{}({a}, {b})",
        ["try_add", "try_subtract", "try_multiply", "try_divide", "try_mod"][operator as usize]
    )
}

pub(crate) fn operate(operator: BinaryOp, a: &str, b: &str) -> String {
    let both = |sort| format!("{} AND {}", is(sort, a), is(sort, b));
    let result = |sort| of(sort, &calculate(operator, &content(sort, a), &content(sort, b)));
    let mut cases = Vec::new();
    if operator == BinaryOp::Add {
        cases.push((both(Text), format!("concat({a}, {})", content(Text, b))));
    }
    if operator != BinaryOp::Divide {
        cases.push((both(Int), result(Int)));
    }
    cases.push((format!("{} AND {}", is_number(a), is_number(b)), result(Float)));
    first_of(cases)
}

fn first_of(cases: impl IntoIterator<Item = (String, String)>) -> String {
    format!(
        "CASE {} END",
        list(cases.into_iter().map(|(test, result)| format!("WHEN {test} THEN {result}")), " ")
    )
}

/// `least` or `greatest`, which picks the key that has this `order` to all others.
pub(crate) fn choose(order: Ordering, keys: &[String]) -> String {
    let kind = |key: &str| format!("translate(left({key}, 1), 'f', 'i')");
    let alike = keys[1..].iter().map(|key| format!("{} = {}", kind(key), kind(&keys[0])));
    let test = all(alike.chain([format!("NOT {}", key::is_holder(&keys[0]))]));
    let pick = if order == Ordering::Less { "min" } else { "max" };
    format!(
        "IF({test}, array_{pick}(transform(array({}), k -> {})).key, NULL)",
        keys.join(", "),
        key::order("k")
    )
}

/// The SQL of the overload that fits `keys`: a key, or an array of keys if it gives several.
pub(crate) fn call(function: &Function, keys: &[String]) -> String {
    let fitting = function.overloads().iter().filter(|way| way.takes.len() == keys.len());
    first_of(fitting.map(|Overload { takes, gives, sql, .. }| {
        // In one pass, since a key may be a literal that holds a `#`.
        let mut pieces = sql.as_deref().expect("a function without SQL is refused").split('#');
        let start = pieces.next().unwrap_or_default().to_owned();
        let sql = pieces.fold(start, |sql, piece| {
            let place = usize::from(piece.as_bytes()[0] - b'0');
            sql + &content(takes[place], &keys[place]) + &piece[1..]
        });
        let result = match function.kind() {
            Kind::Several => format!("transform({sql}, k -> {})", of(*gives, "k")),
            _ => of(*gives, &sql),
        };
        (all(takes.iter().zip(keys).map(|(&sort, key)| is(sort, key))), result)
    }))
}
