//! The functions on values of known sorts, with care for where Spark's own differ from Gul's.

use gul_model::Sort::{self, Bool, Date, Float, Int, String as Text};
use gul_model::query::Function;

/// One way to call a function: the sorts of its arguments and of its result, and the SQL for that,
/// in which `#0`, `#1` and `#2` are the arguments.
pub(crate) type Signature = (&'static [Sort], Sort, String);

const TRIMMED: &str = r"regexp_replace(#0, '^\\p{IsWhite_Space}+|\\p{IsWhite_Space}+\\z', '')";

pub(crate) fn signatures(function: Function) -> Vec<Signature> {
    let way = |arguments: &'static [Sort], result, sql: &str| (arguments, result, sql.to_owned());
    let on_numbers =
        |int: &str, float: &str| vec![way(&[Int], Int, int), way(&[Float], Float, float)];
    // Spark's casts take more forms than Gul does.
    let parsed = |form: &str, kind: &str| {
        format!(r"try_cast(regexp_extract({TRIMMED}, '^{form}\\z', 0) AS {kind})")
    };
    let [start, length] = ["#1", "#2"].map(|int| format!("CAST(least({int}, length(#0)) AS INT)"));
    match function {
        Function::Negate => on_numbers("try_subtract(0L, #0)", "-#0"),
        Function::Abs => on_numbers("IF(#0 < 0, try_subtract(0L, #0), #0)", "abs(#0)"),
        Function::Round => [on_numbers("#0", &rounded("#0")), rounded_to_decimals()].concat(),
        Function::Floor => on_numbers("#0", "(rint(#0) - IF(rint(#0) > #0, 1D, 0D))"),
        Function::Ceil => on_numbers("#0", "(rint(#0) + IF(rint(#0) < #0, 1D, 0D))"),
        Function::Sqrt => vec![way(&[Int], Float, "sqrt(#0)"), way(&[Float], Float, "sqrt(#0)")],
        Function::Length => vec![way(&[Text], Int, "length(#0)")],
        Function::Lower => vec![way(&[Text], Text, "lower(#0)")],
        Function::Upper => vec![way(&[Text], Text, "upper(#0)")],
        Function::Trim => vec![way(&[Text], Text, TRIMMED)],
        Function::Replace => {
            let everywhere =
                "concat(#2, IF(#0 = '', '', concat(array_join(split(#0, ''), #2), #2)))";
            vec![way(
                &[Text, Text, Text],
                Text,
                &format!("IF(#1 = '', {everywhere}, replace(#0, #1, #2))"),
            )]
        }
        Function::Substring => vec![
            way(&[Text, Int], Text, &format!("IF(#1 >= 0, substr(#0, {start} + 1), NULL)")),
            way(
                &[Text, Int, Int],
                Text,
                &format!("IF(least(#1, #2) >= 0, substr(#0, {start} + 1, {length}), NULL)"),
            ),
        ],
        Function::Contains => vec![way(&[Text, Text], Bool, "contains(#0, #1)")],
        Function::StartsWith => vec![way(&[Text, Text], Bool, "startswith(#0, #1)")],
        Function::EndsWith => vec![way(&[Text, Text], Bool, "endswith(#0, #1)")],
        Function::Int => vec![
            way(&[Int], Int, "#0"),
            way(&[Bool], Int, "IF(#0, 1, 0)"),
            way(&[Float], Int, "IF(#0 < 9223372036854775807D, try_cast(#0 AS BIGINT), NULL)"),
            way(&[Text], Int, &parsed("[+-]?[0-9]+", "BIGINT")),
        ],
        Function::Float => vec![
            way(&[Int], Float, "CAST(#0 AS DOUBLE)"),
            way(&[Float], Float, "#0"),
            way(&[Text], Float, &parsed("[0-9eE.+-]+", "DOUBLE")),
        ],
        Function::String => {
            let plain = [&[Text][..], &[Int], &[Bool], &[Date]]
                .map(|sorts| way(sorts, Text, "CAST(#0 AS STRING)"));
            let in_full = r"regexp_replace(CAST(try_cast(#0 AS DECIMAL(38, 21)) AS STRING), '(?<!\\.)0+\\z', '')";
            let with_exponent = r"regexp_replace(CAST(#0 AS STRING), '(\\.0)?E', 'e')";
            let float =
                format!("IF(abs(#0) >= 1e-4D AND abs(#0) < 1e16D, {in_full}, {with_exponent})");
            plain.into_iter().chain([way(&[Float], Text, &float)]).collect()
        }
        Function::Date => vec![
            way(&[Date], Date, "#0"),
            way(&[Text], Date, &parsed("[0-9]{4}-[0-9]{2}-[0-9]{2}", "DATE")),
        ],
        Function::Year => vec![way(&[Date], Int, "year(#0)")],
        Function::Month => vec![way(&[Date], Int, "month(#0)")],
        Function::Day => vec![way(&[Date], Int, "day(#0)")],
        Function::DaysBetween => vec![way(&[Date, Date], Int, "datediff(#1, #0)")],
        // These take any number of arguments, give several values, or are refused.
        Function::Least | Function::Greatest | Function::Split | Function::Matches => Vec::new(),
    }
}

/// Halves go away from zero.
fn rounded(float: &str) -> String {
    format!("({float} - {float} % 1 + IF(abs({float} % 1) >= 0.5D, signum({float}), 0D))")
}

fn rounded_to_decimals() -> Vec<Signature> {
    // Moving the point in the text keeps the digits as they print, and the cast rounds halves up.
    // A number that has too many digits for the cast has none that far behind the point.
    let (text, decimals) = ("CAST(#0 AS STRING)", "greatest(least(#1, 400), -400)");
    let exponent =
        format!("IF(contains({text}, 'E'), CAST(substring_index({text}, 'E', -1) AS INT), 0)");
    let whole = format!(
        "try_cast(concat(substring_index({text}, 'E', 1), 'E', IF(#0 = 0, 0, {exponent} + {decimals})) AS DECIMAL(38))"
    );
    let float = format!("coalesce(CAST(concat({whole}, 'E', -{decimals}) AS DOUBLE), #0)");
    let unit = "CAST(rpad('1', 1 - CAST(greatest(least(#1, 0), -20) AS INT), '0') AS DECIMAL(21))";
    let int = format!(
        "try_cast(#0 - #0 % {unit} + IF(abs(#0 % {unit}) * 2 >= {unit}, IF(#0 < 0, -{unit}, {unit}), 0) AS BIGINT)"
    );
    vec![(&[Float, Int], Float, format!("({float})")), (&[Int, Int], Int, int)]
}
