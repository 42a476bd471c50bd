//! Letting the other threads work ahead of one that must take the results in order.

use std::sync::{Mutex, PoisonError, mpsc};

/// Gives `consume` what `work` makes of each item, in order. `work` must not wait for rayon.
///
/// Whenever the next result is not there, this thread takes an item itself. So it waits only for
/// an item that is being worked on, however busy or small the pool is.
pub(super) fn work_ahead<T: Send, R: Send, Outcome>(
    items: Vec<T>,
    work: impl Fn(T) -> R + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = R>) -> Outcome,
) -> Outcome {
    let count = items.len();
    let queue = Mutex::new(items.into_iter().enumerate());
    let work_on_next = || {
        let (position, item) = queue.lock().unwrap_or_else(PoisonError::into_inner).next()?;
        Some((position, work(item)))
    };
    rayon::in_place_scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 1..count.min(rayon::current_num_threads()) {
            let sender = sender.clone();
            scope.spawn(move |_| {
                while let Some(done) = work_on_next()
                    && sender.send(done).is_ok()
                {}
            });
        }
        drop(sender);
        let mut results: Vec<Option<R>> = (0..count).map(|_| None).collect();
        consume(&mut (0..count).map(|wanted| {
            loop {
                if let Some(result) = results[wanted].take() {
                    return result;
                }
                let done = receiver.try_recv().ok().or_else(work_on_next);
                let done = done.or_else(|| receiver.recv().ok());
                let (position, result) = done.expect("the thread that has the item did not panic");
                results[position] = Some(result);
            }
        }))
    })
}
