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
    chain: 409, 515, 14_050;
    star: 127, 456, 15_481;
    cycle: 12_725, 38_954, 17_774;
    clique: 4_039, 6_051, 6_400;
    skewed_chain: 475, 889, 13_157;
    skewed_star: 131, 454, 27_981;
    skewed_cycle: 106_954, 168_832, 17_080;
    skewed_clique: 15_811, 22_278, 11_015;
    selective: 118, 191, 533;
    unselective: 517, 1_206, 1_552;
    negation: 1_647, 6_015, 4_218;
    closure: 5_198, 7_875, 4_441;
    spread: 69_572, 58_277, 10_144;
    flat: 2_695, 6_646, 7_102;
    deep: 5_511, 8_010, 24_650;
    duplicates: 12_092, 12_010, 14_732;
    new_records: 9_079, 18_052, 2_800;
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
