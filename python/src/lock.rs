//! A lock for many readers or one writer, whose wait ends with the job's time or at Ctrl-C.

use std::sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError, TryLockResult};
use std::time::Duration;

use crate::errors::Failure;
use crate::worker::Job;

const POLL_INTERVAL: Duration = Duration::from_millis(1);

pub struct Lock<T> {
    /// All pass through it, and a writer that has to wait does so inside. Otherwise readers that
    /// overlap could keep a writer out for ever.
    turnstile: Mutex<()>,
    content: RwLock<T>,
}

impl<T> Lock<T> {
    pub fn new(content: T) -> Lock<T> {
        Lock { turnstile: Mutex::new(()), content: RwLock::new(content) }
    }

    pub fn read(&self, job: &Job) -> Result<RwLockReadGuard<'_, T>, Failure> {
        drop(poll(job, || self.turnstile.try_lock())?);
        poll(job, || self.content.try_read())
    }

    pub fn write(&self, job: &Job) -> Result<RwLockWriteGuard<'_, T>, Failure> {
        let _inside = poll(job, || self.turnstile.try_lock())?;
        poll(job, || self.content.try_write())
    }
}

/// Polls, since a run that is cancelled or runs out of time while it waits must not start.
fn poll<G>(job: &Job, attempt: impl Fn() -> TryLockResult<G>) -> Result<G, Failure> {
    while !job.is_cancelled() {
        match attempt() {
            Ok(guard) => return Ok(guard),
            Err(TryLockError::WouldBlock) if job.is_overdue() => {
                let message = "the time limit was reached while another run held the graph";
                return Err(Failure::gave_up(message.into()));
            }
            Err(TryLockError::WouldBlock) => std::thread::sleep(POLL_INTERVAL),
            Err(TryLockError::Poisoned(_)) => {
                return Err(Failure::other("a bug in Gul has damaged this graph".into()));
            }
        }
    }
    Err(Failure::other("interrupted".into()))
}
