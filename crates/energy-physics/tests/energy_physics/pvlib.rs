//! Agreement with pvlib, in both hemispheres and through polar night and day.

use std::collections::BTreeMap;

use approx::assert_relative_eq;
use energy_physics::{ClearSky, DiffuseSky, Irradiance, Panel, PvArray, Site, SunPosition};
use forecast_core::{Grid, Result, Stamp, Step};
use jiff::Timestamp;
use serde::Deserialize;

#[derive(Deserialize)]
struct Fixture {
    places: BTreeMap<String, Place>,
    pv: Vec<[f64; 4]>,
}

#[derive(Deserialize)]
struct Place {
    place: [f64; 6],
    seconds: Vec<i64>,
    instants: BTreeMap<String, Vec<f64>>,
    hourly_ghi: Vec<f64>,
    hourly_tilted: Vec<f64>,
}

impl Place {
    fn sky_and_panel(&self) -> Result<(ClearSky, Panel)> {
        let [latitude, longitude, altitude, turbidity, tilt, azimuth] = self.place;
        let site = Site::new(latitude, longitude)?.with_altitude(altitude)?;
        Ok((ClearSky::new(site).with_turbidity(turbidity)?, Panel::new(tilt, azimuth)?))
    }
}

fn fixture() -> Fixture {
    serde_json::from_str(include_str!("../fixtures/sun.json")).expect("the fixture is valid")
}

/// Runs `check` at every instant, with a look-up of pvlib's values by name.
fn at_every_instant(
    check: impl Fn(&ClearSky, Panel, SunPosition, &dyn Fn(&str) -> f64),
) -> Result<()> {
    for place in fixture().places.values() {
        let (sky, panel) = place.sky_and_panel()?;
        for (row, &second) in place.seconds.iter().enumerate() {
            let sun = sky.site().sun_at(Timestamp::from_second(second)?);
            check(&sky, panel, sun, &|name| place.instants[name][row]);
        }
    }
    Ok(())
}

#[track_caller]
fn assert_same_light(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, max_relative = 0.002, epsilon = 0.05);
}

#[test]
fn the_sun_is_within_a_hundredth_of_a_degree() -> Result<()> {
    at_every_instant(|_, _, sun, pvlib| {
        assert_relative_eq!(sun.zenith(), pvlib("zenith"), epsilon = 0.002);
        assert_relative_eq!(sun.apparent_zenith(), pvlib("apparent_zenith"), epsilon = 0.002);
        assert_relative_eq!(sun.azimuth(), pvlib("azimuth"), epsilon = 0.01);
        assert_same_light(sun.extraterrestrial_normal(), pvlib("above"));
    })
}

#[test]
fn clear_sky_and_tilted_irradiance_agree() -> Result<()> {
    at_every_instant(|sky, panel, sun, pvlib| {
        let light = sky.at(&sun);
        assert_same_light(light.global, pvlib("ghi"));
        assert_same_light(light.beam_normal, pvlib("dni"));
        assert_same_light(light.diffuse, pvlib("dhi"));
        assert_same_light(panel.irradiance(&light, &sun), pvlib("haydavies"));
        let isotropic = panel.with_sky(DiffuseSky::Isotropic);
        assert_same_light(isotropic.irradiance(&light, &sun), pvlib("isotropic"));
    })
}

#[test]
fn the_split_into_beam_and_diffuse_agrees() -> Result<()> {
    at_every_instant(|_, _, sun, pvlib| {
        let light = Irradiance::split(0.7 * pvlib("ghi"), &sun);
        assert_same_light(light.beam_normal, pvlib("split_dni"));
        assert_same_light(light.diffuse, pvlib("split_dhi"));
    })
}

#[test]
fn hourly_means_cover_the_interval_that_the_stamp_stands_for() -> Result<()> {
    let starts = Grid::new("2024-06-21T00:00Z".parse()?, Step::hours(1))?;
    let ends = starts.shifted(1).with_stamp(Stamp::End);
    for place in fixture().places.values() {
        let (sky, panel) = place.sky_and_panel()?;
        let skies =
            [(sky.clone(), &place.hourly_ghi), (sky.with_panel(panel), &place.hourly_tilted)];
        for (sky, expected) in skies {
            let means = sky.series(&starts, 24)?;
            assert_eq!(means.values(), sky.series(&ends, 24)?.values());
            for (&found, &expected) in means.values().iter().zip(expected) {
                assert_relative_eq!(found, expected, max_relative = 0.01, epsilon = 0.2);
            }
        }
    }
    Ok(())
}

#[test]
fn pv_power_and_cell_temperature_agree() -> Result<()> {
    let array = PvArray::new(320.0)?.with_temperature_coefficient(-0.0035)?.with_noct(48.0)?;
    for [light, air, cell, power] in fixture().pv {
        assert_relative_eq!(array.cell_temperature(light, air), cell, epsilon = 1e-9);
        assert_relative_eq!(array.power(light, air), power, epsilon = 1e-9);
    }
    Ok(())
}
