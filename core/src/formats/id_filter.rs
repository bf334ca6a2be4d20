//! A set of IDs in a few bytes.

/// A Bloom filter (Bloom, 1970). It holds every ID that was put in, and with 20 in it, one other in
/// about 30,000.
#[derive(Default)]
pub(super) struct IdFilter([u32; 32]);

/// The four bits that stand for an ID, as a word and a mask each.
fn bits(id: &[u8]) -> [(usize, u32); 4] {
    // FNV-1a, then a Fibonacci multiply to spread it over the top bits.
    let hash = id.iter().fold(0xcbf2_9ce4_8422_2325_u64, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    let hash = (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    [24, 34, 44, 54].map(|shift| (hash >> shift) as usize).map(|at| (at / 32 % 32, 1 << (at % 32)))
}

impl IdFilter {
    pub(super) fn insert(&mut self, id: &[u8]) {
        bits(id).into_iter().for_each(|(word, mask)| self.0[word] |= mask);
    }

    pub(super) fn may_hold(&self, id: &[u8]) -> bool {
        bits(id).into_iter().all(|(word, mask)| self.0[word] & mask != 0)
    }
}
