//! A year of hourly clear sky, and the clear-day curve learnt from it.

use criterion::Criterion;
use wattcast::physics::SiteCurve;
use wattcast::prelude::*;

fn main() -> Result<()> {
    let hours = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
    let sky = ClearSky::new(Site::new(45.75, 4.95)?).with_panel(Panel::new(37.0, 180.0)?);
    let year = sky.series(&hours, 8760)?;

    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("clear sky", |run| run.iter(|| sky.series(&hours, 8760)));
    criterion.bench_function("site curve", |run| run.iter(|| SiteCurve::clear_day(&year, None)));
    criterion.final_summary();
    Ok(())
}
