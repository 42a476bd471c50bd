//! The instructions that each case takes on each engine, held to a limit.
//!
//! The limits stand here and not in a saved baseline, so that they hold on a fresh machine too.

#![expect(missing_docs, reason = "the harness makes public items")]

use gul_benches::{Answer, CASES, Case, Contender, Trial};
use iai_callgrind::{
    Callgrind, EventKind, LibraryBenchmarkConfig, library_benchmark, library_benchmark_group, main,
};

/// By how many percent a case may exceed its count in the table.
const TOLERANCE: u64 = 15;

/// Makes a benchmark of each count in a table.
macro_rules! counts {
    ($($case:ident: $indexed:literal, $bitset:literal, $naive:literal;)*) => {
        const _: () = assert!([$($naive),*].len() == CASES.len(), "each case needs a row");
        counts!(indexed, Indexed, 1, $($case $indexed)*);
        counts!(bitset, Bitset, 1, $($case $bitset)*);
        counts!(naive, Naive, 0, $($case $naive)*);
    };
    ($function:ident, $contender:ident, $size:literal, $($case:ident $count:literal)*) => {
        #[library_benchmark(setup = prepare)]
        $(#[bench::$case(args = (stringify!($case), $size), config = limit($count))])*
        fn $function(mut trial: Trial) -> (Answer, Trial) {
            // Handing the trial back keeps the freeing of its graph out of the count.
            (trial.run(Contender::$contender), trial)
        }
    };
}

// Thousands of instructions on x86-64: indexed and bitset at the middle size, and naive at the
// smallest. `benches/count --table` prints fresh rows.
counts! {
    chain: 1_217, 63_684, 11_759;
    star: 348, 12_066, 12_954;
    cycle: 24_776, 130_101, 12_286;
    clique: 4_539, 30_068, 4_301;
    skewed_chain: 1_228, 15_912, 11_026;
    skewed_star: 333, 9_131, 23_509;
    skewed_cycle: 118_139, 395_668, 11_957;
    skewed_clique: 18_571, 56_799, 7_404;
    selective: 120, 684, 470;
    unselective: 638, 7_572, 1_292;
    negation: 2_955, 36_587, 3_011;
    closure: 24_069, 123_745, 3_699;
    spread: 57_748, 53_755, 8_636;
    flat: 2_896, 19_969, 7_179;
    deep: 6_636, 20_885, 24_531;
    duplicates: 14_442, 35_244, 14_657;
    new_records: 15_292, 65_454, 2_863;
}

fn prepare(name: &str, size: usize) -> Trial {
    let case = Case::named(name);
    Trial::new(case, case.sizes[size])
}

fn limit(thousands: u64) -> LibraryBenchmarkConfig {
    let most = thousands * 1000 * (100 + TOLERANCE) / 100;
    let mut callgrind = Callgrind::with_args(["--cache-sim=no"]);
    callgrind.format([EventKind::Ir]).hard_limits([(EventKind::Ir, most)]);
    LibraryBenchmarkConfig::default().tool(callgrind).clone()
}

library_benchmark_group!(name = engines; benchmarks = indexed, bitset, naive);
main!(library_benchmark_groups = engines);
