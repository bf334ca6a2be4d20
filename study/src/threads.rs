//! Work on several threads, of which one that panics stops the rest.

use crate::error::{Error, ErrorKind, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};

/// How many threads can run at once.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, std::num::NonZero::get)
}

/// Calls `work` on each item at once: on this thread for the first, and on new ones for the others.
/// If the system grants fewer threads, the last items are dropped, so work must be shared out as it
/// goes.
///
/// A panic sets the flag that `work` is given, upon which the other calls must return. The result is
/// then an [`ErrorKind::Internal`].
pub fn run_each<T: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T, &AtomicBool) + Sync,
) -> Result {
    let has_panicked = AtomicBool::new(false);
    let work = &|item| {
        if catch_unwind(AssertUnwindSafe(|| work(item, &has_panicked))).is_err() {
            has_panicked.store(true, Ordering::Relaxed);
        }
    };
    let mut items = items.into_iter();
    let first = items.next();
    std::thread::scope(|scope| {
        for item in items {
            if std::thread::Builder::new().spawn_scoped(scope, move || work(item)).is_err() {
                break;
            }
        }
        first.map(work);
    });
    match has_panicked.into_inner() {
        true => Err(Error::new(
            ErrorKind::Internal,
            "a worker thread panicked, which is a bug in HydroGen",
        )),
        false => Ok(()),
    }
}
