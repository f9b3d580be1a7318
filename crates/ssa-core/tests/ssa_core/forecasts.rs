use forecast_core::{Error, Result, Task};
use ssa_core::{SsaBootstrap, SsaDecomposition, SsaMethod};

use crate::{assert_close, waves, with_noise};

const METHODS: [SsaMethod; 2] = [SsaMethod::Recurrent, SsaMethod::Vector];

#[test]
fn a_line_and_a_damped_wave_are_continued_exactly() -> Result<()> {
    let value = |t: f64| 2.0 + 0.01 * t + (-t / 300.0).exp() * (0.7 * t).cos();
    let values: Vec<f64> = (0..500).map(|t| value(t.into())).collect();
    let ssa = SsaDecomposition::new(&values[..400], 120, 10)?;
    for method in METHODS {
        assert_close(&ssa.forecast(0..10, 100, method)?, &values[400..], 1e-8);
        assert_eq!(method.to_string().parse::<SsaMethod>()?, method);
    }
    Ok(())
}

#[test]
fn the_recurrence_of_a_wave_is_chebyshevs() -> Result<()> {
    let weights = SsaDecomposition::new(&waves(50, &[(1.0, 6.0)]), 3, 2)?.recurrence(0..2)?;
    assert_close(&weights, &[-1.0, 1.0], 1e-10);
    Ok(())
}

#[test]
fn vertical_and_exploding_recurrences_are_errors() -> Result<()> {
    let mut spike = vec![0.0; 100];
    spike[99] = 1.0;
    let growth: Vec<f64> = (0..100).map(|t| 1.2f64.powi(t)).collect();
    for (values, word) in [(spike, "near-vertical"), (growth, "explodes")] {
        for method in METHODS {
            let error =
                SsaDecomposition::new(&values, 20, 1)?.forecast([0], 9000, method).unwrap_err();
            assert!(matches!(error, Error::Numerical { .. }) && error.to_string().contains(word));
        }
    }
    Ok(())
}

#[test]
fn bootstrap_intervals_cover_their_share() -> Result<()> {
    let task = Task::new(100).gap(5).quantiles([0.1, 0.9]);
    for method in METHODS {
        let mut inside = 0;
        for seed in 0..8 {
            let values = with_noise(&waves(505, &[(5.0, 17.0)]), 1.0, seed);
            let ssa = SsaDecomposition::new(&values[..400], 50, 2)?;
            let band =
                SsaBootstrap::new().replicates(50).method(method).quantiles(&ssa, 0..2, &task)?;
            let rows = band.iter_rows().zip(&values[405..]);
            inside += rows.filter(|(band, x)| (band[0]..band[1]).contains(x)).count();
        }
        assert!((600..=690).contains(&inside), "{inside} of 800");
    }
    Ok(())
}
