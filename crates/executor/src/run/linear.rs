//! Running a loop that only makes edges longer (see `bind::linear`) as breadth-first searches.
//!
//! The result is that of its rounds, but the graph is changed once. Sixty-four searches go together,
//! one to a bit of a word, so what they have in common is walked once.

use gul_eval::{FitNode, FitPattern, Focus, Halt, Scope, Search, Split, Task};
use gul_graph::store::{Adjacency, EdgeBuffer, EdgeSet, Lists, NodeSet};
use gul_graph::{Budget, Graph, Stop};
use gul_value::{Direction, NodeId, Sort, Sorts};
use rayon::prelude::*;

use super::once;
use crate::bind::Linear;

const TOGETHER: usize = u64::BITS as usize;
/// The searches are shared out in about this many parts for each thread.
const PARTS_PER_THREAD: usize = 8;

/// Whether no new edge can need a copy, change a record or be refused.
pub(super) fn applies(linear: &Linear, graph: &Graph) -> bool {
    let mut sorts = [
        graph.start_sorts(linear.label, linear.direction),
        linear.step.possible_sorts(graph, linear.ends[1]),
    ];
    if linear.direction == Direction::Backward {
        sorts.reverse();
    }
    sorts[0].is_within(Sorts::only(Sort::Object)) && !sorts[1].contains(Sort::Record)
}

/// The edges that the loop adds, and the number of rounds that add any.
pub(super) fn missing_edges<'a>(
    linear: &'a Linear,
    scope: &Scope<'a>,
) -> Result<(EdgeSet, u64), Halt> {
    let (graph, budget) = (scope.graph(), scope.budget());
    let edges = graph.adjacency(linear.label, linear.direction);
    let mut anchors = Vec::new();
    edges.keys().append_to(&mut anchors);
    anchors.retain(|&node| linear.anchor.admits(graph, node));
    let steps = steps_beyond(&anchors, edges, linear, scope)?;

    let per_part = anchors
        .len()
        .div_ceil(PARTS_PER_THREAD * rayon::current_num_threads())
        .max(1)
        .next_multiple_of(TOGETHER);
    let parts = anchors.par_chunks(per_part).map_init(
        || Searches::new(&steps),
        |searches, anchors| {
            let (mut found, mut rounds) = (EdgeBuffer::default(), 0);
            for anchors in anchors.chunks(TOGETHER) {
                searches.start(anchors, edges, linear.avoids_loops);
                rounds = rounds.max(searches.spread(budget)?);
                searches.finish(anchors, &mut found);
                graph.check_room_for_edges(linear.label, found.len())?;
            }
            Ok((found, rounds))
        },
    );
    let (found, rounds): (Vec<EdgeBuffer>, Vec<u64>) = parts.collect::<Result<_, Stop>>()?;
    graph.check_room_for_edges(linear.label, found.iter().map(EdgeBuffer::len).sum())?;
    let found = EdgeBuffer::concat(found).finish();
    Ok((
        if linear.direction == Direction::Forward { found } else { found.transposed() },
        rounds.into_iter().max().unwrap_or(0),
    ))
}

/// All steps that can follow the `edges` of `anchors`.
fn steps_beyond(
    anchors: &[NodeId],
    edges: &Adjacency,
    linear: &Linear,
    scope: &Scope<'_>,
) -> Result<Steps, Halt> {
    let (mut reached, mut frontier) = (NodeSet::default(), Vec::new());
    for &node in anchors.iter().flat_map(|&anchor| edges.row(anchor)) {
        // Many anchors share their neighbours, and a test is cheaper than an insertion.
        if !reached.contains(node) {
            reached.insert(node);
        }
    }
    reached.append_to(&mut frontier);
    let mut steps = Adjacency::default();
    while !frontier.is_empty() {
        let found = steps_from(&frontier, linear, scope)?;
        steps.insert(&found);
        frontier = found.targets().iter().copied().filter(|&node| reached.insert(node)).collect();
        frontier.sort_unstable();
    }
    Ok(Steps::new(&reached, &steps))
}

/// The pairs that the rest of the match joins, from the ascending nodes of `frontier`.
fn steps_from(frontier: &[NodeId], linear: &Linear, scope: &Scope<'_>) -> Result<EdgeSet, Halt> {
    let [from, to] = linear.ends;
    let search = Search {
        wanted: &linear.ends,
        enough: 1,
        focus: Some(Focus::Nodes(from, frontier)),
        ..Search::count(&linear.step)
    };
    // A plan borrows its focus, and so cannot be kept for longer than this frontier.
    let parts = scope.anew().search(
        Task { search, tuples: &once() },
        Split::ByPart,
        EdgeBuffer::default,
        |pairs, _, batch| {
            batch
                .nodes(from)
                .iter()
                .zip(batch.nodes(to))
                .for_each(|(&from, &to)| pairs.push(from, to));
            pairs.limit_repeats();
            Ok(())
        },
    )?;
    Ok(EdgeBuffer::concat(parts).finish())
}

