//! What a pattern with counts must keep to (section 2.2 of the QGRAPH paper).

use std::cmp::Reverse;

use gul_diagnostic::{Problem, Span};

use super::Checked;
use super::pattern::Level;
use crate::syntax::ast::{Edge, Node, Route, Target};

pub(super) fn check(level: &Level<'_>, text: &str) -> Checked<()> {
    let (written, source) = (level.written, |span: Span| &text[span.start..span.end]);
    let is_counted = |node: usize| written.nodes[node].count.is_some();
    let equalities = written.equalities.iter().copied();
    let mut joined =
        edges(level).map(|(edge, target)| (edge.source, target, edge.span)).chain(equalities);
    if let Some((_, _, span)) = joined.find(|&(a, b, _)| a != b && is_counted(a) && is_counted(b)) {
        return Err(Problem::new(span, "two counted nodes cannot be adjacent")
            .help("say which count comes first, by moving it to a group around both: `group { (a)-[:x]->(b)-[:y]->(c [2..]) } [1..]`"));
    }
    for (edge, target) in edges(level).filter(|&(edge, target)| {
        edge.is_attribute && is_counted(edge.source) && target != edge.source
    }) {
        let node = &written.nodes[target];
        let in_braces = edges(level)
            .filter(|&(other, end)| end == target && other.is_attribute && is_counted(other.source))
            .count();
        let in_union = || {
            written
                .unions
                .iter()
                .flat_map(|union| &union.0)
                .any(|branch| mentions(&branch.pattern, node))
        };
        if !level.is_outer[target]
            && node.literal.is_none()
            && node.mentions == in_braces
            && !in_union()
        {
            return Err(Problem::new(edge.span, "the attributes of a counted node hold literals and variables that are bound outside it")
                .help("read the attribute as `x.label`, or put the whole part into a `group { … }` and count that"));
        }
    }
    let can_be_missing = |edge: &Edge| edge.count().is_some_and(|count| count.least == 0);
    if !written.edges.iter().any(can_be_missing) {
        return Ok(());
    }
    for (edge, target) in edges(level).filter(|&(edge, _)| can_be_missing(edge)) {
        if !are_joined(level, edge.source, target) {
            let problem = Problem::new(
                edge.span,
                "this edge may be missing, and nothing else joins its ends",
            );
            return Err(problem.help(format!(
                "put the count on the node: `{}`",
                with_count_on_node(&written.nodes, edge, target, source)
            )));
        }
    }
    Ok(())
}

fn edges<'p>(level: &Level<'p>) -> impl Iterator<Item = (&'p Edge, usize)> + use<'p> {
    level.written.edges.iter().filter_map(|edge| {
        if let Target::Node(target) = edge.target { Some((edge, target)) } else { None }
    })
}

fn mentions(pattern: &crate::syntax::ast::Pattern, node: &Node) -> bool {
    node.name.as_ref().is_some_and(|name| pattern.names().any(|other| other.text == name.text))
}

/// Whether a path of what is required leads from one node to the other.
fn are_joined(level: &Level<'_>, from: usize, to: usize) -> bool {
    let (written, nodes) = (level.written, 0..level.written.nodes.len());
    let is_required = |node: usize| {
        node == from
            || node == to
            || written.nodes[node].count.as_ref().is_none_or(|count| count.least > 0)
    };
    let required =
        edges(level).filter(|(edge, _)| edge.count().is_none_or(|count| count.least > 0));
    let mut cliques: Vec<Vec<usize>> =
        required.map(|(edge, target)| vec![edge.source, target]).collect();
    cliques.extend(written.equalities.iter().map(|&(left, right, _)| vec![left, right]));
    cliques.push(nodes.clone().filter(|&node| level.is_outer[node]).collect());
    let groups = written
        .groups
        .iter()
        .filter(|(_, count)| count.least > 0)
        .map(|(body, _)| std::slice::from_ref(body));
    for bodies in groups.chain(written.unions.iter().map(|(branches, _)| &branches[..])) {
        let is_in = |node: usize| {
            bodies.iter().all(|body| {
                body.with_inner_bodies()
                    .iter()
                    .any(|body| mentions(&body.pattern, &written.nodes[node]))
            })
        };
        cliques.push(nodes.clone().filter(|&node| is_in(node)).collect());
    }
    let mut reached = vec![from];
    while let Some(next) =
        cliques.iter().position(|clique| clique.iter().any(|node| reached.contains(node)))
    {
        reached.extend(cliques.swap_remove(next).into_iter().filter(|&node| is_required(node)));
    }
    reached.contains(&to)
}

/// `edge` with its ends, written with its count on the end that looks most like a leaf.
fn with_count_on_node<'t>(
    nodes: &[Node],
    edge: &Edge,
    target: usize,
    source: impl Fn(Span) -> &'t str,
) -> String {
    let weight = |node: usize| {
        (
            nodes[node].count.is_none(),
            nodes[node].mentions,
            nodes[node].name.is_some(),
            Reverse(nodes[node].span),
        )
    };
    let counted = if weight(edge.source) < weight(target) { edge.source } else { target };
    let count = edge.count().map_or("", |count| source(count.span));
    let [from, to] = [edge.source, target].map(|position| {
        let node = &nodes[position];
        let end = node
            .count
            .as_ref()
            .map(|old| old.span.start)
            .filter(|&start| start < node.span.end)
            .unwrap_or(node.span.end - 1);
        match (&node.name, source(node.span)) {
            (_, text) if position == counted && text.starts_with('(') => {
                format!("{} {count})", source(Span { end, ..node.span }).trim_end())
            }
            (Some(name), _) if position == counted => format!("({} {count})", source(name.span)),
            (Some(name), _) => format!("({})", source(name.span)),
            (None, text) => text.to_owned(),
        }
    });
    let label = if let Route::Label(label) = &edge.route { source(label.span) } else { "…" };
    format!("{from}-[:{label}]-{}{to}", if edge.undirected { "" } else { ">" })
}
