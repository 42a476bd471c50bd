//! The one place where bytes become text: gzip, byte-order marks and encodings.

pub(crate) mod encoding;
mod gzip;
mod spot;
mod stream;

use std::io::{self, Cursor, Read};
use std::ops::Range;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};
use gul_diagnostic::{Diagnostic, Place, Span};

use crate::input::Reading;
use crate::source::Source;
use crate::{Error, Format, ReadOptions};

pub(crate) use gzip::Gunzip;
pub(crate) use spot::{Spot, place};
pub(crate) use stream::Stream;

/// How many bytes are decoded at a time.
const CHUNK: usize = 1 << 16;

/// A window that slides over the text of a source.
pub(crate) struct Text<'a> {
    source: &'a Source<'a>,
    reading: Reading<'a>,
    bytes: Box<dyn Read + 'a>,
    /// Read, but not yet decoded.
    chunk: Vec<u8>,
    decoder: Decoder,
    choice: Choice,
    /// Whether what cannot be decoded is replaced, as it must be to show the line that holds it.
    is_lenient: bool,
    window: String,
    /// The bytes of text before the window.
    passed: usize,
    is_at_end: bool,
}

/// How the encoding was chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    /// All was ASCII so far.
    Open,
    Known,
    /// From the bytes that start at this position in the text.
    Guessed(usize),
}

impl<'a> Text<'a> {
    /// An empty window at the start of `source`.
    pub(crate) fn open(source: &'a Source<'a>, reading: Reading<'a>) -> Result<Text<'a>, Error> {
        let unreadable = |cause| Error::reading(&source.name, cause);
        let mut bytes = source.open().map_err(unreadable)?;
        let mut chunk = Vec::new();
        read_chunk(&mut bytes, &mut chunk).map_err(unreadable)?;
        if chunk.starts_with(b"\x1F\x8B") {
            bytes = Box::new(Gunzip::new(Cursor::new(std::mem::take(&mut chunk)).chain(bytes)));
            read_chunk(&mut bytes, &mut chunk).map_err(unreadable)?;
        }
        if let Some(content) = encoding::other_content(&chunk) {
            let error = Diagnostic::error(format!("{} is {content}", source.name));
            return Err(error.help("save or unpack it as text in UTF-8").into());
        }
        let marked = Encoding::for_bom(&chunk);
        chunk.drain(..marked.map_or(0, |(_, length)| length));
        let asked = reading.options.encoding.as_deref().map(encoding::named).transpose()?;
        let known =
            marked.map(|mark| mark.0).or(asked).or_else(|| encoding::unmarked_utf16(&chunk));
        let known = known
            .or_else(|| encoding::declared(&chunk).filter(|_| source.format == Format::GraphMl));
        Ok(Text {
            source,
            reading,
            bytes,
            chunk,
            decoder: known.unwrap_or(UTF_8).new_decoder_without_bom_handling(),
            choice: if known.is_some() { Choice::Known } else { Choice::Open },
            is_lenient: false,
            window: String::new(),
            passed: 0,
            is_at_end: false,
        })
    }

    /// All the text of `source`.
    pub(crate) fn whole(
        source: &'a Source<'a>,
        reading: Reading<'a>,
        notices: &mut Vec<Diagnostic>,
    ) -> Result<String, Error> {
        let mut text = Text::open(source, reading)?;
        while !text.is_at_end {
            text.slide(0)?;
        }
        notices.extend(text.doubt());
        Ok(text.window)
    }

    #[inline]
    pub(crate) fn window(&self) -> &str {
        &self.window
    }

    pub(crate) fn options(&self) -> &'a ReadOptions {
        self.reading.options
    }

    /// Where in the whole text the window starts.
    pub(crate) fn offset(&self) -> usize {
        self.passed
    }

    /// Whether the window reaches the end of the text.
    #[inline]
    pub(crate) fn is_at_end(&self) -> bool {
        self.is_at_end
    }

    /// Drops the first `done` bytes of the window and makes the rest at least twice as long, so
    /// that a reader which starts a long row afresh each time still takes linear time.
    pub(crate) fn slide(&mut self, done: usize) -> Result<(), Error> {
        self.window.drain(..done);
        self.passed += done;
        let wanted = 2 * self.window.len();
        while !self.is_at_end && self.window.len() <= wanted {
            self.reading.budget.check()?;
            self.decode_chunk()?;
        }
        Ok(())
    }

