//! From a position that a parser knows to a place that a user can find.

use gul_diagnostic::Diagnostic;

use super::{Stream, Text, find_place, in_file};
use crate::Error;
use crate::input::Reading;
use crate::source::Source;

/// A position in the text of a source.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Spot {
    Byte(usize),
    /// A line from 1, and a character in it from 0.
    Line(usize, usize),
}

/// `diagnostic` at `spot`, which is found by reading `source` again.
pub(crate) fn place(
    diagnostic: Diagnostic,
    spot: Spot,
    source: &Source,
    reading: Reading,
) -> Diagnostic {
    match byte_at(spot, source, reading).and_then(|at| find_place(source, reading, at..at + 1)) {
        Ok(place) => diagnostic.at(place),
        Err(_) => in_file(diagnostic, source),
    }
}

fn byte_at(spot: Spot, source: &Source, reading: Reading) -> Result<usize, Error> {
    let wanted = match spot {
        Spot::Byte(at) => return Ok(at),
        Spot::Line(line, column) => (line, column),
    };
    let mut stream = Stream::new(Text::open(source, reading)?);
    let mut here = (1, 0);
    while here < wanted {
        here = match stream.next_char()? {
            Some('\r') if stream.rest()?.starts_with('\n') => here,
            Some('\r' | '\n') => (here.0 + 1, 0),
            Some(_) => (here.0, here.1 + 1),
            None => break,
        };
    }
    Ok(stream.offset())
}
