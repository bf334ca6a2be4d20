//! `hydrogen_skeleton`: the analysis that solvers and problems share.

use crate::handle::{self, Kind, Object, Origin};
use crate::network::CNetwork;
use crate::pointers::output;
use core::ffi::c_void;
use hydrogen_core::hydraulics::Skeleton;

/// The analysis of a finished network's topology. The memory that solving takes depends on it. It
/// never changes, so any number of solvers and problems, on any threads, can share one.
pub struct CSkeleton(pub(crate) Skeleton<'static>);

impl Object for CSkeleton {
    const KIND: Kind = Kind::Skeleton;
}

/// The block that a skeleton of `network` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_skeleton_size(
    network: *const CNetwork,
    bytes: *mut usize,
) -> i32 {
    handle::read(network, |this, _| {
        handle::size::<CSkeleton>(&[Skeleton::bytes_needed(&this.network)], bytes)
    })
}

/// Analyses `network`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_skeleton_init(
    memory: *mut c_void,
    bytes: usize,
    network: *const CNetwork,
    skeleton: *mut *mut CSkeleton,
) -> i32 {
    handle::guard(|| {
        let parent = handle::borrow(network)?;
        handle::init(memory, bytes, Origin::Parent(network.cast()), skeleton, |block| {
            Ok(CSkeleton(Skeleton::new(block.rest(), &parent.network)?))
        })
    })
}

/// Optional, where memory is short: `bytes` gets the length at the start of the skeleton's block
/// that is still in use, about half of it. The rest is yours again. The block must not move.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_skeleton_trim(
    skeleton: *mut CSkeleton,
    bytes: *mut usize,
) -> i32 {
    handle::attempt(skeleton, |this, _, _| {
        output(bytes)?.write(handle::trim(skeleton, (*this).0.bytes_kept()));
        Ok(())
    })
}
