//! Ctrl-C: the first asks for an orderly end, and the second ends the process.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C only sets [`is_requested`].
pub fn catch() {
    // Without a handler Ctrl-C ends the process as usual, which is no reason not to search.
    let _ = ctrlc::set_handler(|| {
        if IS_REQUESTED.swap(true, Ordering::Relaxed) {
            // As shells report an interrupt.
            std::process::exit(130);
        }
    });
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::Relaxed)
}
