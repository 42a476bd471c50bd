//! Timestamps and times of day, which stay text, and whether that text sorts as they do.

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};

use super::columns::{Column, Remark};
use super::dates::{self, SAMPLE_CELLS};
use crate::declared::flag;
use crate::error::shown;
use crate::number::is_digits;
use crate::time;

const CLOCKS: [&str; 6] =
    ["%H:%M:%S", "%H:%M", "%H:%M:%S%.f", "%I:%M %p", "%I:%M:%S %p", "%H:%M:%S %z"];
/// The timestamps of mail, of HTTP, of web servers' logs, of `ctime` and of Twitter.
const OTHERS: [&str; 5] = [
    "%a, %d %b %Y %H:%M:%S %z",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%d/%b/%Y:%H:%M:%S %z",
    "%a %b %d %H:%M:%S %Y",
    "%a %b %d %H:%M:%S %z %Y",
];

/// A row whose text sorts before that of a second row, which is earlier in time.
type Inversion = (usize, usize);

/// What there is to say if `column`, which is text, holds timestamps or times of day.
pub(super) fn remark(column: &Column, budget: &Budget) -> Result<Option<Remark>, Stop> {
    let sample: Vec<_> = column.meant().take(SAMPLE_CELLS).map(|(_, cell)| cell.text()).collect();
    if !sample.iter().any(|text| text.contains(':')) {
        return Ok(None);
    }
    let prevails = |fits: &dyn Fn(&str) -> bool| {
        2 * sample.iter().filter(|text| fits(text)).count() > sample.len()
    };
    let iso = |text: &str| time::instant(text, None).filter(|_| text.get(4..5) == Some("-"));
    if prevails(&|text| iso(text).is_some()) {
        let found = if has_one_shape(column) { None } else { inversion(column, iso, budget)? };
        return Ok(said(column, "timestamps", found, &["datetime".to_owned()]));
    }
    let typed = |format: &String| format!("datetime:{format}");
    if prevails(&|text| clock(text).is_some()) {
        let found = inversion(column, clock, budget)?;
        let formats = fitting(column, CLOCKS.map(str::to_owned), budget)?;
        let types: Vec<String> = formats.iter().take(1).map(typed).collect();
        return Ok(said(column, "times of day", found, &types));
    }
    if !prevails(&|text| text.contains(':') && text.len() <= 48) {
        return Ok(None);
    }
    let with_clocks = |date| CLOCKS.map(|clock| format!("{date} {clock}"));
    let all = dates::FORMATS.iter().flat_map(with_clocks).chain(OTHERS.map(str::to_owned));
    let mut formats = fitting(column, all, budget)?;
    // Only the order of day, month and year makes another reading.
    formats.dedup_by_key(|format| ["%d", "%m"].map(|field| format.starts_with(field)));
    let mut found = None;
    for format in &formats {
        found = found.or(inversion(column, |text| time::instant(text, Some(format)), budget)?);
    }
    let types: Vec<String> = formats.iter().map(typed).collect();
    Ok(said(column, "timestamps", found, &types).filter(|_| !types.is_empty()))
}

/// Those of `formats` that every cell fits.
fn fitting(
    column: &Column,
    formats: impl IntoIterator<Item = String>,
    budget: &Budget,
) -> Result<Vec<String>, Stop> {
    let mut fitting = Vec::new();
    for format in formats {
        if column.all_meant(budget, |cell| time::instant(&cell.text(), Some(&format)).is_some())? {
            fitting.push(format);
        }
    }
    Ok(fitting)
}

/// The hour and the rest of `9:20`, `9:20:30.5` or `9:20 PM`. Timetables count on beyond 24 hours.
fn clock(text: &str) -> Option<(u8, &str)> {
    let (hour, rest) = text.split_once(':')?;
    let (rest, half) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(rest.len()));
    let rest = rest.trim_end();
    let (fields, fraction) = rest.split_once('.').unwrap_or((rest, "0"));
    let is_sexagesimal = |field: &str| matches!(field.as_bytes(), [b'0'..=b'5', b'0'..=b'9']);
    let is_shaped = hour.len() <= 2
        && is_digits(hour)
        && fields.len() <= 5
        && fields.split(':').all(is_sexagesimal)
        && is_digits(fraction);
    let hour: u8 = hour.parse().ok().filter(|_| is_shaped)?;
    match half {
        "" => Some((hour, rest)),
        "AM" | "am" => Some((hour % 12, rest)),
        "PM" | "pm" => Some((hour % 12 + 12, rest)),
        _ => None,
    }
}

/// Whether ISO timestamps differ only in the digits before their offset. Those sort as they should,
/// and need not be read.
fn has_one_shape(column: &Column) -> bool {
    let mut texts = column.meant().map(|(_, cell)| cell.text());
    let Some(first) = texts.next() else { return true };
    // The dashes of the date are no offset.
    let offset = first.rfind(['+', '-']).filter(|&at| at > 10).unwrap_or(first.len());
    texts.all(|text| {
        let mut pairs = text.bytes().zip(first.bytes()).enumerate();
        text.len() == first.len()
            && pairs.all(|(at, (a, b))| {
                a == b || at < offset && a.is_ascii_digit() && b.is_ascii_digit()
            })
    })
}

fn inversion<'c, Time: Ord>(
    column: &'c Column,
    time: impl Fn(&'c str) -> Option<Time>,
    budget: &Budget,
) -> Result<Option<Inversion>, Stop> {
    let mut times = Vec::new();
    for (row, text) in column.cells.texts() {
        budget.check()?;
        times.extend(time(text).map(|time| (text, row, time)));
    }
    times.sort_unstable_by_key(|&(text, row, _)| (text, row));
    Ok(times.windows(2).find(|pair| pair[0].2 > pair[1].2).map(|pair| (pair[0].1, pair[1].1)))
}

/// The remark on a column of `what`. Each of `types` would give text that sorts well.
fn said(
    column: &Column,
    what: &str,
    inversion: Option<Inversion>,
    types: &[String],
) -> Option<Remark> {
    let name = column.attribute();
    let flags: Vec<String> = types.iter().map(|written| flag(name, written)).collect();
    let remedy = match &flags[..] {
        [] => "write all of them with equally many digits".to_owned(),
        flags => format!("say {}", flags.join(" or ")),
    };
    let help = format!(
        "to compare them in time, {remedy}; {} keeps them as they are",
        flag(name, "string")
    );
    let start = format!("the {what} in {} are kept as text", shown(name));
    let Some((later, earlier)) = inversion else {
        let (row, _) = column.meant().next()?;
        return Some((row, Diagnostic::note(start).help(help)));
    };
    let [a, b] = [later, earlier].map(|row| shown(&column.cells.get(row).text()));
    let message = format!("{start}, and text order is not time order: {a} sorts before {b}");
    Some((later.max(earlier), Diagnostic::warning(message).help(help)))
}
