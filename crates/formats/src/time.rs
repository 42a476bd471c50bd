//! Dates and instants, from ISO 8601 or by a `strftime` format.

use gul_value::Date;
use jiff::civil::{self, DateTime};
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

/// The day that `text` names in `format`.
pub(crate) fn date(text: &str, format: &str) -> Option<Date> {
    let date = parts(text, format)?.to_date().ok()?;
    Date::new(date.year(), date.month(), date.day())
}

/// The instant that `text` names, in UTC, as which a text without an offset is taken.
pub(crate) fn instant(text: &str, format: Option<&str>) -> Option<DateTime> {
    let (local, offset) = match format {
        Some(format) => by_format(text, format)?,
        None => by_iso(text)?,
    };
    let utc = local.checked_sub(offset.duration_since(Offset::UTC)).ok()?;
    (utc.year() >= 0).then_some(utc)
}

/// `utc` to the microsecond. All such texts are equally long, so they sort as their instants do.
pub(crate) fn sortable(utc: DateTime) -> String {
    format!("{utc:.6}Z")
}

fn by_iso(text: &str) -> Option<(DateTime, Offset)> {
    let pieces = Pieces::parse(text.strip_suffix(" UTC").unwrap_or(text)).ok()?;
    let offset = pieces.to_numeric_offset();
    // The name of a zone does not tell its offset.
    if offset.is_none() && pieces.time_zone_annotation().is_some() {
        return None;
    }
    let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    Some((local, offset.unwrap_or(Offset::UTC)))
}

/// A time of day alone is one of 1 January 1970.
fn by_format(text: &str, format: &str) -> Option<(DateTime, Offset)> {
    let parts = parts(text, format)?;
    if let Some(timestamp) = parts.timestamp() {
        return Some((Offset::UTC.to_datetime(timestamp), Offset::UTC));
    }
    if parts.offset().is_none() && parts.iana_time_zone().is_some() {
        return None;
    }
    let is_time_alone = parts.hour().is_some()
        && (parts.year(), parts.iso_week_year(), parts.month(), parts.day())
            == (None, None, None, None);
    let day = if is_time_alone { civil::date(1970, 1, 1) } else { parts.to_date().ok()? };
    Some((day.to_datetime(parts.to_time().ok()?), parts.offset().unwrap_or(Offset::UTC)))
}

fn parts(text: &str, format: &str) -> Option<BrokenDownTime> {
    let parts = strtime::parse(format, text).ok()?;
    // `%Y` would take the `90` of `14/03/90` for a year of the first century.
    let is_cut = |year: i16| year < 100 && !text.contains(&format!("{year:04}"));
    (!parts.year().is_some_and(is_cut)).then_some(parts)
}
