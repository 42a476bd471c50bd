//! Telling how a text is encoded.

use std::str::Utf8Error;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use gul_diagnostic::Diagnostic;

use crate::error::shown;

/// How many bytes at the start tell UTF-16 from other text.
const OPENING: usize = 1024;
/// Too few letters beyond ASCII for statistics.
const FEW_LETTERS: usize = 2;

/// The encoding that a user calls `name`.
pub(crate) fn named(name: &str) -> Result<&'static Encoding, Diagnostic> {
    let bare = name.to_ascii_lowercase().replace(['-', '_'], "");
    // The names that Windows and Python use, where the web's standard has others.
    let label = match bare.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "macroman" => "macintosh",
        "utf8sig" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        _ => name,
    };
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&bare)).ok_or_else(|| {
        Diagnostic::error(format!("{} is not a known encoding", shown(name))).help(
            "give --encoding a name such as utf-8, utf-16le, windows-1252, windows-1251, gbk or shift_jis",
        )
    })
}

/// What `start` is the beginning of, if that is something which people mistake for text.
pub(super) fn other_content(start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 7] = [
        (b"PK\x03\x04", "a ZIP archive or a workbook"),
        (b"\xD0\xCF\x11\xE0", "an old Excel workbook"),
        (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
        (b"\xFD7zXZ\0", "compressed with xz"),
        (b"SQLite format 3\0", "a database"),
        (b"\xFF\xFE\0\0", "UTF-32"),
        (b"\0\0\xFE\xFF", "UTF-32"),
    ];
    SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|known| known.1)
}

/// UTF-16 without a byte-order mark shows in the zero bytes of its separators and line ends.
pub(super) fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = start[..start.len().min(OPENING)].as_chunks::<2>();
    let zeros =
        |side: usize| units.iter().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count();
    let prevails = |side: usize| zeros(side) * 5 > units.len() && zeros(side) > 4 * zeros(1 - side);
    [UTF_16BE, UTF_16LE]
        .into_iter()
        .enumerate()
        .find(|(side, _)| prevails(*side))
        .map(|found| found.1)
}

/// The legacy encoding that an XML declaration names. UTF-8 and UTF-16 are what programs declare
/// without looking, so those are left to the bytes.
pub(super) fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        start.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let encoding = named(rest.split(['"', '\'']).nth(1)?).ok()?;
    Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// The likeliest encoding of `sample`, which has bytes beyond ASCII.
pub(super) fn guess(sample: &[u8], is_whole: bool) -> &'static Encoding {
    let runs = sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    let (mut sound, mut broken) = (0, 0);
    for run in runs.clone() {
        let is_cut = |error: Utf8Error| {
            !is_whole
                && error.error_len().is_none()
                && run.as_ptr_range().end == sample.as_ptr_range().end
        };
        *if str::from_utf8(run).err().is_none_or(is_cut) { &mut sound } else { &mut broken } += 1;
    }
    // Other encodings form UTF-8 only by chance, so this is UTF-8, though it may be damaged.
    if sound >= broken {
        return UTF_8;
    }
    // Most files with so little to go by are Western.
    if sound + broken <= FEW_LETTERS && runs.clone().all(|run| run.len() == 1) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, is_whole);
    detector.guess(None, Utf8Detection::Deny)
}
