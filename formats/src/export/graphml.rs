//! GraphML that TinkerPop, NetworkX and Gephi read.

use std::collections::BTreeMap;
use std::io::{self, Write};

use gul_language::Diagnostic;
use gul_model::{Budget, Graph, NodeId, Sort, Value};
use hashbrown::HashSet;

use super::flat::{Flat, Properties};
use super::losses::{Loss, Losses};
use crate::gdm_json::write_value;
use crate::graphml::{CLASS, CLASSES, DATES, LABEL, MIXED};

const NODE: &str = "node";
const EDGE: &str = "edge";

/// A name has a key for each kind of content that it has somewhere.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key<'g> {
    owner: &'static str,
    name: &'g str,
    /// None for a list of mixed sorts.
    sort: Option<Sort>,
    is_list: bool,
}

impl<'g> Key<'g> {
    fn of(owner: &'static str, name: &'g str, values: &[Value]) -> Key<'g> {
        let sort =
            Some(values[0].sort()).filter(|&sort| values.iter().all(|value| value.sort() == sort));
        Key { owner, name, sort, is_list: values.len() > 1 }
    }
}

pub(crate) fn write(
    graph: &Graph,
    out: &mut dyn Write,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> io::Result<()> {
    let flat = Flat::new(graph, budget);
    let mut writer = Writer { out, keys: keys(&flat)?, losses: flat.losses() };
    let is_simple = |&vertex: &NodeId| match flat.classes(vertex)[..] {
        [] => true,
        [only] => is_plain(only),
        _ => false,
    };
    let classes_key = if flat.vertices.iter().all(is_simple) { CLASS } else { CLASSES };
    let own_ids = own_ids(&flat);
    let id = |vertex| match &own_ids {
        Some(ids) => ids[flat.number(vertex) as usize - 1].clone(),
        None => format!("n{}", flat.number(vertex)),
    };
    writer.start(classes_key)?;
    for &vertex in &flat.vertices {
        flat.check()?;
        write!(writer.out, "    <node id=\"{}\">", id(vertex))?;
        writer.classes(classes_key, &flat.classes(vertex))?;
        writer.properties(NODE, flat.of_vertex(vertex))?;
        writeln!(writer.out, "</node>")?;
    }
    for label in flat.labels() {
        let name = graph.label_name(label);
        writer.losses.add(Loss::Name, usize::from(!is_plain(name)));
        for arc in flat.arcs(label) {
            flat.check()?;
            write!(
                writer.out,
                "    <edge source=\"{}\" target=\"{}\">",
                id(arc.source),
                id(arc.target)
            )?;
            writer.data(LABEL, name)?;
            writer.properties(EDGE, flat.of_arc(arc))?;
            writeln!(writer.out, "</edge>")?;
        }
    }
    writeln!(writer.out, "  </graph>\n</graphml>")?;
    notices.extend(writer.losses.warnings("GraphML"));
    Ok(())
}

/// Whether a reader, which trims names, gets this one back.
fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.trim() == name
}

/// The keys, with their ids.
fn keys<'g>(flat: &Flat<'g>) -> io::Result<BTreeMap<Key<'g>, String>> {
    let of_vertices = flat.vertices.iter().map(|&vertex| (NODE, flat.of_vertex(vertex)));
    let arcs = flat.labels().into_iter().flat_map(|label| flat.arcs(label));
    let mut keys = BTreeMap::new();
    for (owner, properties) in of_vertices.chain(arcs.map(|arc| (EDGE, flat.of_arc(arc)))) {
        flat.check()?;
        keys.extend(
            properties.iter().map(|(name, values)| (Key::of(owner, name, values), String::new())),
        );
    }
    // With such a key, the XML ids do not become attributes on loading.
    if !keys.keys().any(|key| (key.owner, key.name) == (NODE, "id")) {
        keys.insert(Key::of(NODE, "id", &["".into()]), String::new());
    }
    keys.values_mut().enumerate().for_each(|(number, id)| *id = format!("d{number}"));
    Ok(keys)
}

