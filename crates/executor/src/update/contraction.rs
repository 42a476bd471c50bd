//! GOLD's contraction (its section 3.6.3): objects that share a key become one.

use std::collections::BTreeMap;

use gul_diagnostic::Problem;
use gul_eval::{Halt, Split};
use gul_graph::store::{EdgeBuffer, EdgeSet, NodeSet, sorted};
use gul_graph::{Attributes, Budget, Edge, Graph, Stop};
use gul_language::quote_variable;
use gul_plan::{Expr, Var};
use gul_value::{Class, Direction, Label, NodeId, Sort, Value, is_missing_marker};

use crate::bind::BoundRule;
use crate::formatter::describe_node;
use crate::pipeline::Stream;

/// The objects of a contraction.
pub(crate) struct Keyed {
    /// Each object with one that it belongs with, perhaps itself.
    pub(crate) pairs: Vec<(NodeId, NodeId)>,
    /// Each key that joins several objects though it stands for no value, with their number.
    blank_keys: Vec<(String, usize)>,
}

impl Keyed {
    /// What to say if objects are joined on a key that stands for no value.
    pub(crate) fn warning(&self, rule: &BoundRule, key: &Expr) -> Option<Problem> {
        let keys: Vec<&str> = self.blank_keys.iter().map(|(key, _)| key.as_str()).collect();
        let count = self.blank_keys.iter().map(|&(_, count)| count).reduce(|a, b| a + b)?;
        let message = format!(
            "{count} objects were joined on {}, which usually stands for a missing value",
            keys.join(" or ")
        );
        let name = rule.variables[key.vars().first()?.index()].name.as_deref()?;
        let condition = match keys.iter().all(|key| key.starts_with('"')) {
            true => format!("`where not {} in [{}]`", quote_variable(name), keys.join(", ")),
            false => "a `where`".to_owned(),
        };
        let help =
            format!("leave them out with {condition}, or name such text with --null on loading");
        Some(Problem::new(rule.span, message).help(help))
    }
}

pub(crate) fn keyed_objects(
    objects: Var,
    key: &Expr,
    stream: &Stream<'_, '_>,
) -> Result<Keyed, Halt> {
    let (scope, graph) = (stream.scope, stream.scope.graph());
    let start = <(EdgeBuffer, Vec<(Edge, NodeId)>)>::default;
    let parts = stream.fold(Split::ByThread, start, |(by_node, by_edge), _, batch| {
        let rows = batch.nodes(objects).iter().copied().enumerate();
        let rows = rows.filter(|&(_, node)| graph.sort(node) == Sort::Object);
        match *key {
            Expr::Node(key) => {
                let keys = batch.nodes(key);
                rows.for_each(|(row, object)| {
                    by_node.push(scope.representative(keys[row]), object)
                });
            }
            Expr::Edge(key) => {
                by_edge.extend(rows.map(|(row, object)| (batch.edges(key)[row], object)))
            }
            _ => unreachable!("a key is a node or an edge"),
        }
        by_node.limit_repeats();
        Ok(())
    })?;
    let (by_node, by_edge): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let (by_node, mut by_edge) = (EdgeBuffer::concat(by_node).finish(), by_edge.concat());
    by_edge.sort_unstable();
    let of_nodes =
        by_node.rows().flat_map(|(_, group)| group.iter().map(|&object| (object, group[0])));
    let of_edges = by_edge
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|group| group.iter().map(|entry| (entry.1, group[0].1)));
    let blank_keys = by_node.rows().filter(|&(key, group)| group.len() > 1 && is_blank(graph, key));
    let mut blank_keys: Vec<_> =
        blank_keys.map(|(key, group)| (describe_node(graph, key), group.len())).collect();
    blank_keys.sort_unstable();
    Ok(Keyed { pairs: of_nodes.chain(of_edges).collect(), blank_keys })
}

/// Whether `key` is blank text or a marker such as `N/A`, or is a node that holds nothing else.
fn is_blank(graph: &Graph, key: NodeId) -> bool {
    let is_blank_text = |node| match graph.value(node) {
        Some(Value::String(text)) => text.trim().is_empty() || is_missing_marker(text.trim()),
        _ => false,
    };
    let mut held = graph.edges_at(key, Direction::Forward).map(|(_, target)| target).peekable();
    if held.peek().is_some() { held.all(is_blank_text) } else { is_blank_text(key) }
}

