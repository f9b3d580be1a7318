use approx::assert_relative_eq;
use energy_physics::{ClearSky, Irradiance, Panel, PvArray, Site};
use forecast_core::{Grid, Result, Series, Stamp, Step};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn hours(start: &str) -> Result<Grid> {
    Grid::new(start.parse()?, Step::hours(1))
}

#[test]
fn polar_night_is_dark_and_polar_day_is_not() -> Result<()> {
    let june = hours("2024-06-20T00:00Z")?;
    let south = ClearSky::new(Site::new(-90.0, 0.0)?).series(&june, 72)?;
    let north = ClearSky::new(Site::new(90.0, 0.0)?).series(&june, 72)?;
    assert!(south.values().iter().all(|&light| light == 0.0));
    assert!(north.values().iter().all(|&light| light > 300.0));
    Ok(())
}

#[test]
fn an_instant_is_not_averaged() -> Result<()> {
    let sky = ClearSky::new(Site::new(51.5, 0.0)?);
    let grid = hours("2024-03-20T00:10Z")?.with_stamp(Stamp::Instant);
    for (time, light) in sky.series(&grid, 24)?.iter() {
        assert_eq!(light, sky.at(&sky.site().sun_at(time)).global);
    }
    Ok(())
}

#[test]
fn a_local_day_of_23_hours_averages_23_hours() -> Result<()> {
    let (site, start) = (Site::new(48.9, 2.35)?, "2024-03-31T00:00+01:00");
    let days = Grid::new(start.parse()?, Step::days(1))?.with_zone(TimeZone::get("Europe/Paris")?);
    let sum: f64 = site.extraterrestrial(&hours(start)?, 23)?.values().iter().sum();
    assert_relative_eq!(site.extraterrestrial(&days, 1)?.values()[0], sum / 23.0, epsilon = 1e-6);
    Ok(())
}

#[test]
fn a_tilted_series_keeps_gaps_and_tames_the_sunrise_hour() -> Result<()> {
    let (site, east) = (Site::new(51.5, 0.0)?, Panel::new(90.0, 90.0)?);
    let global = ClearSky::new(site).series(&hours("2024-03-20T00:30Z")?, 24)?;
    let flat = Panel::new(0.0, 180.0)?.series(site, &global)?;
    for (flat, global) in flat.values().iter().zip(global.values()) {
        assert_relative_eq!(flat, global, max_relative = 0.01, epsilon = 0.1);
    }
    let mut values = global.values().to_vec();
    values[12] = f64::NAN;
    let wall = east.series(site, &global.with_values(values)?)?;
    assert_eq!(wall.missing(), 1);
    assert!(wall.values()[5] < 20.0 && wall.values()[7] > 400.0, "{wall:?}");
    Ok(())
}

#[test]
fn bad_settings_and_inputs_are_refused() -> Result<()> {
    let (site, grid) = (Site::new(0.0, 0.0)?, hours("2024-01-01T00:00Z")?);
    assert!(Site::new(91.0, 0.0).is_err() && Panel::new(30.0, -90.0).is_err());
    assert!(ClearSky::new(site).with_turbidity(f64::NAN).is_err());
    assert!(ClearSky::new(site).series(&grid, 1_000_000_000).is_err());
    let array = PvArray::new(1.0)?;
    assert!(
        PvArray::new(0.0).is_err() && array.clone().with_temperature_coefficient(-0.4).is_err()
    );
    let light = Series::new(grid, [-2.0, 800.0, f64::NAN])?;
    let power = array.series(&light, &light.with_values([f64::NAN, 0.0, 5.0])?)?;
    assert_eq!(power, light.with_values([0.0, 0.8, f64::NAN])?);
    let kelvin = array.series(&light, &light.with_values([280.0; 3])?).unwrap_err();
    assert!(kelvin.to_string().contains("°C"));
    assert!(array.series(&light, &light.slice(1..)).is_err());
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_parts_add_up_anywhere_at_any_time(
        latitude in -90.0..=90.0,
        longitude in -180.0..=180.0,
        second in Timestamp::MIN.as_second()..Timestamp::MAX.as_second(),
        global in 0.0..1200.0,
    ) {
        let site = Site::new(latitude, longitude).unwrap();
        let sun = site.sun_at(Timestamp::from_second(second).unwrap());
        let (split, clear) = (Irradiance::split(global, &sun), ClearSky::new(site).at(&sun));
        let sum = split.diffuse + split.beam_normal * sun.zenith().to_radians().cos();
        prop_assert!((sum - global).abs() < 1e-6);
        prop_assert!(clear.diffuse >= 0.0 && clear.diffuse <= clear.global);
        prop_assert!(clear.beam_normal >= 0.0 && clear.beam_normal < sun.extraterrestrial_normal());
    }
}
