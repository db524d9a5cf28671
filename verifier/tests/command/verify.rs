//! `heatproof verify`, and the flags that it shares with `certify`.

use serde_json::{Value, json};

use crate::user::{FIXED_NORMS, User, number};

const SMALL: &str = "verify example-2 --cells 12 --steps 6";

#[test]
fn a_removable_singularity_is_guaranteed_wherever_it_falls_in_the_mesh() {
    let user = User::new();
    user.write(
        "cone.toml",
        "domain = [[-1, 1], [-1, 1]]\nfinal_time = 1\nexact = '(x^2 + y^2)^(3/2)'",
    );
    for cells in [4, 6, 7] {
        let result =
            user.json(&format!("verify cone.toml --cells {cells} --steps 1 --bounds majorant"));
        assert_eq!(result["guaranteed"], true, "{cells}: {}", result["caveats"]);
    }
}

#[test]
fn json_has_the_fixed_keys_in_their_order_of_size() {
    let result = User::new().json(SMALL);
    let chain = ["minorant", "lower", "error", "upper", "majorant"].map(|key| number(&result[key]));
    assert!(chain.is_sorted() && chain[3] <= 1.01 * chain[1], "{chain:?}");
    assert!(number(&result["l2_error"]) < chain[2]);
    assert_eq!(result["guaranteed"], true);
    assert_eq!(result["parameters"], json!({"rho": 1.0}));
    assert_eq!(result["history"].as_array().unwrap().len(), 6);
    assert_eq!(result["history"][5]["upper"], result["upper"]);
    assert!(number(&result["timings"]["total"]) > 0.0);
}

#[test]
fn the_error_of_an_interpolant_is_that_of_the_textbook() {
    // On cells of size h, u = x² has ‖e′‖² = h²/3 and ‖e‖² = h⁴/30.
    let user = User::with_case(1, "exact = 'x^2'");
    let result = user.json("verify case.toml --cells 2 --steps 1 --scheme interpolant");
    assert!((number(&result["error"]).powi(2) - 1.0 / 12.0 - 1.0 / 480.0).abs() < 1e-12);
    assert!((number(&result["l2_error"]).powi(2) - 1.0 / 480.0).abs() < 1e-12);
}

#[test]
fn what_is_not_computed_is_null() {
    for (bounds, present) in [
        ("none", "error l2_error"),
        ("majorant", "error l2_error majorant upper"),
        ("minorant", "error l2_error minorant lower"),
        ("bracket", "error l2_error lower upper"),
    ] {
        let result = User::new().json(&format!("{SMALL} --bounds {bounds}"));
        let keys = FIXED_NORMS.into_iter().filter(|&key| !result.get(key).unwrap().is_null());
        assert_eq!(keys.collect::<Vec<_>>().join(" "), present);
        assert_eq!(result["guaranteed"], bounds != "none");
    }
}

#[test]
fn the_text_leads_with_bounds_that_are_still_true() {
    let user = User::new();
    let (text, result) = (user.exits(0, SMALL).out, user.json(SMALL));
    let answer = text.lines().next().unwrap().strip_prefix("example-2 (rho = 1): ").unwrap();
    let (lower, upper) =
        answer.split_once(", guaranteed").unwrap().0.split_once(" ≤ error ≤ ").unwrap();
    let lower = lower.parse::<f64>().unwrap() / number(&result["lower"]);
    let upper = upper.parse::<f64>().unwrap() / number(&result["upper"]);
    assert!([0.9999, lower, 1.0, upper, 1.0001].is_sorted(), "{text}");
}

#[test]
fn every_flag_reaches_the_run() {
    let result = User::new().json(
        "verify example-2 --cells 5 --steps 3 --degree 2 --scheme BDF2 --shape simplex --mu 1 \
         --flux averaged --delta 1/2 --gamma 2 --kappa 0.25 --tolerance 0.2 --set rho=2*pi",
    );
    let expected = json!({
        "cells": 5, "steps": 3, "degree": 2, "scheme": "bdf2", "mu": "one", "flux": "averaged",
        "delta": 0.5, "gamma": 2.0, "minorant_norm": {"balanced": 0.25},
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&result["setting"][key], value, "{key}");
    }
    assert_eq!(result["bracket"]["tolerance"], 0.2);
    assert_eq!(result["parameters"]["rho"], std::f64::consts::TAU);

    let run = |flags: &str| User::new().json(&format!("{SMALL} {flags}"));
    let majorant = |flags| number(&run(flags)["majorant"]);
    assert!(majorant("--flux-order 0") > majorant(""));
    assert!(majorant("--flux-time-degree 1") > majorant(""));
    let weights = json!({"weights": [1.0, 2.0, 3.0, 4.0]});
    assert_eq!(run("--kappas 1,2,3,4")["setting"]["minorant_norm"], weights);
    assert_eq!(run("--tolerance 1e-8 --budget 1e-9")["bracket"]["tolerance_met"], false);
}

