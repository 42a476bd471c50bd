//! Reading nodes and edges, and refusing what is no weak instance graph.

use std::borrow::Cow;

use gul_diagnostic::Diagnostic;
use gul_eval::Engine;
use gul_executor::settle;
use gul_graph::{Attributes, Breach, Graph};
use gul_language::{ObjectNames, quote_variable};
use gul_value::{Class, Date, Float, NodeId, Sort, Value};
use hashbrown::HashMap;

use super::json::{Document, Json};
use crate::Error;
use crate::batch::Batches;
use crate::error::shown;
use crate::input::Reading;
use crate::outline::{Outline, remedy};
use crate::source::Source;
use crate::text::Text;

const GRAPH: &str = r#"{"nodes": […], "edges": […]}"#;
const NODE: &str = r#"{"id": "a", "sort": "object", "classes": ["Person"]}"#;
const EDGE: &str = r#"["a", "knows", "b"] or ["a", "knows", "b", {"since": [2020]}]"#;
const DATE: &str = r#"{"sort": "date", "value": "2024-03-01"}"#;

/// Adds the graph in `source` to `graph`, and reduces.
pub(crate) fn read(
    source: &Source,
    reading: Reading,
    graph: &mut Graph,
    engine: &dyn Engine,
    notices: &mut Vec<Diagnostic>,
) -> Result<ObjectNames, Error> {
    let before = graph.mark();
    let (batches, names) = {
        let text = Text::whole(source, reading, notices)?;
        gather(Document { name: &source.name, text: &text }.root()?, graph, reading)?
    };
    batches.add_to(graph, reading.budget)?;
    settle(graph, before, engine, reading.budget)?;
    Ok(names)
}

fn gather(
    root: Json,
    graph: &mut Graph,
    reading: Reading,
) -> Result<(Batches, ObjectNames), Error> {
    let budget = reading.budget;
    let [nodes, edges] = root.fields(["nodes", "edges"], GRAPH)?;
    let nodes = nodes
        .ok_or_else(|| root.error("the graph has no `nodes`", format!("write it like {GRAPH}")))?;
    let mut reader = Reader {
        graph,
        positions: HashMap::new(),
        nodes: Vec::new(),
        memberships: Vec::new(),
        outline: Outline::default(),
        batches: Batches::default(),
    };
    nodes.each_item(GRAPH, |node| {
        budget.check()?;
        reader.node(node)
    })?;
    reader.make_nodes()?;
    if let Some(edges) = edges {
        edges.each_item(GRAPH, |edge| {
            budget.check()?;
            reader.edge(edge)
        })?;
    }
    match reader.outline.breach(budget)? {
        Some(breach) => Err(refusal(breach, reader.nodes[breach.node().index()].0)),
        None => {
            let objects = reader.nodes.iter().filter(|node| {
                reading.options.keep_names && reader.graph.sort(node.1) == Sort::Object
            });
            let names = objects
                .map(|node| Ok(Some(Id::of(node.0)?.name())))
                .collect::<Result<_, Error>>()?;
            Ok((reader.batches, names))
        }
    }
}

