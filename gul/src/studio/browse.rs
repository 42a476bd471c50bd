//! Looking at the graph: what it holds, finding a node, and what lies around one.

use std::collections::BTreeSet;

use gul_draw::Look;
use gul_executor::describe_node;
use gul_graph::Graph;
use gul_graph::store::NodeSet;
use gul_language::{quote_name, quote_value};
use gul_value::{Direction, Label, NodeId, Sort};
use serde_json::{Value, json};

use super::http::Status;
use super::refusal::{Answer, Refusal};

const MOST_HITS: usize = 100;
const MOST_VALUES: usize = 200;
const MOST_CHARS: usize = 300;
/// The picture of a graph with more is sure to be its summary, which is too dear to make twice.
const MANY_OBJECTS: usize = 1000;
/// How many members of a class are asked which labels they use.
const SAMPLE_SIZE: usize = 200;
/// The attributes by which a person is likely to know a node, the best first.
const NAMING_LABELS: [&str; 5] = ["name", "title", "code", "desc", "id"];

pub(super) fn overview(graph: &crate::Graph) -> Value {
    let summary = graph.summary();
    let entry = |(name, size)| json!({"name": name, "written": quote_name(name), "size": size});
    let classes_picture = gul_draw::summary(&graph.store).svg();
    let picture = if summary.objects() > MANY_OBJECTS {
        classes_picture.clone()
    } else {
        gul_draw::graph(&graph.store, Look::default()).svg()
    };
    json!({
        "objects": summary.objects(),
        "edges": summary.edges(),
        "classes": summary.classes().map(entry).collect::<Value>(),
        "labels": summary.labels().map(entry).collect::<Value>(),
        "uses": uses(&graph.store),
        "picture": picture,
        "summary": classes_picture,
    })
}

/// Which labels lead from which class to which class or sort, for the canvas to suggest.
fn uses(graph: &Graph) -> Value {
    let mut uses = BTreeSet::new();
    for class in graph.classes() {
        for node in graph.members(class).iter().take(SAMPLE_SIZE) {
            for (label, row) in graph.neighbours(node, Direction::Forward) {
                for &target in [row.first(), row.last()].into_iter().flatten() {
                    uses.insert((
                        class,
                        label,
                        graph.classes_of(target),
                        graph.sort(target).name(),
                    ));
                }
            }
        }
    }
    let written = |class| quote_name(graph.class_name(class));
    let entries = uses.into_iter().map(|(source, label, targets, sort)| {
        json!({
            "source": written(source),
            "label": quote_name(graph.label_name(label)),
            "targets": targets.iter().copied().map(written).collect::<Value>(),
            "sort": sort,
        })
    });
    entries.collect()
}

/// The nodes with a value that is `text`, and then those with a string that contains it.
pub(super) fn search(graph: &Graph, text: &str) -> Value {
    let wanted = text.trim().to_lowercase();
    let others = [
        wanted.parse().ok().map(gul_value::Value::Int),
        wanted.parse().ok().and_then(gul_value::Float::new).map(gul_value::Value::Float),
        gul_value::Date::parse(&wanted).map(gul_value::Value::Date),
    ];
    let mut equal: Vec<NodeId> =
        others.iter().flatten().filter_map(|value| graph.find_value(value)).collect();
    let mut containing = Vec::new();
    for node in graph.nodes_of(Sort::String).iter() {
        let Some(gul_value::Value::String(string)) = graph.value(node) else { continue };
        match string.to_lowercase() {
            string if string == wanted => equal.push(node),
            string if string.contains(&wanted) => containing.push(node),
            _ => {}
        }
    }
    let found = equal.into_iter().chain(containing).flat_map(|value| {
        let owners = graph.edges_at(value, Direction::Backward);
        let itself = graph.has_class(value).then_some((value, None));
        itself.into_iter().chain(owners.map(move |(label, owner)| (owner, Some((label, value)))))
    });
    let mut seen = NodeSet::default();
    hits(graph, found.filter(|&(node, _)| seen.insert(node)))
}

pub(super) fn members(graph: &Graph, class: &str) -> Value {
    let members = graph.find_class(class).into_iter().flat_map(|class| graph.members(class).iter());
    hits(graph, members.map(|node| (node, None)))
}

/// Each node may come with the attribute by which it was found.
fn hits(
    graph: &Graph,
    mut found: impl Iterator<Item = (NodeId, Option<(Label, NodeId)>)>,
) -> Value {
    let hit = |(node, reason): (NodeId, Option<(Label, NodeId)>)| {
        let reason = reason.filter(|&reason| Some(reason) != naming_attribute(graph, node));
        let reason = reason.map(|(label, value)| {
            format!("{}: {}", graph.label_name(label), describe_node(graph, value))
        });
        json!({"node": node.0, "caption": caption(graph, node), "reason": reason})
    };
    let first: Value = found.by_ref().take(MOST_HITS).map(hit).collect();
    json!({"hits": first, "more": found.count()})
}

/// The picture around those of `nodes` that still exist, and the values and neighbours of the last.
pub(super) fn around(graph: &Graph, nodes: &[NodeId]) -> Answer {
    let nodes: Vec<NodeId> =
        nodes.iter().copied().filter(|&node| graph.nodes().contains(node)).collect();
    let &last = nodes.last().ok_or(Refusal::new(Status::NotFound, "the graph has no such node"))?;
    let mut values = graph
        .edges_at(last, Direction::Forward)
        .filter_map(|(label, target)| Some((graph.label_name(label), graph.value(target)?)));
    let first = values.by_ref().take(MOST_VALUES);
    let first: Value =
        first.map(|(label, value)| json!([label, cut(quote_value(&value))])).collect();
    Ok(json!({
        "picture": gul_draw::around(graph, &nodes, 1, Look::default()).svg(),
        "node": last.0,
        "neighbours": neighbours(graph, last),
        "caption": caption(graph, last),
        "values": {"columns": ["attribute", "value"], "rows": first, "more": values.count()},
    }))
}

fn neighbours(graph: &Graph, node: NodeId) -> Value {
    let mut rows = Vec::new();
    for direction in [Direction::Forward, Direction::Backward] {
        for (label, row) in graph.neighbours(node, direction) {
            let others = row.iter().filter(|&&other| !graph.sort(other).is_basic());
            if others.clone().next().is_some() {
                rows.push(json!({
                    "label": graph.label_name(label),
                    "isOutgoing": direction == Direction::Forward,
                    "found": hits(graph, others.map(|&other| (other, None))),
                }));
            }
        }
    }
    rows.into()
}

/// A node in a few words, such as `Person "Ann"`.
pub(super) fn caption(graph: &Graph, node: NodeId) -> String {
    let Some((_, name)) = naming_attribute(graph, node) else { return describe_node(graph, node) };
    let classes = graph.classes_of(node).iter().map(|&class| graph.class_name(class));
    let name = describe_node(graph, name);
    classes.chain([&*name]).collect::<Vec<_>>().join(" ")
}

fn naming_attribute(graph: &Graph, node: NodeId) -> Option<(Label, NodeId)> {
    NAMING_LABELS.iter().filter_map(|name| graph.find_label(name)).find_map(|label| {
        let value =
            graph.targets(node, label).iter().find(|&&target| graph.sort(target).is_basic());
        Some((label, *value?))
    })
}

pub(super) fn cut(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(MOST_CHARS) {
        text.replace_range(end.., "…");
    }
    text
}
