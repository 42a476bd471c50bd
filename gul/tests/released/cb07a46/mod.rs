//! The promises of the release cb07a46.

mod command;
mod library;
mod stored;
mod studio;

use gul::{Cell, Graph, Options, Outcome};

fn graph(text: &str) -> Graph {
    Graph::parse(text).unwrap()
}

/// The rows of the first `return`.
fn rows(outcome: &Outcome) -> Vec<Vec<Cell>> {
    outcome.tables()[0].rows().map(<[Cell]>::to_vec).collect()
}

/// The one cell that a query gives.
#[track_caller]
fn answer(graph: &Graph, query: &str) -> Cell {
    let rows = rows(&graph.clone().run(query).unwrap());
    assert!(rows.len() == 1 && rows[0].len() == 1, "{query} gives {rows:?}");
    rows[0][0].clone()
}

#[track_caller]
fn assert_graph(found: &Graph, expected: &str) {
    assert_eq!(found.compare(&graph(expected), &Options::new()).unwrap().difference(), None);
}
