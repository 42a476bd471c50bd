//! From sections to a graph. A right checksum shows only that the bytes are as someone wrote them,
//! so everything is checked: the spelling here, and how the parts fit by the [`Assembly`].

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;

use gul_graph::store::{Adjacency, Rows};
use gul_graph::{Assembly, Budget, Bundle, Graph};
use gul_value::{Label, NodeId, Sort};
use rayon::prelude::*;
use rusqlite::Connection;

use crate::blocks::Ledger;
use crate::bytes::{Cursor, tag};
use crate::fault::Fault;
use crate::key::{IDS_PER_RANGE, Kind, Section};

/// So many sections are fetched at once: few enough for their memory to be used again.
const SECTIONS_AT_ONCE: usize = 4;
/// What the tables of nodes take for each id.
const BYTES_PER_ID: usize = 9;

/// A name in a file: its kind, its number there, and its text.
pub(crate) type Name = (Kind, u32, String);

/// Reads the whole graph. The nodes with their classes are one job, and each label is another.
pub(crate) fn decode(
    connection: &mut Connection,
    ledger: &Ledger,
    budget: &Budget,
) -> Result<(Graph, Vec<Name>), Fault> {
    let sections: Vec<Section> = ledger.sections().collect();
    let of_kind = |kind| -> Vec<&[Section]> {
        let groups = sections.chunk_by(|a, b| (a.kind, a.name) == (b.kind, b.name));
        groups.filter(|group| group[0].kind == kind).collect()
    };
    let ids = ledger.id_bound();
    let ids = ids.ok_or_else(|| Fault::Damaged("its ids are out of all proportion".into()))?;
    budget.check_allocation(ids.saturating_mul(BYTES_PER_ID))?;

    let reader = Reader { connection: Mutex::new(connection), ledger, budget, ids };
    let mut names = Vec::new();
    let (assembly, labels) = rayon::join(
        || -> Result<Assembly, Fault> {
            let mut assembly = Assembly::default();
            for group in of_kind(Kind::Nodes) {
                reader.nodes(group, &mut assembly)?;
            }
            assembly.end_nodes()?;
            for group in of_kind(Kind::Members) {
                let (name, members) = reader.members(group)?;
                assembly.add_class(&name.2, members)?;
                names.push(name);
            }
            Ok(assembly)
        },
        || -> Vec<_> {
            // The largest go first, so that the threads end together.
            let mut groups = of_kind(Kind::Edges);
            groups.sort_by_cached_key(|group| Reverse(ledger.bytes(group)));
            groups.into_iter().par_bridge().map(|group| (group[0], reader.edges(group))).collect()
        },
    );
    let mut assembly = assembly?;
    let prepare = |label: Result<(Name, Adjacency), Fault>| -> Result<_, Fault> {
        let (name, rows) = label?;
        Ok((name, assembly.prepare_label(rows)?))
    };
    let labels = labels.into_iter().par_bridge().map(|(section, label)| (section, prepare(label)));
    let mut labels: Vec<_> = labels.collect();
    labels.sort_by_key(|label| label.0);
    for (_, label) in labels {
        let (name, tables) = label?;
        assembly.add_label(&name.2, tables)?;
        names.push(name);
    }
    for group in of_kind(Kind::Links) {
        let mut all = Vec::new();
        let name =
            reader.each_named(group, |ids, cursor| links(ids, cursor, &mut assembly, &mut all))?;
        assembly.add_links(&name.2, &all)?;
        names.push(name);
    }
    Ok((assembly.finish()?, names))
}

/// Reads groups of sections. Those of a group share their kind and name, and are at least one.
struct Reader<'a> {
    connection: Mutex<&'a mut Connection>,
    ledger: &'a Ledger,
    budget: &'a Budget,
    /// Lies above all nodes.
    ids: usize,
}

