//! Runs under a limit of the address space.

use std::process::Command;

use crate::user::{BINARY, Printed, number};

fn capped(megabytes: usize, status: i32, line: &str) -> Printed {
    let script = format!("ulimit -v {}; exec \"$0\" {line} --threads 2", 1000 * megabytes);
    Printed::of(Command::new("sh").args(["-c", &script, BINARY]).output().unwrap(), status, line)
}

#[test]
fn a_run_that_cannot_fit_is_refused_with_its_estimate_and_what_to_reduce() {
    for run in ["cube --cells 110", "example-5 --cells 2900", "example-3 --cells 9000000"] {
        let printed = capped(4000, 2, &format!("verify {run}"));
        printed.says("not enough memory").says("GB is needed").says("fewer cells, such as");
        assert_eq!(printed.out, "");
    }
    capped(4000, 2, "converge cube --cells 28").says("not enough memory").says("fewer levels");
}

#[test]
fn the_advised_size_fits() {
    let refusal = capped(500, 2, "verify example-4 --cells 2000 --steps 4").err;
    let side = refusal.split("such as ").nth(1).unwrap().split(' ').next().unwrap();
    let result =
        capped(500, 0, &format!("verify example-4 --cells {side} --steps 4 --json")).object();
    assert_eq!(result["guaranteed"], true);
}

#[test]
fn a_bound_that_does_not_fit_is_left_out_unless_it_is_the_only_one() {
    let run = "verify cube --cells 28 --steps 2";
    let printed = capped(1000, 0, &format!("{run} --json"));
    let result =
        printed.says("the majorant was left out").says("the minorant was left out").object();
    assert!(result["majorant"].is_null() && result["minorant"].is_null());
    let [lower, error, upper] = ["lower", "error", "upper"].map(|key| number(&result[key]));
    assert!(result["guaranteed"] == true && lower <= error && error <= upper);
    capped(1000, 2, &format!("{run} --bounds minorant")).says("not enough memory");
}

#[test]
fn many_steps_are_refused_only_where_they_are_kept() {
    let run = "verify example-1 --cells 50000 --steps 1500 --scheme interpolant --bounds";
    capped(500, 2, &format!("{run} minorant")).says("or fewer steps");
    capped(500, 0, &format!("{run} none"));
}

#[test]
fn a_long_history_counts() {
    capped(400, 2, "verify example-1 --cells 2 --steps 1000000 --bounds none").says("fewer steps");
}

#[test]
fn a_study_does_not_pass_for_lack_of_the_run_that_would_refute_it() {
    let study = "converge cube --refine time --cells 20 --steps 1 --levels 2 \
        --scheme backward-euler --bounds none --expect-order 0.5";
    capped(400, 2, study).says("not enough memory");
    capped(2000, 1, study).says("space");
}