/// The escaped `id` of each vertex, if each has just one and no two look alike.
fn own_ids(flat: &Flat) -> Option<Vec<String>> {
    let label = flat.graph.find_label("id")?;
    let id = |&vertex: &NodeId| {
        let &[only] = flat.graph.targets(vertex, label) else { return None };
        let text = flat.graph.value(only)?.to_string();
        (is_plain(&text) && text.chars().all(is_xml)).then(|| escaped(&text))
    };
    let ids: Vec<String> = flat.vertices.iter().map(id).collect::<Option<_>>()?;
    let are_distinct = ids.iter().collect::<HashSet<_>>().len() == ids.len();
    are_distinct.then_some(ids)
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    keys: BTreeMap<Key<'a>, String>,
    losses: Losses,
}

impl<'a> Writer<'a> {
    fn start(&mut self, classes_key: &str) -> io::Result<()> {
        writeln!(self.out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(self.out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
        for (owner, name) in [(NODE, classes_key), (EDGE, LABEL)] {
            writeln!(
                self.out,
                r#"  <key id="{name}" for="{owner}" attr.name="{name}" attr.type="string"/>"#
            )?;
        }
        for (&Key { owner, name, sort, is_list }, id) in &self.keys {
            let is_taken = matches!((owner, name), (NODE, CLASS | CLASSES) | (EDGE, LABEL));
            self.losses.add(Loss::Name, usize::from(is_taken || !name.chars().all(is_xml)));
            let name = escaped(name) + if is_taken { "_" } else { "" };
            let kind = match sort {
                Some(Sort::Int) => "long",
                Some(Sort::Float) => "double",
                Some(Sort::Bool) => "boolean",
                Some(_) => "string",
                None => MIXED,
            };
            let list = if is_list { r#"string" attr.list=""# } else { "" };
            write!(
                self.out,
                r#"  <key id="{id}" for="{owner}" attr.name="{name}" attr.type="{list}{kind}""#
            )?;
            match sort {
                Some(Sort::Date) => writeln!(self.out, "><desc>{DATES}</desc></key>")?,
                _ => writeln!(self.out, "/>")?,
            }
        }
        writeln!(self.out, r#"  <graph edgedefault="directed">"#)
    }

    fn classes(&mut self, key: &str, names: &[&str]) -> io::Result<()> {
        match names {
            [] => Ok(()),
            [only] if key == CLASS => self.data(key, only),
            _ if names.iter().all(|name| is_plain(name) && !name.contains(':')) => {
                self.data(key, &format!(":{}", names.join(":")))
            }
            _ => self.data(key, &serde_json::to_string(names)?),
        }
    }

    fn properties(&mut self, owner: &'static str, properties: Properties<'a>) -> io::Result<()> {
        for (name, values) in properties {
            let key = Key::of(owner, name, &values);
            if key.sort.is_none() {
                self.losses.add(
                    Loss::Date,
                    values.iter().filter(|value| value.sort() == Sort::Date).count(),
                );
            }
            let text = if key.is_list { as_json(&values)? } else { values[0].to_string() };
            self.data(&self.keys[&key].clone(), &text)?;
        }
        Ok(())
    }

    fn data(&mut self, key: &str, text: &str) -> io::Result<()> {
        self.losses
            .add(Loss::Character, text.chars().filter(|&character| !is_xml(character)).count());
        write!(self.out, "<data key=\"{key}\">{}</data>", escaped(text))
    }
}

fn as_json(values: &[Value]) -> io::Result<String> {
    let mut list = Vec::new();
    for value in values {
        list.extend(if list.is_empty() { "[" } else { ", " }.bytes());
        write_value(value, &mut list)?;
    }
    Ok(String::from_utf8_lossy(&list).into_owned() + "]")
}

/// Whether XML 1.0 can hold it in any way.
fn is_xml(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// `text` for an element or an attribute.
fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' | '\r' => out.push_str(&format!("&#{};", u32::from(character))),
            _ => out.push(if is_xml(character) { character } else { char::REPLACEMENT_CHARACTER }),
        }
    }
    out
}
