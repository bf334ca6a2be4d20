//! Random sequences of C calls end in statuses, never in a panic or a result that is NaN.

mod calls;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_sequence_gets_statuses(bytes in vec(any::<u8>(), 0..2000)) {
        calls::run(&bytes);
    }
}

#[test]
fn plausible_calls_succeed() {
    assert!(calls::run(&[0; 200]) > 5);
}
