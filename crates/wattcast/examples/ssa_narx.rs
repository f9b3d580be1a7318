//! Tomorrow's load from SSA and NARX networks, part by part.

use wattcast::prelude::*;

fn main() -> Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/load_portugal.csv");
    let data = Table::read(path)?.dataset("load_kw").build()?;
    let history = data.before("2014-11-20T00:00Z".parse()?)?;
    let model = SsaNarx::new().fit(&history, &Task::new(24))?;
    println!("{}\n", model.info());

    let (forecast, parts) = (model.predict(&history)?, model.predict_components(&history)?);
    print!("{:20} {:>9} {:>9}", "time", "actual", "forecast");
    parts.iter().for_each(|part| print!(" {:>9}", part.name));
    for (step, (time, value)) in forecast.iter().enumerate() {
        print!("\n{time} {:9.0} {value:9.0}", data.target().values()[history.len() + step]);
        parts.iter().for_each(|part| print!(" {:9.0}", part.series.values()[step]));
    }
    println!();
    Ok(())
}
