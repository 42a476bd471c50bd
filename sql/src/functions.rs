//! Comparisons, operators and functions, on one key for each operand. A fault gives null.

use gul_model::Sort::{self, Bool, Date, Float, Int, String as Text};
use gul_model::query::{Comparison, Function, Operator};

use crate::key::{self, content, is, is_number, of};
use crate::text::{all, list};

/// What Rust's `trim` takes away, for a regular expression.
const BLANKS: &str = r"\\p{IsWhite_Space}*";

pub(crate) fn symbol(comparison: Comparison) -> &'static str {
    ["=", "<", "<=", ">", ">="][comparison as usize]
}

/// With `has_numbers`, both may be numbers.
pub(crate) fn compare(comparison: Comparison, a: &str, b: &str, has_numbers: bool) -> String {
    let symbol = symbol(comparison);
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

/// One way to call a function: the sorts of its arguments and of its result, and the SQL for that, in
/// which `#0`, `#1` and `#2` are the arguments.
type Signature = (&'static [Sort], Sort, &'static str);

/// Empty for a function that Spark does differently, or that is written elsewhere.
fn signatures(function: Function) -> &'static [Signature] {
    const INT: Signature = (&[Int], Int, "#0");
    match function {
        Function::Negate => &[(&[Int], Int, "try_subtract(0L, #0)"), (&[Float], Float, "-#0")],
        Function::Abs => {
            &[(&[Int], Int, "IF(#0 < 0, try_subtract(0L, #0), #0)"), (&[Float], Float, "abs(#0)")]
        }
        Function::Round => {
            &[INT, (&[Float], Float, "(#0 - #0 % 1 + IF(abs(#0 % 1) >= 0.5D, signum(#0), 0D))")]
        }
        Function::Floor => &[INT, (&[Float], Float, "(rint(#0) - IF(rint(#0) > #0, 1D, 0D))")],
        Function::Ceil => &[INT, (&[Float], Float, "(rint(#0) + IF(rint(#0) < #0, 1D, 0D))")],
        Function::Sqrt => &[(&[Int], Float, "sqrt(#0)"), (&[Float], Float, "sqrt(#0)")],
        Function::Length => &[(&[Text], Int, "length(#0)")],
        Function::Lower => &[(&[Text], Text, "lower(#0)")],
        Function::Upper => &[(&[Text], Text, "upper(#0)")],
        Function::Trim => &[(&[Text], Text, "#trimmed")],
        Function::Replace => &[(
            &[Text, Text, Text],
            Text,
            "IF(#1 = '', concat(#2, IF(#0 = '', '', concat(array_join(split(#0, ''), #2), #2))), replace(#0, #1, #2))",
        )],
        Function::Substring => &[
            (
                &[Text, Int],
                Text,
                "IF(#1 >= 0, substr(#0, CAST(least(#1, length(#0)) AS INT) + 1), NULL)",
            ),
            (
                &[Text, Int, Int],
                Text,
                "IF(least(#1, #2) >= 0, substr(#0, CAST(least(#1, length(#0)) AS INT) + 1, CAST(least(#2, length(#0)) AS INT)), NULL)",
            ),
        ],
        Function::Contains => &[(&[Text, Text], Bool, "contains(#0, #1)")],
        Function::StartsWith => &[(&[Text, Text], Bool, "startswith(#0, #1)")],
        Function::EndsWith => &[(&[Text, Text], Bool, "endswith(#0, #1)")],
        Function::Int => &[
            INT,
            (&[Bool], Int, "IF(#0, 1, 0)"),
            (&[Float], Int, "IF(#0 < 9223372036854775807D, try_cast(#0 AS BIGINT), NULL)"),
            (&[Text], Int, "try_cast(regexp_extract(#trimmed, '^[+-]?[0-9]+\\\\z', 0) AS BIGINT)"),
        ],
        Function::Float => &[
            (&[Int], Float, "CAST(#0 AS DOUBLE)"),
            (&[Float], Float, "#0"),
            (
                &[Text],
                Float,
                "try_cast(regexp_extract(#trimmed, '^[0-9eE.+-]+\\\\z', 0) AS DOUBLE)",
            ),
        ],
        Function::Date => &[
            (&[Date], Date, "#0"),
            (
                &[Text],
                Date,
                "try_cast(regexp_extract(#trimmed, '^[0-9]{4}-[0-9]{2}-[0-9]{2}\\\\z', 0) AS DATE)",
            ),
        ],
        Function::Year => &[(&[Date], Int, "year(#0)")],
        Function::Month => &[(&[Date], Int, "month(#0)")],
        Function::Day => &[(&[Date], Int, "day(#0)")],
        Function::DaysBetween => &[(&[Date, Date], Int, "datediff(#1, #0)")],
        Function::Least
        | Function::Greatest
        | Function::Split
        | Function::String
        | Function::Matches => &[],
    }
}

pub(crate) fn is_covered(function: Function, arguments: usize) -> bool {
    matches!(function, Function::Least | Function::Greatest | Function::Split)
        || signatures(function).iter().any(|signature| signature.0.len() == arguments)
}

/// Any function that is covered, but `split`.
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
    first_of(signatures(function).iter().filter(|signature| signature.0.len() == keys.len()).map(
        |&(sorts, result, sql)| {
            let sql = sql
                .replace("#trimmed", &format!("regexp_replace(#0, '^{BLANKS}|{BLANKS}\\\\z', '')"));
            // In one pass, since a key may be a literal that holds a `#`.
            let mut pieces = sql.split('#');
            let start = pieces.next().unwrap_or_default().to_owned();
            let sql = pieces.fold(start, |sql, piece| {
                let place = usize::from(piece.as_bytes()[0] - b'0');
                sql + &content(sorts[place], &keys[place]) + &piece[1..]
            });
            (all(sorts.iter().zip(keys).map(|(&sort, key)| is(sort, key))), of(result, &sql))
        },
    ))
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
