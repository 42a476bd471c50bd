//! Trying a claim on many cases, and making sure that they were worth trying.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::{Duration, Instant};

use gul_conformance::Verdict;
use quickcheck::{Arbitrary, Gen, QuickCheck, TestResult, Testable};

const USUAL_SEED: u64 = 2001;
/// Bounds the length of arbitrary strings.
const SIZE: usize = 8;
/// Shrinking starts only once a test has failed, so the clock decides no verdict.
const TIME_TO_SHRINK: Duration = Duration::from_secs(30);

/// What made one case interesting.
#[derive(Default)]
pub(crate) struct Notes(Vec<&'static str>);

impl Notes {
    pub(crate) fn note(&mut self, what: &'static str, holds: bool) {
        if holds && !self.0.contains(&what) {
            self.0.push(what);
        }
    }
}

/// Tries `claim` on that many `cases` from `generate`. Each of `shares` is a note, and the least
/// percentage of the cases that must have it.
pub(crate) fn check<T: Arbitrary + Display>(
    cases: u64,
    generate: fn(&mut Gen) -> T,
    shares: &[(&str, u64)],
    claim: fn(&T, &mut Notes) -> Verdict,
) {
    let (seed, cases) = (setting("GUL_SEED", USUAL_SEED), cases * setting("GUL_EFFORT", 1));
    let tally = Rc::default();
    let outcome = QuickCheck::new()
        .rng(Gen::from_size_and_seed(SIZE, seed))
        .tests(cases)
        .max_tests(cases)
        .quicktest(Property { generate, claim, tally: Rc::clone(&tally) });
    assert!(matches!(outcome, Ok(passed) if passed == cases), "failed with GUL_SEED={seed}");
    let tally = tally.take();
    println!("of {cases} cases: {tally:?}");
    for &(note, least) in shares {
        let count = tally.get(note).copied().unwrap_or(0);
        assert!(count * 100 >= least * cases, "only {count} of {cases} cases: {note}");
    }
}

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| {
        text.parse().unwrap_or_else(|_| panic!("{name} must be a number, and is {text:?}"))
    })
}

struct Property<T> {
    generate: fn(&mut Gen) -> T,
    claim: fn(&T, &mut Notes) -> Verdict,
    tally: Rc<RefCell<BTreeMap<&'static str, u64>>>,
}

enum Failure {
    Wrong(String),
    Panic,
}

impl<T: Arbitrary + Display> Property<T> {
    fn failure(&self, case: &T, notes: &mut Notes) -> Option<Failure> {
        catch_unwind(AssertUnwindSafe(|| (self.claim)(case, notes)))
            .map_or(Some(Failure::Panic), |verdict| verdict.err().map(Failure::Wrong))
    }

    /// Takes any smaller case that fails in the same way, until there is none.
    fn shrink(&self, mut case: T, mut failure: Failure) -> (T, Failure) {
        let (start, kind) = (Instant::now(), std::mem::discriminant(&failure));
        let has_time = |_: &T| start.elapsed() < TIME_TO_SHRINK;
        while let Some(smaller) = case.shrink().take_while(has_time).find_map(|smaller| {
            let failure = self.failure(&smaller, &mut Notes::default())?;
            (std::mem::discriminant(&failure) == kind).then_some((smaller, failure))
        }) {
            (case, failure) = smaller;
        }
        (case, failure)
    }
}

impl<T: Arbitrary + Display> Testable for Property<T> {
    fn result(&self, dice: &mut Gen) -> TestResult {
        let (case, mut notes) = ((self.generate)(dice), Notes::default());
        let Some(failure) = self.failure(&case, &mut notes) else {
            let mut tally = self.tally.borrow_mut();
            notes.0.into_iter().for_each(|note| *tally.entry(note).or_default() += 1);
            return TestResult::passed();
        };
        match self.shrink(case, failure) {
            (case, Failure::Wrong(fault)) => println!("{fault}\n\n{case}"),
            (case, Failure::Panic) => println!("{case}"),
        }
        TestResult::failed()
    }
}

/// `items` without each half, then without each quarter, and so on down to single items.
pub(crate) fn with_fewer<T: Clone>(items: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    let len = items.len();
    let widths = std::iter::successors(Some(len.div_ceil(2).max(1)), |&width| {
        (width > 1).then_some(width / 2)
    });
    widths
        .flat_map(move |width| (0..len).step_by(width).map(move |start| (start, start + width)))
        .map(move |(start, end)| [&items[..start], &items[end.min(len)..]].concat())
}
