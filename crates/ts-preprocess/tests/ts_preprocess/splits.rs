use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ts_preprocess::{Folds, chronological_split};

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(64) })]

    #[test]
    fn folds_test_each_row_once_and_keep_their_gap(len in 60..200usize, count in 2..6usize, gap in 0..3usize) {
        let all = [(Folds::blocked(count), gap), (Folds::interleaved(count, 9), gap), (Folds::shuffled(count, 1), 0)];
        for (folds, gap) in all {
            let splits = folds.gap(gap).split(len).unwrap();
            let mut tested: Vec<usize> = splits.iter().flat_map(|split| split.test.clone()).collect();
            tested.sort_unstable();
            prop_assert_eq!(tested, (0..len).collect::<Vec<_>>());
            for split in splits {
                let clear = (0..len).filter(|&row| split.test.iter().all(|test| test.abs_diff(row) > gap));
                prop_assert_eq!(clear.collect::<Vec<_>>(), split.train);
            }
        }
        for split in Folds::chronological(count).gap(gap).split(len).unwrap() {
            prop_assert_eq!(split.train, (0..split.test[0] - gap).collect::<Vec<_>>());
        }
    }
}

#[test]
fn shuffling_follows_the_seed() {
    let split = |seed| Folds::shuffled(3, seed).split(30).unwrap();
    assert_eq!(split(1), split(1));
    assert_ne!(split(1), split(2));
}

#[test]
fn impossible_splits_are_refused() {
    let blocked = Folds::blocked;
    for folds in
        [blocked(1), blocked(11), blocked(usize::MAX), blocked(2).gap(5), Folds::interleaved(2, 10)]
    {
        assert!(folds.split(10).is_err(), "{folds:?}");
    }
    assert!(blocked(2).split(usize::MAX).is_err());
    assert!(chronological_split(1, 0.5).is_err() && chronological_split(9, 1.0).is_err());
    assert_eq!(chronological_split(100, 0.29).unwrap().0, 0..29);
}
