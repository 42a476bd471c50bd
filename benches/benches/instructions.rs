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
    chain: 1_176, 62_802, 11_094;
    star: 337, 11_931, 12_221;
    cycle: 24_310, 128_331, 11_705;
    clique: 4_478, 29_827, 4_107;
    skewed_chain: 1_191, 15_810, 10_403;
    skewed_star: 323, 9_085, 22_109;
    skewed_cycle: 116_641, 394_311, 11_386;
    skewed_clique: 18_405, 56_612, 7_071;
    selective: 119, 681, 443;
    unselective: 627, 7_479, 1_221;
    negation: 2_896, 36_378, 2_840;
    closure: 23_133, 124_496, 3_487;
    spread: 58_943, 52_717, 8_142;
    flat: 2_889, 19_901, 7_203;
    deep: 6_711, 21_041, 24_634;
    duplicates: 14_701, 35_790, 14_691;
    new_records: 15_398, 65_532, 2_852;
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