/// The oldest object of each group takes over from the others. Returns those, each with its successor.
pub(crate) fn apply(
    graph: &mut Graph,
    pairs: &[(NodeId, NodeId)],
    budget: &Budget,
) -> Result<Vec<(NodeId, NodeId)>, Stop> {
    let objects: NodeSet = pairs.iter().map(|pair| pair.0).collect();
    let groups = UnionFind::of(&objects, pairs);
    let replaced: Vec<(NodeId, NodeId)> = objects
        .iter()
        .map(|object| (object, groups.find(object)))
        .filter(|(old, new)| old != new)
        .collect();

    let mut classes = BTreeMap::<Class, Vec<NodeId>>::new();
    for &(old, new) in &replaced {
        graph.classes_of(old).iter().for_each(|&class| classes.entry(class).or_default().push(new));
    }
    let mut edges = BTreeMap::<Label, EdgeBuffer>::new();
    let mut links = BTreeMap::<Label, Vec<(NodeId, NodeId, Attributes)>>::new();
    for object in objects.iter() {
        budget.check()?;
        for direction in [Direction::Forward, Direction::Backward] {
            for (label, row) in graph.neighbours(object, direction) {
                // An edge between two of the objects is taken at its source.
                let others = row
                    .iter()
                    .filter(|&&other| direction == Direction::Forward || !objects.contains(other));
                let pairs = others.map(|&other| {
                    if direction == Direction::Forward { (object, other) } else { (other, object) }
                });
                for ((source, target), (new_source, new_target)) in
                    pairs.map(|pair| (pair, (groups.find(pair.0), groups.find(pair.1))))
                {
                    if graph.has_links(label) {
                        let twins = graph.edges_between(source, label, target).iter();
                        links
                            .entry(label)
                            .or_default()
                            .extend(twins.map(|&attributes| (new_source, new_target, attributes)));
                    } else if (source, target) != (new_source, new_target) {
                        edges.entry(label).or_default().push(new_source, new_target);
                    }
                }
            }
        }
    }

    graph.remove_nodes(replaced.iter().map(|pair| pair.0).collect());
    classes.into_iter().for_each(|(class, nodes)| graph.add_class(class, nodes));
    edges
        .into_iter()
        .map(|(label, edges)| (label, edges.finish()))
        .try_for_each(|(label, edges): (_, EdgeSet)| graph.add_edges(label, edges))?;
    links.into_iter().try_for_each(|(label, links)| set_links(graph, label, links))?;
    Ok(replaced)
}

/// Of the edges between two nodes, those without attributes become one.
fn set_links(
    graph: &mut Graph,
    label: Label,
    mut links: Vec<(NodeId, NodeId, Attributes)>,
) -> Result<(), Stop> {
    links.sort_unstable();
    links.dedup_by(|a, b| a == b && a.2 == Attributes::NONE);
    let pairs = links.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
    let bundles = pairs
        .map(|twins| {
            (
                twins[0].0,
                twins[0].1,
                graph.intern_bundle(&mut twins.iter().map(|link| link.2).collect::<Vec<_>>()),
            )
        })
        .collect();
    graph.set_bundles(label, bundles)
}

/// A union-find forest, in which every parent is older than its child.
struct UnionFind<'o> {
    objects: &'o NodeSet,
    /// By object, if they are dense enough for a table that starts at the first; else by rank.
    parents: Vec<u32>,
    ranked: Option<Vec<NodeId>>,
    first: u32,
}

impl<'o> UnionFind<'o> {
    /// A table by id may have this many entries for each object.
    const SPREAD: usize = 16;

    fn of(objects: &'o NodeSet, pairs: &[(NodeId, NodeId)]) -> Self {
        let ranked: Vec<NodeId> = objects.iter().collect();
        let (first, last) =
            (ranked.first().map_or(0, |node| node.0), ranked.last().map_or(0, |node| node.0));
        let is_dense = (last - first) as usize <= ranked.len() * Self::SPREAD;
        let parents = (0..if is_dense { last - first + 1 } else { ranked.len() as u32 }).collect();
        let mut groups =
            UnionFind { objects, parents, ranked: (!is_dense).then_some(ranked), first };
        for &(a, b) in pairs.iter().filter(|(a, b)| a != b) {
            let (a, b) = (groups.root(groups.slot(a)), groups.root(groups.slot(b)));
            groups.parents[a.max(b) as usize] = a.min(b);
        }
        for slot in 0..groups.parents.len() {
            groups.parents[slot] = groups.parents[groups.parents[slot] as usize];
        }
        groups
    }

    fn slot(&self, object: NodeId) -> u32 {
        self.ranked
            .as_ref()
            .map_or(object.0 - self.first, |ranked| sorted::gallop(ranked, object) as u32)
    }

    fn root(&mut self, mut slot: u32) -> u32 {
        while self.parents[slot as usize] != slot {
            let grandparent = self.parents[self.parents[slot as usize] as usize];
            self.parents[slot as usize] = grandparent;
            slot = grandparent;
        }
        slot
    }

    fn find(&self, node: NodeId) -> NodeId {
        if !self.objects.contains(node) {
            return node;
        }
        let root = self.parents[self.slot(node) as usize];
        self.ranked.as_ref().map_or(NodeId(self.first + root), |ranked| ranked[root as usize])
    }
}