/// The steps among the nodes that any search can reach. Those are often few, and are numbered in
/// ascending order, so that the searches' tables are small.
struct Steps {
    nodes: Vec<NodeId>,
    /// By id, the position in `nodes`, if it is among them.
    numbers: Vec<u32>,
    rows: Lists<u32>,
}

impl Steps {
    fn new(reachable: &NodeSet, steps: &Adjacency) -> Steps {
        let mut nodes = Vec::new();
        reachable.append_to(&mut nodes);
        let mut numbers = vec![0; nodes.last().map_or(0, |last| last.index() + 1)];
        nodes.iter().zip(0..).for_each(|(node, number)| numbers[node.index()] = number);
        let row = |&node: &NodeId| steps.row(node).iter().map(|next| numbers[next.index()]);
        Steps { rows: nodes.iter().map(row).collect(), nodes, numbers }
    }

    fn number(&self, node: NodeId) -> Option<u32> {
        self.numbers
            .get(node.index())
            .copied()
            .filter(|&number| self.nodes[number as usize] == node)
    }
}

/// Nodes go by their numbers in `steps`. Bit `i` of a word is about the search from the `i`th anchor.
struct Searches<'s> {
    steps: &'s Steps,
    /// By node: the searches that have reached it, and those that did so in this round.
    reached: Vec<[u64; 2]>,
    /// The nodes that any has reached, and that any has in this round.
    touched: Vec<u32>,
    arrivals: Vec<u32>,
    frontier: Vec<(u32, u64)>,
    /// What must not be reported, because it was there before or is ruled out.
    known: Vec<(u32, u64)>,
    rows: [Vec<NodeId>; TOGETHER],
}

impl Searches<'_> {
    fn new(steps: &Steps) -> Searches<'_> {
        Searches {
            steps,
            reached: vec![[0; 2]; steps.nodes.len()],
            touched: Vec::new(),
            arrivals: Vec::new(),
            frontier: Vec::new(),
            known: Vec::new(),
            rows: std::array::from_fn(|_| Vec::new()),
        }
    }

    #[inline]
    fn reach(&mut self, node: u32, searches: u64) {
        let reached = &mut self.reached[node as usize][0];
        if *reached == 0 {
            self.touched.push(node);
        }
        *reached |= searches;
    }

    fn start(&mut self, anchors: &[NodeId], edges: &Adjacency, avoids_loops: bool) {
        let steps = self.steps;
        for (bit, &anchor) in anchors.iter().enumerate() {
            edges
                .row(anchor)
                .iter()
                .for_each(|node| self.reach(steps.numbers[node.index()], 1 << bit));
        }
        self.frontier
            .extend(self.touched.iter().map(|&node| (node, self.reached[node as usize][0])));
        self.known.clone_from(&self.frontier);
        for (bit, &anchor) in anchors.iter().enumerate().filter(|_| avoids_loops) {
            if let Some(anchor) = steps.number(anchor) {
                self.reach(anchor, 1 << bit);
                self.known.push((anchor, 1 << bit));
            }
        }
    }

    /// Returns the number of rounds that reach anything new.
    fn spread(&mut self, budget: &Budget) -> Result<u64, Stop> {
        let mut rounds = 0;
        while !self.frontier.is_empty() {
            budget.check()?;
            for (node, searches) in self.frontier.drain(..) {
                for &next in self.steps.rows.get(node as usize) {
                    let [before, now] = &mut self.reached[next as usize];
                    let fresh = searches & !*before;
                    if *now == 0 && fresh != 0 {
                        self.arrivals.push(next);
                    }
                    *now |= fresh;
                }
            }
            rounds += u64::from(!self.arrivals.is_empty());
            for node in self.arrivals.drain(..) {
                let [before, now] = &mut self.reached[node as usize];
                if *before == 0 {
                    self.touched.push(node);
                }
                *before |= *now;
                self.frontier.push((node, std::mem::take(now)));
            }
        }
        Ok(rounds)
    }

    fn finish(&mut self, anchors: &[NodeId], found: &mut EdgeBuffer) {
        for &(node, searches) in &self.known {
            self.reached[node as usize][0] &= !searches;
        }
        self.touched.sort_unstable();
        for number in self.touched.drain(..) {
            let node = self.steps.nodes[number as usize];
            let mut searches = std::mem::take(&mut self.reached[number as usize][0]);
            while searches != 0 {
                self.rows[searches.trailing_zeros() as usize].push(node);
                searches &= searches - 1;
            }
        }
        for (&anchor, row) in anchors.iter().zip(&mut self.rows) {
            found.push_row(anchor, row, &[]);
            row.clear();
        }
    }
}
