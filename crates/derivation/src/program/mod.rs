//! Writing the program, after Propositions 6 and 7.
//!
//! The paper matches all of A, which gives one embedding for each automorphism, and makes every
//! change from those. A change concerns a few objects only, and so it is enough to match *their*
//! orbit, which a small pattern usually does:
//!
//! 1. `origins` finds for each new object the old ones that determine it, and `births` makes it.
//! 2. `changes` compares the graphs, and lists each change among the `jobs` for some tuples of old objects.
//! 3. `select` finds patterns, made of a `sketch`, that match just those tuples.
//! 4. `text` writes the rules, with the `helpers` that they need.
//!
//! The result is run, and compared with B.

mod births;
mod changes;
mod helpers;
mod jobs;
mod origins;
mod records;
mod select;
mod sketch;
mod text;

use gul_eval::Engine;
use gul_executor::Settings;
use gul_graph::Budget;
use gul_graph::store::Lists;
use gul_isomorphism::{Outcome, compare_keeping};
use gul_language::Program;

use crate::{Error, Morphism, Pair};
use helpers::Helpers;

/// How the rules of a program find what they change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    /// Each looks for itself. That is short, but one rule's changes may mislead a later one.
    Direct,
    /// All that will change is marked first, in the graph as it was. That cannot fail.
    Marked,
}

#[derive(Clone, Copy)]
struct Task<'a> {
    pair: &'a Pair<'a>,
    morphism: &'a Morphism,
    engine: &'a dyn Engine,
    budget: &'a Budget,
}

/// A program of GOOD's operations that has been seen to turn A into B.
pub fn write(
    pair: &Pair<'_>,
    morphism: &Morphism,
    engine: &dyn Engine,
    budget: &Budget,
) -> Result<String, Error> {
    let task = Task { pair, morphism, engine, budget };
    let origins = origins::of_new_objects(task)?;
    for style in [Style::Direct, Style::Marked] {
        let helpers = Helpers::new(pair);
        let jobs = changes::jobs(task, &origins, style, &helpers)?;
        let text = text::program(task, jobs, style, &helpers)?;
        if gives_b(task, &text)? {
            return Ok(text);
        }
    }
    Err(Error::Unconfirmed)
}

/// Whether the result is B, with each shared object in its own place.
fn gives_b(Task { pair, engine, budget, .. }: Task<'_>, text: &str) -> Result<bool, Error> {
    let mut result = pair.a.graph.clone();
    let run =
        Program::parse("derived", text).map_err(gul_executor::Error::from).and_then(|program| {
            gul_executor::run(&program, &mut result, Settings::new(engine, budget), &mut drop)
        });
    match run {
        Err(gul_executor::Error::Stopped(stop)) => Err(stop.into()),
        Err(_) => Ok(false),
        Ok(_) => {
            let [in_a, in_b] =
                pair.shared.each_ref().map(|shared| Lists::from_iter([shared.iter().copied()]));
            Ok(compare_keeping(&result, &in_a, pair.b.graph, &in_b, budget)? != Outcome::Different)
        }
    }
}
