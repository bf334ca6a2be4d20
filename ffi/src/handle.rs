//! Handles. A block starts with a [`Header`], then holds the object, then the object's buffers.
//!
//! An object borrows the one it was made from, its parent, for as long as C likes. So each header
//! has a stamp that changes with its object, and the stamp that its parent had. Nothing is touched
//! unless the stamps agree all the way up, which is what makes the `'static` borrows sound.
//!
//! While children may hold a reference to an object there must be no `&mut` to it. So an object
//! that lends is changed only by [`edit`], and [`update`] does not compile for one.

use crate::block::{ALIGNMENT, Block};
use crate::pointers::{self, output};
use crate::status::*;
use crate::value::IndexBase;
use core::ffi::c_void;
use core::fmt::{self, Write};
use core::mem::MaybeUninit;
use core::ops::Range;
use core::ptr;
use core::sync::atomic::{AtomicUsize, Ordering};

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
    Review,
    #[cfg(feature = "scenarios")]
    Analysis,
    /// What a failed `_init` leaves in its block: only a report.
    Failed,
}

impl Kind {
    /// Whether the objects that are made from this kind keep a reference to it.
    const fn lends(self) -> bool {
        matches!(self, Self::Network | Self::Skeleton | Self::Problem)
    }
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

    fn clear(&mut self) {
        (self.status, self.location) = (HYDROGEN_OK, HYDROGEN_NONE);
        self.message.clear();
    }

