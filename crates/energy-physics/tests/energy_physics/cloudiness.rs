use approx::assert_relative_eq;
use energy_physics::{ClearSky, CloudCurve, CloudinessIndex, Site};
use forecast_core::testing::noise;
use forecast_core::{Dataset, FittedTransform, Forecast, Result, Step, model_file};

use crate::site_curve::roof;

#[test]
fn every_reference_inverts_by_day_and_gives_zero_at_night() -> Result<()> {
    let site = Site::new(-34.0, 151.0)?;
    let (clear, cloudy) = roof(site, 0.0, Step::hours(1))?;
    let data = Dataset::new("power", cloudy.slice(..720));
    let indices = [
        CloudinessIndex::clear_sky(ClearSky::new(site)),
        CloudinessIndex::clear_day(Some(site)),
        CloudinessIndex::mean_day(Some(site)),
    ];
    for index in indices {
        let fitted: Box<dyn FittedTransform> = Box::new(index.fit(&data)?);
        let loaded: Box<dyn FittedTransform> =
            model_file::from_bytes(&model_file::to_bytes(&fitted)?)?;
        let index = loaded.apply(&data)?;
        assert_eq!(index, fitted.apply(&data)?);
        assert!((360..450).contains(&index.missing()));

        let filled: Vec<f64> =
            index.values().iter().map(|k| if k.is_nan() { 1.0 } else { *k }).collect();
        let back = loaded.invert(&data, Forecast::new(data.grid().clone(), filled)?)?;
        for (at, &value) in back.values().iter().enumerate() {
            if clear.values()[at] == 0.0 {
                assert_eq!(value, 0.0);
            } else if !index.values()[at].is_nan() {
                assert_relative_eq!(value, cloudy.values()[at], max_relative = 1e-12);
            }
        }
    }
    Ok(())
}

#[test]
fn the_night_holds_the_last_daytime_value_and_reads_no_further_back_than_it_says() -> Result<()> {
    let site = Site::new(48.0, 11.0)?;
    let data = Dataset::new("power", roof(site, 180.0, Step::hours(1))?.1.slice(..240));
    let plain = CloudinessIndex::clear_day(Some(site));
    let (index, fitted) = (plain.fit(&data)?.apply(&data)?, plain.hold_at_night(true).fit(&data)?);
    let held = fitted.apply(&data)?;
    for at in 24..240 {
        let last = index.values()[..=at].iter().rfind(|k| !k.is_nan());
        assert_eq!(Some(&held.values()[at]), last);
    }
    let window = data.tail(fitted.history_needed().unwrap() + 1);
    assert_eq!(fitted.apply(&window)?.tail(1), held.tail(1));
    Ok(())
}

#[test]
fn a_cloud_curve_is_recovered_from_noisy_pairs() -> Result<()> {
    let cover: Vec<f64> = (0..2000).map(|row| f64::from(row % 11) / 10.0).collect();
    let truth = |cover: f64| 0.95 - 0.6 * cover.powf(2.5);
    let mut index: Vec<f64> =
        cover.iter().zip(noise(2000, 1)).map(|(&c, z)| truth(c) + 0.1 * z).collect();
    index[7] = f64::NAN;
    let curve = CloudCurve::fit(&cover, &index)?;
    for cover in [0.0, 0.5, 0.8, 1.0] {
        assert_relative_eq!(curve.index(cover), truth(cover), epsilon = 0.02);
    }
    assert!(curve.index(f64::NAN).is_nan());
    assert_eq!(CloudCurve::fit(&[0.5, 0.5], &[0.25, 0.75])?.index(1.0), 0.5);
    assert!(CloudCurve::fit(&[80.0], &[0.3]).unwrap_err().to_string().contains("per cent"));
    assert!(CloudCurve::fit(&[], &[]).is_err() && CloudCurve::fit(&[0.5], &[]).is_err());
    Ok(())
}
