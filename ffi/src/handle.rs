//! Handles. A block starts with a [`Header`], then holds the object, then the object's buffers.
//!
//! An object borrows the one it was made from, its parent, for as long as C likes. So each header
//! has a stamp that changes with its object, and the stamp that its parent had. Nothing is touched
//! unless the stamps agree all the way up, which is what makes the `'static` borrows sound.

use crate::pointers::{self, output};
use crate::status::*;
use crate::value::IndexBase;
use core::ffi::c_void;
use core::fmt::{self, Write};
use core::mem::MaybeUninit;
use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};
use core::{ptr, slice};

const ALIGNMENT: usize = HYDROGEN_ALIGNMENT as usize;
/// Every object has room for a message, so a microcontroller's are cut shorter.
const MESSAGE_BYTES: usize = if cfg!(target_os = "none") { 95 } else { 255 };
/// Mixed with a header's address, so that a copy of a block is not taken for an object.
const SEAL: usize = 0x4879_6447;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Kind {
    Network,
    Generator,
    Metrics,
    Skeleton,
    Solver,
    Problem,
    Evaluator,
    Search,
    Worker,
    Original,
}

/// What a handle stands for.
pub(crate) trait Object: Sized + 'static {
    const KIND: Kind;
}

/// Only reached field by field: a thread may write the report while others read the rest.
#[repr(C, align(8))]
struct Header {
    seal: usize,
    kind: u8,
    is_poisoned: bool,
    base: IndexBase,
    bytes: usize,
    stamp: usize,
    parent: *const Header,
    parent_stamp: usize,
    report: Report,
}

/// How the last call that could change an object ended.
pub(crate) struct Report {
    pub(crate) status: i32,
    pub(crate) location: i32,
    message: heapless::String<MESSAGE_BYTES, u8>,
}

impl Report {
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn explain(&mut self, status: i32, cause: &dyn fmt::Display) -> Error {
        // A long message is cut short.
        let _ = write!(self, "{cause}");
        Error::Explained(status)
    }

    fn record(&mut self, error: Error) {
        self.status = error.status();
        match error {
            Error::Reason(_, reason) => _ = self.write_str(reason),
            Error::Network(cause) => _ = self.explain(self.status, &cause),
            Error::Status(_) | Error::Explained(_) => {}
        }
    }
}

impl Write for Report {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|letter| self.message.push(letter)).map_err(|_| fmt::Error)
    }
}

/// A value that no other object has had, and that stray data is unlikely to have.
fn new_stamp() -> usize {
    static COUNT: AtomicUsize = AtomicUsize::new(1);
    #[cfg(target_has_atomic = "ptr")]
    let count = COUNT.fetch_add(1, Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    let count = COUNT.load(Ordering::Relaxed);
    #[cfg(not(target_has_atomic = "ptr"))]
    COUNT.store(count.wrapping_add(1), Ordering::Relaxed);
    count.wrapping_mul(0x9e37_79b9)
}

/// Runs the body of an entry point, and keeps a panic from reaching C where that is possible.
#[inline(always)]
pub(crate) fn guard(body: impl FnOnce() -> Result) -> i32 {
    #[cfg(panic = "unwind")]
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(body))
        .unwrap_or(Err(Error::Status(HYDROGEN_ERROR_INTERNAL)));
    #[cfg(not(panic = "unwind"))]
    let result = body();
    result.map_or_else(Error::status, |()| HYDROGEN_OK)
}

unsafe fn header_of(handle: *const c_void) -> Result<*mut Header> {
    let header = handle.cast::<Header>().cast_mut();
    if header.is_null() {
        Err(Error::Status(HYDROGEN_ERROR_NULL))
    } else if header.is_aligned() && (*header).seal == SEAL ^ header.addr() {
        Ok(header)
    } else {
        Err(Error::Status(HYDROGEN_ERROR_BAD_HANDLE))
    }
}

/// The header of an object that is fit for use.
#[inline(never)]
unsafe fn resolve(handle: *const c_void, kind: Kind) -> Result<*mut Header> {
    let header = header_of(handle)?;
    if (*header).kind != kind as u8 {
        return Err(Error::Status(HYDROGEN_ERROR_BAD_HANDLE));
    }
    let mut link = header.cast_const();
    loop {
        if (*link).is_poisoned {
            return Err(Error::Status(HYDROGEN_ERROR_INTERNAL));
        }
        let parent = (*link).parent;
        if parent.is_null() {
            return Ok(header);
        }
        if header_of(parent.cast()).is_err() || (*parent).stamp != (*link).parent_stamp {
            return Err(Error::Status(HYDROGEN_ERROR_STALE));
        }
        link = parent;
    }
}

unsafe fn object<T>(header: *mut Header) -> *mut T {
    const { assert!(align_of::<T>() <= ALIGNMENT) };
    header.add(1).cast()
}

pub(crate) unsafe fn report<'a>(handle: *const c_void) -> Result<&'a Report> {
    header_of(handle).map(|header| &(*header).report)
}

