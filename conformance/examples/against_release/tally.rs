//! What came of the cases, so that a run that tried nothing does not pass for a proof.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use crate::cases::Case;
use crate::comparison::Finding;

/// With fewer cases than this, the shares are left to chance.
const ENOUGH: u64 = 200;

#[derive(Default)]
pub(crate) struct Tally {
    kinds: BTreeMap<&'static str, Counts>,
    all: Counts,
}

#[derive(Default)]
struct Counts {
    cases: u64,
    gave_rows: u64,
    changed: u64,
    failed: u64,
    ill_formed: u64,
    corrected: u64,
    undecided: u64,
    redrawn: u64,
    time: Duration,
}

impl Tally {
    pub(crate) fn count(&mut self, case: &Case, finding: &Finding, time: Duration) {
        for counts in [self.kinds.entry(case.kind.name).or_default(), &mut self.all] {
            counts.cases += 1;
            counts.redrawn += case.redrawn;
            counts.time += time;
            match *finding {
                Finding::Done { has_rows, has_changed, is_corrected } => {
                    counts.gave_rows += u64::from(has_rows);
                    counts.changed += u64::from(has_changed);
                    counts.corrected += u64::from(is_corrected);
                }
                Finding::Failed => counts.failed += 1,
                Finding::IllFormed => counts.ill_formed += 1,
                Finding::Undecided => counts.undecided += 1,
                Finding::Different(_) => {}
            }
        }
    }

    /// Why the cases were not worth trying. Only a mixture of all kinds must have every outcome.
    pub(crate) fn lack(&self, is_mixture: bool) -> Option<&'static str> {
        let Counts { cases, gave_rows, changed, failed, undecided, redrawn, .. } = self.all;
        let (are_enough, is_below) =
            (cases >= ENOUGH, |count, percent| count * 100 < cases * percent);
        let lacks = [
            (!is_below(undecided, 1), "the release did not finish 1% of the cases or more"),
            (
                are_enough && is_below(gave_rows + changed, 25),
                "few cases gave rows or changed the graph",
            ),
            (are_enough && is_mixture && is_below(gave_rows, 40), "few cases gave rows"),
            (are_enough && is_mixture && is_below(changed, 15), "few cases changed the graph"),
            (are_enough && is_mixture && is_below(failed, 2), "few cases met an error"),
            (are_enough && is_mixture && !is_below(redrawn, 10), "many cases outgrew their limits"),
        ];
        lacks.into_iter().find(|lack| lack.0).map(|lack| lack.1)
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heads = [
            "cases",
            "gave rows",
            "changed",
            "failed alike",
            "ill-formed",
            "corrected",
            "undecided",
            "redrawn",
            "seconds",
        ];
        writeln!(f, "{:20}  {}", "kind", heads.join("  "))?;
        for (name, it) in self.kinds.iter().chain([(&"all", &self.all)]) {
            let seconds = it.time.as_secs();
            let counts = [
                it.cases,
                it.gave_rows,
                it.changed,
                it.failed,
                it.ill_formed,
                it.corrected,
                it.undecided,
                it.redrawn,
                seconds,
            ];
            write!(f, "{name:20}")?;
            for (head, count) in heads.iter().zip(counts) {
                write!(f, "  {count:0$}", head.len())?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
