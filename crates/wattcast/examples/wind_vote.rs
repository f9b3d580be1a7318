//! Wind speed an hour ahead by the vote of four learners, with the table of learners and rules.

use wattcast::backtest::Backtest;
use wattcast::compose::Naive;
use wattcast::io::Table;
use wattcast::models::{WindSpeedModel, WindVote};
use wattcast::preprocess::Lyapunov;
use wattcast::{Result, Task};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/data/wind_la_haute_borne.csv");

fn main() -> Result<()> {
    let data = Table::read(FILE)?.dataset("wind_speed").build()?.tail(5000);
    let (training, task) = (data.head(4000), Task::new(1));

    let chaos = Lyapunov::new().estimate(training.target().values())?;
    println!("largest Lyapunov exponent: {:.3} per hour\n", chaos.exponent);

    let vote = WindVote::new().windows([3, 24]).sizes([8, 20]).fit(&training, &task)?;
    println!("{}\n", vote.ranking());

    let backtest = Backtest::new(&task).from(training.origin());
    let reports = [
        ("persistence", backtest.run(&Naive::new(), &data)?),
        ("wind-vote", backtest.run_fitted(&vote, &data)?),
        ("wind-speed", backtest.run(&WindSpeedModel::new(), &data)?),
    ];
    println!("RMSE on the last 1,000 hours");
    for (name, report) in reports {
        println!("{name:12} {:.3} m/s", report.scores().rmse);
    }
    Ok(())
}
