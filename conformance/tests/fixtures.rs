//! Every case in `fixtures/` as a test of its own on every engine, or once if it needs none.

use std::process::ExitCode;

use gul_conformance::{ENGINES, Fixture, YARDSTICK, repository_fixtures};
use libtest_mimic::{Arguments, Trial};

fn main() -> ExitCode {
    let trials = match repository_fixtures() {
        Ok(fixtures) => fixtures.iter().flat_map(trials).collect(),
        Err(fault) => {
            eprintln!("error: {fault}");
            return ExitCode::FAILURE;
        }
    };
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn trials(Fixture { file, case }: &Fixture) -> Vec<Trial> {
    if !case.needs_engine() {
        let (name, case) = (format!("conformance::{file}::{}", case.name), case.clone());
        return vec![Trial::test(name, move || Ok(case.check(YARDSTICK, &[])?))];
    }
    let trials = ENGINES.map(|engine| {
        let others: Vec<_> =
            ENGINES.into_iter().filter(|other| other.name() != engine.name()).collect();
        let case = case.clone();
        let name = format!("conformance::{}::{file}::{}", engine.name(), case.name);
        Trial::test(name, move || Ok(case.check(engine, &others)?))
    });
    trials.into()
}
