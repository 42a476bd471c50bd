//! Working on another thread, while the caller waits without the GIL and looks out for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use gul::Cancel;
use pyo3::prelude::*;

use crate::errors::{Failure, text};
use crate::options::Options;

/// As much as Gul's own threads have: drawing a deep program recurses as parsing it does.
const STACK_BYTES: usize = 64 << 20;
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// How long cancelled work may tidy up before the caller goes on without it. A read from a pipe
/// may never end.
const GRACE: Duration = Duration::from_millis(500);

/// What work is done under.
pub struct Job {
    settings: gul::Options,
    deadline: Option<Instant>,
    cancel: Cancel,
}

impl Job {
    /// With the time that is left.
    pub fn options(&self) -> gul::Options {
        let settings = self.settings.clone();
        match self.deadline {
            Some(deadline) => settings.timeout(deadline.saturating_duration_since(Instant::now())),
            None => settings,
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

pub fn work<T: Send + 'static>(
    py: Python<'_>,
    task: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    work_with(py, &Options::default(), task)
}

pub fn work_with<T: Send + 'static>(
    py: Python<'_>,
    options: &Options,
    task: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let (cancel, notices) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let heard = Arc::clone(&notices);
    let settings = options.settings.clone().cancel(&cancel).on_notice(move |notice| {
        if notice.is_warning() {
            heard.lock().unwrap_or_else(PoisonError::into_inner).push(text(notice));
        }
    });
    let deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let job = Job { settings, deadline, cancel: cancel.clone() };
    let (sender, mut receiver) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        _ = sender.send(catch_unwind(AssertUnwindSafe(|| task(&job))));
    })?;
    let mut wait = |time| {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(time).ok())
    };
    let ended = loop {
        if let Some(ended) = wait(SIGNAL_INTERVAL) {
            break ended;
        }
        if let Err(signal) = py.check_signals() {
            cancel.cancel();
            wait(GRACE);
            return Err(signal);
        }
    };
    let notices = std::mem::take(&mut *notices.lock().unwrap_or_else(PoisonError::into_inner));
    for notice in notices {
        py.import("gul._errors")?.call_method1("warn", (notice,))?;
    }
    Ok(ended.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason is known");
        Err(Failure::other(format!("this is a bug in Gul: {text}")))
    })?)
}
