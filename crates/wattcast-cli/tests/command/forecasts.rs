use crate::{Folder, load};

#[test]
fn a_forecast_is_csv_from_the_origin_and_gap() {
    let out = Folder::new().ok(
        "forecast load.csv --target load --model naive --horizon 2 --gap 3h --origin 2024-03-10",
    );
    let last = load(9 * 24 - 1);
    assert_eq!(
        out,
        format!(
            "time,forecast\n2024-03-10T03:00:00+00:00,{last}\n2024-03-10T04:00:00+00:00,{last}\n"
        )
    );
}

#[test]
fn a_day_is_a_local_calendar_day() {
    let line = "forecast load.csv --target load --model ridge --known temp --zone Europe/Paris --origin 2024-03-31 --horizon";
    let folder = Folder::new();
    assert_eq!(folder.ok(&format!("{line} 1d")).lines().count(), 1 + 23);
    assert_eq!(folder.ok(&format!("{line} 24h")).lines().count(), 1 + 24);
}

#[test]
fn a_saved_model_forecasts_the_same() {
    let folder = Folder::new();
    let options = "load.csv --target load --known temp --zone Europe/Paris --model ridge --horizon 6 --quantiles 0.9,0.1 --capacity 110";
    folder.ok(&format!("fit {options} --out load.wcm"));
    let predicted = folder.ok("predict load.wcm load.csv");
    assert_eq!(predicted, folder.ok(&format!("forecast {options}")));
    assert!(predicted.starts_with("time,forecast,q0.1,q0.9\n"));
    assert!(predicted.ends_with(",110,110,110\n"), "{predicted}");
    let early = folder.run("predict load.wcm load.csv --origin 2024-03-20");
    assert!(early.code == Some(1) && early.err.contains("later --origin"), "{}", early.err);
}

#[test]
fn known_columns_come_from_a_second_file_at_another_step() {
    let folder = Folder::new();
    let rows: String = (0..130).map(|at| format!("{},{}\n", crate::hour(6 * at), at % 5)).collect();
    folder.write("weather.csv", &format!("time,wind\n{rows}"));
    let line = "fit load.csv --target load --model ridge --horizon 6 --known wind --known-file weather.csv --out m.wcm";
    assert!(folder.run(line).err.contains("known: wind"));
    assert_eq!(folder.ok("predict m.wcm load.csv --known-file weather.csv").lines().count(), 7);
}

#[test]
fn tuning_ends_with_the_flags_of_the_winner() {
    let folder = Folder::new();
    for optimizer in ["bayes", "genetic"] {
        let out = folder.ok(&format!("tune load.csv --target load --model ridge --horizon 1 --optimizer {optimizer} --trials 6"));
        assert_eq!(out.lines().filter(|line| line.starts_with("trial")).count(), 6);
        let flags =
            out.lines().last().and_then(|line| line.strip_prefix("best: ")).expect("a winner");
        folder.ok(&format!("forecast load.csv --target load --horizon 1 {flags}"));
    }
}

#[test]
fn decompose_finds_the_daily_cycle() {
    let folder = Folder::new();
    let out = folder.ok("decompose load.csv --target load --window 7d --rank 6 --plot ssa.svg");
    assert!(out.lines().nth(3).is_some_and(|line| line.starts_with("cycle of 24.0 h")), "{out}");
    assert!(folder.read("ssa.svg").contains("W-correlations"));
}

#[test]
fn inspect_tells_what_was_read_and_writes_it_tidy() {
    let folder = Folder::new();
    folder.write(
        "export.csv",
        "Zeit;Last\n13.01.2024 00:00;1.234,5\n13.01.2024 01:00;2,5\n13.01.2024 03:00;4\n",
    );
    let out = folder.ok("inspect export.csv --zone Europe/Berlin --json --tidy tidy.csv");
    let summary: serde_json::Value = serde_json::from_str(&out).expect("JSON");
    assert_eq!(summary["columns"][0]["missing"], 1);
    assert!(folder.read("tidy.csv").starts_with("time,Last\n2024-01-13T00:00:00+01:00,1234.5\n"));
}

#[test]
fn models_lists_every_name_and_its_settings() {
    let folder = Folder::new();
    let listed = folder.ok("models");
    let names = "naive seasonal-naive ridge elastic-net ssa svr knn local-ridge local-svr forest boosting mlp narx lstm \
                 lstmp bilstm gru cnn cnn-lstm ssa-narx wind-vote solar-svr solar-profiles load wind-power wind-speed irradiance pv auto";
    for name in names.split(' ') {
        assert!(listed.lines().any(|line| line.split(' ').next() == Some(name)), "{name}");
    }
    assert!(folder.ok("models boosting").contains("learning-rate"));
}
