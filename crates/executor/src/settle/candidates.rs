//! Finding the records that a change may have made equal to another in the same place.

use gul_graph::store::{Lists, NodeSet, sorted};
use gul_graph::{Budget, Facts, Graph, Mark, Stop};
use gul_value::{Class, Direction, Label, NodeId, Sort};

/// A place this many times larger than its touched records is searched, not listed.
const SEARCH_RATIO: usize = 32;

/// The records among which the engine is to look for duplicates.
pub(super) struct Candidates {
    /// Each list lies in one place, and has at least two records.
    pub(super) lists: Lists<NodeId>,
    pub(super) edited_records: bool,
}

/// Where a record is (I-NS).
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Class(Class),
    Attribute(NodeId, Label),
}

impl Place {
    fn of(graph: &Graph, record: NodeId) -> Option<Place> {
        let parent = || graph.edges_at(record, Direction::Backward).next();
        let class = graph.classes_of(record).first().map(|&class| Place::Class(class));
        class.or_else(|| parent().map(|(label, owner)| Place::Attribute(owner, label)))
    }

    /// The number of nodes there, of any sort.
    fn len(self, graph: &Graph) -> usize {
        match self {
            Place::Class(class) => graph.members(class).len(),
            Place::Attribute(owner, label) => graph.targets(owner, label).len(),
        }
    }
}

pub(super) fn find(graph: &Graph, since: Mark, budget: &Budget) -> Result<Candidates, Stop> {
    let mut lists = Lists::default();
    if graph.nodes_of(Sort::Record).is_empty() {
        return Ok(Candidates { lists, edited_records: false });
    }
    let mut created = NodeSet::default();
    let mut edited = Vec::new();
    // Each place with some records that have arrived in it or changed.
    let mut touched: Vec<(Place, &[NodeId])> = Vec::new();
    for change in graph.changes_since(since) {
        match &change.facts {
            Facts::Nodes(nodes) if change.added => created.insert_all(nodes),
            Facts::Members(class, nodes)
                if change.added && graph.class_sorts(*class).contains(Sort::Record) =>
            {
                touched.push((Place::Class(*class), nodes));
            }
            Facts::Edges(label, edges) => {
                if graph.start_sorts(*label, Direction::Forward).contains(Sort::Record) {
                    edited.extend(
                        edges
                            .sources()
                            .iter()
                            .filter(|&&node| !created.contains(node) && graph.is_record(node)),
                    );
                }
                if change.added
                    && graph.start_sorts(*label, Direction::Backward).contains(Sort::Record)
                {
                    let places =
                        edges.rows().map(|(owner, row)| (Place::Attribute(owner, *label), row));
                    touched.extend(places.filter(|(place, _)| place.len(graph) > 1));
                }
            }
            _ => {}
        }
    }
    edited.retain(|&record| graph.nodes().contains(record));
    let edited_records = !edited.is_empty();
    let changed = with_enclosing_records(graph, edited);
    touched.extend(changed.iter().map(|(place, record)| (*place, std::slice::from_ref(record))));
    touched.sort_by_key(|(place, _)| *place);

    for group in touched.chunk_by(|a, b| a.0 == b.0) {
        budget.check()?;
        let place = group[0].0;
        let is_few = group.iter().map(|(_, records)| records.len()).sum::<usize>() * SEARCH_RATIO
            < place.len(graph);
        let records = group.iter().flat_map(|(_, records)| records.iter().copied());
        let is_record = |&node: &NodeId| graph.is_record(node);
        match (is_few.then(|| lookalikes(graph, place, records)).flatten(), place) {
            (Some(lookalikes), _) => lists.push(lookalikes),
            (None, Place::Class(class)) => {
                lists.push(graph.members(class).iter().filter(is_record))
            }
            (None, Place::Attribute(owner, label)) => {
                lists.push(graph.targets(owner, label).iter().copied().filter(is_record))
            }
        }
        if lists.get(lists.len() - 1).len() < 2 {
            lists.pop();
        }
    }
    Ok(Candidates { lists, edited_records })
}

/// The value of a record changes with that of any record inside it.
fn with_enclosing_records(graph: &Graph, mut pending: Vec<NodeId>) -> Vec<(Place, NodeId)> {
    let mut seen = NodeSet::default();
    let mut changed = Vec::new();
    while let Some(record) = pending.pop() {
        let Some(place) = seen.insert(record).then(|| Place::of(graph, record)).flatten() else {
            continue;
        };
        changed.push((place, record));
        if let Place::Attribute(owner, _) = place {
            pending.extend(graph.is_record(owner).then_some(owner));
        }
    }
    changed
}

/// The records of `place` that share their rarest leaf with one of `records`, found through the
/// backward rows. `None` if listing the whole place is cheaper.
fn lookalikes(
    graph: &Graph,
    place: Place,
    records: impl Iterator<Item = NodeId>,
) -> Option<Vec<NodeId>> {
    let mut allowance = place.len(graph);
    let mut found = Vec::new();
    for record in records.filter(|&node| graph.is_record(node) && graph.nodes().contains(node)) {
        let (leaf, labels) = rarest_leaf(graph, record)?;
        allowance = allowance.checked_sub(graph.sources(leaf, labels[0]).len())?;
        let mut level = vec![leaf];
        for label in labels {
            let owners = level.iter().flat_map(|&node| graph.sources(node, label));
            level = owners.copied().filter(|&owner| graph.is_record(owner)).collect();
        }
        found.extend(level.into_iter().filter(|&other| Place::of(graph, other) == Some(place)));
    }
    sorted::normalise(&mut found);
    Some(found)
}

/// The object or value in `record` that the fewest others hold, and the labels from it upwards.
fn rarest_leaf(graph: &Graph, record: NodeId) -> Option<(NodeId, Vec<Label>)> {
    // Each node of the tree, with the label that leads to it and the position of its parent.
    let mut tree = vec![(record, Label::default(), 0)];
    let mut next = 0;
    while let Some(&(node, _, _)) = tree.get(next) {
        if graph.is_record(node) {
            tree.extend(
                graph
                    .edges_at(node, Direction::Forward)
                    .map(|(label, target)| (target, label, next)),
            );
        }
        next += 1;
    }
    let leaves = (1..tree.len()).filter(|&at| !graph.is_record(tree[at].0));
    let rarest = leaves.min_by_key(|&at| graph.sources(tree[at].0, tree[at].1).len())?;
    let upwards =
        std::iter::successors(Some(rarest), |&at| Some(tree[at].2).filter(|&parent| parent > 0));
    Some((tree[rarest].0, upwards.map(|at| tree[at].1).collect()))
}
