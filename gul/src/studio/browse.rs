//! Looking at the graph: what it holds, finding a node, and what lies around one.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::http::Status;
use super::refusal::{Answer, Refusal};
use crate::internal::nodes::{Node, Nodes, Use};
use crate::internal::quote_name;
use crate::{Drawing, Graph, Options};

const MOST_HITS: usize = 100;
const MOST_VALUES: usize = 200;
const MOST_CHARS: usize = 300;
/// The picture of a graph with more is sure to be its summary, which is too dear to make twice.
const MANY_OBJECTS: usize = 1000;
/// How many members of a class are asked which labels they use.
const SAMPLE_SIZE: usize = 200;
/// The attributes by which a person is likely to know a node, the best first.
const NAMING_LABELS: [&str; 5] = ["name", "title", "code", "desc", "id"];

/// A label, and the value that it leads to.
type Attribute<'g> = (&'g str, Node);

pub(super) fn overview(graph: &Graph) -> Answer {
    let summary = graph.summary();
    let entry = |(name, size)| json!({"name": name, "written": quote_name(name), "size": size});
    let draw = |drawing| graph.draw(&drawing, &Options::new()).map(|picture| picture.svg());
    let classes_picture = draw(Drawing::new().summary(true))?;
    let picture = if summary.objects() > MANY_OBJECTS {
        classes_picture.clone()
    } else {
        draw(Drawing::new())?
    };
    Ok(json!({
        "objects": summary.objects(),
        "edges": summary.edges(),
        "classes": summary.classes().map(entry).collect::<Value>(),
        "labels": summary.labels().map(entry).collect::<Value>(),
        "uses": uses(Nodes::of(graph)),
        "picture": picture,
        "summary": classes_picture,
    }))
}

/// Which labels lead from which class to which class or sort, for the canvas to suggest.
fn uses(graph: Nodes<'_>) -> Value {
    let entries =
        graph.uses(SAMPLE_SIZE).into_iter().map(|Use { source, label, targets, sort }| {
            json!({
                "source": quote_name(source),
                "label": quote_name(label),
                "targets": targets.into_iter().map(quote_name).collect::<Value>(),
                "sort": sort,
            })
        });
    entries.collect()
}

/// The nodes with a value that is `text`, and then those with a string that contains it.
pub(super) fn search(graph: Nodes<'_>, text: &str) -> Value {
    let found = graph.values_like(text.trim()).into_iter().flat_map(|value| {
        let owners = graph.edges(value, false);
        let itself = graph.classes(value).next().map(|_| (value, None));
        itself.into_iter().chain(owners.map(move |(label, owner)| (owner, Some((label, value)))))
    });
    let mut seen = HashSet::new();
    hits(graph, found.filter(|&(node, _)| seen.insert(node)))
}

pub(super) fn members(graph: Nodes<'_>, class: &str) -> Value {
    hits(graph, graph.members(class).into_iter().map(|node| (node, None)))
}

/// Each node may come with the attribute by which it was found.
fn hits<'g>(
    graph: Nodes<'g>,
    mut found: impl Iterator<Item = (Node, Option<Attribute<'g>>)>,
) -> Value {
    let hit = |(node, reason): (Node, Option<Attribute<'g>>)| {
        let reason = reason.filter(|&reason| Some(reason) != naming_attribute(graph, node));
        let reason = reason.map(|(label, value)| format!("{label}: {}", graph.describe(value)));
        json!({"node": node.0, "caption": caption(graph, node), "reason": reason})
    };
    let first: Value = found.by_ref().take(MOST_HITS).map(hit).collect();
    json!({"hits": first, "more": found.count()})
}

/// The picture around those of `nodes` that still exist, and the values and neighbours of the last.
pub(super) fn around(graph: Nodes<'_>, nodes: &[Node]) -> Answer {
    let nodes: Vec<Node> = nodes.iter().copied().filter(|&node| graph.contains(node)).collect();
    let &last = nodes.last().ok_or(Refusal::new(Status::NotFound, "the graph has no such node"))?;
    let mut values = graph.edges(last, true).filter(|&(_, target)| graph.is_value(target));
    let first = values.by_ref().take(MOST_VALUES);
    let first: Value =
        first.map(|(label, value)| json!([label, graph.literal(value).map(cut)])).collect();
    Ok(json!({
        "picture": graph.svg_around(&nodes),
        "node": last.0,
        "neighbours": neighbours(graph, last),
        "caption": caption(graph, last),
        "values": {"columns": ["attribute", "value"], "rows": first, "more": values.count()},
    }))
}

fn neighbours(graph: Nodes<'_>, node: Node) -> Value {
    let mut rows = Vec::new();
    for is_outgoing in [true, false] {
        let edges = graph.edges(node, is_outgoing).filter(|&(_, other)| !graph.is_value(other));
        for row in edges.collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
            rows.push(json!({
                "label": row[0].0,
                "isOutgoing": is_outgoing,
                "found": hits(graph, row.iter().map(|&(_, other)| (other, None))),
            }));
        }
    }
    rows.into()
}

/// A node in a few words, such as `Person "Ann"`.
pub(super) fn caption(graph: Nodes<'_>, node: Node) -> String {
    let Some((_, name)) = naming_attribute(graph, node) else { return graph.describe(node) };
    let name = graph.describe(name);
    let mut words: Vec<&str> = graph.classes(node).collect();
    words.push(&name);
    words.join(" ")
}

fn naming_attribute(graph: Nodes<'_>, node: Node) -> Option<Attribute<'static>> {
    NAMING_LABELS.into_iter().find_map(|label| Some((label, graph.attribute(node, label)?)))
}

pub(super) fn cut(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARS) {
        text.replace_range(end.., "…");
    }
    text
}