#[test]
fn max_error_passes_only_what_is_proven() {
    let user = User::new();
    let result = user.json(SMALL);
    let [lower, upper] = ["lower", "upper"].map(|key| number(&result[key]));
    let gate = |status, most: f64, flags: &str| {
        user.exits(status, &format!("{SMALL} --max-error {most} {flags}"))
    };
    gate(0, 1.001 * upper, "").says("passed");
    gate(1, lower.midpoint(upper), "").says("may decide");
    gate(1, 0.999 * lower, "").says("it is at least");
    gate(1, 1e9, "--bounds minorant").says("no upper bound");
    gate(1, 1e9, "--friedrichs 0.1").says("NOT guaranteed").says("Friedrichs");
    assert_eq!(gate(1, 1e-9, "--json").object()["failures"].as_array().unwrap().len(), 1);
}

#[test]
fn an_error_that_is_rounding_has_no_index() {
    let user = User::with_case(2, "exact = '1 + x + 2*y'");
    let line = "verify case.toml --cells 3 --steps 2 --indicators";
    let printed = user.exits(0, line);
    assert!(!printed.says("zero to rounding").out.contains("  index"), "{}", printed.out);
    let result = user.json(line);
    assert!(result["indices"].as_object().unwrap().values().all(Value::is_null));
    assert!(result["indicators"]["weak_measure"].is_null());
}

#[test]
fn indicators_add_up_to_their_slab_and_mark_its_bulk() {
    let (user, line) = (User::new(), format!("{SMALL} --slab 2 --bulk 0.5 --history"));
    let result = user.json(&line);
    let cells = &result["indicators"];
    let list = |key: &str| cells[key].as_array().unwrap().iter().map(number).collect::<Vec<_>>();
    let (errors, terms) = (list("error_squared"), &result["history"][1]["error_terms"]["slab"]);
    let whole = number(&terms["gradient_squared"]) + number(&terms["reaction_squared"]);
    assert!((errors.iter().sum::<f64>() / whole - 1.0).abs() < 1e-12);

    let marked: Vec<_> = list("marked_by_error").iter().map(|&c| errors[c as usize]).collect();
    let (held, least) = (marked.iter().sum::<f64>(), marked.iter().copied().fold(whole, f64::min));
    assert!(held >= 0.5 * whole && held - least < 0.5 * whole);
    assert!(cells["ranked"].as_array().unwrap().iter().rev().map(|c| number(&c[0])).is_sorted());
    assert!(number(&cells["weak_measure"]) < 0.5 && number(&cells["strong_measure"]) < 0.5);
    user.exits(0, &line).says("Indicators on slab 2").says("weak measure").says("accumulated");
}

#[test]
fn a_written_series_certifies_to_the_same_error() {
    let user = User::new();
    let own = user.json("verify dirichlet-2d --cells 4 --steps 3 --shape simplex --vtu v.pvd");
    let read = user.json("certify dirichlet-2d v.pvd");
    assert!((number(&own["error"]) / number(&read["error"]) - 1.0).abs() < 1e-9);
    for level in ["v_0000.vtu", "v_0003.vtu"].map(|name| user.read(name)) {
        assert!(level.contains("error_squared") && level.contains("indicator_squared"));
    }
    user.is_refused("certify dirichlet-2d v.pvd --vtu ./v.pvd", "overwrite");
}

#[test]
fn threads_do_not_change_the_figures() {
    let [one, two] = [1, 2].map(|threads| {
        let line = format!("verify anisotropic --cells 20 --steps 4 --threads {threads}");
        let text = User::new().exits(0, &line).out;
        text.split_once("\n  time ").unwrap().0.to_owned()
    });
    assert_eq!(one, two);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let user = User::with_case(1, "exact = '2x'");
    for (line, cause) in [
        ("case.toml --json", "case.toml:3:"),
        ("exmaple-4", "did you mean `example-4`"),
        ("missing.toml", "missing.toml"),
        ("example-2 --set roh=1", "did you mean `rho`"),
        ("example-2 --set rho", "NAME=VALUE"),
        ("example-2 --set rho=0,5", "--set"),
        ("example-2 --set rho=-1", "`reaction`"),
        ("example-1 --cells 0", "at least 1"),
        ("example-1 --steps -3", "at least 1"),
        ("example-1 --degree 4", "degree"),
        ("example-1 --delta 3", "delta"),
        ("example-1 --threads 0", "--threads"),
        ("example-1 --scheme crank-nicholson", "crank-nicolson"),
        ("example-1 --bounds none,bracket", "`none` alone"),
        ("example-1 --kappas 1,2", "four"),
        ("example-1 --slab 40", "between 1 and 39"),
        ("example-1 --bulk 2", "at most 1"),
        ("example-1 --vtu v.vtu", ".pvd"),
        ("cube --cells 100000", "too large"),
        // The path is refused first, so no run is wasted on it.
        ("cube --cells 100000 --vtu nowhere/v.pvd", "folder does not exist"),
    ] {
        user.is_refused(&format!("verify {line}"), cause);
    }
}
