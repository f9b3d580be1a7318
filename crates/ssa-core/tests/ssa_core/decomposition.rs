use forecast_core::testing::noise;
use forecast_core::{Error, Result};
use serde_json::Value;
use ssa_core::{SsaDecomposition, SsaFilling, SsaMethod};

use crate::{assert_close, waves, with_noise};

/// The windows cover the dense and the iterative solver, on either side of half the length.
#[test]
fn agrees_with_the_svd_of_the_trajectory_matrix() -> Result<()> {
    let fixture: Value = serde_json::from_str(include_str!("../fixtures/numpy_svd.json")).unwrap();
    let numbers = |value: &Value| serde_json::from_value::<Vec<f64>>(value.clone()).unwrap();
    for case in fixture["cases"].as_array().unwrap() {
        let window = case["window"].as_u64().unwrap() as usize;
        let ssa = SsaDecomposition::new(&numbers(&fixture["values"]), window, 5)?;
        for (name, found) in [
            ("singular_values", ssa.singular_values()),
            ("shares", ssa.triples().iter().map(|triple| triple.share).collect()),
            ("w_correlations", ssa.w_correlations(0..5)?.into_values()),
            ("reconstruction", ssa.reconstruct(0..5)?),
            ("recurrent", ssa.forecast(0..5, 12, SsaMethod::Recurrent)?),
            ("vector", ssa.forecast(0..5, 12, SsaMethod::Vector)?),
        ] {
            assert_close(&found, &numbers(&case[name]), 1e-8);
        }
    }
    Ok(())
}

#[test]
fn the_iteration_resolves_the_crowded_spectrum_of_noise() -> Result<()> {
    let values = noise(2000, 1);
    let (iterated, dense) =
        (SsaDecomposition::new(&values, 400, 10)?, SsaDecomposition::new(&values, 400, 100)?);
    assert!(iterated.converged());
    assert_close(&iterated.singular_values(), &dense.singular_values()[..10], 1e-9);
    Ok(())
}

#[test]
fn finds_both_copies_of_equal_singular_values() -> Result<()> {
    // With whole periods along both sides, a wave of size a has σ = a·√(L·K)/2 twice.
    let harmonics: Vec<_> = (1..=60).map(|k| (1.0 / f64::from(k), 300.0 / f64::from(k))).collect();
    let ssa = SsaDecomposition::new(&waves(1499, &harmonics), 300, 20)?;
    let expected: Vec<f64> = (0..20).map(|index| 300.0 / f64::from(index / 2 + 1)).collect();
    assert_close(&ssa.singular_values(), &expected, 1e-9);
    Ok(())
}

#[test]
fn survives_series_of_lower_rank() -> Result<()> {
    for (level, window) in [(0.0, 20), (0.0, 200), (7.0, 20), (7.0, 200), (1e-200, 200)] {
        let ssa = SsaDecomposition::new(&[level; 500], window, 8)?;
        assert!(ssa.converged());
        assert_eq!(ssa.singular_values()[1..], [0.0; 7]);
        assert_eq!(ssa.groups(0..8)?.len(), usize::from(level > 0.0));
        for method in [SsaMethod::Recurrent, SsaMethod::Vector] {
            assert_close(&ssa.forecast(0..8, 5, method)?, &[level; 5], 1e-11 * level);
        }
    }
    Ok(())
}

#[test]
fn groups_have_the_periods_and_shares_of_the_waves() -> Result<()> {
    let signal = waves(2000, &[(4.0, 24.0), (2.0, 9.5), (1.0, 120.0)]);
    let values: Vec<f64> = with_noise(&signal, 0.3, 1).iter().map(|x| x + 10.0).collect();
    let ssa = SsaDecomposition::new(&values, 240, 7)?;
    let groups = ssa.groups(0..7)?;
    let members: Vec<&[usize]> = groups.iter().map(|group| &group.triples[..]).collect();
    assert_eq!(members, [&[0][..], &[1, 2], &[3, 4], &[5, 6]]);
    assert_eq!(groups[0].period, None);
    for (group, period) in groups[1..].iter().zip([24.0, 9.5, 120.0]) {
        assert_close(&[group.period.unwrap() / period], &[1.0], 0.02);
    }
    assert_close(&[groups[1].share], &[8.0 / 110.59], 1e-3);
    assert_eq!(ssa.group([2, 1, 2])?, groups[1]);
    Ok(())
}

#[test]
fn fills_gaps_and_keeps_the_rest() -> Result<()> {
    let signal = waves(600, &[(4.0, 24.0), (2.0, 9.5)]);
    let mut values = with_noise(&signal, 0.1, 1);
    let gaps: Vec<usize> = (0..5).chain(200..250).chain((300..600).step_by(13)).collect();
    gaps.iter().for_each(|&at| values[at] = f64::NAN);
    let filled = SsaFilling::new(96, 4).fill(&values)?;
    assert!(filled.converged());
    for (at, value) in filled.values().iter().enumerate() {
        assert!(if gaps.contains(&at) {
            (value - signal[at]).abs() < 0.15
        } else {
            *value == values[at]
        });
    }
    assert!(!SsaFilling::new(96, 4).max_iterations(2).fill(&values)?.converged());
    assert!(SsaFilling::new(4, 2).fill(&[f64::NAN; 20]).is_err());
    Ok(())
}

#[test]
fn bad_input_is_refused() {
    let values = noise(100, 1);
    let new = |window, rank| SsaDecomposition::new(&values, window, rank);
    for (window, rank) in [(0, 1), (1, 1), (10, 0), (10, 11), (usize::MAX, usize::MAX)] {
        assert!(matches!(new(window, rank), Err(Error::Parameter { .. })));
    }
    assert!(matches!(new(99, 3), Err(Error::TooShort { needed: 101, .. })));
    assert!(matches!(new(1_000_000_000, 3), Err(Error::TooShort { .. })));
    assert!(new(10, 3).unwrap().reconstruct(0..usize::MAX).is_err());
    assert!(new(10, 3).unwrap().forecast(0..3, 1_000_000_000, SsaMethod::Vector).is_err());
    let error = SsaDecomposition::new(&[1.0, f64::NAN, 2.0], 2, 1).unwrap_err();
    assert!(error.to_string().contains("value 1"));
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..proptest::test_runner::Config::with_cases(64)
    })]

    #[test]
    fn all_triples_add_up_to_the_series(window in 2..30usize, positions in 1..30usize) {
        let (values, rank) = (noise(window + positions - 1, 5), window.min(positions));
        let ssa = SsaDecomposition::new(&values, window, rank)?;
        assert_close(&ssa.reconstruct(0..rank)?, &values, 1e-8);
        assert_close(&[ssa.group(0..rank)?.share], &[1.0], 1e-10);
    }
}
