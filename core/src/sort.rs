//! Sorting that a microcontroller can afford.
//!
//! The standard library's takes about 4 KB of code for each type and key, and recurses. Items with
//! equal keys must be interchangeable, so that every target gets the same order.

use crate::simd::IS_SMALL_DEVICE;

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    if IS_SMALL_DEVICE { heapsort(items, key) } else { items.sort_unstable_by_key(key) }
}

/// Moves the `count` least items to the front, in any order. There must be more than that.
pub(crate) fn least_first<T, K: Ord>(items: &mut [T], count: usize, key: impl Fn(&T) -> K) {
    if IS_SMALL_DEVICE {
        heapsort(items, key);
    } else {
        items.select_nth_unstable_by_key(count.saturating_sub(1), key);
    }
}

fn heapsort<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let length = items.len();
    // The first steps build the heap, and the rest each move its top to the end.
    for step in (0..length + length / 2).rev() {
        if step < length {
            items.swap(0, step);
        }
        let (heap, mut parent) = (&mut items[..step.min(length)], step.saturating_sub(length));
        let children = |parent: usize| 2 * parent + 1..=2 * parent + 2;
        while let Some(child) =
            children(parent).filter(|&child| child < heap.len()).max_by_key(|&it| key(&heap[it]))
            && key(&heap[parent]) < key(&heap[child])
        {
            heap.swap(parent, child);
            parent = child;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::random::Random;
    use std::vec::Vec;

    #[test]
    fn heapsort_agrees_with_the_standard_library() {
        let mut random = Random::new(1);
        for length in 0..70 {
            let mut ours = Vec::from_iter((0..length).map(|_| random.below(40)));
            let mut theirs = ours.clone();
            super::heapsort(&mut ours, |&item| item);
            theirs.sort();
            assert_eq!(ours, theirs);
        }
    }
}