/// An object for reading, for as long as it keeps its stamp.
pub(crate) unsafe fn borrow<T: Object>(handle: *const T) -> Result<&'static T> {
    resolve(handle.cast(), T::KIND).map(|header| &*object(header))
}

/// The parent of a checked handle.
pub(crate) unsafe fn parent<T: Object>(handle: *const T) -> *const c_void {
    (*handle.cast::<Header>()).parent.cast()
}

/// The index base of a checked handle.
pub(crate) unsafe fn index_base<T: Object>(handle: *const T) -> IndexBase {
    (*handle.cast::<Header>()).base
}

/// A call that only reads. It leaves no message, so threads can make such calls at once.
#[inline(always)]
pub(crate) unsafe fn read<T: Object>(
    handle: *const T,
    body: impl FnOnce(&T, IndexBase) -> Result,
) -> i32 {
    guard(|| {
        let header = resolve(handle.cast(), T::KIND)?;
        body(&*object(header), (*header).base)
    })
}

/// A call that changes an object, though in nothing that its children depend on.
#[inline(always)]
pub(crate) unsafe fn update<T: Object>(
    handle: *mut T,
    body: impl FnOnce(&mut T, IndexBase, &mut Report) -> Result,
) -> i32 {
    let header = match resolve(handle.cast(), T::KIND) {
        Ok(header) => header,
        Err(error) => return error.status(),
    };
    let status = guard(|| {
        let report = &mut (*header).report;
        (report.status, report.location) = (HYDROGEN_OK, HYDROGEN_NONE);
        report.message.clear();
        body(&mut *object(header), (*header).base, report)
            .inspect_err(|&error| report.record(error))
    });
    if status == HYDROGEN_ERROR_INTERNAL {
        (*header).is_poisoned = true;
    }
    status
}

/// A call that makes an object's children stale, unless it fails and so changes nothing.
#[inline(always)]
pub(crate) unsafe fn edit<T: Object>(
    handle: *mut T,
    body: impl FnOnce(&mut T, IndexBase) -> Result,
) -> i32 {
    update(handle, |object, base, _| body(object, base).map(|()| restamp(handle)))
}

/// Makes the children of a checked handle stale.
pub(crate) unsafe fn restamp<T: Object>(handle: *mut T) {
    (*handle.cast::<Header>()).stamp = new_stamp();
}

/// Runs `body` on a second object that a call changes, and passes on its status.
pub(crate) unsafe fn with<T: Object>(
    handle: *mut T,
    body: impl FnOnce(&mut T) -> Result,
) -> Result {
    let mut result = Ok(());
    match update(handle, |object, _, _| {
        result = body(object);
        result
    }) {
        HYDROGEN_OK => Ok(()),
        status => result.and(Err(Error::Status(status))),
    }
}

/// The part of a caller's block that is still free. It is aligned.
pub(crate) struct Block(&'static mut [u8]);

impl Block {
    /// Checks a block that must not overlap any of `neighbours`, nor what they were made from.
    pub(crate) unsafe fn new(
        memory: *mut c_void,
        bytes: usize,
        neighbours: &[*const c_void],
    ) -> Result<Self> {
        pointers::check(memory.cast::<Header>())?;
        let end = memory.addr().checked_add(bytes).filter(|_| bytes <= isize::MAX as usize);
        let span: Range<usize> =
            memory.addr()..end.ok_or(Error::Status(HYDROGEN_ERROR_BAD_VALUE))?;
        for &neighbour in neighbours {
            let mut link = neighbour.cast::<Header>();
            while !link.is_null() {
                if link.addr() < span.end && span.start < link.addr() + (*link).bytes {
                    return Err(Error::Status(HYDROGEN_ERROR_OVERLAP));
                }
                link = (*link).parent;
            }
        }
        // The bytes may be uninitialised: the core clears each buffer before it reads it.
        Ok(Self(slice::from_raw_parts_mut(memory.cast(), bytes)))
    }

    /// The bytes that `count` items take of a block.
    pub(crate) fn bytes_for<T>(count: usize) -> usize {
        let bytes = count.saturating_mul(size_of::<T>());
        bytes.checked_next_multiple_of(ALIGNMENT).unwrap_or(usize::MAX)
    }

    fn reserve<T>(&mut self, count: usize) -> Result<*mut T> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let split = core::mem::take(&mut self.0).split_at_mut_checked(Self::bytes_for::<T>(count));
        let (taken, rest) = split.ok_or(Error::Status(HYDROGEN_ERROR_SMALL_BLOCK))?;
        self.0 = rest;
        Ok(taken.as_mut_ptr().cast())
    }

    /// An array of `count` items, each made by `item`.
    pub(crate) fn take<T>(&mut self, count: usize, item: fn() -> T) -> Result<&'static mut [T]> {
        let first = self.reserve::<T>(count)?;
        // SAFETY: the bytes are aligned, long enough and no longer part of the block.
        unsafe {
            (0..count).for_each(|index| first.add(index).write(item()));
            Ok(slice::from_raw_parts_mut(first, count))
        }
    }

    pub(crate) fn rest(self) -> &'static mut [u8] {
        self.0
    }
}