/// `1` and `"1"` are two ids.
#[derive(PartialEq, Eq, Hash)]
enum Id<'a> {
    Integer(&'a str),
    String(Cow<'a, str>),
}

impl<'a> Id<'a> {
    /// Equal to the name that a `.gdm` file gives with a variable of this text.
    fn name(&self) -> Box<str> {
        match self {
            Id::Integer(digits) => (*digits).into(),
            Id::String(text) => quote_variable(text).into(),
        }
    }

    fn of(json: Json<'a>) -> Result<Id<'a>, Error> {
        let id =
            json.string().map(Id::String).or(json.is_integer().then_some(Id::Integer(json.text)));
        id.ok_or_else(|| {
            json.error(format!("{} is not an id", shown(json.text)), "write a string or an integer")
        })
    }
}

struct Reader<'a, 'g> {
    graph: &'g mut Graph,
    positions: HashMap<Id<'a>, NodeId>,
    /// By position in the file, each node's id there and in the graph.
    nodes: Vec<(Json<'a>, NodeId)>,
    /// Classes, with the positions of their members.
    memberships: Vec<(Class, NodeId)>,
    outline: Outline,
    batches: Batches,
}

impl<'a> Reader<'a, '_> {
    fn node(&mut self, node: Json<'a>) -> Result<(), Error> {
        let [id, sort, classes, value] = node.fields(["id", "sort", "classes", "value"], NODE)?;
        let missing =
            |key| node.error(format!("this node has no `{key}`"), format!("write it like {NODE}"));
        let id = id.ok_or_else(|| missing("id"))?;
        let sort = sort_of(sort.ok_or_else(|| missing("sort"))?)?;
        self.graph.check_room_for_nodes(self.nodes.len() + 1)?;
        let position = NodeId(self.nodes.len() as u32);
        if self.positions.insert(Id::of(id)?, position).is_some() {
            return Err(id.error(
                format!("the id {} is given twice", id.text),
                "give each node an id of its own",
            ));
        }
        let about = |fault: &str| format!("node {}: {fault}", id.text);
        let in_graph = match (sort.is_basic(), value) {
            (true, Some(value)) => self.graph.intern(&typed(value, sort, about)?),
            (true, None) => {
                return Err(
                    node.error(about("a basic value needs a `value` (I-BVR)"), "give it one")
                );
            }
            (false, Some(value)) => {
                let message = about("only a basic value has a `value` (I-BVR)");
                return Err(value.error(message, "make the value a node, with an edge to it"));
            }
            (false, None) => NodeId::default(),
        };
        self.nodes.push((id, in_graph));
        let earlier = self.memberships.len();
        if let Some(classes) = classes {
            classes.each_item(r#"["Person"]"#, |class| {
                let membership = (self.graph.class(&name_of(class)?), position);
                if !self.memberships[earlier..].contains(&membership) {
                    self.memberships.push(membership);
                }
                Ok(())
            })?;
        }
        self.outline.add_node(sort, self.memberships.len() - earlier);
        Ok(())
    }

    /// Gives the objects, and then the records, consecutive ids in the graph.
    fn make_nodes(&mut self) -> Result<(), Error> {
        for sort in [Sort::Object, Sort::Record] {
            let positions = (0..self.nodes.len() as u32).map(NodeId);
            let positions = positions.filter(|&position| self.outline.sort(position) == sort);
            let first = self.graph.add_nodes(sort, positions.clone().count())?;
            positions
                .zip(first.0..)
                .for_each(|(position, id)| self.nodes[position.index()].1 = NodeId(id));
        }
        for (class, position) in std::mem::take(&mut self.memberships) {
            self.batches.members(class).push(self.nodes[position.index()].1);
        }
        Ok(())
    }

    fn edge(&mut self, edge: Json<'a>) -> Result<(), Error> {
        let misshapen = || {
            edge.error("an edge is a source, a label and a target", format!("write it like {EDGE}"))
        };
        let mut parts = [None; 4];
        let mut slots = parts.iter_mut();
        edge.each_item(EDGE, |part| {
            *slots.next().ok_or_else(misshapen)? = Some(part);
            Ok(())
        })?;
        let [Some(source_id), Some(label), Some(target_id), attributes] = parts else {
            return Err(misshapen());
        };
        let (source, target) = (self.position(source_id)?, self.position(target_id)?);
        if self.outline.sort(source).is_basic() {
            return Err(refusal(Breach::ValueWithAttribute(source), source_id));
        }
        let label = self.graph.label(&name_of(label)?);
        self.outline.add_edge(source, label, target);
        let attributes = attributes.map_or(Ok(Attributes::NONE), |map| self.attributes(map))?;
        let joins_objects =
            [source, target].iter().all(|&end| self.outline.sort(end) == Sort::Object);
        let (source, target) = (self.nodes[source.index()].1, self.nodes[target.index()].1);
        if joins_objects {
            self.batches.edges(label).join(source, target, attributes);
        } else if attributes == Attributes::NONE {
            self.batches.edges(label).attributes.push(source, target);
        } else {
            return Err(edge.error(
                "only an edge between two objects can have attributes",
                "put them in a record",
            ));
        }
        Ok(())
    }

    fn position(&self, id: Json<'a>) -> Result<NodeId, Error> {
        self.positions.get(&Id::of(id)?).copied().ok_or_else(|| {
            id.error(
                format!("no node has the id {}", id.text),
                "write the id exactly as `nodes` has it",
            )
        })
    }

    fn attributes(&mut self, map: Json<'a>) -> Result<Attributes, Error> {
        let mut pairs = Vec::new();
        map.each_entry(r#"{"since": [2020]}"#, |name, values| {
            let name = self.graph.label(&name_of(name)?);
            let mut add = |value: Json| {
                if value.text != "null" {
                    pairs.push((name, self.graph.intern(&link_value(value)?)));
                }
                Ok(())
            };
            if values.is_list() { values.each_item(EDGE, add) } else { add(values) }
        })?;
        Ok(self.graph.intern_attributes(&mut pairs))
    }
}

