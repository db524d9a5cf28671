//! `heatproof converge`: the orders of theory, and the traps.

use std::f64::consts::PI;

use serde_json::Value;

use crate::user::{FIXED_NORMS, User};

const DECAY: &str = "exact = 'exp(-t) * sin(pi*x)'";
const DECAY_DATA: &str = "source = '(pi^2 - 1) * exp(-t) * sin(pi*x)'\ninitial = 'sin(pi*x)'";

fn decay(x: f64, t: f64) -> f64 {
    (-t).exp() * (PI * x).sin()
}

/// Writes `CELLS-STEPS.csv` with nine digits of v.
fn tabulate(user: &User, [cells, steps]: [u32; 2], v: impl Fn(f64, f64) -> f64) {
    let mut text = String::from("t,x,u\n");
    for t in (0..=steps).map(|step| f64::from(step) / f64::from(steps)) {
        for x in (0..=cells).map(|node| f64::from(node) / f64::from(cells)) {
            text += &format!("{t},{x},{:.8e}\n", v(x, t));
        }
    }
    user.write(&format!("{cells}-{steps}.csv"), &text);
}

#[track_caller]
fn assert_order(trend: &Value, expected: f64) {
    assert!(trend["order"].as_f64().is_some_and(|order| (order - expected).abs() < 0.1), "{trend}");
}

/// Asserts that the study names `trap`, and fails an expectation that any order would meet.
#[track_caller]
fn trapped(user: &User, flags: &str, trap: &str, words: &str) -> Value {
    let line = format!("converge case.toml {flags}");
    user.exits(0, &line).says("no order").says(words);
    let study = user.exits(1, &format!("{line} --expect-order 0.01 --json")).says(words).object();
    assert_eq!(study["energy"]["trap"], trap);
    assert!(study["energy"]["order"].is_null());
    study["energy"]["pairwise"].clone()
}

#[test]
fn the_defaults_show_the_orders_of_theory() {
    let user = User::with_case(1, DECAY);
    for (flags, energy, l2) in [
        ("", 1.0, 2.0),
        ("--degree 2", 2.0, 2.0),
        ("--refine space", 1.0, 2.0),
        ("--refine time", 2.0, 2.0),
        ("--refine time --scheme backward-euler --steps 16", 1.0, 1.0),
    ] {
        let study = user.json(&format!("converge case.toml --bounds none {flags}"));
        assert_order(&study["energy"], energy);
        assert_order(&study["l2"], l2);
    }
}

#[test]
fn json_leads_with_the_finest_level() {
    let user = User::with_case(1, DECAY);
    let study = user.json("converge case.toml --cells 4 --steps 3 --levels 3");
    let finest = user.json("verify case.toml --cells 16 --steps 12");
    for key in FIXED_NORMS.into_iter().chain(["guaranteed"]) {
        assert_eq!([&study[key], &study["levels"][2][key]], [&finest[key]; 2]);
    }
    assert_eq!(study["levels"][0]["cell_size"], 0.25);
}

#[test]
fn expect_order_sets_the_status() {
    let user = User::with_case(1, DECAY);
    let expect = |status, flags: &str| {
        user.exits(status, &format!("converge case.toml --bounds none --expect-order {flags}"))
    };
    expect(0, "1").says("passed: the order in the energy norm");
    expect(1, "2").says("failed: the order in the energy norm");
    expect(0, "2 --norm l2").says("L² norm");
    expect(1, "1.2");
    expect(0, "1.2 --order-tolerance 0.3");
}

#[test]
fn the_bracket_gives_the_order_without_an_exact_solution() {
    let user = User::with_case(1, DECAY_DATA);
    let study = user.json("converge case.toml --levels 3 --expect-order 1");
    assert_order(&study["energy"], 1.0);
    assert!(study["error"].is_null() && study["l2"].is_null());
    trapped(&user, "--refine time --cells 8", "space-hides-time", "space hides");
    let loose = "--bounds majorant,minorant --flux-order 0 --levels 2";
    trapped(&user, loose, "wide-bounds", "too far apart");
    user.is_refused("converge case.toml --bounds majorant", "needs the bracket");
}

