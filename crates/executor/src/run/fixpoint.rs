//! When a `repeat` is over (Definition 3.22 of the thesis).
//!
//! The loop ends once a round leaves the graph isomorphic to what it was. A round's changes nearly
//! always settle that. When they do not, the full test can wait: a round does the same to
//! isomorphic graphs, so after the fixpoint every further round is a fixpoint too. Testing ever
//! more rarely gives the same result, up to isomorphism, for a few tests in all.

use gul_graph::{Budget, Change, Facts, Graph, Mark, Stop};
use gul_value::NodeId;
use hashbrown::HashMap;

/// After a failed isomorphism test, the next waits for this many times as many undecided rounds.
const BACKOFF: u64 = 8;
/// A round counts as changing at least this many facts, when its cost is set against a test's.
const FACTS_PER_ROUND: usize = 64;
/// The journal of a loop is left as it is up to this many facts.
const SMALL_JOURNAL: usize = 1 << 20;

/// Whether a graph is isomorphic to what it was at a mark.
pub(super) type FullTest<'t> = &'t dyn Fn(&Graph, Mark) -> Result<bool, Stop>;

pub(super) enum Verdict {
    Again,
    Done,
    /// The graph is exactly what it was this many rounds ago.
    Cycle(u64),
    OutOfRounds,
}

/// One run of a loop.
pub(super) struct Rounds {
    start: Mark,
    round_start: Mark,
    count: u64,
    undecided: u64,
    /// The number of undecided rounds at which the next full test is due; 0 before the first.
    next_test: u64,
    /// Present if the loop can undo its own changes.
    history: Option<History>,
}

/// Brent's cycle detection on a hash of the exact graph, and the size of the journal.
#[derive(Default)]
struct History {
    hash: u64,
    checkpoint: (u64, u64),
    journalled: usize,
}

impl Rounds {
    pub(super) fn new(graph: &Graph, removes: bool) -> Rounds {
        let start = graph.mark();
        Rounds {
            start,
            round_start: start,
            count: 0,
            undecided: 0,
            next_test: 0,
            history: removes.then(History::default),
        }
    }

    /// Judges the round that has just ended.
    pub(super) fn end_round(
        &mut self,
        graph: &mut Graph,
        max_rounds: u64,
        budget: &Budget,
        is_as_before: FullTest<'_>,
    ) -> Result<Verdict, Stop> {
        budget.check()?;
        self.count += 1;
        let changes = graph.changes_since(self.round_start);
        let period =
            self.history.as_mut().and_then(|history| history.note_round(changes, self.count));
        let is_last = period.is_some() || self.count >= max_rounds;
        if sizes_stay(changes) && self.is_fixpoint(graph, is_last, is_as_before)? {
            return Ok(Verdict::Done);
        }
        if is_last {
            return Ok(period.map_or(Verdict::OutOfRounds, Verdict::Cycle));
        }
        if let Some(history) =
            self.history.as_mut().filter(|history| history.journalled > SMALL_JOURNAL)
            && history.journalled > 4 * graph.size()
        {
            // The rules still need the changes of the last round one by one.
            graph.squash(self.start, self.round_start);
            history.journalled = 0;
        }
        self.round_start = graph.mark();
        Ok(Verdict::Again)
    }

    /// `false` may also mean that the test is put off, unless this round `is_last`.
    fn is_fixpoint(
        &mut self,
        graph: &Graph,
        is_last: bool,
        is_as_before: FullTest<'_>,
    ) -> Result<bool, Stop> {
        // An isomorphism may move objects and records, but keeps their sorts, and every value.
        let invariant = |node: NodeId| {
            if graph.sort(node).is_basic() {
                8 + u64::from(node.0)
            } else {
                graph.sort(node) as u64
            }
        };
        if balance(graph.changes_since(self.round_start), invariant) != 0 {
            return Ok(false);
        }
        let net = graph.net_changes_since(self.round_start);
        if net.is_empty() {
            return Ok(true);
        }
        self.undecided += 1;
        let changed =
            net.iter().map(|change| change.facts.len()).sum::<usize>().max(FACTS_PER_ROUND);
        let is_due = match self.next_test {
            0 => self.undecided >= BACKOFF * BACKOFF || changed * FACTS_PER_ROUND >= graph.size(),
            due => self.undecided >= due,
        };
        if !is_due && !is_last {
            return Ok(false);
        }
        self.next_test = self.undecided.saturating_mul(BACKOFF);
        is_as_before(graph, self.round_start)
    }
}

impl History {
    /// Returns the length of the cycle, if the graph is back at the checkpoint.
    fn note_round(&mut self, changes: &[Change], round: u64) -> Option<u64> {
        self.journalled +=
            changes.iter().map(|change| change.facts.len() + FACTS_PER_ROUND).sum::<usize>();
        self.hash = self.hash.wrapping_add(balance(changes, |node| node.0.into()));
        let (checkpoint_round, checkpoint_hash) = self.checkpoint;
        if round.is_power_of_two() {
            self.checkpoint = (round, self.hash);
        }
        (self.hash == checkpoint_hash).then_some(round - checkpoint_round)
    }
}

/// Which kind of fact, and which class or label.
fn topic(facts: &Facts) -> u64 {
    match facts {
        Facts::Nodes(_) => 0,
        Facts::Members(class, _) => 1 << 32 | u64::from(class.0),
        Facts::Edges(label, _) => 2 << 32 | u64::from(label.0),
        Facts::Links(label, _) => 3 << 32 | u64::from(label.0),
    }
}

/// Whether there are as many nodes, members of each class and edges of each label as before.
fn sizes_stay(changes: &[Change]) -> bool {
    let mut growth = HashMap::<u64, i64>::new();
    for Change { facts, added, .. } in changes {
        *growth.entry(topic(facts)).or_default() +=
            facts.len() as i64 * if *added { 1 } else { -1 };
    }
    growth.values().all(|&growth| growth == 0)
}

/// The sum of a hash of each added fact, less that of each removed one. Nodes count as `number` says.
fn balance(changes: &[Change], number: impl Fn(NodeId) -> u64) -> u64 {
    let mut total = 0u64;
    for Change { facts, added, .. } in changes {
        let seed = mix(0, topic(facts));
        let pair = |source, target| mix(mix(seed, number(source)), number(target));
        let sum = match facts {
            Facts::Nodes(nodes) | Facts::Members(_, nodes) => {
                nodes.iter().map(|&node| mix(seed, number(node))).fold(0, u64::wrapping_add)
            }
            Facts::Edges(_, edges) => edges
                .pairs()
                .map(|(source, target)| pair(source, target))
                .fold(0, u64::wrapping_add),
            Facts::Links(_, links) => links
                .iter()
                .map(|link| mix(pair(link.0, link.1), link.2.0.into()))
                .fold(0, u64::wrapping_add),
        };
        total = if *added { total.wrapping_add(sum) } else { total.wrapping_sub(sum) };
    }
    total
}

/// The finaliser of SplitMix64. Sums of a weaker hash would cancel by accident.
fn mix(state: u64, number: u64) -> u64 {
    let mut bits = (state ^ number).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
