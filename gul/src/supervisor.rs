//! Running work on a pool of threads, while the calling thread watches the limits.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use gul_diagnostic::Diagnostic;
use gul_graph::{Budget, Stop};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Options, Result};

/// Room for the deepest program that the parser lets through. Untouched pages cost nothing.
const STACK_BYTES: usize = 64 << 20;
/// More threads than this only cost memory.
const MOST_THREADS: usize = 1024;
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

pub(crate) fn supervise<T: Send>(
    options: &Options,
    work: impl FnOnce(&Budget) -> Result<T> + Send,
) -> Result<T> {
    let pool = pool(options.threads.min(MOST_THREADS))?;
    let budget = &options.max_memory.map_or_else(Budget::default, Budget::with_memory_limit);
    if options.timeout.is_none() && options.max_memory.is_none() && options.cancel.is_none() {
        return pool.install(|| work(budget));
    }
    let start = Instant::now();
    let watch = || breach(options, start).into_iter().for_each(|stop| budget.stop(stop));
    watch();
    let (sender, receiver) = mpsc::channel();
    let result = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(work(budget))));
        loop {
            match receiver.recv_timeout(WATCH_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => watch(),
                done => return done,
            }
        }
    });
    result.expect("the scope passes on the panic of a worker that sent nothing")
}

/// As [`supervise`], for work that makes notes and warnings. These are announced even if it fails.
pub(crate) fn supervise_files<T: Send>(
    options: &Options,
    work: impl FnOnce(&Budget, &mut Vec<Diagnostic>) -> Result<T, gul_formats::Error> + Send,
) -> Result<(T, Vec<crate::Diagnostic>)> {
    let mut notices = Vec::new();
    let result = supervise(options, |budget| work(budget, &mut notices).map_err(Error::of_formats));
    let notices = notices.into_iter().map(|notice| options.announce(notice)).collect();
    Ok((result?, notices))
}

fn breach(options: &Options, start: Instant) -> Option<Stop> {
    let in_use = || memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
    if options.cancel.as_ref().is_some_and(|cancel| cancel.is_cancelled()) {
        Some(Stop::Interrupted)
    } else if options.timeout.is_some_and(|timeout| start.elapsed() >= timeout) {
        Some(Stop::Timeout)
    } else {
        options.max_memory.filter(|&limit| in_use() > limit).map(|_| Stop::Memory)
    }
}

/// A pool that no other call is using, so that a long run never holds up a short one.
fn pool(threads: usize) -> Result<Arc<ThreadPool>> {
    type Pools = BTreeMap<(u32, usize), Vec<Arc<ThreadPool>>>;
    static POOLS: Mutex<Pools> = Mutex::new(BTreeMap::new());
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    // A forked process inherits the pools, but not their threads.
    let pools = pools.entry((std::process::id(), threads)).or_default();
    if let Some(idle) = pools.iter().find(|pool| Arc::strong_count(pool) == 1) {
        return Ok(Arc::clone(idle));
    }
    let builder = ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .thread_name(|index| format!("gul-{index}"));
    let failure = |cause| {
        Error::invalid(
            Diagnostic::error(format!("cannot start the threads: {cause}"))
                .help("ask for fewer with `--threads`")
                .because(cause),
        )
    };
    let pool = Arc::new(builder.build().map_err(failure)?);
    pools.push(Arc::clone(&pool));
    Ok(pool)
}
