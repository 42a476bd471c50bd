//! The events of a YAML text, with each alias replaced by what its anchor marks.

use std::cell::Cell;
use std::ops::Range;

use gul_diagnostic::Diagnostic;
use hashbrown::HashMap;
use saphyr_parser::{BufferedInput, Event, Marker, Parser, ScanError};

use super::builder::Builder;
use crate::Error;
use crate::limits::{self, Expansion};
use crate::text::{Spot, Stream};

/// The parser counts brackets in a byte.
const MOST_BRACKETS: usize = u8::MAX as usize;

pub(super) type Placed<'a> = (Event<'a>, Spot);

/// The characters of a stream. They end at a failure, which is left for [`Events`].
struct Characters<'a, 's>(&'a mut Stream<'s>, &'a Cell<Option<Error>>);

impl Iterator for Characters<'_, '_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        let failure = match self.0.next_char() {
            // The parser would take it for the end of the text.
            Ok(Some('\0')) => {
                let error =
                    Diagnostic::error("YAML cannot hold a null character").help("remove it");
                self.0.text.place(error, self.0.offset() - 1..self.0.offset()).into()
            }
            Ok(next) => return next,
            Err(failure) => failure,
        };
        self.1.set(Some(failure));
        None
    }
}

pub(super) struct Events<'a, 's> {
    parser: Parser<'a, BufferedInput<std::iter::Fuse<Characters<'a, 's>>>>,
    failure: &'a Cell<Option<Error>>,
    /// The events of all nodes that have an anchor.
    tape: Vec<Event<'a>>,
    anchors: HashMap<usize, Range<usize>>,
    /// The anchors whose nodes have not ended, each with its depth and its start on the tape.
    recording: Vec<(usize, usize, usize)>,
    /// What is left of the alias at `mark`.
    replay: Range<usize>,
    mark: Marker,
    depth: usize,
    expansion: Expansion,
}

impl<'a, 's> Events<'a, 's> {
    pub(super) fn new(stream: &'a mut Stream<'s>, failure: &'a Cell<Option<Error>>) -> Self {
        Events {
            parser: Parser::new_from_iter(Characters(stream, failure).fuse()),
            failure,
            tape: Vec::new(),
            anchors: HashMap::new(),
            recording: Vec::new(),
            replay: 0..0,
            mark: Marker::default(),
            depth: 0,
            expansion: Expansion::default(),
        }
    }

    /// The next event, which is no alias. `builder` places the errors.
    pub(super) fn next(&mut self, builder: &Builder) -> Result<Placed<'a>, Error> {
        let (event, anchor) = self.expanded(builder)?;
        if anchor > 0 {
            self.recording.push((anchor, self.depth, self.tape.len()));
        }
        if !self.recording.is_empty() {
            self.tape.push(event.clone());
        }
        match event {
            Event::MappingStart(..) | Event::SequenceStart(..) => {
                limits::check_depth(self.depth)
                    .map_err(|error| builder.error(error, spot(self.mark)))?;
                self.depth += 1;
            }
            Event::MappingEnd | Event::SequenceEnd => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if let Some((anchor, _, start)) = self.recording.pop_if(|open| open.1 == self.depth) {
            self.anchors.insert(anchor, start..self.tape.len());
        }
        Ok((event, spot(self.mark)))
    }

    /// The next event, and the anchor that it defines or else 0.
    fn expanded(&mut self, builder: &Builder) -> Result<(Event<'a>, usize), Error> {
        while self.replay.is_empty() {
            let parsed = self.parser.next_event().transpose();
            self.failure.take().map_or(Ok(()), Err)?;
            let parsed =
                parsed.map_err(|error| builder.error(malformed(&error), spot(*error.marker())))?;
            let Some((event, span)) = parsed else { return Ok((Event::StreamEnd, 0)) };
            self.mark = span.start;
            match event {
                Event::Alias(anchor) => {
                    self.replay = self.anchors.get(&anchor).cloned().ok_or_else(|| {
                        let error = Diagnostic::error("this alias stands inside what it refers to");
                        builder.error(
                            error.help("a record cannot hold itself: refer to it by an id"),
                            spot(self.mark),
                        )
                    })?;
                }
                Event::Scalar(_, _, anchor, _)
                | Event::MappingStart(anchor, _)
                | Event::SequenceStart(anchor, _) => {
                    return Ok((event, anchor));
                }
                _ => return Ok((event, 0)),
            }
        }
        let event = self.tape[self.replay.start].clone();
        self.replay.start += 1;
        let counted = self.expansion.add(length(&event), self.mark.index(), "aliases");
        counted.map_err(|error| builder.error(error, spot(self.mark)))?;
        Ok((event, 0))
    }
}

/// The bytes of text that `event` holds.
fn length(event: &Event) -> usize {
    let (text, tag) = match event {
        Event::Scalar(text, _, _, tag) => (text.len(), tag.as_ref()),
        Event::MappingStart(_, tag) | Event::SequenceStart(_, tag) => (0, tag.as_ref()),
        _ => (0, None),
    };
    text + tag.map_or(0, |tag| tag.handle.len() + tag.suffix.len())
}

fn spot(mark: Marker) -> Spot {
    Spot::Line(mark.line(), mark.col())
}

fn malformed(error: &ScanError) -> Diagnostic {
    let help = match error.info() {
        "recursion limit exceeded" => return limits::too_deep(MOST_BRACKETS),
        cause if cause.ends_with("``'") => {
            "remove the Markdown code fence, or put the text in quotes"
        }
        _ => "use plain spaces, not tabs or no-break spaces, and put text that has `: ` in quotes",
    };
    Diagnostic::error(format!("this is not YAML: {}", error.info())).help(help)
}
