//! Lines of text. The font is a monospaced one, so their size is known without the font.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

pub(crate) const FONT_SIZE: f64 = 12.0;
/// That of DejaVu Sans Mono and Menlo. Other such fonts are no wider.
const CHAR_WIDTH: f64 = 7.25;
pub(crate) const LINE_HEIGHT: f64 = 16.0;
/// Where a long line is cut.
pub(crate) const MOST_COLUMNS: usize = 36;

/// What becomes of something.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fate {
    #[default]
    Kept,
    Added,
    Deleted,
    /// It is no part of the subject, but a remark on it.
    Aside,
}

impl Fate {
    pub(crate) fn colour(self) -> &'static str {
        ["#1f2328", "#116329", "#cf222e", "#656d76"][self as usize]
    }
}

/// Pieces of text, each with its fate.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Line {
    pub(crate) runs: Vec<(String, Fate)>,
    pub(crate) is_underlined: bool,
}

impl Line {
    pub(crate) fn new(text: &str, fate: Fate) -> Line {
        let mut line = Line::default();
        line.push(text, fate);
        line
    }

    /// Control characters are spelt out, since XML has no way to write most of them.
    pub(crate) fn push(&mut self, text: &str, fate: Fate) {
        let mut shown = String::new();
        for character in text.chars() {
            if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        self.runs.extend((!shown.is_empty()).then_some((shown, fate)));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub(crate) fn width(&self) -> f64 {
        self.runs.iter().map(|run| run.0.width()).sum::<usize>() as f64 * CHAR_WIDTH
    }

    /// The same in at most so many columns.
    pub(crate) fn cut(mut self, columns: usize) -> Line {
        if self.width() <= columns as f64 * CHAR_WIDTH {
            return self;
        }
        let mut left = Some(columns - 1);
        for (text, _) in &mut self.runs {
            let was_open = left.is_some();
            text.retain(|character| {
                left = left.and_then(|left| left.checked_sub(character.width().unwrap_or(0)));
                left.is_some()
            });
            text.extend((was_open && left.is_none()).then_some('…'));
        }
        self.runs.retain(|run| !run.0.is_empty());
        self
    }

    /// The same on lines of at most so many columns.
    pub(crate) fn broken(self, columns: usize) -> Vec<Line> {
        let (mut lines, mut used) = (vec![Line::default()], 0);
        for (text, fate) in self.runs {
            for character in text.chars() {
                used += character.width().unwrap_or(0);
                if used > columns {
                    used = character.width().unwrap_or(0);
                    lines.push(Line::default());
                }
                let last = lines.len() - 1;
                match lines[last].runs.last_mut() {
                    Some(run) if run.1 == fate => run.0.push(character),
                    _ => lines[last].runs.push((character.into(), fate)),
                }
            }
        }
        lines
    }
}

/// The width and the height of `lines`, one below the other.
pub(crate) fn size<'a>(lines: impl IntoIterator<Item = &'a Line>) -> (f64, f64) {
    lines
        .into_iter()
        .fold((0.0, 0.0), |(width, height), line| (line.width().max(width), height + LINE_HEIGHT))
}

/// `text` on one line, or on several that break between words.
pub(crate) fn wrapped(text: &str, fate: Fate) -> Vec<Line> {
    const COLUMNS: usize = 84;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < COLUMNS => line.extend([" ", word]),
            last => {
                let indent = if last.is_some() { "  " } else { "" };
                lines.push(format!("{indent}{word}"));
            }
        }
    }
    lines.iter().map(|line| Line::new(line, fate).cut(2 * COLUMNS)).collect()
}

/// The first of `lines`, and in place of the others a line that counts them. Those that change come first.
pub(crate) fn at_most(most: usize, mut lines: Vec<Line>) -> Vec<Line> {
    if lines.len() > most {
        lines.sort_by_key(|line| line.runs.iter().all(|run| run.1 == Fate::Kept));
        let more = lines.split_off(most - 1).len();
        lines.push(Line::new(&format!("{} more", number(more)), Fate::Aside));
    }
    lines
}

/// With a comma before each three digits.
pub(crate) fn number(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", self::number(thousands), number % 1000),
    }
}

/// `text` as it is written in XML, and in Graphviz's labels.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
