//! Ctrl-C during work that has released the GIL. Python runs its signal handlers only when its
//! main thread asks.

use crate::errors::Result;
use hydrogen_study::{Error, ErrorKind, Monitor};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// How often to ask. Each time may wait 5 ms for another thread to give up the GIL.
const INTERVAL: Duration = Duration::from_millis(100);

/// The usual stack of a main thread, on which the command does the same work.
const STACK_BYTES: usize = 8 << 20;

fn check_signals() -> PyResult<()> {
    // A daemon thread may outlive the interpreter.
    Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()))
}

/// Lets a loop on the caller's thread ask as often as it likes.
pub struct Signals(Instant);

impl Signals {
    pub fn new() -> Self {
        Self(Instant::now())
    }

    /// Fails with what a signal handler has raised.
    pub fn check(&mut self) -> PyResult<()> {
        if self.0.elapsed() >= INTERVAL {
            check_signals()?;
            self.0 = Instant::now();
        }
        Ok(())
    }
}

struct Cancellation(AtomicBool);

impl Monitor for Cancellation {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs `work` on a thread of its own, and cancels it if a signal handler raises. It returns what
/// `work` then gave, and what was raised.
pub fn watch<T: Send>(
    py: Python,
    work: impl FnOnce(&dyn Monitor) -> T + Send,
) -> Result<(T, Option<PyErr>)> {
    let cancellation = &Cancellation(AtomicBool::new(false));
    py.detach(|| {
        std::thread::scope(|scope| {
            let (sender, receiver) = channel();
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let worker = thread
                .spawn_scoped(scope, move || sender.send(work(cancellation)).is_ok())
                .map_err(PyErr::from)?;
            let mut raised = None;
            loop {
                match receiver.recv_timeout(INTERVAL) {
                    Ok(result) => return Ok((result, raised)),
                    Err(RecvTimeoutError::Timeout) if raised.is_none() => {
                        raised = check_signals().err();
                        cancellation.0.store(raised.is_some(), Ordering::Relaxed);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
            // Joining keeps the scope from passing the panic on.
            drop(worker.join());
            let message = "a thread panicked, which is a bug in HydroGen";
            Err(Error::new(ErrorKind::Internal, message).into())
        })
    })
}
