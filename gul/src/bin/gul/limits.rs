//! Time, memory and Ctrl-C, for a whole command.
//!
//! The library stops by itself when it next polls. A few steps cannot poll, such as one large sort
//! or a read from a silent pipe, so a guard ends the process if a stop takes too long. That is safe
//! while nothing is being written.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use gul::{Cancel, Options};
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::arguments::Work;
use crate::cgroup;
use crate::failure::{self, Exit};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);
/// How long the library gets to stop in good order.
const GRACE: Duration = Duration::from_millis(300);

pub(crate) struct Limits {
    options: Options,
    lifted: Options,
    deadline: Option<Instant>,
    /// Held by the guard while it ends the process.
    is_guarded: Arc<Mutex<bool>>,
}

impl Limits {
    /// Starts the clock.
    pub(crate) fn start(work: &Work) -> Limits {
        let deadline = work.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let max_memory = work.memory_limit();
        let cancel = Cancel::new();
        let switch = cancel.clone();
        // Without a handler Ctrl-C still ends the process, only less tidily.
        _ = ctrlc::set_handler(move || switch.cancel());
        let options = work.options().max_memory(max_memory).cancel(&cancel);
        let is_guarded = Arc::new(Mutex::new(true));
        let guarded = Arc::clone(&is_guarded);
        std::thread::spawn(move || guard(&cancel, deadline, max_memory, &guarded));
        Limits { options, lifted: work.options(), deadline, is_guarded }
    }

    /// The options for the next call of the library, with the time that is left.
    pub(crate) fn options(&self) -> Options {
        match self.deadline {
            Some(deadline) => {
                self.options.clone().timeout(deadline.saturating_duration_since(Instant::now()))
            }
            None => self.options.clone(),
        }
    }

    /// The options for a call that neither a limit nor Ctrl-C may stop.
    pub(crate) fn lifted(&self) -> Options {
        self.lifted.clone()
    }

    /// Leaves stopping to the library, which takes away a half-written file.
    pub(crate) fn start_writing(&self) {
        *self.is_guarded.lock().unwrap_or_else(PoisonError::into_inner) = false;
    }
}

impl Work {
    /// The engine and the threads, with no limit yet.
    pub(crate) fn options(&self) -> Options {
        Options::new()
            .engine(self.engine.unwrap_or_default())
            .threads(self.threads.map_or(0, usize::from))
            .on_notice(failure::show)
    }

    pub(crate) fn memory_limit(&self) -> usize {
        self.max_memory.unwrap_or_else(default_memory)
    }
}

fn guard(cancel: &Cancel, deadline: Option<Instant>, max_memory: usize, is_guarded: &Mutex<bool>) {
    let mut first_seen = None;
    loop {
        std::thread::sleep(WATCH_INTERVAL);
        let memory = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        let (exit, message) = if cancel.is_cancelled() {
            (Exit::Interrupted, "error: interrupted")
        } else if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            (Exit::GaveUp, "error: the time limit was reached\n  = help: `--timeout` sets it")
        } else if memory > max_memory {
            (Exit::GaveUp, "error: the memory limit was reached\n  = help: `--max-memory` sets it")
        } else {
            first_seen = None;
            continue;
        };
        let is_overdue = first_seen.get_or_insert_with(Instant::now).elapsed() > GRACE
            || memory / 9 > max_memory / 8;
        let guarded = is_guarded.lock().unwrap_or_else(PoisonError::into_inner);
        if is_overdue && *guarded {
            failure::tell(message);
            std::process::exit(exit as i32);
        }
    }
}

/// 80% of the machine's memory, or of what the process's control groups allow if that is less.
fn default_memory() -> usize {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    let machine = system.map(|system| system.total_memory()).ok();
    let known = [machine, cgroup::memory_limit(Path::new("/"))];
    let total = known.into_iter().flatten().filter(|&bytes| bytes > 0).min();
    total.and_then(|bytes| (bytes / 5 * 4).try_into().ok()).unwrap_or(usize::MAX)
}
