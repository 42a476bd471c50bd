//! Counting the branches of a pattern that nobody reads, for whole sets at once.
//!
//! A variable that hangs by one edge from a parent, and that nothing else concerns, contributes a
//! number to each candidate of that parent: the sum of the weights of its neighbours. So it is
//! taken out of the search. The parent's candidates are weighted with that number, and those with
//! none are dropped. The parent may then hang by one edge itself, so a pattern without cycles is
//! counted in one pass over each of its edges.

use gul_eval::FitEdge;
use gul_plan::{EdgePattern, Var};
use gul_value::{Direction, NodeId};

use crate::by_node::ByNode;
use crate::constraints::{Constraints, ends, recent};
use crate::domain::{Domain, Domains};
use crate::narrow::tables;
use crate::side::{Multiplicity, Side};

/// A variable that has become part of its parent's weights.
pub(crate) struct Folded<'a> {
    /// From the parent to the variable.
    pub(crate) edge: &'a EdgePattern,
    pub(crate) direction: Direction,
    /// How many neighbours were counted, over all candidates of the parent.
    pub(crate) bindings: u64,
}

/// Folds all that can be. A variable comes before its parent in the result.
pub(crate) fn branches<'a>(
    constraints: &mut Constraints<'_, 'a>,
    domains: &mut Domains<'a>,
) -> Vec<Folded<'a>> {
    let mut folded = Vec::new();
    loop {
        // The cheapest goes first. That also decides where the folds from both ends of a path meet.
        let expected_edges = |&(edge, direction): &(&EdgePattern, Direction)| -> usize {
            let parents = domains[&edge.ends(direction).0].size();
            let tables = tables(constraints.graph, edge, direction);
            tables.map(|table| parents * table.edge_count() / table.keys().len().max(1)).sum()
        };
        let tips = constraints.open.iter().filter_map(|&var| as_tip(constraints, domains, var));
        let Some((edge, direction)) = tips.min_by_key(expected_edges) else { return folded };
        let (parent, var) = edge.ends(direction);
        let tip = domains.remove(&var).expect("a tip is open");
        let mut counter = Counter {
            side: Side::new(constraints, edge, direction, &tip),
            tip,
            enough: constraints.search.enough,
            bindings: 0,
            neighbours: Vec::new(),
        };
        counter.weigh(domains.get_mut(&parent).expect("a parent has a set"));
        folded.push(Folded { edge, direction, bindings: counter.bindings });
        constraints.open.retain(|&other| other != var);
        constraints.edges.retain(|&other| !std::ptr::eq(other, edge));
    }
}

/// If `var` can be folded, its edge and the direction in which that leads to it.
fn as_tip<'a>(
    constraints: &Constraints<'_, 'a>,
    domains: &Domains<'_>,
    var: Var,
) -> Option<(&'a EdgePattern, Direction)> {
    let mut touching =
        constraints.edges.iter().copied().filter(|edge| edge.source == var || edge.target == var);
    let (Some(edge), None) = (touching.next(), touching.next()) else { return None };
    let (_, away, parent) = ends([edge], var).next()?;
    let is_tip = domains.get(&parent)?.set().is_some()
        && recent(constraints.search, edge).is_none()
        && !constraints.search.wanted.contains(&var)
        && !constraints.is_tested_with(var, |_| true);
    is_tip.then_some((edge, away.reversed()))
}

struct Counter<'a> {
    side: Side<'a>,
    tip: Domain<'a>,
    enough: u64,
    bindings: u64,
    neighbours: Vec<NodeId>,
}

impl Counter<'_> {
    fn weigh(&mut self, parent: &mut Domain<'_>) {
        let Some(mut set) = parent.take_set() else { return };
        let mut is_weighted = parent.surplus.is_some();
        let mut surplus = parent.surplus.take();
        if self.enough > 1 {
            surplus.get_or_insert_with(|| ByNode::over(&set));
        }
        set.retain(|node| {
            let ways = self.ways(NodeId(node));
            if let (2.., Some(surplus)) = (ways, &mut surplus) {
                let surplus = surplus.entry(NodeId(node));
                *surplus = (*surplus + 1).saturating_mul(ways) - 1;
                is_weighted = true;
            }
            ways > 0
        });
        parent.put_set(set);
        parent.surplus = surplus.filter(|_| is_weighted);
    }

    /// The number of embeddings of the branch at the parent's candidate `node`.
    #[inline]
    fn ways(&mut self, node: NodeId) -> u64 {
        let Counter { side, tip, neighbours, .. } = self;
        let row = side.row(node);
        let row = if side.is_covered {
            &row[..]
        } else {
            neighbours.clear();
            tip.select(&row, neighbours);
            &neighbours[..]
        };
        self.bindings += row.len() as u64;
        let weights = row.iter().map(|&neighbour| tip.weight(neighbour));
        match side.multiplicity {
            Multiplicity::One if tip.surplus.is_none() => row.len() as u64,
            Multiplicity::One => weights.fold(0, u64::saturating_add),
            Multiplicity::TwoIfIn(mutual) => {
                let twice = mutual.row(node).iter().filter(|&&neighbour| tip.contains(neighbour));
                let again = twice.map(|&neighbour| tip.weight(neighbour));
                weights.chain(again).fold(0, u64::saturating_add)
            }
            Multiplicity::Any => {
                let fits = row.iter().map(|&neighbour| match side.direction {
                    Direction::Forward => side.edge.multiplicity(tip.graph, node, neighbour),
                    Direction::Backward => side.edge.multiplicity(tip.graph, neighbour, node),
                });
                let ways = weights.zip(fits).map(|(weight, fits)| weight.saturating_mul(fits));
                ways.fold(0, u64::saturating_add)
            }
        }
    }
}
