//! Runs that are watched, and runs that can be undone. Neither commits, so nodes keep their numbers.

use gul_diagnostic::Place;
use gul_draw::Look;
use gul_executor::{Embedding, Observer};
use gul_graph::{Change, Facts, Mark};

use super::nodes::{Node, Nodes};
use crate::{Graph, Options, Outcome, Program, Result};

/// A state that a graph has had.
#[derive(Clone, Copy)]
pub(crate) struct Savepoint(Mark);

impl Savepoint {
    pub(crate) fn restore(self, graph: &mut Graph) {
        graph.store.roll_back(self.0);
    }
}

/// Runs `program`, and tells what the graph was before if that has changed it.
pub(crate) fn run_undoably(
    graph: &mut Graph,
    program: &Program,
    options: &Options,
) -> Result<(Outcome, Option<Savepoint>)> {
    let start = graph.store.mark();
    let outcome = graph.run_uncommitted(program, options)?;
    let has_changed = !graph.store.net_changes_since(start).is_empty();
    Ok((outcome, has_changed.then_some(Savepoint(start))))
}

/// What a rule has found.
pub(crate) struct Matches {
    pub(crate) line: usize,
    pub(crate) count: u64,
    /// Of the pattern's nodes.
    pub(crate) names: Vec<Option<Box<str>>>,
    /// Some matches, each with its picture.
    pub(crate) sample: Vec<(Vec<Node>, String)>,
}

/// What a run has changed, all told.
pub(crate) struct Difference {
    pub(crate) tallies: Vec<Tally>,
    /// Before and after.
    pub(crate) svgs: [String; 2],
}

pub(crate) struct Tally {
    pub(crate) is_added: bool,
    pub(crate) count: usize,
    pub(crate) unit: &'static str,
    /// The class or the label.
    pub(crate) name: Option<String>,
}

/// Runs `program`, and shows `listener` up to `sample_size` matches of each rule before it acts.
pub(crate) fn run_watched(
    mut graph: Graph,
    program: &Program,
    options: &Options,
    sample_size: usize,
    listener: impl Fn(Nodes<'_>, Matches) + Sync,
) -> Result<(Outcome, Option<Difference>)> {
    let watcher = Watcher { text: program.text(), sample_size, listener };
    let mut changed = None;
    let outcome = graph.transact(program, options, |store, guard, warn| {
        // A binding of its own may borrow what lives less long than the guard's other settings.
        let (mut guard, start) = (guard, store.mark());
        guard.settings.observer = Some(&watcher);
        let report = guard.run(&program.checked, store, warn)?;
        changed = difference(store, start);
        Ok(report)
    })?;
    Ok((outcome, changed))
}

struct Watcher<'a, F> {
    text: &'a str,
    sample_size: usize,
    listener: F,
}

impl<F: Fn(Nodes<'_>, Matches) + Sync> Observer for Watcher<'_, F> {
    fn sample_size(&self) -> usize {
        self.sample_size
    }

    fn observe(&self, graph: &gul_graph::Graph, matches: gul_executor::Matches) {
        let gul_executor::Matches { span, count, names, sample } = matches;
        let drawn = |found: &Embedding| {
            let edges = found.edges.iter().map(|edge| (edge.source, edge.label, edge.target));
            let picture =
                gul_draw::excerpt(graph, &found.nodes, &edges.collect::<Vec<_>>(), Look::default());
            (found.nodes.iter().copied().map(Node::of).collect(), picture.svg())
        };
        let line = Place::in_text("", self.text, span).line;
        let sample = sample.iter().map(drawn).collect();
        (self.listener)(Nodes(graph), Matches { line, count, names, sample });
    }
}

fn difference(after: &gul_graph::Graph, start: Mark) -> Option<Difference> {
    let changes = after.net_changes_since(start);
    if changes.is_empty() {
        return None;
    }
    let pictures = gul_draw::change(&after.as_of(start), after, &changes, Look::default());
    let tally = |change: &Change| {
        let (unit, name) = match &change.facts {
            Facts::Nodes(_) => ("node", None),
            Facts::Members(class, _) => ("member", Some(after.class_name(*class))),
            Facts::Edges(label, _) => ("edge", Some(after.label_name(*label))),
            Facts::Links(label, _) => ("link", Some(after.label_name(*label))),
        };
        let name = name.map(str::to_owned);
        Tally { is_added: change.added, count: change.facts.len(), unit, name }
    };
    let tallies = changes.iter().map(tally).collect();
    Some(Difference { tallies, svgs: pictures.map(|picture| picture.svg()) })
}