fn refusal(breach: Breach, id: Json) -> Error {
    id.error(format!("node {}: {breach}", id.text), remedy(breach))
}

fn name_of(json: Json<'_>) -> Result<Cow<'_, str>, Error> {
    json.string()
        .ok_or_else(|| json.error(format!("{} is not a name", shown(json.text)), "write a string"))
}

fn sort_of(json: Json) -> Result<Sort, Error> {
    json.string().and_then(|name| Sort::from_name(&name)).ok_or_else(|| {
        let sorts = Sort::ALL.map(Sort::name).join(", ");
        json.error(format!("{} is not a sort", shown(json.text)), format!("the sorts are: {sorts}"))
    })
}

/// The value of `sort` that `json` stands for. `about` says whose fault it is if there is none.
fn typed<'a>(
    json: Json<'a>,
    sort: Sort,
    about: impl Fn(&str) -> String,
) -> Result<Value<'a>, Error> {
    let (value, help) = match sort {
        Sort::Bool => (json.text.parse().ok().map(Value::Bool), "write true or false"),
        Sort::Int => (json.text.parse().ok().map(Value::Int), "write an integer that fits 64 bits"),
        Sort::Float => {
            (json.text.parse().ok().and_then(Float::new).map(Value::Float), "write a finite number")
        }
        Sort::String => (json.string().map(Value::String), "write Unicode text in double quotes"),
        Sort::Date => (
            json.string().and_then(|text| Date::parse(&text)).map(Value::Date),
            r#"write a day like "2024-03-01""#,
        ),
        Sort::Object | Sort::Record => (None, "the attributes of an edge hold basic values only"),
    };
    value.ok_or_else(|| {
        json.error(about(&format!("{} is not of sort {sort} (I-BVT)", shown(json.text))), help)
    })
}

/// A value on a link has the sort that it looks like, unless it is a map that names one.
fn link_value(json: Json<'_>) -> Result<Value<'_>, Error> {
    let misshapen = || {
        let help = format!("write a string, a number, true, false or {DATE}");
        json.error("the attributes of an edge hold basic values only", help)
    };
    let sort = match json.text.as_bytes()[0] {
        b'{' => {
            let Ok([Some(sort), Some(value)]) = json.fields(["sort", "value"], DATE) else {
                return Err(misshapen());
            };
            return typed(value, sort_of(sort)?, str::to_owned);
        }
        b'[' => return Err(misshapen()),
        b'"' => Sort::String,
        b't' | b'f' => Sort::Bool,
        _ if json.is_integer() => Sort::Int,
        _ => Sort::Float,
    };
    typed(json, sort, str::to_owned)
}
