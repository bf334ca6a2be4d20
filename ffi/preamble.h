/* HydroGen: generate water distribution networks, solve them, and size their pipes at least cost.
 * Licence: MIT OR Apache-2.0. Generated from ffi/ by `cargo check --features c-api`: do not edit.
 *
 * Memory. The library never allocates. Each object lives in one block of yours: ask its _size, and
 *   give _init that many bytes, aligned to HYDROGEN_ALIGNMENT. Keep the block in place for as long
 *   as the object, or any made from it, is used. There is nothing to close: free or reuse the block.
 *   It need not be cleared. Sizes may change between releases. No other pointer is kept after a
 *   call returns.
 *
 * Objects. Each is made from the one before it, and is stale once that changes:
 *       network -> skeleton -> solver
 *                           -> analysis
 *                           -> problem -> evaluator
 *                                      -> review
 *                                      -> search -> worker
 *
 * Status. Every call but hydrogen_version returns HYDROGEN_OK or a HYDROGEN_ERROR_ code, and
 *   hydrogen_message says why. An error changes no object and no output, except that text is cut
 *   short to fit, and that a failed _init or _read ends the object that its block held. Give that
 *   block to hydrogen_message for the cause. Hydraulics without a solution and infeasible designs
 *   are outcomes, not errors.
 *
 * Units. SI throughout, and in the name: _m, _m3s, _ms (m/s), _s, _w. Pressure is head, in metres.
 *
 * Indices. Items are numbered in order of addition from the index base, 0 or 1, that the network or
 *   generator was given. HYDROGEN_NONE is no item.
 *
 * Keys. _set_int, _set_real, _get_int and _get_real take the keys of a whole object. Either form
 *   serves for any key, if no digit is lost. _set_value and _get_values take the keys of its items.
 *   A key with no default of its own reads as NaN until it is set. NaN is never a valid input.
 *
 * Arrays and text. An array comes with its length, and may be null if that is 0. Text that goes out
 *   ends with a NUL, and `size` counts the buffer's bytes.
 *
 * Threads. Calls on different objects may run at once, also if those were made from the same one;
 *   so may calls that take one object as const. Any other call needs its object to itself, and no
 *   call may be running on what was made from a network or problem that is being changed.
 *
 * Features. A library that was built without a Cargo feature lacks that feature's calls, and does not
 *   know its keys. `make` and `make install` build them all.
 *
 * Bugs. Should the library fail an internal check, the shared library returns
 *   HYDROGEN_ERROR_INTERNAL. The archive has no means to unwind, and calls abort() or traps.
 */