    fn record(&mut self, result: &Result) {
        let &Err(error) = result else { return };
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
    const { assert!(T::KIND.lends()) };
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

/// A call that leaves a message if it fails. `body` answers for the references that it makes.
#[inline(always)]
pub(crate) unsafe fn attempt<T: Object>(
    handle: *mut T,
    body: impl FnOnce(*mut T, IndexBase, &mut Report) -> Result,
) -> i32 {
    let header = match resolve(handle.cast(), T::KIND) {
        Ok(header) => header,
        Err(error) => return error.status(),
    };
    let status = guard(|| {
        let report = &mut (*header).report;
        report.clear();
        let result = body(object(header), (*header).base, report);
        report.record(&result);
        result
    });
    if cfg!(panic = "unwind") && status == HYDROGEN_ERROR_INTERNAL {
        (*header).is_poisoned = true;
    }
    status
}

/// A call that changes an object which nothing borrows.
#[inline(always)]
pub(crate) unsafe fn update<T: Object>(
    handle: *mut T,
    body: impl FnOnce(&mut T, IndexBase, &mut Report) -> Result,
) -> i32 {
    const { assert!(!T::KIND.lends()) };
    attempt(handle, |object, base, report| body(&mut *object, base, report))
}

/// A call that makes an object's children stale, unless it fails and so changes nothing.
///
/// The children outlive a failure, so `body` works on a copy, which only success puts in place. The
/// copy has the same buffers: children reach those through the object, and keep no slice of them.
#[inline(always)]
pub(crate) unsafe fn edit<T: Object>(
    handle: *mut T,
    body: impl FnOnce(&mut T, IndexBase) -> Result,
) -> i32 {
    attempt(handle, |object, base, _| edit_copy(handle, object, |copy| body(copy, base)))
}

/// [`edit`] within an [`attempt`].
#[inline(always)]
pub(crate) unsafe fn edit_copy<T: Object>(
    handle: *mut T,
    object: *mut T,
    body: impl FnOnce(&mut T) -> Result,
) -> Result {
    // Copied as bytes: a move would borrow the buffers anew, and so take them from the object.
    let mut copy = MaybeUninit::<T>::uninit();
    copy.as_mut_ptr().copy_from_nonoverlapping(object, 1);
    body(copy.assume_init_mut())?;
    restamp(handle);
    object.copy_from_nonoverlapping(copy.as_ptr(), 1);
    Ok(())
}

/// Makes the children of a checked handle stale.
pub(crate) unsafe fn restamp<T: Object>(handle: *mut T) {
    (*handle.cast::<Header>()).stamp = new_stamp();
}

/// An [`attempt`] on a second object that a call changes. It passes on the status.
pub(crate) unsafe fn with<T: Object>(
    handle: *mut T,
    body: impl FnOnce(*mut T) -> Result,
) -> Result {
    let mut result = Ok(());
    match attempt(handle, |object, _, _| {
        result = body(object);
        result
    }) {
        HYDROGEN_OK => Ok(()),
        status => result.and(Err(Error::Status(status))),
    }
}

/// Checks a block that must not overlap any of `neighbours`, nor what they were made from.
pub(crate) unsafe fn claim(
    memory: *mut c_void,
    bytes: usize,
    neighbours: &[*const c_void],
) -> Result<Block> {
    pointers::check(memory.cast::<Header>())?;
    let end = memory.addr().checked_add(bytes).filter(|_| bytes <= isize::MAX as usize);
    let span: Range<usize> = memory.addr()..end.ok_or(Error::Status(HYDROGEN_ERROR_BAD_VALUE))?;
    for &neighbour in neighbours {
        let mut link = neighbour.cast::<Header>();
        while !link.is_null() {
            if link.addr() < span.end && span.start < link.addr() + (*link).bytes {
                return Err(Error::Status(HYDROGEN_ERROR_OVERLAP));
            }
            link = (*link).parent;
        }
    }
    Ok(Block::new(memory.cast(), bytes))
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
    /// Nothing; it has its own index base, which has yet to be checked.
    Root(i32),
    /// A checked handle, on which it depends from then on.
    Parent(*const c_void),
    /// A checked handle, which it is done with after `_init`.
    Snapshot(*const c_void),
}

/// Answers an `_init` call. Whatever object the block held is gone once `build` starts. If
/// that fails, the block keeps the cause, so checks that have one to give belong in `build`.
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
    let built = block.reserve(1).and_then(|place| build(&mut *place, block));
    seal(header, &built).map_err(Error::Status)?;
    handle.write(header.cast());
    Ok(())
}

/// Makes a header valid: for its object, or only for the cause of an error, whose status it gives.
#[inline(never)]
unsafe fn seal(header: *mut Header, built: &Result) -> core::result::Result<(), i32> {
    (*header).seal = SEAL ^ header.addr();
    if built.is_ok() {
        return Ok(());
    }
    (*header).kind = Kind::Failed as u8;
    (*header).report.record(built);
    Err((*header).report.status)
}

/// Writes a header that has yet to be sealed.
#[inline(never)]
unsafe fn begin(
    memory: *mut c_void,
    bytes: usize,
    origin: Origin,
    kind: Kind,
) -> Result<(*mut Header, Block)> {
    let inherited = |source: *const c_void| Ok((*source.cast::<Header>()).base);
    let (base, source, parent) = match origin {
        Origin::Root(base) => (IndexBase::new(base), ptr::null(), ptr::null()),
        Origin::Parent(source) => (inherited(source), source, source.cast::<Header>()),
        Origin::Snapshot(source) => (inherited(source), source, ptr::null()),
    };
    let mut block = claim(memory, bytes, &[source])?;
    block.reserve::<Header>(1)?;
    let header = memory.cast::<Header>();
    header.write(Header {
        seal: 0,
        kind: kind as u8,
        is_poisoned: false,
        base: base.unwrap_or(IndexBase::ZERO),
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
    if base.is_err() {
        const BAD_BASE: Result = Err(Error::bad_value("index_base must be 0 or 1"));
        seal(header, &BAD_BASE).map_err(Error::Status)?;
    }
    Ok((header, block))
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Probe;

    impl Object for Probe {
        const KIND: Kind = Kind::Metrics;
    }

    struct Lender(u32);

    impl Object for Lender {
        const KIND: Kind = Kind::Network;
    }

    #[test]
    fn an_edit_reaches_a_borrowed_object_only_once_its_children_are_stale() {
        let mut blocks = [[0_u64; 64]; 2];
        let [first, second] = blocks.each_mut().map(|block| block.as_mut_ptr().cast());
        let (mut parent, mut child) = (ptr::null_mut(), ptr::null_mut());
        unsafe {
            assert!(init(first, 512, Origin::Root(0), &mut parent, |_| Ok(Lender(1))).is_ok());
            assert!(init(second, 512, Origin::Parent(first), &mut child, |_| Ok(Probe)).is_ok());
            let lent = borrow(parent).ok().unwrap();
            let set_two = |outcome: Result| {
                edit(parent, |this, _| {
                    assert!(!ptr::eq(this, lent));
                    this.0 = 2;
                    outcome
                })
            };
            assert_eq!(set_two(Err(BAD_KEY)), HYDROGEN_ERROR_BAD_KEY);
            assert_eq!((lent.0, read(child, |_, _| Ok(()))), (1, HYDROGEN_OK));
            assert_eq!(set_two(Ok(())), HYDROGEN_OK);
            assert_eq!(read(child, |_, _| Ok(())), HYDROGEN_ERROR_STALE);
            assert_eq!(borrow(parent).ok().unwrap().0, 2);
        }
    }

    #[test]
    fn a_panic_poisons_the_object_and_its_children() {
        let mut blocks = [[0_u64; 64]; 2];
        let [first, second] = blocks.each_mut().map(|block| block.as_mut_ptr().cast());
        let (mut parent, mut child) = (ptr::null_mut(), ptr::null_mut());
        unsafe {
            assert!(init(first, 512, Origin::Root(0), &mut parent, |_| Ok(Probe)).is_ok());
            assert!(init(second, 512, Origin::Parent(first), &mut child, |_| Ok(Probe)).is_ok());
            assert_eq!(read(child, |_, _| Ok(())), HYDROGEN_OK);
            assert_eq!(update(parent, |_, _, _| panic!("a bug")), HYDROGEN_ERROR_INTERNAL);
            assert_eq!(read(parent, |_, _| Ok(())), HYDROGEN_ERROR_INTERNAL);
            assert_eq!(read(child, |_, _| Ok(())), HYDROGEN_ERROR_INTERNAL);
        }
    }
}
