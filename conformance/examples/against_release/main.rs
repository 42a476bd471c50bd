//! Runs generated programs and graphs through the released command and the present one, and
//! compares what they do. The script `conformance/against-release` builds both and starts this.
//!
//! `cases` draws a case, `command` runs it, `comparison` judges the two runs with the help of
//! `corrections`, and `tally` counts what came of all.

mod cases;
mod command;
mod comparison;
mod corrections;
mod inputs;
mod settings;
mod tally;

// The generators of the property tests, with all that they name. Their tests are not built here.
#[allow(dead_code, unused_imports)]
#[path = "../../tests/properties"]
mod properties {
    pub(crate) mod agreement;
    pub(crate) mod dice;
    pub(crate) mod equivalence;
    pub(crate) mod generate;
    pub(crate) mod program;
    pub(crate) mod property;
    pub(crate) mod reference;
    pub(crate) mod scenario;
    pub(crate) mod watch;
}

use std::io;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use properties::{
    agreement, dice, equivalence, generate, program, property, reference, scenario, watch,
};
use quickcheck::Arbitrary;

use cases::Case;
use comparison::{Finding, compare};
use settings::Settings;
use tally::Tally;

const TIME_TO_SHRINK: Duration = Duration::from_secs(20);

fn main() -> ExitCode {
    let settings = match Settings::read() {
        Ok(settings) => settings,
        Err(fault) => {
            eprintln!("error: {fault}\n\n{}", settings::USAGE);
            return ExitCode::from(2);
        }
    };
    match try_all(&settings) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(fault) => {
            eprintln!("error: {fault}");
            ExitCode::from(2)
        }
    }
}

/// Whether the commands agree on cases that were worth trying. It stops at the first difference.
fn try_all(settings: &Settings) -> io::Result<bool> {
    let next = AtomicU64::new(settings.numbers.start);
    let (tally, differing) = (Mutex::new(Tally::default()), Mutex::new(Vec::new()));
    let work = || -> io::Result<()> {
        while differing.lock().unwrap().is_empty() {
            let (number, start) = (next.fetch_add(1, Ordering::Relaxed), Instant::now());
            if !settings.numbers.contains(&number) {
                break;
            }
            let case = Case::draw(settings, number);
            let finding = compare(&case, settings)?;
            tally.lock().unwrap().count(&case, &finding, start.elapsed());
            if let Finding::Different(difference) = finding {
                differing.lock().unwrap().push((case, difference));
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..settings.jobs).map(|_| scope.spawn(work)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker has panicked"))
    })?;

    let tally = tally.into_inner().unwrap();
    println!("{tally}");
    let first = differing.into_inner().unwrap().into_iter().min_by_key(|(case, _)| case.number);
    if let Some((case, difference)) = first {
        let (case, difference) = shrink(case, difference, settings)?;
        report(&case, &difference, settings)?;
        return Ok(false);
    }
    if let Some(lack) = tally.lack(settings.kind.is_none()) {
        println!("no difference, but that shows little: {lack}");
        return Ok(false);
    }
    println!("no difference");
    Ok(true)
}

/// Takes any smaller case on which the commands differ too, until there is none.
fn shrink(
    mut case: Case,
    mut difference: String,
    settings: &Settings,
) -> io::Result<(Case, String)> {
    let start = Instant::now();
    let mut candidates = case.scenario.shrink();
    while let Some(scenario) = candidates.next().filter(|_| start.elapsed() < TIME_TO_SHRINK) {
        let smaller = Case { scenario, ..case };
        if !smaller.outgrows_its_limits()
            && let Finding::Different(found) = compare(&smaller, settings)?
        {
            (case, difference) = (smaller, found);
            candidates = case.scenario.shrink();
        }
    }
    Ok((case, difference))
}

fn report(case: &Case, difference: &str, settings: &Settings) -> io::Result<()> {
    let folder = tempfile::Builder::new().prefix("gul-difference-").tempdir()?.keep();
    let inputs = inputs::write(case, &folder)?;
    println!("case {} ({}) differs: {difference}\n", case.number, case.kind.name);
    println!("Made smaller, its program is\n\n{}\n", case.scenario.program);
    if case.scenario.given.edges.len() < 100 {
        println!("and its graph\n\n{}\n", case.scenario.given);
    }
    println!("To see both runs:\n\n  cd {}", folder.display());
    for call in command::calls(case, &inputs, settings) {
        println!("  {call}");
    }
    println!("\nTo try it again:\n\n  conformance/against-release {}", settings.flags_for(case));
    Ok(())
}
