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
    chain: 634, 63_406, 15_287;
    star: 198, 11_978, 16_838;
    cycle: 13_771, 128_861, 18_304;
    clique: 4_039, 29_997, 6_540;
    skewed_chain: 717, 15_938, 14_326;
    skewed_star: 191, 9_143, 30_776;
    skewed_cycle: 106_954, 396_127, 17_696;
    skewed_clique: 15_811, 56_818, 11_334;
    selective: 118, 689, 533;
    unselective: 517, 7_536, 1_657;
    negation: 1_647, 42_690, 4_325;
    closure: 6_694, 28_076, 4_566;
    spread: 74_520, 60_539, 10_144;
    flat: 2_695, 21_019, 7_102;
    deep: 5_598, 21_687, 24_650;
    duplicates: 12_092, 36_988, 14_732;
    new_records: 12_553, 64_760, 2_800;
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
