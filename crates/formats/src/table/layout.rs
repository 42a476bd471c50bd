//! Finding a table's separator, and its header below any title.

use std::borrow::Cow;
use std::cmp::Reverse;

use gul_diagnostic::Diagnostic;

use super::header;
use super::literal::{self, Notation};
use super::rows::{Syntax, Unsplit};
use crate::error::{counted, shown};
use crate::source::Source;
use crate::text::Text;
use crate::{Error, Format, ReadOptions};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many rows are looked at.
const SAMPLE_ROWS: usize = 100;
/// How many rows may stand above a header that is not pointed out.
const MOST_TITLE_ROWS: usize = 20;

/// Where a table starts, and how its rows split.
pub(super) struct Layout {
    pub(super) separator: u8,
    /// The position of the header in the text, or of the first row if there is none.
    pub(super) start: usize,
}

pub(super) fn check_options(options: &ReadOptions) -> Result<(), Diagnostic> {
    let refuse = |flag: &str, mark: char, help: &str| {
        Err(Diagnostic::error(format!("{flag} cannot be {}", shown(&mark.to_string()))).help(help))
    };
    match *options {
        ReadOptions { separator: Some(mark), .. } if !is_separator(mark) => {
            refuse("--separator", mark, "give an ASCII character other than a quote or a line end")
        }
        ReadOptions { decimal: Some(mark), .. } if !matches!(mark, '.' | ',') => {
            refuse("--decimal", mark, "give `.` or `,`")
        }
        ReadOptions { header_line: Some(0), .. } => {
            refuse("--header-line", '0', "lines count from 1")
        }
        ReadOptions { columns: Some(ref names), .. } if names.is_empty() => {
            Err(Diagnostic::error("--columns names no column"))
        }
        _ => Ok(()),
    }
}

/// Whether the first row of a table is its header. `--columns` replaces one that is pointed out.
pub(super) fn has_header(options: &ReadOptions) -> bool {
    !options.no_header && (options.columns.is_none() || options.header_line.is_some())
}

fn is_separator(mark: char) -> bool {
    mark.is_ascii() && !matches!(mark, '"' | '\n' | '\r')
}

/// Looks at the start of `text`, whose window is left at or before the header.
pub(super) fn detect(
    text: &mut Text,
    source: &Source,
    options: &ReadOptions,
    notices: &mut Vec<Diagnostic>,
) -> Result<Layout, Error> {
    let lines_wanted = SAMPLE_ROWS.saturating_add(options.header_line.unwrap_or(0));
    while !text.is_at_end() && line_start(text.window(), lines_wanted).is_none() {
        text.slide(0)?;
    }
    let window = text.window();
    if window.starts_with("```") {
        let error = Diagnostic::error("the table is inside a Markdown code fence");
        return Err(text.place(error.help("remove the first and the last line"), 0..3).into());
    }
    let hint = separator_hint(window);
    let first_line = options.header_line.unwrap_or(if hint.is_some() { 2 } else { 1 });
    let start = line_start(window, first_line).unwrap_or(window.len());
    let usual = if source.format == Format::Tsv { b'\t' } else { b',' };
    let given = options.separator.or(hint).map(|mark| mark as u8);
    let trial = |separator| Trial::new(text, start, separator, options);
    let mut trials: Vec<Trial> = match given {
        Some(separator) => vec![trial(separator)],
        None => SEPARATORS.map(trial).into(),
    };
    // A header that none of them splits has one column. `.tsv` is believed until a header says otherwise.
    if usual == b'\t' && given.is_none() {
        trials.retain(|trial| {
            trial.separator == usual || trial.title_rows == 0 || trial.fit.has_special_header
        });
    }
    trials.retain(|trial| trial.width > 1 || trial.separator == given.unwrap_or(usual));
    trials.sort_by_key(|trial| Reverse((trial.fit, trial.separator == b'\t', trial.width)));
    let best = &trials[0];
    let runner_up =
        trials.get(1).filter(|runner_up| runner_up.fit == best.fit && best.separator != b'\t');
    if let Some(runner_up) = runner_up {
        let [one, other] =
            [best, runner_up].map(|trial| shown(&char::from(trial.separator).to_string()));
        let message = format!("both {one} and {other} could be the separator of {}", source.name);
        let help = "choose one with --separator";
        if runner_up.width == best.width {
            return Err(text
                .place(Diagnostic::error(message).help(help), best.start..best.start)
                .into());
        }
        notices.push(Diagnostic::warning(format!("{message}; {one} was taken")).help(help));
    }
    if best.title_rows > 0 {
        let title = window[start..].trim_start().split(['\n', '\r']).next().unwrap_or_default();
        let rows = counted(best.title_rows, "line");
        let message = format!(
            "{}: passed over {rows} above the header as a title: {}",
            source.name,
            shown(title)
        );
        notices.push(
            Diagnostic::note(message)
                .help("if the header is elsewhere, say where with --header-line"),
        );
    }
    Ok(Layout { separator: best.separator, start: best.start })
}

/// Where line `number`, from 1, starts.
fn line_start(text: &str, number: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let ends =
        memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    std::iter::once(0).chain(ends.map(|at| at + 1)).nth(number - 1)
}

/// Excel's `sep=;` on the first line.
fn separator_hint(text: &str) -> Option<char> {
    let line = text.split(['\n', '\r']).next()?.trim_matches('"');
    line.strip_prefix("sep=")?.parse().ok().filter(|&mark| is_separator(mark))
}

