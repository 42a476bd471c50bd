//! GraphML that TinkerPop, NetworkX, igraph and Gephi read.

use std::io::{self, Write};

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Graph};
use gul_value::{NodeId, Sort, Value};
use hashbrown::HashSet;

use super::flat::{Flat, Properties};
use super::graphml_keys::{
    EDGE, Keys, NODE, breaks_networkx, is_reserved, is_xml, keys, xml_character,
};
use super::losses::{Loss, Losses};
use crate::error::{listed, shown};
use crate::gdm_json::write_value;
use crate::graphml::{CLASS, CLASSES, DATES, LABEL, MIXED, NAME, NAMESPACE, SORT};

pub(crate) fn write(
    graph: &Graph,
    out: &mut dyn Write,
    budget: &Budget,
    notices: &mut Vec<Diagnostic>,
) -> io::Result<()> {
    let flat = Flat::with_lists(graph, budget, |_| true);
    let keys = keys(&flat)?;
    let mut writer = Writer { out, keys: &keys, losses: flat.losses() };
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
    // Of parallel edges that have no id, NetworkX keeps one for each value of `key`.
    let mut edge_numbers = keys.contains_key(&(EDGE, "key")).then_some(1u64..);
    for label in flat.labels() {
        let name = graph.label_name(label);
        writer.losses.add(Loss::Name, usize::from(!is_plain(name)));
        for arc in flat.arcs(label) {
            flat.check()?;
            write!(writer.out, "    <edge")?;
            if let Some(number) = edge_numbers.as_mut().and_then(|numbers| numbers.next()) {
                write!(writer.out, " id=\"e{number}\"")?;
            }
            write!(writer.out, " source=\"{}\" target=\"{}\">", id(arc.source), id(arc.target))?;
            writer.data(LABEL, None, name)?;
            writer.properties(EDGE, flat.of_arc(arc))?;
            writeln!(writer.out, "</edge>")?;
        }
    }
    writeln!(writer.out, "  </graph>\n</graphml>")?;
    notices.extend(writer.losses.warnings("GraphML"));
    notices.extend(notes(&keys));
    Ok(())
}

/// Where other tools will see something else than Gul does.
fn notes(keys: &Keys) -> Vec<Diagnostic> {
    let (mut notes, mut as_text) = (Vec::new(), Vec::new());
    for (&(owner, name), key) in keys {
        if breaks_networkx(owner, name) {
            notes.push(Diagnostic::note(format!(
                "NetworkX refuses an attribute {}, so other tools than Gul will see it as {}",
                shown(name),
                shown(&key.name)
            )));
        }
        if key.hides_sorts() {
            as_text.push(name);
        }
    }
    if !as_text.is_empty() {
        notes.push(Diagnostic::note(format!(
            "no one type of GraphML holds the values of {}, so other tools than Gul will see them as text",
            listed(&as_text)
        )));
    }
    notes
}

/// Whether a reader, which trims names, gets this one back.
fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.trim() == name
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
    keys: &'a Keys<'a>,
    losses: Losses,
}

impl<'a> Writer<'a> {
    fn start(&mut self, classes_key: &str) -> io::Result<()> {
        writeln!(self.out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            self.out,
            r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:gul="{NAMESPACE}">"#
        )?;
        for (owner, name) in [(NODE, classes_key), (EDGE, LABEL)] {
            writeln!(
                self.out,
                r#"  <key id="{name}" for="{owner}" attr.name="{name}" attr.type="string"/>"#
            )?;
        }
        for (&(owner, name), key) in self.keys {
            let is_changed = is_reserved(owner, name) || !name.chars().all(is_xml);
            self.losses.add(Loss::Name, usize::from(is_changed));
            write!(
                self.out,
                r#"  <key id="{}" for="{owner}" attr.name="{}""#,
                key.id,
                escaped(&key.name)
            )?;
            if breaks_networkx(owner, name) {
                write!(self.out, r#" {NAME}="{name}""#)?;
            }
            let sort = key.sort();
            let kind = match sort {
                Some(Sort::Int) => "long",
                Some(Sort::Float) => "double",
                Some(Sort::Bool) => "boolean",
                Some(_) => "string",
                None => MIXED,
            };
            let list = if key.is_list { r#"string" attr.list=""# } else { "" };
            write!(self.out, r#" attr.type="{list}{kind}""#)?;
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
            [only] if key == CLASS => self.data(key, None, only),
            _ if names.iter().all(|name| is_plain(name) && !name.contains(':')) => {
                self.data(key, None, &format!(":{}", names.join(":")))
            }
            _ => self.data(key, None, &serde_json::to_string(names)?),
        }
    }

    fn properties(&mut self, owner: &'static str, properties: Properties<'a>) -> io::Result<()> {
        let keys = self.keys;
        for property in properties {
            let (key, sort, values) =
                (&keys[&(owner, property.name)], property.sort(), &property.values);
            if sort.is_none() {
                let dates = values.iter().filter(|value| value.sort() == Sort::Date);
                self.losses.add(Loss::Date, dates.count());
            }
            let text = if key.is_list { as_json(values)? } else { values[0].to_string() };
            // In a list, JSON tells every sort but that of dates.
            let is_told = sort == key.sort() || key.is_list && sort != Some(Sort::Date);
            self.data(&key.id, sort.filter(|_| !is_told), &text)?;
        }
        Ok(())
    }

    /// Writes `text`, with its `sort` if the key does not tell that.
    fn data(&mut self, key: &str, sort: Option<Sort>, text: &str) -> io::Result<()> {
        self.losses
            .add(Loss::Character, text.chars().filter(|&character| !is_xml(character)).count());
        write!(self.out, "<data key=\"{key}\"")?;
        if let Some(sort) = sort {
            write!(self.out, " {SORT}=\"{sort}\"")?;
        }
        write!(self.out, ">{}</data>", escaped(text))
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
            _ => out.push(xml_character(character)),
        }
    }
    out
}
