use std::f64::consts::TAU;

use forecast_core::testing::{daily_cycle, noise};
use forecast_core::{Series, Span, Stamp, Step, model_file};
use ts_preprocess::*;

use crate::{NAN, assert_close, hourly, paris};

const LEN: usize = 24 * 28;

/// Load, wind speed with calms, wind power with full ramps, and sun with passing clouds.
fn sound_series(seed: u64) -> [Vec<f64>; 4] {
    let shocks = noise(LEN, seed);
    let weather = shocks.iter().scan(0.0, |level, shock| {
        *level = 0.9 * *level + shock;
        Some(*level)
    });
    let speed: Vec<f64> = weather.map(|level| f64::max(4.0 + 1.5 * level, 0.0)).collect();
    let power = speed.iter().map(|v| 2000.0 * ((v - 5.0) / 5.0).clamp(0.0, 1.0).powi(3)).collect();
    let sun = shocks.iter().enumerate().map(|(hour, &shock)| {
        let clear = (-900.0 * (TAU * hour as f64 / 24.0).cos()).max(0.0);
        if shock > 2.0 { 0.1 * clear } else { clear }
    });
    let load = daily_cycle(28, Step::hours(1)).expect("the step is positive");
    [load.target().values().to_vec(), speed, power, sun.collect()]
}

fn report_on(cleaning: &Cleaning, values: &[f64]) -> CleaningReport {
    cleaning.apply(&hourly(values)).expect("the settings are valid").1
}

#[test]
fn the_default_leaves_sound_data_alone() {
    let shift = [vec![100.0; 400], vec![300.0; 5]].concat();
    let ramp = (0..LEN).map(|i| 10.0 + (i % 2) as f64 + 9.0 * i.saturating_sub(LEN - 9) as f64);
    let frost = (0..LEN).map(|i| (6.0 * (i as f64 / 4.0).sin()).round());
    let odd = [
        shift,
        ramp.collect(),
        frost.collect(),
        vec![0.0; LEN],
        vec![999.0; LEN],
        vec![NAN; 3],
        vec![],
    ];
    for (case, values) in odd.into_iter().chain((0..30).flat_map(sound_series)).enumerate() {
        let report = report_on(&Cleaning::new(), &values);
        assert!(report.is_empty(), "case {case}: {report:?}");
    }
}

#[test]
fn the_default_finds_sentinels_and_absurd_spikes() {
    for mut values in (0..10).flat_map(sound_series) {
        values[100..160].fill(-999.0);
        values[200] = -1.0;
        values[300] = 25_840.0;
        values[400..408].fill(9.99e37);
        values[LEN - 1] = -1e5;
        let report = report_on(&Cleaning::new(), &values);
        assert_eq!(report.sentinels, (100..160).chain([200]).collect::<Vec<_>>());
        assert_eq!(
            report.spikes,
            [300].into_iter().chain(400..408).chain([LEN - 1]).collect::<Vec<_>>()
        );
    }
}

#[test]
fn spikes_are_found_at_any_scale_and_offset() {
    for (scale, offset) in [(1.0, 0.0), (1e-9, 0.0), (1e12, 0.0), (1.0, 1e9)] {
        let [mut load, ..] = sound_series(0);
        (load[50], load[500]) = (0.0, 300.0);
        let moved: Vec<f64> = load.iter().map(|x| scale * x + offset).collect();
        assert_eq!(report_on(&Cleaning::new(), &moved).spikes, [50, 500], "{scale} {offset}");
    }
}

#[test]
fn explicit_rules_do_what_they_say() {
    let values = [1.0, 5.0, 5.0, NAN, 5.0, 0.0, 0.0, 0.0, 77.0, 12.0, 2.0];
    let cleaning = Cleaning::none().sentinels([77.0]).range(0.0, 10.0).flat_lines(Span::hours(3));
    let report = report_on(&cleaning, &values);
    assert_eq!((report.sentinels, report.out_of_range), (vec![8], vec![9]));
    assert_eq!(report.flat_lines, [2, 4]);
    assert_eq!(report_on(&cleaning.clone().flat_zeros(true), &values).flat_lines, [2, 4, 6, 7]);
    assert!(report_on(&cleaning, &[5.0; 9]).is_empty());
    let bytes = model_file::to_bytes(&cleaning).unwrap();
    assert_eq!(model_file::from_bytes::<Cleaning>(&bytes).unwrap(), cleaning);
    let none = Cleaning::none;
    for bad in [none().range(1.0, NAN), none().spikes(0.0), none().flat_lines(1)] {
        assert!(bad.apply(&hourly(values)).is_err());
    }
}

#[test]
fn only_whole_gaps_within_the_limit_are_filled() {
    let series = hourly([NAN, 1.0, NAN, 3.0, NAN, NAN, 9.0, NAN]);
    let filled = |limit| Cleaning::none().fill_gaps(limit).apply(&series).unwrap().0;
    assert_eq!(filled(Span::minutes(15)), series);
    assert_close(
        filled(Span::minutes(90)).values(),
        &[NAN, 1.0, 2.0, 3.0, NAN, NAN, 9.0, NAN],
        0.0,
    );
    assert_close(filled(Span::steps(2)).values(), &[NAN, 1.0, 2.0, 3.0, 5.0, 7.0, 9.0, NAN], 0.0);
}

#[test]
fn complete_days_follow_the_local_calendar() {
    let mut values = vec![1.0; 12 + 24 + 23 + 24 + 24 + 5];
    values[70] = NAN;
    for (start, stamp) in [("2024-03-29T12:00", Stamp::Start), ("2024-03-29T13:00", Stamp::End)] {
        let series =
            Series::new(paris(start, Step::hours(1)).with_stamp(stamp), &values[..]).unwrap();
        let days: Vec<_> =
            complete_days(&series).iter().map(|(date, day)| (date.day(), day.len())).collect();
        assert_eq!(days, [(30, 24), (31, 23), (2, 24)]);
    }
    let daily = Series::new(paris("2024-03-30", Step::days(1)), [1.0, 2.0, NAN]).unwrap();
    assert_eq!(complete_days(&daily).len(), 2);
}