/// The start of a table as one separator splits it.
struct Trial {
    separator: u8,
    start: usize,
    title_rows: usize,
    /// The number of columns.
    width: usize,
    fit: Fit,
}

/// How well a separator suits. The earlier fields weigh more.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    splits_header: bool,
    /// The rows that are split, but not into more cells than the header has.
    sound_rows: usize,
    /// Or one as wide as `--columns` says.
    has_special_header: bool,
    full_rows: usize,
}

impl Trial {
    fn new(text: &Text, start: usize, separator: u8, options: &ReadOptions) -> Trial {
        let has_no_title = options.header_line.is_some() || !has_header(options);
        let rows = sample(text, start, separator);
        let title_rows = if has_no_title { 0 } else { count_title_rows(&rows) };
        let Some(header) = rows.get(title_rows) else {
            return Trial { separator, start, title_rows, width: 0, fit: Fit::default() };
        };
        let (width, table) = (header.cells.len(), &rows[title_rows..]);
        let fit = Fit {
            splits_header: width > 1,
            sound_rows: table
                .iter()
                .filter(|row| row.cells.len() > 1 && row.filled() <= width)
                .count(),
            has_special_header: match &options.columns {
                Some(names) => names.len() == width,
                None => header.is_special(),
            },
            full_rows: table.iter().filter(|row| row.cells.len() == width).count(),
        };
        Trial { separator, start: header.start, title_rows, width, fit }
    }
}

struct Row<'t> {
    start: usize,
    cells: Vec<Cow<'t, str>>,
    follows_blank: bool,
}

impl Row<'_> {
    /// The number of cells up to the last that says something.
    fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn said(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
    }

    fn is_special(&self) -> bool {
        header::is_special(self.said())
    }

    fn is_comment(&self) -> bool {
        self.cells[0].starts_with("# ")
    }

    fn has_values(&self) -> bool {
        !self.said().all(is_name)
    }

    /// Merged cells above a header leave gaps, over columns that this row has names for.
    fn is_below_group_names(&self, above: &Row) -> bool {
        let has_gap = above
            .cells
            .iter()
            .skip(1)
            .take(self.filled().saturating_sub(1))
            .any(|cell| cell.is_empty());
        has_gap
            && above.said().count() > 1
            && self.said().count() == self.filled()
            && !self.has_values()
    }

    /// Names may be years, but only a blank line above tells such a header from data.
    fn could_be_header(&self) -> bool {
        !self.has_values() || (self.follows_blank && self.said().any(is_name))
    }
}

fn is_name(cell: &str) -> bool {
    literal::infer(cell, Notation::Plain).is_none()
}

/// The first rows that are not blank.
fn sample<'t>(text: &'t Text, mut start: usize, separator: u8) -> Vec<Row<'t>> {
    let window = text.window();
    let (mut rows, mut fields, mut follows_blank) = (Vec::new(), Vec::new(), false);
    while start < window.len() && rows.len() < SAMPLE_ROWS {
        let (cells, next) = match Syntax::Separated(separator).split(text, start, &mut fields) {
            Ok(next) => (fields.iter().map(|field| field.text(window)).collect(), next),
            Err(Unsplit::Cut) if !rows.is_empty() => break,
            // The line may be a title, and if not, reading it will say what is wrong.
            Err(_) => {
                let next =
                    line_start(&window[start..], 2).map_or(window.len(), |length| start + length);
                (vec![window[start..next].into()], next)
            }
        };
        let row = Row { start, cells, follows_blank };
        follows_blank = row.filled() == 0;
        rows.extend((!follows_blank).then_some(row));
        start = next;
    }
    rows
}

/// How many rows stand above the header.
fn count_title_rows(rows: &[Row]) -> usize {
    let candidates =
        || (0..rows.len().min(MOST_TITLE_ROWS + 1)).filter(|&index| !rows[index].is_comment());
    let is_narrower = |index: usize| {
        let mut above = rows[..index].iter().filter(|title| !title.is_comment());
        above.all(|title| title.filled() == 1 || title.said().count() < rows[index].filled())
    };
    // A special header gives itself away, unless it may be data below an ordinary one.
    if let Some(index) = candidates().find(|&index| rows[index].is_special())
        && (is_narrower(index) || rows[index].follows_blank)
        && (index == 0 || !rows[index].has_values())
    {
        return index;
    }
    if let [groups, names, below @ ..] = rows
        && names.is_below_group_names(groups)
        && below.iter().any(Row::has_values)
    {
        return 1;
    }
    let filled: Vec<usize> = rows.iter().filter(|row| !row.is_comment()).map(Row::filled).collect();
    let frequency = |width: usize| filled.iter().filter(|&&other| other == width).count();
    let usual = filled.iter().copied().max_by_key(|&width| (frequency(width), width)).unwrap_or(0);
    let is_wide = |row: &Row| row.filled() >= usual && row.said().count() >= usual.min(2);
    let is_header = |&index: &usize| {
        let (above, header, below) = (&rows[..index], &rows[index], &rows[index + 1..]);
        // One column whose cells hold the separator looks much like a title above a table.
        let heads_table = || {
            let is_even = below.iter().all(|row| row.cells.len() == header.cells.len());
            !below.is_empty() && (is_even || below.iter().any(Row::has_values))
        };
        let is_plain_title = above.iter().all(|title| title.filled() == 1 || title.is_comment());
        let has_title =
            if header.follows_blank { is_narrower(index) } else { is_plain_title && heads_table() };
        has_title && header.could_be_header()
    };
    candidates().find(|&index| is_wide(&rows[index])).filter(is_header).unwrap_or(0)
}
