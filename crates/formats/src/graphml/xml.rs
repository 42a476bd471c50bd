//! XML as elements and their text, one element at a time.

use gul_diagnostic::Diagnostic;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::entities::Entities;
use crate::input::Reading;
use crate::source::Source;
use crate::text::{Spot, Stream, Text, place};
use crate::{Error, limits};

/// A start tag.
pub(super) struct Element {
    /// Without any prefix.
    pub(super) name: String,
    attributes: Vec<(String, String)>,
    pub(super) spot: Spot,
}

impl Element {
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|pair| pair.0 == name).map(|pair| pair.1.as_str())
    }
}

pub(super) struct Xml<'a> {
    source: &'a Source<'a>,
    reading: Reading<'a>,
    reader: Reader<Stream<'a>>,
    buffer: Vec<u8>,
    entities: Entities,
    depth: usize,
}

impl<'a> Xml<'a> {
    pub(super) fn open(source: &'a Source, reading: Reading<'a>) -> Result<Xml<'a>, Error> {
        let mut reader = Reader::from_reader(Stream::new(Text::open(source, reading)?));
        reader.config_mut().expand_empty_elements = true;
        Ok(Xml {
            source,
            reading,
            reader,
            buffer: Vec::new(),
            entities: Entities::default(),
            depth: 0,
        })
    }

    /// The warning that is due if the encoding is a guess.
    pub(super) fn doubt(&self) -> Option<Diagnostic> {
        self.reader.get_ref().text.doubt()
    }

    /// The error at `spot`. Parsing cannot go on afterwards.
    pub(super) fn error(&self, error: Diagnostic, spot: Spot) -> Error {
        place(error, spot, self.source, self.reading).into()
    }

    /// The attribute that `element` must have.
    pub(super) fn required<'e>(&self, element: &'e Element, name: &str) -> Result<&'e str, Error> {
        element.get(name).ok_or_else(|| {
            let error = Diagnostic::error(format!("this <{}> has no `{name}`", element.name));
            self.error(error.help(format!("add {name}=\"…\"")), element.spot)
        })
    }

    /// Enters the next child of the open element, or else leaves that element.
    pub(super) fn child(&mut self) -> Result<Option<Element>, Error> {
        self.child_after(&mut String::new())
    }

    /// Leaves the open element, and returns its own text.
    pub(super) fn text(&mut self) -> Result<String, Error> {
        let mut text = String::new();
        while self.child_after(&mut text)?.is_some() {
            self.text()?;
        }
        Ok(text)
    }

    /// As [`Xml::child`], appending the text on the way to `text`.
    pub(super) fn child_after(&mut self, text: &mut String) -> Result<Option<Element>, Error> {
        let Xml { source, reading, reader, buffer, entities, depth } = self;
        reading.budget.check()?;
        loop {
            let at = reader.buffer_position() as usize;
            let refuse = |error| Error::from(place(error, Spot::Byte(at), source, *reading));
            buffer.clear();
            let event = reader.read_event_into(buffer);
            match event
                .map_err(|error| failure(&error).unwrap_or_else(|| refuse(malformed(error))))?
            {
                Event::Start(tag) => {
                    limits::check_depth(*depth).map_err(refuse)?;
                    *depth += 1;
                    return element(&tag, at, entities).map(Some).map_err(refuse);
                }
                Event::End(_) => {
                    *depth -= 1;
                    return Ok(None);
                }
                Event::Text(part) => text.push_str(&part.xml10_content()),
                Event::CData(part) => text.push_str(&part.xml10_content()),
                Event::GeneralRef(name) => entities.resolve(&name, at, text).map_err(refuse)?,
                Event::DocType(doctype) => entities.declare(&doctype),
                Event::Eof if *depth == 0 => return Ok(None),
                Event::Eof => {
                    let error = Diagnostic::error("the file ends inside an element");
                    return Err(refuse(error.help("was it cut off?")));
                }
                Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            }
        }
    }
}

fn element(tag: &BytesStart, at: usize, entities: &mut Entities) -> Result<Element, Diagnostic> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(malformed)?;
        // XML reads a tab or a line end in an attribute as a space.
        let spaced = attribute.value.replace("\r\n", " ").replace(['\t', '\n', '\r'], " ");
        let mut value = String::new();
        entities.unescape(&spaced, at, &mut value)?;
        attributes.push((attribute.key.into_inner().to_owned(), value));
    }
    Ok(Element { name: tag.local_name().into_inner().to_owned(), attributes, spot: Spot::Byte(at) })
}

/// Why the text could not be had, if that is the cause of `error`.
fn failure(error: &quick_xml::Error) -> Option<Error> {
    let quick_xml::Error::Io(cause) = error else { return None };
    cause.get_ref()?.downcast_ref().cloned()
}

fn malformed(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("this is not XML: {cause}"))
        .help("mend the XML here; in text, write `&` as `&amp;` and `<` as `&lt;`")
}
