//! GraphML files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if hydrogen_core::formats::is_graphml(bytes) {
        hydrogen_fuzz::exercise(bytes);
    }
});
