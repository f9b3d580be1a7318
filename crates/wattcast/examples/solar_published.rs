//! The two published irradiance systems: an SVR for the next hour, and typical days for a week.

use wattcast::prelude::*;

fn main() -> Result<()> {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/solar_greensboro.csv");
    let data = Reader::new().stamp(Stamp::End).read(file)?.dataset("ghi").build()?;
    let history = data.before("1990-10-15T12:00-05:00".parse()?)?;
    let site: Site = "36.1,-79.95,273".parse()?;

    let svr = SolarSvr::new().site(site).trials(80).fit(&history, &Task::new(1))?;
    let (forecast, actual) =
        (svr.predict(&history)?.values()[0], data.target().values()[history.len()]);
    println!("{}\nnext hour: {forecast:.0} W/m², and {actual:.0} came\n", svr.info());

    let week = SolarProfiles::new().site(site).fit(&history, &Task::new(7 * 24))?;
    println!("{}", week.info());
    for profile in week.profiles().profiles() {
        let (days, curve) = (profile.days(), profile.curve());
        println!(
            "{days:3} days with an index of {:.2} at 9:00 and {:.2} at 15:00",
            curve[9], curve[15]
        );
    }
    let energy = week.predict(&history)?.values().iter().sum::<f64>() / 1000.0;
    println!("next seven days: {energy:.1} kWh/m²");
    Ok(())
}
