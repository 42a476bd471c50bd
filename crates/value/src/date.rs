//! Days.

use std::fmt;

/// A day of the Gregorian calendar, in the years 0000 to 9999.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(u32);

impl Date {
    pub(crate) const FIRST: Date = Date::packed(0, 1, 1);

    /// Two such numbers compare as their days do.
    const fn packed(year: i16, month: i8, day: i8) -> Date {
        Date((year as u32) << 9 | (month as u32) << 5 | day as u32)
    }

    fn civil(self) -> jiff::civil::Date {
        jiff::civil::date(self.year(), self.month(), self.day())
    }

    /// `None` if there is no such day.
    #[inline]
    pub fn new(year: i16, month: i8, day: i8) -> Option<Date> {
        (year >= 0 && jiff::civil::Date::new(year, month, day).is_ok())
            .then(|| Date::packed(year, month, day))
    }

    /// Reads exactly `YYYY-MM-DD`.
    pub fn parse(text: &str) -> Option<Date> {
        let shaped = text.len() == 10
            && text.bytes().enumerate().all(|(at, byte)| match at {
                4 | 7 => byte == b'-',
                _ => byte.is_ascii_digit(),
            });
        shaped.then(|| {
            Date::new(text[..4].parse().ok()?, text[5..7].parse().ok()?, text[8..].parse().ok()?)
        })?
    }

    /// The year.
    #[inline]
    pub fn year(self) -> i16 {
        (self.0 >> 9) as i16
    }

    /// The month, from 1.
    #[inline]
    pub fn month(self) -> i8 {
        (self.0 >> 5 & 15) as i8
    }

    /// The day of the month, from 1.
    #[inline]
    pub fn day(self) -> i8 {
        (self.0 & 31) as i8
    }

    /// The number of days from this date to `later`; negative if that is earlier.
    pub fn days_until(self, later: Date) -> i64 {
        self.civil().duration_until(later.civil()).as_hours() / 24
    }

    /// A number that is another for each day, and greater for a later one. It counts no days.
    #[doc(hidden)]
    #[inline]
    pub fn ordinal(self) -> u32 {
        self.0
    }

    /// The date that has given this [`Date::ordinal`].
    #[doc(hidden)]
    #[inline]
    pub fn from_ordinal(ordinal: u32) -> Date {
        Date(ordinal)
    }
}

impl fmt::Debug for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Date").field(&self.civil()).finish()
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.civil().fmt(f)
    }
}