/// Shortens a checked handle's block to the object and `buffers` bytes, and returns what it keeps.
pub(crate) unsafe fn trim<T: Object>(handle: *mut T, buffers: usize) -> usize {
    let bytes = size_of::<Header>() + Block::bytes_for::<T>(1) + buffers;
    (*handle.cast::<Header>()).bytes = bytes;
    bytes
}

/// Answers a `_size` call, given the bytes that the object's buffers take.
pub(crate) unsafe fn size<T: Object>(buffers: &[usize], bytes: *mut usize) -> Result {
    let fixed = size_of::<Header>() + Block::bytes_for::<T>(1);
    let total = buffers.iter().fold(fixed, |sum, &bytes| sum.saturating_add(bytes));
    if total > isize::MAX as usize {
        return Err(Error::Status(HYDROGEN_ERROR_SMALL_BLOCK));
    }
    output(bytes)?.write(total);
    Ok(())
}

/// What an object is made from.
pub(crate) enum Origin {
    /// Nothing; it has its own index base.
    Root(IndexBase),
    /// A checked handle, on which it depends from then on.
    Parent(*const c_void),
    /// A checked handle, which it is done with after `_init`.
    Snapshot(*const c_void),
}

/// Answers an `_init` call. Whatever object the block held is gone once `build` starts.
#[inline(always)]
pub(crate) unsafe fn init<T: Object>(
    memory: *mut c_void,
    bytes: usize,
    origin: Origin,
    handle: *mut *mut T,
    build: impl FnOnce(Block) -> Result<T>,
) -> Result {
    init_in_place(memory, bytes, origin, handle, |place, block| {
        place.write(build(block)?);
        Ok(())
    })
}

/// [`init`] for an object that is too large for a small stack. `build` must fill its place, or fail.
#[inline(always)]
pub(crate) unsafe fn init_in_place<T: Object>(
    memory: *mut c_void,
    bytes: usize,
    origin: Origin,
    handle: *mut *mut T,
    build: impl FnOnce(&mut MaybeUninit<T>, Block) -> Result,
) -> Result {
    let handle = output(handle)?;
    let (header, mut block) = begin(memory, bytes, origin, T::KIND)?;
    build(&mut *block.reserve(1)?, block)?;
    (*header).seal = SEAL ^ header.addr();
    handle.write(header.cast());
    Ok(())
}

/// Writes a header that has yet to be sealed.
#[inline(never)]
unsafe fn begin(
    memory: *mut c_void,
    bytes: usize,
    origin: Origin,
    kind: Kind,
) -> Result<(*mut Header, Block)> {
    let inherited = |source: *const c_void| (*source.cast::<Header>()).base;
    let (base, source, parent) = match origin {
        Origin::Root(base) => (base, ptr::null(), ptr::null()),
        Origin::Parent(source) => (inherited(source), source, source.cast::<Header>()),
        Origin::Snapshot(source) => (inherited(source), source, ptr::null()),
    };
    let mut block = Block::new(memory, bytes, &[source])?;
    block.reserve::<Header>(1)?;
    let header = memory.cast::<Header>();
    header.write(Header {
        seal: 0,
        kind: kind as u8,
        is_poisoned: false,
        base,
        bytes,
        stamp: new_stamp(),
        parent,
        parent_stamp: if parent.is_null() { 0 } else { (*parent).stamp },
        report: Report {
            status: HYDROGEN_OK,
            location: HYDROGEN_NONE,
            message: heapless::String::new(),
        },
    });
    Ok((header, block))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Probe;

    impl Object for Probe {
        const KIND: Kind = Kind::Metrics;
    }

    #[test]
    fn a_panic_poisons_the_object_and_its_children() {
        let mut blocks = [[0_u64; 64]; 2];
        let [first, second] = blocks.each_mut().map(|block| block.as_mut_ptr().cast());
        let (mut parent, mut child) = (ptr::null_mut(), ptr::null_mut());
        unsafe {
            let root = Origin::Root(IndexBase::new(0).ok().unwrap());
            assert!(init(first, 512, root, &mut parent, |_| Ok(Probe)).is_ok());
            assert!(init(second, 512, Origin::Parent(first), &mut child, |_| Ok(Probe)).is_ok());
            assert_eq!(read(child, |_, _| Ok(())), HYDROGEN_OK);
            assert_eq!(update(parent, |_, _, _| panic!("a bug")), HYDROGEN_ERROR_INTERNAL);
            assert_eq!(read(parent, |_, _| Ok(())), HYDROGEN_ERROR_INTERNAL);
            assert_eq!(read(child, |_, _| Ok(())), HYDROGEN_ERROR_INTERNAL);
        }
    }
}
