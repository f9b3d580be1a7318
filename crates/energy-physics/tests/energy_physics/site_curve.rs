use energy_physics::{ClearSky, Panel, Site, SiteCurve};
use forecast_core::testing::noise;
use forecast_core::{Grid, Result, Series, Step};

/// A year of a roof's clear-day power, and of its power under passing clouds.
pub(crate) fn roof(site: Site, azimuth: f64, step: Step) -> Result<(Series, Series)> {
    let grid = Grid::new("2023-04-20T00:00Z".parse()?, step)?;
    let sky = ClearSky::new(site).with_panel(Panel::new(35.0, azimuth)?);
    let clear = sky.series(&grid, (365.0 * step.per_day()) as usize)?.map(|light| 3.0 * light)?;
    let mut clouds = noise(clear.len(), 3).into_iter();
    let cloudy =
        clear.map(|x| x * clouds.next().map_or(1.0, |z| (0.9 + 0.4 * z).clamp(0.2, 1.0)))?;
    Ok((clear, cloudy))
}

/// The root mean square of the curve's error, as a share of the peak.
fn error(curve: &SiteCurve, truth: &Series) -> Result<f64> {
    let found = curve.series(truth.grid(), truth.len())?;
    let squares = found.values().iter().zip(truth.values()).map(|(a, b)| (a - b).powi(2));
    Ok((squares.sum::<f64>() / truth.len() as f64).sqrt() / curve.peak())
}

#[test]
fn the_site_and_panel_are_found_in_both_hemispheres() -> Result<()> {
    for (latitude, longitude, azimuth) in
        [(48.0, 11.0, 200.0), (-34.0, 179.0, 30.0), (70.0, -150.0, 170.0)]
    {
        let (clear, cloudy) = roof(Site::new(latitude, longitude)?, azimuth, Step::hours(1))?;
        let curve = SiteCurve::clear_day(&cloudy, None)?;
        let sky = curve.clear_sky().unwrap();
        let (site, panel) = (sky.site(), sky.panel().unwrap());
        assert!((site.latitude() - latitude).abs() < 3.0, "{site:?}");
        assert!((site.longitude() - longitude).to_radians().cos() > 0.999, "{site:?}");
        assert!((panel.tilt() - 35.0).abs() < 5.0 && (panel.azimuth() - azimuth).abs() < 8.0);
        assert!(error(&curve, &clear)? < 0.01);
    }
    Ok(())
}

#[test]
fn three_weeks_carry_into_other_seasons() -> Result<()> {
    let (clear, cloudy) = roof(Site::new(48.0, 11.0)?, 180.0, Step::minutes(15))?;
    let error = error(&SiteCurve::clear_day(&cloudy.slice(..21 * 96), None)?, &clear)?;
    assert!(error < 0.05, "{error}");
    Ok(())
}

#[test]
fn shading_is_learnt_despite_spikes_an_outage_and_absent_nights() -> Result<()> {
    let (clear, cloudy) = roof(Site::new(48.0, 11.0)?, 180.0, Step::hours(1))?;
    let shade = |index: usize| if index % 24 == 9 { 0.5 } else { 1.0 };
    let logged = cloudy.values().iter().enumerate().map(|(index, &power)| match index % 499 {
        0 => 1e9,
        1 => -9999.0,
        _ if (3000..4700).contains(&index) => 0.0,
        _ if power == 0.0 => f64::NAN,
        _ => power * shade(index),
    });
    let shaded = clear.values().iter().enumerate().map(|(index, power)| power * shade(index));
    let curve = SiteCurve::clear_day(&cloudy.with_values(logged.collect::<Vec<_>>())?, None)?;
    assert!(curve.clear_sky().is_some());
    assert!(error(&curve, &clear.with_values(shaded.collect::<Vec<_>>())?)? < 0.015);
    Ok(())
}

#[test]
fn the_mean_curve_keeps_the_energy() -> Result<()> {
    let site = Site::new(48.0, 11.0)?;
    for (step, given) in
        [(Step::hours(1), Some(site)), (Step::days(1), Some(site)), (Step::days(1), None)]
    {
        let (_, cloudy) = roof(site, 180.0, step)?;
        let mean = SiteCurve::mean_day(&cloudy, given)?.series(cloudy.grid(), cloudy.len())?;
        let ratio = mean.values().iter().sum::<f64>() / cloudy.values().iter().sum::<f64>();
        assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
    }
    Ok(())
}

#[test]
fn a_constant_is_its_own_curve_and_no_value_is_an_error() -> Result<()> {
    let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
    for level in [0.0, 1e-9, 7.0] {
        let curve = SiteCurve::clear_day(&Series::new(grid.clone(), [level; 100])?, None)?;
        assert_eq!(curve.clear_sky(), None);
        let later = curve.series(&grid.shifted(5000), 24)?;
        assert!(later.values().iter().all(|value| (value - level).abs() <= 1e-9 * level));
    }
    assert!(SiteCurve::clear_day(&Series::new(grid, [f64::NAN; 100])?, None).is_err());
    Ok(())
}
