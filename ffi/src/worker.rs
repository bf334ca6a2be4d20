//! `hydrogen_worker`: carrying out a search, on one thread or on several.

use crate::handle::{self, Kind, Object, Origin};
use crate::pointers::output;
use crate::search::CSearch;
use crate::status::*;
use core::ffi::c_void;
use core::mem::MaybeUninit;
use hydrogen_core::sizing::{Turn, Worker};

/// The hydraulics and models that one thread of a search works with.
pub struct CWorker(MaybeUninit<Worker<'static>>);

impl CWorker {
    fn worker(&mut self) -> &mut Worker<'static> {
        // SAFETY: there is no handle until `hydrogen_worker_init` has filled it.
        unsafe { self.0.assume_init_mut() }
    }
}

impl Object for CWorker {
    const KIND: Kind = Kind::Worker;
}

fn steps(max_steps: i64) -> Result<u64> {
    u64::try_from(max_steps).map_err(|_| Error::bad_value("max_steps must not be negative"))
}

/// The block that a worker of `search` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_worker_size(search: *const CSearch, bytes: *mut usize) -> i32 {
    handle::read(search, |this, _| {
        handle::size::<CWorker>(&[Worker::bytes_needed(&this.search)], bytes)
    })
}

/// Makes a worker for `search`, and no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_worker_init(
    memory: *mut c_void,
    bytes: usize,
    search: *const CSearch,
    worker: *mut *mut CWorker,
) -> i32 {
    handle::read(search, |parent, _| {
        handle::init_in_place(
            memory,
            bytes,
            Origin::Parent(search.cast()),
            worker,
            |place, block| {
                Worker::new_in(&mut (*place.as_mut_ptr()).0, block.rest(), &parent.search)?;
                Ok(())
            },
        )
    })
}

/// Searches with a worker for about `max_steps`, each about as long as a hydraulic solve. `outcome`
/// gets HYDROGEN_RUNNING or HYDROGEN_FINISHED, or with several workers HYDROGEN_WAITING.
///
/// With 0 steps it only takes what the worker has found and gives it a task. Threads share a search
/// by making that call under a lock, and hydrogen_worker_run outside it. The search is over when
/// every worker has been told HYDROGEN_FINISHED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_search_run(
    search: *mut CSearch,
    worker: *mut CWorker,
    max_steps: i64,
    outcome: *mut i32,
) -> i32 {
    handle::update(search, |this, _, _| {
        handle::with(worker, |hand| {
            let hand = (*hand).worker();
            if handle::parent(worker) != search.cast_const().cast() {
                let reason = "the worker belongs to another search";
                return Err(Error::Reason(HYDROGEN_ERROR_BAD_HANDLE, reason));
            }
            let (max_steps, outcome) = (steps(max_steps)?, output(outcome)?);
            this.has_begun = true;
            let is_over = max_steps > 0 && this.search.run(hand, max_steps);
            outcome.write(
                match if is_over { Turn::Finished } else { this.search.exchange(hand) } {
                    Turn::Work => HYDROGEN_RUNNING,
                    Turn::Wait => HYDROGEN_WAITING,
                    Turn::Finished => HYDROGEN_FINISHED,
                },
            );
            Ok(())
        })
    })
}

/// Works on the task that hydrogen_search_run gave the worker, for about `max_steps` or until it is
/// done. It does not touch the search, so it needs no lock.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_worker_run(worker: *mut CWorker, max_steps: i64) -> i32 {
    handle::update(worker, |this, _, _| steps(max_steps).map(|steps| _ = this.worker().work(steps)))
}
