//! EPANET input files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if !hydrogen_core::formats::is_graphml(bytes) {
        hydrogen_fuzz::checks::exercise(bytes);
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    hydrogen_fuzz::words::mutate(data, size, max_size, seed)
});
