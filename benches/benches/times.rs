//! The time of each case at each size, with the engines side by side.

use std::cell::LazyCell;
use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode};
use gul_benches::{CASES, Contender, Trial};

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .sample_size(10)
        .nresamples(10_000)
        .configure_from_args();
    for case in CASES {
        let mut group = criterion.benchmark_group(format!("{}/{}", case.group, case.name));
        group.sampling_mode(SamplingMode::Flat);
        for size in case.sizes {
            // Made on first use, so that a filter skips the preparation too.
            let trial = LazyCell::new(|| Trial::checked(case, size));
            for &contender in Contender::at(case, size) {
                group.bench_function(
                    BenchmarkId::new(contender.engine().name(), size),
                    |bencher| {
                        let trial: &Trial = &trial;
                        let run = |copy: &mut Trial| copy.run(contender);
                        bencher.iter_batched_ref(|| trial.clone(), run, BatchSize::PerIteration);
                    },
                );
            }
        }
        group.finish();
    }
    criterion.final_summary();
}