#[test]
fn a_solution_in_the_element_space_has_no_order() {
    let user = User::with_case(2, "exact = '1 + x + 2*y'");
    let orders = trapped(&user, "--cells 2 --steps 1", "in-element-space", "element space");
    assert!(orders.as_array().unwrap().iter().all(Value::is_null));

    let user = User::with_case(1, "exact = '(1 + x + t)/3'");
    for sizes in [[4, 4], [8, 8]] {
        tabulate(&user, sizes, |x, t| (1.0 + x + t) / 3.0);
    }
    trapped(&user, "4-4.csv 8-8.csv", "in-element-space", "element space");
}

#[test]
fn one_error_that_hides_the_other_is_named() {
    let user = User::with_case(1, DECAY);
    let orders = trapped(&user, "--refine time --cells 8", "space-hides-time", "space hides");
    assert!(orders.as_array().unwrap().iter().all(Value::is_null));
    let few_steps = "--refine space --steps 2 --scheme backward-euler";
    trapped(&user, few_steps, "time-hides-space", "time hides");

    [[8, 4], [8, 8], [8, 16]].into_iter().for_each(|sizes| tabulate(&user, sizes, decay));
    trapped(&user, "8-4.csv 8-8.csv 8-16.csv", "space-hides-time", "space hides");
}

#[test]
fn orders_that_still_move_are_not_reported() {
    let user = User::with_case(1, "exact = 'sin(20*x) * exp(-t)'");
    let flags = "--cells 2 --levels 3 --scheme interpolant --bounds none";
    trapped(&user, flags, "not-asymptotic", "not yet asymptotic");

    // The reaction's error, of order 2, is just giving way to the gradient's, of order 1.
    let user = User::with_case(1, &format!("{DECAY}\nreaction = 5e5"));
    trapped(&user, "--bounds none", "not-asymptotic", "not yet asymptotic");
}

#[test]
fn given_solutions_are_sorted_and_their_refinement_is_inferred() {
    let user = User::with_case(1, DECAY);
    for sizes in [[6, 6], [9, 9], [20, 20], [6, 20], [9, 20]] {
        tabulate(&user, sizes, decay);
    }
    for (files, refined) in [("9-9.csv 20-20.csv 6-6.csv", "both"), ("9-20.csv 6-20.csv", "space")]
    {
        let study = user.json(&format!("converge case.toml {files}"));
        assert_eq!(study["refined"], refined);
        assert_eq!(study["levels"][0]["file"], files.rsplit(' ').next().unwrap());
        assert_order(&study["energy"], 1.0);
        assert_order(&study["l2"], 2.0);
    }
    for (files, cause) in [
        ("6-6.csv", "2 or more"),
        ("6-6.csv 6-6.csv", "same resolution"),
        ("6-20.csv 9-9.csv", "cannot be ordered"),
        ("6-6.csv 6-20.csv 20-20.csv", "in the same way"),
        ("6-6.csv 9-9.csv --cells 4", "cannot be used with"),
    ] {
        user.is_refused(&format!("converge case.toml {files}"), cause);
    }
}

#[test]
fn a_solver_of_another_problem_stalls() {
    let user = User::with_case(1, DECAY);
    for sizes in [[16, 16], [32, 32]] {
        tabulate(&user, sizes, |x, t| decay(x, t) + t * x);
    }
    trapped(&user, "16-16.csv 32-32.csv", "stalled", "does not fall");
}

#[test]
fn a_study_past_the_limits_is_refused() {
    User::new().is_refused("converge cube --levels 12", "too large");
    User::new().is_refused("converge cube --levels 1", "levels");
}
