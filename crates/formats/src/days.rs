//! The usual ways to write a day.

use std::sync::LazyLock;

use gul_value::Date;

use crate::time;

/// How many texts tell whether all are meant to be dates or times.
pub(crate) const SAMPLE: usize = 32;

/// Nobody puts the day between the year and the month.
pub(crate) static FORMATS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut formats = Vec::new();
    for year in ["%Y", "%y"] {
        for mark in ["/", "-", ".", ". "] {
            let orders = [["%d", "%m", year], ["%m", "%d", year], [year, "%m", "%d"]];
            formats.extend(orders.map(|fields| fields.join(mark)));
        }
        for month in ["%b", "%B"] {
            formats.extend([" ", "-", "/"].map(|mark| ["%d", month, year].join(mark)));
            formats.push(format!("{month} %d, {year}"));
        }
    }
    for month in ["%b", "%B"] {
        formats.extend([" ", "-"].map(|mark| [month, "%d", "%Y"].join(mark)));
        formats.extend([" ", "-"].map(|mark| ["%Y", month, "%d"].join(mark)));
        formats.extend([format!("%d. {month} %Y"), format!("%A, {month} %d, %Y")]);
    }
    formats
});

/// The day that `text` names in `format`, unless it looks more like a version or a code.
pub(crate) fn day(text: &str, format: &str) -> Option<Date> {
    let (text, date) = (text.trim(), time::date(text.trim(), format)?);
    let is_usual = if format.contains("%y") {
        let may_be_unpadded =
            format.ends_with("%y") && (format.contains('/') || !format.contains("%m"));
        let ends_in_year = text.ends_with(&format!("{:02}", date.year() % 100));
        if may_be_unpadded { ends_in_year } else { text.len() == 8 }
    } else {
        // The year 9999, or 2999, is how tables say "for ever".
        let is_likely = (1000..2200).contains(&date.year()) || date.year() % 1000 == 999;
        is_likely && (!format.starts_with("%Y.") || text.len() >= 10)
    };
    is_usual.then_some(date)
}

/// Whether it is worth trying the formats.
pub(crate) fn may_be_date(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_digit).count();
    text.len() <= 32 && (3..=8).contains(&digits) && text.len() >= digits + 2
}
