//! The meaning of programs, straight from the thesis and the language's definition.
//!
//! All engines share the code that evaluates, applies and settles, so comparing them cannot show a
//! fault in it. This interpreter shares only values and the test for isomorphism.

mod expression;
mod matching;
mod update;

use std::collections::BTreeSet;

use gul_conformance::{MAX_ROUNDS, Plain, same_graph};

pub(crate) use matching::Reader;

use crate::program::{Action, Block, Statement};

/// Well beyond the limits within which the yardstick has run the same loop.
const MOST_EDGES_IN_A_LOOP: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Refused,
    GaveUp,
}

/// Definition 3.22, for a well-formed program that only updates.
pub(crate) fn run(block: &Block, graph: Plain) -> Result<Plain, Failure> {
    block.0.iter().try_fold(graph, |graph, statement| match statement {
        Statement::Rule(body, Action::Update(update)) => {
            update::apply(&graph, body, update).map(settled)
        }
        Statement::Rule(_, Action::Return(_)) => panic!("the reference has no rows"),
        Statement::Written(text) => unreachable!("the reference cannot read {text}"),
        Statement::Repeat(round) => fixpoint(round, graph),
    })
}

fn fixpoint(round: &Block, mut graph: Plain) -> Result<Plain, Failure> {
    let sizes = |graph: &Plain| (graph.nodes.len(), graph.edges.len());
    for _ in 0..MAX_ROUNDS {
        let next = run(round, graph.clone())?;
        assert!(
            next.edges.len() < MOST_EDGES_IN_A_LOOP,
            "this loop grows, and the engines' did not"
        );
        if sizes(&graph) == sizes(&next) && same_graph(&graph.to_graph(), &next.to_graph()).is_ok()
        {
            return Ok(graph);
        }
        graph = next;
    }
    Err(Failure::GaveUp)
}

/// Drops what I-REA does not allow, and reduces (Definitions 3.6 and 3.7).
pub(crate) fn settled(mut graph: Plain) -> Plain {
    let reachable = graph.reachable();
    graph.retain_nodes(|id| reachable.contains(&id));
    loop {
        // Only links have twins: all other edges form a set.
        let (mut triples, mut edges) = (BTreeSet::new(), std::mem::take(&mut graph.edges));
        edges.retain(|edge| graph.joins_objects(edge) || triples.insert(edge.clone()));
        graph.edges = edges;

        let twins = graph.mergeable();
        if twins.is_empty() {
            return graph;
        }
        for (duplicate, &first) in &twins {
            let classes = graph.nodes.remove(duplicate).unwrap().classes;
            classes.iter().for_each(|class| graph.add_class(first, class));
        }
        for end in graph.edges.iter_mut().flat_map(|edge| [&mut edge.source, &mut edge.target]) {
            *end = twins.get(end).copied().unwrap_or(*end);
        }
    }
}
