//! Times that stay text, and whether that text sorts as they do.

use std::borrow::Cow;

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};

use crate::days::{self, SAMPLE};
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

/// A text, and where it stands.
pub(crate) type Placed<'t, At> = (At, Cow<'t, str>);

/// A text that sorts before a second one, which is earlier in time.
type Inversion<'t, At> = [Placed<'t, At>; 2];

/// The texts of one column or key, which have turned out to be times.
pub(crate) struct Times<'t, At> {
    what: &'static str,
    inversion: Option<Inversion<'t, At>>,
    /// Each of these, as a `--type`, would give values that sort well.
    types: Vec<String>,
}

impl<'t, At: Copy + Ord> Times<'t, At> {
    /// `None` unless what `texts` gives are timestamps or times of day. It is to leave out markers.
    pub(crate) fn of<Texts: Iterator<Item = Placed<'t, At>>>(
        texts: impl Fn() -> Texts,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let sample: Vec<_> = texts().take(SAMPLE).map(|(_, text)| text).collect();
        if !sample.iter().any(|text| text.contains(':')) {
            return Ok(None);
        }
        let prevails = |fits: &dyn Fn(&str) -> bool| {
            2 * sample.iter().filter(|text| fits(text)).count() > sample.len()
        };
        let iso = |text: &str| time::instant(text, None).filter(|_| text.get(4..5) == Some("-"));
        if prevails(&|text| iso(text).is_some()) {
            let inversion =
                if has_one_shape(texts()) { None } else { inversion(texts(), iso, budget)? };
            return Ok(Some(Times {
                what: "timestamps",
                inversion,
                types: vec!["datetime".into()],
            }));
        }
        let typed = |format: &String| format!("datetime:{format}");
        let instant = |text: &str, format: &str| time::instant(text, Some(format));
        if prevails(&|text| clock(text).is_some()) {
            let time = |text: &str| clock(text).map(|(hour, rest)| (hour, rest.to_owned()));
            let inversion = inversion(texts(), time, budget)?;
            let formats = fitting(&texts, CLOCKS.map(str::to_owned), instant, budget)?;
            let types = formats.iter().take(1).map(typed).collect();
            return Ok(Some(Times { what: "times of day", inversion, types }));
        }
        if !prevails(&|text| text.contains(':') && text.len() <= 48) {
            return Ok(None);
        }
        let with_clocks = |date| CLOCKS.map(|clock| format!("{date} {clock}"));
        let all = days::FORMATS.iter().flat_map(with_clocks).chain(OTHERS.map(str::to_owned));
        Times::in_formats("timestamps", texts, all, instant, typed, budget)
    }

    /// The same for dates, where the source says that they are text. Only those count that may
    /// sort badly.
    fn of_days<Texts: Iterator<Item = Placed<'t, At>>>(
        texts: impl Fn() -> Texts,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let Some((_, first)) = texts().next() else { return Ok(None) };
        let starts_with_year = first.get(..4).is_some_and(is_digits);
        if !days::may_be_date(&first) || starts_with_year && has_one_shape(texts()) {
            return Ok(None);
        }
        let formats = days::FORMATS.iter().filter(|format| format.contains("%Y")).cloned();
        let typed = |format: &String| format!("date:{format}");
        Times::in_formats("dates", texts, formats, days::day, typed, budget)
    }

    /// `None` unless all texts fit one of `formats`.
    fn in_formats<Texts: Iterator<Item = Placed<'t, At>>, Time: Ord>(
        what: &'static str,
        texts: impl Fn() -> Texts,
        formats: impl Iterator<Item = String>,
        time: impl Fn(&str, &str) -> Option<Time>,
        typed: impl Fn(&String) -> String,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let mut formats = fitting(&texts, formats, &time, budget)?;
        // Only the order of day, month and year makes another reading.
        formats.dedup_by_key(|format| ["%d", "%m"].map(|field| format.starts_with(field)));
        let mut found = None;
        for format in &formats {
            found = found.or(inversion(texts(), |text| time(text, format), budget)?);
        }
        let types = formats.iter().map(typed).collect();
        Ok((!formats.is_empty()).then_some(Times { what, inversion: found, types }))
    }

    /// The warning and its place, if the texts under `name` sort badly.
    pub(crate) fn warning(&self, name: &str) -> Option<(At, Diagnostic)> {
        let [(one, later), (other, earlier)] = self.inversion.as_ref()?;
        let message = format!(
            "{}, and text order is not time order: {} sorts before {}",
            self.kept(name),
            shown(later),
            shown(earlier)
        );
        Some((*one.max(other), Diagnostic::warning(message).help(self.help(name))))
    }

    pub(crate) fn note(&self, name: &str) -> Diagnostic {
        Diagnostic::note(self.kept(name)).help(self.help(name))
    }

    fn kept(&self, name: &str) -> String {
        format!("the {} in {} are kept as text", self.what, shown(name))
    }

    fn help(&self, name: &str) -> String {
        let flags: Vec<String> = self.types.iter().map(|written| flag(name, written)).collect();
        let remedy = match &flags[..] {
            [] => "write all of them with equally many digits".to_owned(),
            flags => format!("say {}", flags.join(" or ")),
        };
        format!(
            "to compare them in time, {remedy}; {} keeps them as they are",
            flag(name, "string")
        )
    }
}

