//! Sequences of calls to the C interface.

#![no_main]

#[path = "../../ffi/tests/calls/mod.rs"]
mod calls;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    calls::run(bytes);
});
