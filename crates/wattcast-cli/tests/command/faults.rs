use std::process::Stdio;

use crate::Folder;

#[test]
fn errors_name_their_cause_and_exit_by_their_kind() {
    let folder = Folder::new();
    let before = folder.read("load.csv");
    for (options, code, cause) in [
        ("--target lod --horizon 1", 1, "`load`"),
        ("--target load --horizon 2d --known temp", 1, "`temp` is needed until"),
        ("--target load --horizon 1 --model ssa --origin 2024-03-01T02:00", 1, "needs at least"),
        ("--target load --horizon 1 --plot nowhere/day.svg", 1, "nowhere"),
        ("--target load --horizon 1 --model rige", 2, "'ridge'"),
        ("--target load --horizon 1 --model ridge,ssa", 2, "only in a backtest"),
        ("--target load --horizon 1 --model ridge --set penalti=1", 2, "penalty"),
        ("--target load --horizon 1 --model ridge --set penalty=much", 2, "`much`"),
        ("--target load --horizon 1000000000", 2, "limit"),
        ("--target load --horizon 1 --quantiles 1.5", 2, "between 0 and 1"),
        ("--target load --horizon 1 --origin soon", 2, "--origin"),
        ("--target load --horizon 1 --plot load.csv", 2, "is an input"),
    ] {
        let ran = folder.run(&format!("forecast load.csv {options}"));
        assert_eq!((ran.code, &ran.out[..]), (Some(code), ""), "{options}: {}", ran.err);
        assert!(ran.err.contains(cause), "{options}: {}", ran.err);
    }
    assert_eq!(folder.read("load.csv"), before);
}

#[test]
fn a_failed_fit_leaves_the_old_model() {
    let folder = Folder::new();
    folder.write("old.wcm", "precious");
    let ran = folder
        .run("fit load.csv --target load --horizon 1 --model ssa --set window=100d --out old.wcm");
    assert_eq!((ran.code, &folder.read("old.wcm")[..]), (Some(1), "precious"));
    assert!(folder.run("predict old.wcm load.csv").err.contains("not a wattcast model"));
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() -> std::io::Result<()> {
    let folder = Folder::new();
    let mut command =
        folder.command("forecast load.csv --target load --model naive --horizon 100000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    drop(child.stdout.take());
    let output = child.wait_with_output()?;
    assert!(output.status.success());
    assert!(!String::from_utf8_lossy(&output.stderr).contains("pipe"));
    Ok(())
}
