//! Telling a caller how far loading has come.

use std::fmt;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

/// Is told how many bytes of the inputs have been read, and how many there are.
#[derive(Clone)]
pub struct Progress(pub Arc<dyn Fn(u64, u64) + Send + Sync>);

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Progress").finish_non_exhaustive()
    }
}

/// The bytes read from all sources, by all threads.
pub(crate) struct Meter {
    progress: Progress,
    /// Held during a call, so that the calls come in order.
    read: Mutex<u64>,
    total: u64,
}

impl Meter {
    pub(crate) fn new(progress: Progress, total: u64) -> Meter {
        Meter { progress, read: Mutex::new(0), total }
    }
}

/// A reader whose bytes count.
pub(crate) struct Metered<R>(pub(crate) R, pub(crate) Arc<Meter>);

impl<R: Read> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Metered(reader, meter) = self;
        let count = reader.read(buffer)?;
        let mut read = meter.read.lock().unwrap_or_else(PoisonError::into_inner);
        // A file may grow while it is read.
        *read = meter.total.min(*read + count as u64);
        (meter.progress.0)(*read, meter.total);
        Ok(count)
    }
}
