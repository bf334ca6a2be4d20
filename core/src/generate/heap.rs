//! A priority queue of lengths.

/// Packs a length and what it belongs to into a key that sorts by length, then by item.
pub(super) fn key(length: u32, item: u32) -> u64 {
    u64::from(length) << 32 | u64::from(item)
}

/// The length for a [`key`] that puts the greatest of some amounts first. None is negative.
#[cfg(feature = "towns")]
pub(super) fn greatest_first(amount: f64) -> u32 {
    !(amount as f32).to_bits()
}

/// The length and item of a [`key`].
pub(super) fn unpack(key: u64) -> (u32, u32) {
    ((key >> 32) as u32, key as u32)
}

/// A binary min-heap in a borrowed buffer.
pub(super) struct Heap<'a> {
    keys: &'a mut [u64],
    len: usize,
}

impl<'a> Heap<'a> {
    pub(super) fn new(keys: &'a mut [u64]) -> Self {
        Self { keys, len: 0 }
    }

    /// The buffer must have room.
    pub(super) fn push(&mut self, key: u64) {
        self.len += 1;
        self.sift_up(self.len - 1, key);
    }

    pub(super) fn pop(&mut self) -> Option<u64> {
        self.len = self.len.checked_sub(1)?;
        let least = self.keys[0];
        // The last key belongs near the bottom, so sink the hole all the way and climb from there.
        let (mut hole, mut child) = (0, 1);
        while child < self.len {
            child += usize::from(self.keys[child + 1] < self.keys[child] && child + 1 < self.len);
            self.keys[hole] = self.keys[child];
            (hole, child) = (child, 2 * child + 1);
        }
        self.sift_up(hole, self.keys[self.len]);
        Some(least)
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn retain(&mut self, keeps: impl Fn(u64) -> bool) {
        let mut kept = 0;
        for index in 0..core::mem::take(&mut self.len) {
            let key = self.keys[index];
            self.keys[kept] = key;
            kept += usize::from(keeps(key));
        }
        (0..kept).for_each(|index| self.push(self.keys[index]));
    }

    fn sift_up(&mut self, mut hole: usize, key: u64) {
        while hole > 0 && key < self.keys[(hole - 1) / 2] {
            self.keys[hole] = self.keys[(hole - 1) / 2];
            hole = (hole - 1) / 2;
        }
        self.keys[hole] = key;
    }
}
