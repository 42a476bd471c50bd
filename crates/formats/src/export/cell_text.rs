//! Values as the text of a cell, without an allocation for each.

use std::io::Write;

use gul_value::{Date, Value};

const NEEDS_QUOTES: u8 = 1;
const IS_QUOTE: u8 = 2;
/// What each byte means for a cell of a CSV file, whatever separator a reader tries.
const MEANINGS: [u8; 256] = {
    let (mut meanings, mut byte) = ([0; 256], 0);
    while byte < meanings.len() {
        meanings[byte] = match byte as u8 {
            b',' | b';' | b'|' | b'\t' | b'\n' | b'\r' => NEEDS_QUOTES,
            b'"' => NEEDS_QUOTES | IS_QUOTE,
            _ => 0,
        };
        byte += 1;
    }
    meanings
};

/// Appends `text` as a cell of a CSV file. Unless `raw_cells`, text that a spreadsheet would take for
/// a formula gets a `'` in front, and the result says so.
#[inline]
pub fn push_csv_text(text: &str, raw_cells: bool, out: &mut Vec<u8>) -> bool {
    let is_formula = !raw_cells && text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula {
        push_quoted_if_needed(&format!("'{text}"), out);
    } else {
        push_quoted_if_needed(text, out);
    }
    is_formula
}

fn push_quoted_if_needed(text: &str, out: &mut Vec<u8>) {
    let meaning = text.bytes().fold(0, |meaning, byte| meaning | MEANINGS[usize::from(byte)]);
    let is_bare = meaning == 0
        && !text.is_empty()
        && !text.starts_with(char::is_whitespace)
        && !text.ends_with(char::is_whitespace);
    if is_bare {
        return out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
    if meaning & IS_QUOTE == 0 {
        out.extend_from_slice(text.as_bytes());
    } else {
        out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
    }
    out.push(b'"');
}

/// Appends `value` just as it is displayed.
#[inline]
pub fn push_bare(value: &Value<'_>, out: &mut Vec<u8>) {
    match value {
        Value::Bool(truth) => out.extend_from_slice(if *truth { b"true" } else { b"false" }),
        Value::Int(int) => out.extend_from_slice(itoa::Buffer::new().format(*int).as_bytes()),
        Value::Float(float) => push_float(float.get(), out),
        Value::String(text) => out.extend_from_slice(text.as_bytes()),
        Value::Date(date) => push_date(*date, out),
    }
}

/// The quick printer has other rules than Rust's for an exponent, and for a tie between two shortest
/// texts. Up to 15 digits there is no tie.
fn push_float(number: f64, out: &mut Vec<u8>) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(number);
    if text.len() <= 16 && (number == 0.0 || (1e-4..1e15).contains(&number.abs())) {
        out.extend_from_slice(text.as_bytes());
    } else {
        write!(out, "{number:?}").expect("a vector takes any bytes");
    }
}

fn push_date(date: Date, out: &mut Vec<u8>) {
    let digits = |number: u8| [b'0' + number / 10, b'0' + number % 10];
    let [[a, b], [c, d], [e, f], [g, h]] = [
        (date.year() / 100) as u8,
        (date.year() % 100) as u8,
        date.month() as u8,
        date.day() as u8,
    ]
    .map(digits);
    out.extend_from_slice(&[a, b, c, d, b'-', e, f, b'-', g, h]);
}

#[cfg(test)]
mod tests {
    use gul_value::Float;

    use super::*;

    #[test]
    fn a_bare_value_is_as_it_is_displayed() {
        let digits = [0.0, 1.0, -1.5, 9.999, 123456.789, 1.0 / 3.0, 2f64.powi(49) + 0.25];
        let floats = (-25..25).flat_map(|power| digits.map(|it| it * 10f64.powi(power)));
        let floats = floats.chain([f64::MAX, 5e-324]).filter_map(Float::new).map(Value::Float);
        let dates = ["0000-01-01", "0987-10-09", "9999-12-31"].into_iter().filter_map(Date::parse);
        let others = [Value::Int(i64::MIN), Value::Int(0), Value::Bool(true), Value::Bool(false)];
        for value in floats.chain(dates.map(Value::Date)).chain(others) {
            let mut text = Vec::new();
            push_bare(&value, &mut text);
            assert_eq!(String::from_utf8(text).unwrap(), value.to_string());
        }
    }
}
