//! The command: its flags, its JSON keys and its exit status.

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;

use super::*;

/// Runs a line in `folder`. A word that starts with `@` names a file of this test's data.
#[track_caller]
fn run(folder: &Path, line: &str, status: i32) -> Output {
    let argument = |word: &str| word.strip_prefix('@').map_or(word.into(), data);
    let mut command = Command::new(env!("CARGO_BIN_EXE_heatproof"));
    let output = command.current_dir(folder).args(line.split_whitespace().map(argument)).output();
    let output = output.unwrap();
    assert_eq!(output.status.code(), Some(status), "{line}: {output:?}");
    output
}

#[test]
fn every_json_key_is_present() {
    let lines = [
        ("verify", "@cases/parabola.toml --cells 3 --steps 2 --scheme interpolant --indicators", 3),
        ("certify", "@cases/parabola.toml @tables/full-3.csv", 3),
        ("converge", "@cases/parabola.toml @tables/full-3.csv @tables/full-6.csv", 6),
        ("tables", "1", 0),
        ("list", "", 0),
    ];
    let folder = tempfile::tempdir().unwrap();
    for (command, rest, cells) in lines {
        let output = run(folder.path(), &format!("{command} {rest} --json"), 0);
        let object: Value = serde_json::from_slice(&output.stdout).unwrap();
        for key in fs::read_to_string(data(&format!("keys/{command}.txt"))).unwrap().lines() {
            assert!(object.pointer(key).is_some(), "{command} lacks {key}");
        }
        if cells > 0 {
            let [lower, error, upper] =
                ["lower", "error", "upper"].map(|key| object[key].as_f64().unwrap());
            assert_near(error, parabola_error(cells));
            assert!(object["guaranteed"] == true && lower <= error && error <= upper);
        }
    }
}

#[test]
fn every_flag_is_taken() {
    let bounds = [
        "--bounds majorant,minorant,bracket --tolerance 0.1 --budget 10 --flux optimal \
         --flux-order 1 --flux-time-degree 1 --mu optimal --delta 1 --gamma 1 --kappa 0.5",
        "--flux averaged --mu 0 --kappas 1,1,1,1 --friedrichs 1 --threads 1",
        "--mu 1 --set k=2",
        "--bounds none",
    ];
    let output = "--report own.html --max-error 100 --history --indicators --slab 1 --bulk 0.5 \
        --vtu own.pvd";
    let studies = [
        "verify own.toml --cells 2 --steps 2",
        "certify own.toml @tables/full-3.csv --field u",
        "converge own.toml @tables/full-3.csv @tables/full-6.csv --field u",
    ];
    let methods = [
        "--shape box --degree 1 --scheme crank-nicolson",
        "--shape simplex --degree 2 --scheme backward-euler",
        "--degree 3 --scheme bdf2",
        "--scheme interpolant",
    ];
    let refined = "converge own.toml --cells 4 --steps 4 --levels 2";
    let mut lines: Vec<String> = Vec::new();
    for study in studies {
        lines.extend(bounds.map(|flags| format!("{study} {flags}")));
    }
    for study in [studies[0], refined] {
        lines.extend(methods.map(|flags| format!("{study} {flags}")));
    }
    lines.extend(studies[..2].iter().map(|study| format!("{study} {output}")));
    lines.extend(["both", "space", "time"].map(|what| format!("{refined} --refine {what}")));
    lines.extend(
        ["bash", "elvish", "fish", "powershell", "zsh"].map(|s| format!("completions {s}")),
    );
    let others = [
        "converge own.toml --report own.html --expect-order 1 --order-tolerance 0.5 --norm energy",
        "converge own.toml --expect-order 1 --norm l2",
        "tables 1 --report own.html",
        "new rod",
        "new - --from example-4",
        "list",
        "help",
        "--help",
        "-h",
        "--version",
        "-V",
    ];

    let folder = tempfile::tempdir().unwrap();
    let case = "domain = [[0, 1]]\nfinal_time = 1\nexact = 'sin(x)*exp(t)'\nreaction = 'k'\n\
        [parameters]\nk = 1";
    fs::write(folder.path().join("own.toml"), case).unwrap();
    for line in lines.iter().map(String::as_str).chain(others) {
        run(folder.path(), line, 0);
    }
    for file in ["own.html", "own.pvd", "rod.toml"] {
        assert!(folder.path().join(file).is_file(), "{file}");
    }
}

#[test]
fn a_failed_check_gives_1_and_bad_input_2() {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), "certify @cases/parabola.toml @tables/full-3.csv --max-error 0.01", 1);
    run(folder.path(), "certify @cases/parabola.toml absent.csv", 2);
}
