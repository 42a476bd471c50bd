//! Calling the Parquet library on bytes that may be damaged, where it sometimes panics.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use gul_diagnostic::Diagnostic;
use parquet::errors::{ParquetError, Result};

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, whose failure or panic is a fault of the file that `place` names.
pub(super) fn guarded<T>(
    place: impl FnOnce() -> String,
    decode: impl FnOnce() -> Result<T>,
) -> Result<T, Diagnostic> {
    static HUSH: Once = Once::new();
    // Every other panic still reaches the hook that was there.
    HUSH.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                report(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    let cause = match outcome {
        Ok(Ok(decoded)) => return Ok(decoded),
        Ok(Err(cause)) => cause,
        Err(_) => inconsistent("its encoding is inconsistent"),
    };
    let reason = match &cause {
        ParquetError::General(reason) => reason.clone(),
        cause => cause.to_string(),
    };
    let message =
        format!("{}: damaged, or not Parquet that Gul reads: {}", place(), reason.escape_debug());
    Err(Diagnostic::error(message)
        .help("copy or write the file again, with snappy, zstd, gzip or no compression")
        .because(cause))
}

pub(super) fn inconsistent(cause: &str) -> ParquetError {
    ParquetError::General(cause.to_owned())
}
