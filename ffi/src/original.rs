//! `hydrogen_original`: saving without losing what the user's file held.

use crate::block::Block;
use crate::design::parallel_main;
use crate::handle::{self, Kind, Object, Origin};
use crate::network::CNetwork;
use crate::pointers::{input, write_text};
use crate::problem::CProblem;
use crate::status::*;
use core::ffi::{c_char, c_void};
use hydrogen_core::formats::{Original, SizedPipe, is_graphml};

/// A copy of the .inp file that a network was read from.
pub struct COriginal(Original<'static>);

impl Object for COriginal {
    const KIND: Kind = Kind::Original;
}

unsafe fn inp<'t>(text: *const c_char, length: usize) -> Result<&'t [u8]> {
    let text = input(text.cast(), length)?;
    if is_graphml(text) { Err(Error::Status(HYDROGEN_ERROR_FORMAT)) } else { Ok(text) }
}

/// The block that a copy of the `length` bytes of an .inp file needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_original_size(
    text: *const c_char,
    length: usize,
    bytes: *mut usize,
) -> i32 {
    handle::guard(|| {
        let decoded = Original::bytes_needed(inp(text, length)?);
        handle::size::<COriginal>(&[Block::bytes_for::<u8>(length), decoded], bytes)
    })
}

/// Keeps a copy of an .inp file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_original_init(
    memory: *mut c_void,
    bytes: usize,
    text: *const c_char,
    length: usize,
    original: *mut *mut COriginal,
) -> i32 {
    handle::guard(|| {
        let text = inp(text, length)?;
        handle::init(memory, bytes, Origin::Root(0), original, |mut block| {
            let copy = block.take(length, || 0)?;
            copy.copy_from_slice(text);
            Ok(COriginal(Original::new(block.rest(), copy)?))
        })
    })
}

/// Like hydrogen_network_write_inp, and keeps the file's sections that a network does not hold,
/// such as water quality and energy.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_original_write_inp(
    original: *const COriginal,
    network: *const CNetwork,
    text: *mut c_char,
    size: usize,
    length: *mut usize,
) -> i32 {
    handle::read(original, |this, _| {
        let network = &handle::borrow(network)?.network;
        write_text(text, size, length, |out| this.0.write_inp(network, out))
    })
}

/// Writes the file again with the diameter, roughness and status of the problem's sized pipes taken
/// from `design`, and a row for each parallel main. Every other byte stays as it was, in the file's
/// own encoding.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hydrogen_original_write_sized(
    original: *const COriginal,
    problem: *const CProblem,
    design: *const i32,
    links: i32,
    text: *mut c_char,
    size: usize,
    length: *mut usize,
) -> i32 {
    handle::read(original, |this, _| {
        let sizing = handle::borrow(problem)?;
        let (problem, size_of) = (&sizing.problem, sizing.sizes(design, links)?);
        let pipe = |link| problem.sized_link(link, size_of(link)).map(SizedPipe::from);
        let main = |link| parallel_main(problem, link, size_of(link));
        write_text(text, size, length, |out| {
            this.0.write_reinforced(problem.network(), &pipe, &main, out)
        })
    })
}
