//! Day-ahead irradiance with and without cloud cover as a known column.
//!
//! The sample holds the cover that was observed, so a real cloud forecast would gain less.

use wattcast::prelude::*;

fn main() -> Result<()> {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/solar_greensboro.csv");
    let table = Reader::new().stamp(Stamp::End).read(file)?;
    let data = table.dataset("ghi").known(["cloud_cover"]).build()?;
    let site: Site = "36.1,-79.95,273".parse()?;

    let backtest = Backtest::new(&Task::new(24)).from("1990-10-01T01:00-05:00".parse()?);
    let models: [(&str, &dyn Forecaster); 2] = [
        ("irradiance", &SolarModel::irradiance().site(site)),
        ("solar-profiles", &SolarProfiles::new().site(site)),
    ];
    for (name, model) in models {
        let without = backtest.run(model, &data.target_only())?.scores().rmse;
        let with = backtest.run(model, &data)?.scores().rmse;
        println!("{name}: RMSE {without:.1} W/m² from the history, {with:.1} with the cloud cover");
    }
    Ok(())
}
