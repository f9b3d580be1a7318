//! Forecasts PV power an hour ahead with a GRU, and compares it with persistence.

use wattcast::backtest::Backtest;
use wattcast::compose::Naive;
use wattcast::io::Table;
use wattcast::models::PvNetwork;
use wattcast::nets::{NetArchitecture, SequenceNet};
use wattcast::physics::Site;
use wattcast::{Result, Task};

fn main() -> Result<()> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/pv_golden.csv");
    let data = Table::read(path)?.dataset("power_w").build()?;
    let model = PvNetwork::new(NetArchitecture::Gru)
        .network(SequenceNet::gru().hidden(16).epochs(10))
        .site(Site::new(39.7406, -105.1775)?);

    let backtest = Backtest::new(&Task::new(1)).from("2013-07-01T00:00Z".parse()?);
    println!("GRU\n{}\n", backtest.run(&model, &data)?);
    println!("Persistence\n{}", backtest.run(&Naive::new(), &data)?);
    Ok(())
}
