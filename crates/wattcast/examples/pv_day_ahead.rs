//! Tomorrow's power of a PV array from its history alone: no site, no tilt, no weather.

use wattcast::prelude::*;

fn main() -> Result<()> {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/pv_golden.csv");
    let data = Table::read(file)?.dataset("power_w").build()?;
    let history = data.before("2013-06-21T00:00-06:00".parse()?)?;

    let model = SolarModel::pv().fit(&history, &Task::new(24).quantiles([0.1, 0.9]))?;
    println!("{}\n", model.info());

    let forecast = model.predict(&history)?;
    let clear_day = model.clear_day().series(forecast.grid(), forecast.len())?;
    println!("{:20} {:>9} {:>9} {:>9} {:>9}", "time", "clear day", "forecast", "10 %", "90 %");
    for (step, (time, watts)) in forecast.iter().enumerate().filter(|(_, (_, watts))| *watts > 0.0)
    {
        print!("{time} {:9.0} {watts:9.0}", clear_day.values()[step]);
        forecast.quantiles().for_each(|(_, curve)| print!(" {:9.0}", curve[step]));
        println!();
    }
    Ok(())
}
