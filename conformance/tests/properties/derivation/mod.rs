//! Theorem 8, both ways: what GOOD makes is judged derivable, the verdict is that of Definition 11,
//! and each program that is written gives B.

mod definition;
mod pairs;

use gul_conformance::{ENGINES, Verdict, YARDSTICK, ensure};
use gul_derivation::{Answer, Error, Named, Pair};
use gul_executor::{Settings, read_graph};
use gul_graph::store::Lists;
use gul_graph::{Budget, Graph};
use gul_isomorphism::{Outcome, compare_keeping};
use gul_language::ast::{Action, Statement};
use gul_language::{ObjectNames, Program};
use gul_value::{NodeId, Sort};

use crate::property::{Notes, check};
use pairs::{Made, Twisted};

type WithNames = (Graph, ObjectNames);

fn read(elements: &[String]) -> Option<WithNames> {
    let mut graph = Graph::default();
    let names =
        read_graph("given", &elements.join(", "), &mut graph, YARDSTICK, &Budget::default());
    Some((graph, names.ok()?))
}

/// The objects of `graph` whose name `other` has too, in the order of the names.
fn shared((graph, names): &WithNames, other: &WithNames) -> Vec<NodeId> {
    let named = names.iter().zip(graph.nodes_of(Sort::Object).iter());
    let mut named: Vec<_> =
        named.filter(|(name, _)| name.is_some() && other.1.contains(name)).collect();
    named.sort();
    named.into_iter().map(|(_, node)| node).collect()
}

/// The verdict. For a yes the program is tried too, on every engine.
fn derive(a: &WithNames, b: &WithNames, notes: &mut Notes) -> Verdict<bool> {
    let (budget, pair) =
        (&Budget::default(), Pair::new(Named::new(&a.0, &a.1), Named::new(&b.0, &b.1)));
    let morphism =
        match gul_derivation::decide(&pair, budget).map_err(|error| format!("{error:?}"))? {
            Answer::Yes(morphism) => morphism,
            Answer::No(obstacle) => {
                notes.note(
                    "no, for the way in which they multiply",
                    obstacle.to_string().contains("displaced"),
                );
                return Ok(false);
            }
        };
    let text = match gul_derivation::write(&pair, &morphism, ENGINES[1], budget) {
        Err(Error::Indiscernible(_))
            if a.0.labels().any(|label| a.0.has_twins(label))
                || !a.0.nodes_of(Sort::Record).is_empty() =>
        {
            return Ok(true);
        }
        written => written.map_err(|error| format!("no program: {error:?}"))?,
    };
    notes.note("a program", true);
    for (note, word) in [
        ("abstracts", "abstract"),
        ("marks", "// Mark"),
        ("needs diff", "_diff"),
        ("has records", "record"),
        ("has links", "}]->"),
    ] {
        notes.note(note, text.contains(word));
    }
    // The last such rule only tidies up.
    notes.note("strikes", text.matches("delete m;").count() > 1);
    let program =
        Program::parse("derived", &text).map_err(|error| format!("{error:?} in\n{text}"))?;
    ensure!(program.statements().iter().all(is_good), "this is not GOOD:\n{text}");
    let [in_a, in_b] = [shared(a, b), shared(b, a)].map(|nodes| Lists::from_iter([nodes]));
    for engine in ENGINES {
        let mut result = a.0.clone();
        gul_executor::run(&program, &mut result, Settings::new(engine, budget), &mut drop)
            .map_err(|error| format!("{error:?} in\n{text}"))?;
        let outcome = compare_keeping(&result, &in_a, &b.0, &in_b, budget);
        ensure!(
            matches!(outcome, Ok(Outcome::Same(_))),
            "on {} this does not give B:\n{text}",
            engine.name()
        );
    }
    // An `add` that makes objects would be GUL's addition.
    let mut plan = program.plan(None).map_err(|error| format!("{error:?}"))?;
    plan.push_filters_down();
    for statement in &plan.statements {
        if let gul_plan::Statement::Rule(rule) = statement
            && let gul_plan::Action::Update(update) = &rule.action
        {
            let objects = update.new_nodes.iter().filter(|&&sort| sort == Sort::Object).count();
            ensure!(
                objects == usize::from(update.merge.is_some()),
                "this is no node addition:\n{text}"
            );
            ensure!(
                rule.pattern().conditions.is_empty() && rule.pattern().distinct.is_empty(),
                "this is no plain pattern:\n{text}"
            );
        }
    }
    ensure!(
        ![" per ", " set "].iter().any(|word| text.contains(word)),
        "this is not GOOD:\n{text}"
    );
    Ok(true)
}

fn is_good(statement: &Statement) -> bool {
    matches!(statement, Statement::Rule(rule) if matches!(rule.action, Action::Update(..) | Action::Abstract { .. }))
}

#[test]
fn what_a_good_program_makes_is_derivable() {
    let shares = [
        ("symmetric and changed", 40),
        ("a program", 85),
        ("abstracts", 2),
        ("marks", 10),
        ("strikes", 3),
        ("needs diff", 5),
        ("has records", 3),
        ("has links", 1),
    ];
    check(1000, Made::any, &shares, |made, notes| {
        let (Some(a), Ok(program)) =
            (read(&made.graph), Program::parse("made", &made.rules.join(";")))
        else {
            return Ok(());
        };
        let (budget, mut b) = (&Budget::default(), a.0.clone());
        // Without a commit the ids stay, and so tell which objects are the old ones.
        if gul_executor::run(&program, &mut b, Settings::new(YARDSTICK, budget), &mut drop).is_err()
            || b.nodes().len() > 150
        {
            return Ok(());
        }
        let old: Vec<NodeId> = a.0.nodes_of(Sort::Object).iter().collect();
        let name = |object| a.1[old.binary_search(&object).ok()?].clone();
        let names = b.nodes_of(Sort::Object).iter().map(name).collect();
        let order = gul_isomorphism::automorphisms(&a.0, budget).unwrap().order;
        notes.note("symmetric and changed", order > 1 && b.size() != a.0.size());
        ensure!(derive(&a, &(b, names), notes)?, "it is judged not derivable");
        Ok(())
    });
}

#[test]
fn the_verdict_is_that_of_the_definition() {
    let shares = [
        ("yes", 25),
        ("no", 20),
        ("no, for the way in which they multiply", 3),
        ("yes, by a choice", 10),
        ("abstracts", 1),
    ];
    check(1500, Twisted::any, &shares, |twisted, notes| {
        let (Some(a), Some(b)) = (read(&twisted.a), read(&twisted.b)) else { return Ok(()) };
        let (exists, has_choice) =
            definition::has_extension_morphism(&a.0, &shared(&a, &b), &b.0, &shared(&b, &a));
        notes.note(if exists { "yes" } else { "no" }, true);
        notes.note("yes, by a choice", exists && has_choice);
        ensure!(derive(&a, &b, notes)? == exists, "by the definition the answer is {exists}");
        Ok(())
    });
}
