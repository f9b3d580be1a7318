//! Forecasts a wind farm's next day by local regression, and explains one hour of it.

use wattcast::prelude::*;

const CAPACITY_KW: f64 = 8200.0;

fn main() -> Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/wind_la_haute_borne.csv");
    // A reanalysis stands in for the weather forecast here, which flatters the score.
    let all =
        Table::read(path)?.dataset("power_kw").known(["u100", "v100", "t2m", "sp"]).build()?;
    let history = all.before("2015-11-20T00:00Z".parse()?)?;

    let model = LocalRegression::ridge().capacity(CAPACITY_KW).fit(&history, &Task::new(24))?;
    println!("{}\n", model.info());

    let forecast = model.predict(&history)?;
    let actual = &all.target().values()[history.len()..][..forecast.len()];
    let nmae = wattcast::metrics::nmae(actual, forecast.values(), CAPACITY_KW)?;
    println!("NMAE over the day: {nmae:.1} %\n");

    println!("{}", model.explain(&history, 6)?);
    Ok(())
}