impl Reader<'_> {
    fn each(
        &self,
        group: &[Section],
        mut read: impl FnMut(Section, Cursor<'_>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        group.chunks(SECTIONS_AT_ONCE).try_for_each(|sections| {
            self.budget.check()?;
            let fetched = self.ledger.fetch(&self.connection, sections)?;
            fetched.sections().try_for_each(|(section, bytes)| read(section, Cursor(bytes)))
        })
    }

    /// Lets `read` read each section after the name, which they all share and which is returned.
    fn each_named(
        &self,
        group: &[Section],
        mut read: impl FnMut(Range<usize>, Cursor<'_>) -> Option<()>,
    ) -> Result<Name, Fault> {
        let mut shared = None;
        self.each(group, |section, mut cursor| {
            let text =
                cursor.text().filter(|_| !cursor.is_empty() && section.ids().end <= self.ids);
            text.filter(|&text| shared.get_or_insert_with(|| text.to_owned()) == text)
                .and_then(|_| read(section.ids(), cursor))
                .ok_or_else(|| malformed(section))
        })?;
        Ok((group[0].kind, group[0].name, shared.unwrap_or_default()))
    }

    fn nodes(&self, group: &[Section], assembly: &mut Assembly) -> Result<(), Fault> {
        assembly.reserve(self.ids);
        self.each(group, |section, mut cursor| {
            let (ids, bad) = (section.ids(), || malformed(section));
            assembly.add_nodes(None, ids.start - assembly.next_id())?;
            while let Some(tag) = cursor.byte() {
                let sort = match tag {
                    tag::VACANT => None,
                    tag::OBJECTS => Some(Sort::Object),
                    tag::RECORDS => Some(Sort::Record),
                    _ => {
                        let Some(value) = &cursor.value(tag) else { return Err(bad()) };
                        assembly.add_value(value);
                        continue;
                    }
                };
                let room = ids.end.saturating_sub(assembly.next_id());
                let count = cursor.number().filter(|&count| count <= room);
                assembly.add_nodes(sort, count.ok_or_else(bad)?)?;
            }
            if assembly.next_id() > ids.end { Err(bad()) } else { Ok(()) }
        })
    }

    fn members(&self, group: &[Section]) -> Result<(Name, Vec<NodeId>), Fault> {
        let mut members = Vec::with_capacity(self.ledger.bytes(group));
        let name = self.each_named(group, |mut ids, mut cursor| {
            while !cursor.is_empty() {
                members.push(after_gap(&mut ids, &mut cursor)?);
            }
            Some(())
        })?;
        Ok((name, members))
    }

    fn edges(&self, group: &[Section]) -> Result<(Name, Adjacency), Fault> {
        // Sections with few bytes have few rows.
        let room = (group.len() * IDS_PER_RANGE).min(self.ledger.bytes(group) * 32);
        let mut rows = Rows::with_capacity(room);
        let name = self.each_named(group, |ids, cursor| edges(ids, cursor, self.ids, &mut rows))?;
        Ok((name, rows.finish()))
    }
}

fn malformed(section: Section) -> Fault {
    Fault::in_block(section.keys().start, "is malformed")
}

/// Skips as many of `ids` as the cursor says, and takes the next.
#[inline]
fn after_gap(ids: &mut Range<usize>, cursor: &mut Cursor<'_>) -> Option<NodeId> {
    let id = ids.start.checked_add(cursor.number()?).filter(|&id| id < ids.end)?;
    ids.start = id + 1;
    Some(NodeId(id as u32))
}

fn edges(
    mut ids: Range<usize>,
    mut cursor: Cursor<'_>,
    bound: usize,
    rows: &mut Rows,
) -> Option<()> {
    let node = |id: &[u8; 4]| NodeId(u32::from_le_bytes(*id));
    while !cursor.is_empty() {
        let (source, degree) = (after_gap(&mut ids, &mut cursor)?, cursor.number()?);
        match cursor.ids(degree)? {
            [.., last] if node(last).index() >= bound => return None,
            [only] => rows.push_one(source, node(only)),
            targets @ [_, ..] if targets.is_sorted_by(|a, b| node(a) < node(b)) => {
                rows.push_many(source, targets.iter().map(node))
            }
            _ => return None,
        }
    }
    Some(())
}

fn links(
    ids: Range<usize>,
    mut cursor: Cursor<'_>,
    assembly: &mut Assembly,
    links: &mut Vec<(NodeId, NodeId, Bundle)>,
) -> Option<()> {
    let (mut names, mut attributes) = (Vec::<&str>::new(), Vec::<(Label, NodeId)>::new());
    let (mut edges, mut pairs) = (Vec::new(), Vec::new());
    while !cursor.is_empty() {
        let source = after_gap(&mut ids.clone(), &mut cursor)?;
        let target = NodeId(u32::from_le_bytes(cursor.array()?));
        edges.clear();
        for _ in 0..cursor.number()? {
            pairs.clear();
            for _ in 0..cursor.number()? {
                pairs.push(numbered(&mut cursor, &mut attributes, |cursor| {
                    let (name, tag) = (numbered(cursor, &mut names, Cursor::text)?, cursor.byte()?);
                    Some(assembly.attribute(name, &cursor.value(tag)?))
                })?);
            }
            edges.push(assembly.attributes(&mut pairs));
        }
        links.push((source, target, assembly.bundle(&mut edges)));
    }
    Some(())
}

/// One of the items `seen`, or the next, which is then spelt out.
fn numbered<'a, T: Copy>(
    cursor: &mut Cursor<'a>,
    seen: &mut Vec<T>,
    read: impl FnOnce(&mut Cursor<'a>) -> Option<T>,
) -> Option<T> {
    let number = cursor.number()?;
    if number == seen.len() {
        seen.push(read(cursor)?);
    }
    seen.get(number).copied()
}