/// What there is to say of texts that their source declares to be text: only that they sort badly.
pub(crate) fn misordered<'t, At: Copy + Ord, Texts: Iterator<Item = Placed<'t, At>>>(
    name: &str,
    texts: impl Fn() -> Texts,
    budget: &Budget,
) -> Result<Option<(At, Diagnostic)>, Stop> {
    let times = match Times::of(&texts, budget)? {
        None => Times::of_days(&texts, budget)?,
        times => times,
    };
    Ok(times.and_then(|times| times.warning(name)))
}

/// Those of `formats` that every text fits.
fn fitting<'t, At, Texts: Iterator<Item = Placed<'t, At>>, Time>(
    texts: impl Fn() -> Texts,
    formats: impl IntoIterator<Item = String>,
    time: impl Fn(&str, &str) -> Option<Time>,
    budget: &Budget,
) -> Result<Vec<String>, Stop> {
    let mut fitting = Vec::new();
    'formats: for format in formats {
        for (_, text) in texts() {
            budget.check()?;
            if time(&text, &format).is_none() {
                continue 'formats;
            }
        }
        fitting.push(format);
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

/// Whether times that start with their year differ only in the digits before their offset. Those
/// sort as they should, and need not be read.
fn has_one_shape<'t, At>(mut texts: impl Iterator<Item = Placed<'t, At>>) -> bool {
    let Some((_, first)) = texts.next() else { return true };
    // The dashes of the date are no offset.
    let offset = first.rfind(['+', '-']).filter(|&at| at > 10).unwrap_or(first.len());
    texts.all(|(_, text)| {
        let mut pairs = text.bytes().zip(first.bytes()).enumerate();
        text.len() == first.len()
            && pairs.all(|(at, (a, b))| {
                a == b || at < offset && a.is_ascii_digit() && b.is_ascii_digit()
            })
    })
}

fn inversion<'t, At: Copy + Ord, Time: Ord>(
    texts: impl Iterator<Item = Placed<'t, At>>,
    time: impl Fn(&str) -> Option<Time>,
    budget: &Budget,
) -> Result<Option<Inversion<'t, At>>, Stop> {
    let mut times = Vec::new();
    for (at, text) in texts {
        budget.check()?;
        if let Some(time) = time(&text) {
            times.push((text, at, time));
        }
    }
    times.sort_unstable();
    let pair = times.windows(2).find(|pair| pair[0].2 > pair[1].2);
    Ok(pair.map(|pair| [0, 1].map(|side| (pair[side].1, pair[side].0.clone()))))
}