    /// The warning that is due if the encoding is a guess.
    pub(crate) fn doubt(&self) -> Option<Diagnostic> {
        let Choice::Guessed(at) = self.choice else { return None };
        let encoding = self.decoder.encoding().name();
        let warning = Diagnostic::warning(format!(
            "this is not UTF-8, so the encoding was taken to be {encoding}"
        ))
        .help(format!("say --encoding {encoding} if the line looks right, or name another"));
        Some(self.place(warning, at..at))
    }

    /// `diagnostic` at the bytes `span` of the whole text. The window cannot slide afterwards.
    pub(crate) fn place(&self, diagnostic: Diagnostic, span: Range<usize>) -> Diagnostic {
        match find_place(self.source, self.reading, span) {
            Ok(place) => diagnostic.at(place),
            Err(_) => in_file(diagnostic, self.source),
        }
    }

    fn read_chunk(&mut self) -> Result<bool, Error> {
        read_chunk(&mut self.bytes, &mut self.chunk)
            .map_err(|cause| Error::reading(&self.source.name, cause))
    }

    fn decode_chunk(&mut self) -> Result<(), Error> {
        self.is_at_end = !self.read_chunk()?;
        if self.choice == Choice::Open && !self.chunk.is_ascii() {
            // The telling bytes may have only just begun.
            self.is_at_end = !self.read_chunk()?;
            let ascii = Encoding::ascii_valid_up_to(&self.chunk);
            let encoding = encoding::guess(&self.chunk, self.is_at_end);
            self.decoder = encoding.new_decoder_without_bom_handling();
            self.choice = if encoding == UTF_8 {
                Choice::Known
            } else {
                Choice::Guessed(self.passed + self.window.len() + ascii)
            };
        }
        let mut rest = self.chunk.as_slice();
        loop {
            self.window.reserve(rest.len() + 16);
            let (result, read) = self.decoder.decode_to_string_without_replacement(
                rest,
                &mut self.window,
                self.is_at_end,
            );
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) if self.is_lenient => self.window.push('\u{FFFD}'),
                DecoderResult::Malformed(..) => return Err(self.malformed().into()),
            }
        }
        self.chunk.clear();
        Ok(())
    }

    fn malformed(&self) -> Diagnostic {
        let encoding = self.decoder.encoding().name();
        let error = Diagnostic::error(format!(
            "these bytes are not {encoding}, unlike the text around them"
        ))
        .help("mend them, or name the file's encoding with --encoding");
        let at = self.passed + self.window.len();
        self.place(error, at..at + '\u{FFFD}'.len_utf8())
    }
}

/// `diagnostic` naming its file, for when the place in it cannot be found again.
pub(crate) fn in_file(diagnostic: Diagnostic, source: &Source) -> Diagnostic {
    Diagnostic { message: format!("{}: {}", source.name, diagnostic.message), ..diagnostic }
}

/// Appends a chunk, and returns whether more may follow.
fn read_chunk(bytes: &mut dyn Read, chunk: &mut Vec<u8>) -> io::Result<bool> {
    chunk.reserve(CHUNK);
    Ok(bytes.take(CHUNK as u64).read_to_end(chunk)? == CHUNK)
}

fn find_place(source: &Source, reading: Reading, span: Range<usize>) -> Result<Place, Error> {
    let mut text = Text { is_lenient: true, ..Text::open(source, reading)? };
    let mut lines_passed = 0;
    while !text.is_at_end && text.passed + text.window.len() < span.start + CHUNK {
        let before = &text.window[..text.window.floor_char_boundary(span.start - text.passed)];
        // A last `\r` may be half of a line end.
        let before = before.strip_suffix('\r').unwrap_or(before);
        let done = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
        lines_passed += count_line_ends(&before[..done]);
        text.slide(done)?;
    }
    let start = (span.start - text.passed).min(text.window.len());
    let mut place =
        Place::in_text(&source.name, &text.window, Span { start, end: start + span.len() });
    place.line += lines_passed;
    Ok(place)
}

fn count_line_ends(text: &str) -> usize {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
    ends.filter(|&at| !bytes[at..].starts_with(b"\r\n")).count()
}
