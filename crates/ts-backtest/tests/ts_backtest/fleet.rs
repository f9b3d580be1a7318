use std::cell::Cell;

use forecast_core::{Error, Result, Task};
use ts_backtest::{Backtest, Fleet};
use ts_compose::Naive;

use crate::ramp;

#[test]
fn a_bad_series_does_not_stop_the_rest() {
    let meters = || {
        [
            ("a", Ok(ramp(50))),
            ("b", Err(Error::data("unreadable"))),
            ("c", Ok(ramp(0))),
            ("d", Ok(ramp(9))),
        ]
    };
    let (model, task) = (Naive::new(), Task::new(1));
    let forecasts = Fleet::new(meters()).forecast(&model, &task);
    let last: Vec<_> = forecasts.map(|(id, it)| (id, it.ok().map(|it| it.values()[0]))).collect();
    assert_eq!(last, [("a", Some(49.0)), ("b", None), ("c", None), ("d", Some(8.0))]);
    assert_eq!(Fleet::new(meters()).fit(&model, &task).filter(|(_, it)| it.is_ok()).count(), 2);
    let reports = Fleet::new(meters()).backtest(&model, &Backtest::new(&task));
    assert_eq!(reports.filter_map(|(_, it)| Some(it.ok()?.scores().mae)).sum::<f64>(), 2.0);
}

#[test]
fn an_endless_fleet_is_read_a_few_series_at_a_time() -> Result<()> {
    let read = Cell::new(0);
    let meters = (0..).map(|id| (id, Ok(ramp(5)))).inspect(|_| read.set(read.get() + 1));
    let (id, forecast) =
        Fleet::new(meters).forecast(&Naive::new(), &Task::new(1)).nth(100).expect("a result");
    assert_eq!((id, forecast?.values()), (100, &[4.0][..]));
    assert!(read.get() <= 101 + 8 * rayon::current_num_threads());
    Ok(())
}
