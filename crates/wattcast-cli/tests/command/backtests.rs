use crate::{Folder, load};

const BACKTEST: &str = "backtest load.csv --target load --horizon 1d --from 2024-03-25";

#[test]
fn the_scores_stand_beside_the_baselines() {
    let out = Folder::new().ok(&format!("{BACKTEST} --model ssa,ridge --set rank=4 --json"));
    let json: serde_json::Value = serde_json::from_str(&out).expect("JSON");
    let models = json["models"].as_array().expect("models");
    let names: Vec<_> = models.iter().map(|model| model["model"].as_str()).collect();
    assert_eq!(names, ["ssa", "ridge", "seasonal-naive", "naive"].map(Some));
    let yesterday = (576..720).map(|at| (load(at) - load(at - 24)).abs()).sum::<f64>() / 144.0;
    assert_eq!(models[2]["scores"]["mae"].as_f64(), Some(yesterday));
}

#[test]
fn every_forecast_is_written_beside_its_actual() {
    let folder = Folder::new();
    folder.ok(&format!(
        "{BACKTEST} --to 2024-03-26 --every 12h --refit 1d --model naive --forecasts all.csv"
    ));
    let all = folder.read("all.csv");
    let first =
        format!("2024-03-25T00:00:00+00:00,2024-03-25T00:00:00+00:00,{},{}", load(575), load(576));
    assert_eq!(all.lines().take(2).collect::<Vec<_>>(), ["origin,time,forecast,actual", &first]);
    assert_eq!(all.lines().count(), 1 + 3 * 24);
}

#[test]
fn a_name_stays_text_in_the_page_and_the_chart() {
    let folder = Folder::new();
    folder.write("odd.csv", &folder.read("load.csv").replacen("load", "<script>&", 1));
    let options = "odd.csv --target <script>& --model ridge --horizon 6 --quantiles 0.1,0.9";
    folder.ok(&format!("backtest {options} --from 2024-03-25 --report page.html"));
    folder.ok(&format!("forecast {options} --plot chart.svg"));
    for text in [folder.read("page.html"), folder.read("chart.svg")] {
        assert!(text.contains("&lt;script&gt;&amp;") && !text.contains("<script"));
    }
    assert!(folder.read("page.html").contains("inside the band by lead"));
}
