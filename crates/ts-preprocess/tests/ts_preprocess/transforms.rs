use forecast_core::testing::daily_cycle;
use forecast_core::{
    Dataset, FittedTransform, Forecast, Matrix, Span, Step, Task, Transform, model_file,
};
use ts_preprocess::*;

use crate::{NAN, assert_close, hourly};

#[test]
fn a_perfect_forecast_inverts_to_the_truth_after_loading() {
    let data = daily_cycle(5, Step::hours(1)).unwrap();
    let (cut, task) = (data.head(60), Task::new(60));
    let (log, daily) = (Log::new().offset(3.0), Difference::new().lag(Span::days(1)));
    let all: [&dyn Transform; 5] =
        [&Scaler::standard(), &Scaler::range(-1.0, 1.0), &log, &Difference::new(), &daily];
    for transform in all {
        let bytes = model_file::to_bytes(&transform.fit(&cut).unwrap()).unwrap();
        let fitted: Box<dyn FittedTransform> = model_file::from_bytes(&bytes).unwrap();
        let changed = fitted.apply(&data).unwrap();
        assert_eq!(changed.slice(..60), fitted.apply(&cut).unwrap());
        let perfect = Forecast::new(cut.forecast_grid(&task), &changed.values()[60..]).unwrap();
        assert_close(
            fitted.invert(&cut, perfect).unwrap().values(),
            &data.target().values()[60..],
            1e-9,
        );
    }
}

#[test]
fn scalers_cope_with_any_size_gaps_and_constants() {
    for size in [1e-9, 1.0, 1e12] {
        let x = Matrix::from_columns([[size, NAN, 3.0 * size], [0.1 * size; 3], [0.0; 3]]).unwrap();
        let scaler = Scaler::range(-1.0, 1.0).fit_columns(x.view()).unwrap();
        let scaled = scaler.scale(x.view()).unwrap();
        assert_close(scaled.values(), &[-1.0, -1.0, -1.0, NAN, -1.0, -1.0, 1.0, -1.0, -1.0], 1e-12);
        assert_close(scaler.unscale(scaled.view()).unwrap().values(), x.values(), 1e-12 * size);
        assert!(scaler.scale(Matrix::zeros(1, 2).view()).is_err());
    }
    assert!(Scaler::standard().fit_values(&[NAN]).is_err());
    assert!(Scaler::range(1.0, 1.0).fit_values(&[1.0]).is_err());
    assert!(Scaler::min_max().fit_values(&[f64::MIN, f64::MAX]).is_err());
}

#[test]
fn values_without_a_logarithm_are_refused_or_missing() {
    let data = |values: [f64; 2]| Dataset::new("x", hourly(values));
    assert!(Log::new().offset(0.0).fit(&data([0.0, 1.0])).is_err());
    let log = Log::new().fit(&data([1.0, 2.0])).unwrap();
    assert_close(log.apply(&data([0.0, 1.0])).unwrap().values(), &[NAN, 0.0], 0.0);
    assert_eq!(Log::new().fit(&data([0.0, 0.0])).unwrap().offset(), 1.0);
}

#[test]
fn differences_note_late_values_and_refuse_a_gap() {
    let data = Dataset::new("x", hourly([1.0, 2.0, NAN]));
    let difference = Difference::new().fit(&data).unwrap();
    let invert = |task| difference.invert(&data, Forecast::new(data.forecast_grid(&task), [1.0])?);
    let late = invert(Task::new(1)).unwrap();
    assert_eq!((late.values(), late.notes().len()), (&[3.0][..], 1));
    assert!(invert(Task::new(1).gap(1)).is_err());
    assert!([0, 3, usize::MAX].iter().all(|&lag| Difference::new().lag(lag).fit(&data).is_err()));
}
