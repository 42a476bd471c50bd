//! Splitting the rows that have nothing odd about them, several times as fast as `rows` can.
//!
//! A plain row has a field for each column, no blanks around a field, and between its quotes neither
//! a quote nor a line break. Any other row is left to `rows`, which alone defines what a row means.

/// What the rows of a table look like.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) separator: u8,
    pub(super) has_quotes: bool,
    pub(super) width: usize,
}

/// Where what a field says lies in a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Span {
    /// Nothing, not even `""`.
    pub(super) const EMPTY: Span = Span { start: 0, end: u32::MAX };
}

/// Appends the fields of the plain rows with which `text` starts, as if it began at `offset`.
/// Returns the length of those rows.
pub(super) fn split(text: &[u8], offset: usize, shape: Shape, spans: &mut Vec<Span>) -> usize {
    let quote = if shape.has_quotes { b'"' } else { shape.separator };
    let mut marks = Marks { text, wanted: [shape.separator, quote], next_chunk: 0, bits: 0 };
    let mut start = 0;
    loop {
        let known = spans.len();
        spans.resize(known + shape.width, Span::EMPTY);
        match split_row(&mut marks, start, offset, &mut spans[known..]) {
            Some(next) => start = next,
            None => {
                spans.truncate(known);
                return start;
            }
        }
    }
}

/// Where the next row starts, if the one at `row_start` is plain and surely whole.
#[inline]
fn split_row(
    marks: &mut Marks,
    row_start: usize,
    offset: usize,
    spans: &mut [Span],
) -> Option<usize> {
    let (text, [separator, _], width) = (marks.text, marks.wanted, spans.len());
    let span = |start, end| Span { start: (offset + start) as u32, end: (offset + end) as u32 };
    let is_blank = |at: usize| matches!(text[at], b' ' | b'\t');
    let mut start = row_start;
    for (column, field) in spans.iter_mut().enumerate() {
        let mut end = marks.next()?;
        if end > start {
            if is_blank(start) || is_blank(end - 1) {
                return None;
            }
            *field = span(start, end);
        } else if text[start] == b'"' {
            let close = marks.find(|&at| text[at] != separator).filter(|&at| text[at] == b'"')?;
            end = marks.next().filter(|&end| end == close + 1)?;
            *field = span(start + 1, close);
        }
        start = end + 1;
        let is_last = column + 1 == width;
        if is_last && !matches!(text[end], b'\n' | b'\r') || !is_last && text[end] != separator {
            return None;
        }
    }
    // Separators alone are no row.
    if start - row_start == width {
        return None;
    }
    if text[start - 1] == b'\r' && *text.get(start)? == b'\n' {
        start = marks.next()? + 1;
    }
    Some(start)
}

/// The positions of the line ends in a text, and of two more bytes.
struct Marks<'t> {
    text: &'t [u8],
    wanted: [u8; 2],
    next_chunk: usize,
    /// The positions that are left of the 64 before `next_chunk`.
    bits: u64,
}

impl Iterator for Marks<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            let rest = self.text.get(self.next_chunk..)?;
            self.bits = match rest.first_chunk() {
                Some(chunk) => marks_in(chunk, self.wanted),
                None => marks_in_last(rest, self.wanted),
            };
            self.next_chunk += 64;
        }
        let position = self.next_chunk - 64 + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(position)
    }
}

/// A bit for each byte. It is written so that the compiler compares many bytes at once.
#[inline(never)]
fn marks_in(chunk: &[u8; 64], [one, other]: [u8; 2]) -> u64 {
    let is_mark = |byte| (byte == one) | (byte == other) | (byte == b'\n') | (byte == b'\r');
    let flags = chunk.map(|byte| u8::from(is_mark(byte)));
    // The product has the low bits of the eight bytes side by side in its top byte.
    let packed =
        |flags: [u8; 8]| u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |bits, &flags| bits << 8 | packed(flags))
}

#[cold]
fn marks_in_last(rest: &[u8], wanted: [u8; 2]) -> u64 {
    // No mark lies beyond ASCII.
    let mut chunk = [u8::MAX; 64];
    chunk[..rest.len()].copy_from_slice(rest);
    marks_in(&chunk, wanted)
}
