//! YAML's maps, lists and merge keys.

use std::cell::Cell;

use gul_diagnostic::Diagnostic;
use saphyr_parser::{Event, ScalarStyle};

use super::builder::Builder;
use super::yaml_events::{Events, Placed};
use super::yaml_scalar;
use crate::Error;
use crate::text::{Spot, Stream};

/// Gives the events of the text, or those that were put aside for a merge.
type Next<'n, 'e> = &'n mut dyn FnMut(&Builder) -> Result<Placed<'e>, Error>;

/// Reads all the documents of a text.
pub(super) fn parse(stream: &mut Stream, builder: &mut Builder) -> Result<(), Error> {
    let failure = Cell::new(None);
    let mut events = Events::new(stream, &failure);
    loop {
        match events.next(builder)? {
            (Event::StreamEnd, _) => return Ok(()),
            first => node(first, &mut |builder| events.next(builder), builder)?,
        }
    }
}

/// Reads the node that starts with `first`, if one does.
fn node<'e>(
    (first, spot): Placed<'e>,
    next: Next<'_, 'e>,
    builder: &mut Builder,
) -> Result<(), Error> {
    match first {
        Event::Scalar(text, style, _, tag) => {
            return yaml_scalar::read(&text, style, tag.as_deref(), spot, builder);
        }
        Event::MappingStart(_, tag) => {
            yaml_scalar::remark_on_tag(tag.as_deref(), spot, builder);
            builder.open_map(spot)?;
            entries(false, next, builder)?;
        }
        Event::SequenceStart(_, tag) => {
            yaml_scalar::remark_on_tag(tag.as_deref(), spot, builder);
            builder.open_list(spot)?;
            while let Some(item) = part(next, builder)? {
                node(item, next, builder)?;
            }
        }
        _ => return Ok(()),
    }
    builder.close()
}

/// The start of the next item or key, unless the list or map ends.
fn part<'e>(next: Next<'_, 'e>, builder: &Builder) -> Result<Option<Placed<'e>>, Error> {
    let is_end =
        |event: &Event| matches!(event, Event::SequenceEnd | Event::MappingEnd | Event::StreamEnd);
    Ok(Some(next(builder)?).filter(|(event, _)| !is_end(event)))
}

/// Reads to the end of a map. One that `is_merged` gives only the keys that are still missing.
fn entries(is_merged: bool, next: Next, builder: &mut Builder) -> Result<(), Error> {
    let mut merges = Vec::new();
    while let Some((key, spot)) = part(next, builder)? {
        let Event::Scalar(name, style, ..) = key else {
            let error = Diagnostic::error("a list or a map cannot be a key");
            return Err(builder
                .error(error.help("if it is text, as `{{ name }}` is, put it in quotes"), spot));
        };
        if name == "<<" && style == ScalarStyle::Plain {
            merges.push(whole_node(next, builder)?);
        } else if is_merged && builder.has_key(&name) {
            whole_node(next, builder)?;
        } else {
            builder.key(&name, spot);
            node(next(builder)?, next, builder)?;
        }
    }
    // A map's own keys win wherever they stand, so the merges come last.
    for events in merges {
        let mut events = events.into_iter();
        let mut next = |_: &Builder| Ok(events.next().unwrap_or((Event::StreamEnd, Spot::Byte(0))));
        merge(next(builder)?, &mut next, builder)?;
    }
    Ok(())
}

/// Merges the map, or the maps of the list, that starts with `first`.
fn merge<'e>(
    (first, spot): Placed<'e>,
    next: Next<'_, 'e>,
    builder: &mut Builder,
) -> Result<(), Error> {
    match first {
        Event::MappingStart(..) => entries(true, next, builder),
        Event::SequenceStart(..) => {
            while let Some(map) = part(next, builder)? {
                merge(map, next, builder)?;
            }
            Ok(())
        }
        _ => {
            let error = Diagnostic::error("`<<` merges maps, and this is none");
            Err(builder
                .error(error.help("if `<<` is a key like any other, put it in quotes"), spot))
        }
    }
}

fn whole_node<'e>(next: Next<'_, 'e>, builder: &Builder) -> Result<Vec<Placed<'e>>, Error> {
    let (mut events, mut depth) = (Vec::new(), 0);
    while events.is_empty() || depth > 0 {
        let placed = next(builder)?;
        match placed.0 {
            Event::MappingStart(..) | Event::SequenceStart(..) => depth += 1,
            Event::Scalar(..) => {}
            _ => depth -= 1,
        }
        events.push(placed);
    }
    Ok(events)
}
