use forecast_core::jiff::Timestamp;
use forecast_core::jiff::tz::TimeZone;
use forecast_core::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn grid(start: &str, step: Step, zone: &str) -> Result<Grid> {
    Ok(Grid::new(start.parse()?, step)?.with_zone(TimeZone::get(zone)?))
}

#[test]
fn a_step_of_days_follows_the_local_calendar() -> Result<()> {
    let days = grid("2024-10-26T00:00+02:00", Step::days(1), "Europe/Paris")?;
    assert_eq!(days.format(days.time(2)), "2024-10-28T00:00:00+01:00");
    assert_eq!(days.time(2).as_second() - days.time(1).as_second(), 25 * 3600);
    Ok(())
}

#[test]
fn a_skipped_midnight_shifts_no_later_day() -> Result<()> {
    let days = grid("2018-11-03T00:00-03:00", Step::days(1), "America/Sao_Paulo")?;
    assert_eq!(days.shifted(1).format(days.shifted(1).time(1)), "2018-11-05T00:00:00-02:00");
    Ok(())
}

#[test]
fn a_day_of_half_hours_has_46_to_50_steps() -> Result<()> {
    for (start, steps) in
        [("2024-03-31T00:00Z", 46), ("2024-06-01T00:00Z", 48), ("2024-10-26T23:00Z", 50)]
    {
        let grid = grid(start, Step::minutes(30), "Europe/London")?;
        assert_eq!(grid.advance(0, Span::days(1)), steps);
        assert_eq!(grid.advance(0, Span::hours(24)), 48);
    }
    Ok(())
}

#[test]
fn a_value_stamped_at_its_end_belongs_to_the_hour_before() -> Result<()> {
    let grid = grid("2024-01-02T00:00Z", Step::hours(1), "UTC")?.with_stamp(Stamp::End);
    assert_eq!(grid.clock(0).to_string(), "2024-01-01T23:00:00");
    assert_eq!(grid.interval(0), ("2024-01-01T23:00Z".parse()?, grid.start()));
    Ok(())
}

#[test]
fn absurd_spans_and_tasks_are_refused() {
    for text in ["", "h", "-1h", "1.5h", "3x", "99999999999d"] {
        assert!(text.parse::<Span>().is_err(), "{text}");
    }
    let wrong = [
        Task::new(0),
        Task::new(1_000_000_000),
        Task::new(1).gap(usize::MAX),
        Task::new(1).quantiles([1.0]),
        Task::new(1).quantiles([f64::NAN]),
    ];
    assert!(wrong.iter().all(|task| matches!(task.check(), Err(Error::Parameter { .. }))));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(200) })]

    #[test]
    fn position_undoes_time(
        start in 0..2_000_000_000_i64,
        step in prop_oneof![(1..90_000_u32).prop_map(Step::seconds), (1..8_u32).prop_map(Step::days)],
        zone in prop::sample::select(&["UTC", "Europe/Lisbon", "Australia/Lord_Howe", "America/Havana"][..]),
        index in 0..20_000_usize,
    ) {
        let grid = Grid::new(Timestamp::from_second(start)?, step)?.with_zone(TimeZone::get(zone)?);
        prop_assert_eq!(grid.position(grid.time(index))?, index as i64);
        prop_assert_eq!(step.to_string().parse::<Step>()?, step);
    }
}
