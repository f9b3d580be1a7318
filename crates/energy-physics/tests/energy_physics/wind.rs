use approx::assert_abs_diff_eq;
use energy_physics::wind::{self, Outages, PowerCurve, Shear};
use forecast_core::testing::noise;
use forecast_core::{Grid, Series, Step};

#[test]
fn directions_follow_the_compass_and_invert() {
    let winds = [(0.0, -2.0), (-2.0, 0.0), (0.0, 2.0), (2.0, 0.0), (-0.0, -2.0), (0.0, 0.0)];
    assert_eq!(winds.map(|(u, v)| wind::direction(u, v)), [0.0, 90.0, 180.0, 270.0, 0.0, 0.0]);
    for pair in noise(200, 1).chunks(2) {
        let (speed, direction) = (wind::speed(pair[0], pair[1]), wind::direction(pair[0], pair[1]));
        let (u, v) = wind::components(speed, direction);
        assert!((0.0..360.0).contains(&direction));
        assert_abs_diff_eq!(&[u, v][..], pair, epsilon = 1e-12);
    }
    assert!(wind::speed(f64::NAN, 1.0).is_nan() && wind::direction(0.0, f64::NAN).is_nan());
}

#[test]
fn shear_matches_closed_forms() {
    assert_abs_diff_eq!(Shear::power_law(0.25).unwrap().ratio(10.0, 160.0).unwrap(), 2.0);
    let grass = Shear::logarithmic(0.1).unwrap();
    assert_abs_diff_eq!(grass.ratio(10.0, 100.0).unwrap(), 1.5, epsilon = 1e-12);
    let fitted = Shear::fit((10.0, &[2.0, f64::NAN, 4.0]), (160.0, &[5.0, 90.0, 7.0])).unwrap();
    assert_abs_diff_eq!(fitted.exponent().unwrap(), 0.25, epsilon = 1e-12);

    assert!(grass.ratio(0.1, 100.0).is_err() && fitted.ratio(10.0, f64::NAN).is_err());
    assert!(Shear::power_law(f64::NAN).is_err() && Shear::logarithmic(0.0).is_err());
    assert!(Shear::fit((10.0, &[1.0]), (10.0, &[2.0])).is_err());
    assert!(Shear::fit((10.0, &[0.0]), (80.0, &[2.0])).is_err());
}

#[test]
fn air_density_matches_tables() {
    // The standard atmosphere at 1,000 m, and saturated air at 20 °C.
    assert_abs_diff_eq!(wind::air_density(281.65, 89_875.0).unwrap(), 1.1117, epsilon = 1e-4);
    let saturated = wind::humid_air_density(293.15, 101_325.0, 1.0).unwrap();
    assert_abs_diff_eq!(saturated, 1.194, epsilon = 1e-3);
    assert_abs_diff_eq!(wind::equivalent_speed(10.0, 1.225 * 0.729), 9.0, epsilon = 1e-12);
    assert!(wind::air_density(f64::NAN, 1e5).unwrap().is_nan());
    assert!(wind::air_density(280.0, 990.0).unwrap_err().to_string().contains("pascals"));
}

#[test]
fn a_fitted_curve_rises_and_ignores_stoppages() {
    let truth = PowerCurve::cubic(3.0, 12.0, 2000.0).unwrap();
    assert_abs_diff_eq!(truth.power(7.0), 2000.0 * 316.0 / 1701.0, epsilon = 0.1);
    let speeds: Vec<f64> = (0..4000).map(|index| f64::from(index * 37 % 160) / 10.0).collect();
    let mut powers: Vec<f64> =
        speeds.iter().zip(noise(4000, 2)).map(|(&v, e)| truth.power(v) + 20.0 * e).collect();
    powers.iter_mut().step_by(11).for_each(|power| *power = 0.0);
    (powers[5], powers[6]) = (f64::NAN, 1e9);
    let fitted = PowerCurve::fit(&speeds, &powers).unwrap();
    assert!(fitted.points().is_sorted_by(|a, b| a.1 <= b.1));
    for speed in [0.0, 4.0, 7.0, 10.0, 14.0, 30.0] {
        assert_abs_diff_eq!(fitted.power(speed), truth.power(speed), epsilon = 50.0);
    }
    assert_eq!(PowerCurve::fit(&[5.0; 9], &[7.0; 9]).unwrap().points(), [(5.0, 7.0)]);
}

#[test]
fn bad_curves_are_refused_also_when_loaded() {
    assert!(PowerCurve::new([]).is_err() && PowerCurve::new([(2.0, 0.0), (2.0, 1.0)]).is_err());
    assert!(PowerCurve::cubic(12.0, 3.0, 1.0).is_err() && PowerCurve::fit(&[1.0], &[1.0]).is_err());
    assert!(serde_json::from_str::<PowerCurve>(r#"{"points":[],"cut_out":null}"#).is_err());
    let curve = PowerCurve::cubic(3.0, 12.0, 1.0).unwrap().with_cut_out(25.0).unwrap();
    let text = serde_json::to_string(&curve).unwrap();
    assert_eq!(serde_json::from_str::<PowerCurve>(&text).unwrap(), curve);
}

#[test]
fn only_long_idle_runs_in_strong_wind_are_outages() {
    // Ten-minute steps of (count, power, wind, is an outage).
    let spells = [
        (100, 900.0, 8.0, false),
        (90, 0.0, 2.0, false),
        (10, 900.0, 8.0, false),
        (35, 0.0, 12.0, false),
        (10, 900.0, 8.0, false),
        (18, -3.0, 12.0, true),
        (2, f64::NAN, 12.0, false),
        (5, 0.0, 1.0, true),
        (18, 0.0, 12.0, true),
    ];
    let steps = || spells.iter().flat_map(|spell| std::iter::repeat_n(spell, spell.0));
    let grid = Grid::new("2024-01-01T00:00Z".parse().unwrap(), Step::minutes(10)).unwrap();
    let power = Series::new(grid, steps().map(|step| step.1).collect::<Vec<_>>()).unwrap();
    let wind: Vec<f64> = steps().map(|step| step.2).collect();
    let expected: Vec<bool> = steps().map(|step| step.3).collect();
    assert_eq!(Outages::new().flag(&power, &wind).unwrap(), expected);
    let never_ran = power.map(|_| 0.0).unwrap();
    assert!(!Outages::new().flag(&never_ran, &wind).unwrap().contains(&true));
    assert!(Outages::new().flag(&power, &wind[1..]).is_err());
}
