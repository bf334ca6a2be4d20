//! Mutations of whole words and lines. Most changes of single bytes end at the reader, and these
//! get through to the writers and the solver.

const NUMBERS: [&str; 16] = [
    "0",
    "1",
    "-1",
    "2",
    "0.001",
    "1e-12",
    "1e-6",
    "1e-300",
    "1000",
    "1e5",
    "1e9",
    "1e12",
    "1e20",
    "\"\"",
    "-1e9",
    "0.30000000000000004",
];

/// For `fuzz_mutator!`: changes `data[..size]`, and returns its new size.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    // Knuth's linear congruential generator.
    let mut state = u64::from(seed);
    let mut below = |count: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % count
    };
    let kind = below(8);
    if size == 0 || kind < 3 {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let text = &data[..size];
    let is_gap = |byte: &u8| *byte <= b' ' || b"<>\"'".contains(byte);
    let mut parts: Vec<_> = match kind {
        3 => text.split_inclusive(|&byte| byte == b'\n').collect(),
        _ => text.chunk_by(|a, b| is_gap(a) == is_gap(b)).collect(),
    };
    let (at, other) = (below(parts.len()), below(parts.len()));
    let next = |from: usize, is_wanted: &dyn Fn(&u8) -> bool| {
        (from..parts.len()).find(|&it| is_wanted(&parts[it][0])).unwrap_or(from)
    };
    match kind {
        3 if below(2) == 0 => _ = parts.remove(at),
        3 => parts.insert(at, parts[other]),
        4 => {
            let [at, other] = [at, other].map(|from| next(from, &u8::is_ascii_uppercase));
            parts[at] = parts[other];
        }
        _ => {
            let at = next(at, &u8::is_ascii_digit);
            parts[at] = NUMBERS[below(NUMBERS.len())].as_bytes();
        }
    }
    let mut text = parts.concat();
    text.truncate(max_size);
    data[..text.len()].copy_from_slice(&text);
    text.len()
}
