//! Comparisons, operators and functions, on one key for each operand. A fault gives null.

use gul_model::Sort::{Float, Int, String as Text};
use gul_model::query::{Comparison, Function, Operator};

use crate::key::{self, content, is, is_number, of};
use crate::signatures::signatures;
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
pub(crate) fn calculate(operator: Operator, a: &str, b: &str) -> String {
    format!(
        "{}({a}, {b})",
        ["try_add", "try_subtract", "try_multiply", "try_divide", "try_mod"][operator as usize]
    )
}

pub(crate) fn operate(operator: Operator, a: &str, b: &str) -> String {
    let both = |sort| format!("{} AND {}", is(sort, a), is(sort, b));
    let result = |sort| of(sort, &calculate(operator, &content(sort, a), &content(sort, b)));
    let mut cases = Vec::new();
    if operator == Operator::Add {
        cases.push((both(Text), format!("concat({a}, {})", content(Text, b))));
    }
    if operator != Operator::Divide {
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

/// Any function but `split` and `matches`.
pub(crate) fn call(function: Function, keys: &[String]) -> String {
    if matches!(function, Function::Least | Function::Greatest) {
        let kind = |key: &str| format!("translate(left({key}, 1), 'f', 'i')");
        let alike = keys[1..].iter().map(|key| format!("{} = {}", kind(key), kind(&keys[0])));
        let (test, pick) = (
            all(alike.chain([format!("NOT {}", key::is_holder(&keys[0]))])),
            if function == Function::Least { "min" } else { "max" },
        );
        return format!(
            "IF({test}, array_{pick}(transform(array({}), k -> {})).key, NULL)",
            keys.join(", "),
            key::order("k")
        );
    }
    let fitting =
        signatures(function).into_iter().filter(|signature| signature.0.len() == keys.len());
    first_of(fitting.map(|(sorts, result, sql)| {
        // In one pass, since a key may be a literal that holds a `#`.
        let mut pieces = sql.split('#');
        let start = pieces.next().unwrap_or_default().to_owned();
        let sql = pieces.fold(start, |sql, piece| {
            let place = usize::from(piece.as_bytes()[0] - b'0');
            sql + &content(sorts[place], &keys[place]) + &piece[1..]
        });
        (all(sorts.iter().zip(keys).map(|(&sort, key)| is(sort, key))), of(result, &sql))
    }))
}

/// An array of keys.
pub(crate) fn split(whole: &str, separator: &str) -> String {
    let [text, by] = [whole, separator].map(|key| content(Text, key));
    // A backslash makes any sign but a letter or a digit stand for itself.
    let pattern = format!(r"regexp_replace({by}, '[\\p{{Punct}}]', '\\\\\u00240')");
    let pieces = format!("filter(split({text}, {pattern}), k -> k <> '' OR {by} <> '')");
    format!(
        "IF({} AND {}, transform({pieces}, k -> {}), NULL)",
        is(Text, whole),
        is(Text, separator),
        of(Text, "k")
    )
}
