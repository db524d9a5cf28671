//! `heatproof certify`, on the output of other solvers.

use std::path::Path;

use serde_json::Value;

use crate::user::{User, number};

/// The data of u = e⁻ᵗ sin πx sin πy + x²yt with λ = 1.
const SQUARE: &str = "
    source = '2*pi^2 * exp(-t)*sin(pi*x)*sin(pi*y) + x^2*y*(1 + t) - 2*y*t'
    initial = 'sin(pi*x)*sin(pi*y)'
    dirichlet = 'x^2*y*t'";
/// Of u = x sin 3πx eᵗ.
const ROD: &str = "
    source = 'exp(t) * ((1 + 9*pi^2)*x*sin(3*pi*x) - 6*pi*cos(3*pi*x))'
    initial = 'x*sin(3*pi*x)'";
/// Of u = cos 2t sin(πx/2) y(1 − y)eʸ.
const STRIP: &str = "
    source = 'sin(pi*x/2)*exp(y) * (y*(1-y)*(pi^2/4*cos(2*t) - 2*sin(2*t)) + y*(3+y)*cos(2*t))'
    initial = 'sin(pi*x/2)*y*(1-y)*exp(y)'";

fn sample(name: &str) -> User {
    let (user, samples) = (User::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data"));
    user.copy(&samples.join("foreign").join(name), Path::new("."));
    user
}

#[test]
fn foreign_solutions_are_bracketed_with_and_without_the_exact_solution() {
    for (name, file, data) in [
        ("triangles", "solution.pvd", SQUARE),
        ("wrong-source", "solution.pvd", SQUARE),
        ("unstructured", "solution.pvd", STRIP),
        ("finite-differences", "solution.csv", ROD),
    ] {
        let user = sample(name);
        let expected: Value = serde_json::from_str(&user.read("expected.json")).unwrap();
        let (error, case) = (number(&expected["error"]), user.read("case.toml"));
        let rest = case.lines().filter(|line| !line.starts_with("exact"));
        user.write("data.toml", &rest.chain([data]).collect::<Vec<_>>().join("\n"));

        let [known, blind] =
            ["case", "data"].map(|c| user.json(&format!("certify {c}.toml {file}")));
        assert!((number(&known["error"]) / error - 1.0).abs() < 1e-3, "{name}");
        assert!(blind["error"].is_null());
        for result in [known, blind] {
            let [lower, upper] = ["lower", "upper"].map(|key| number(&result[key]));
            assert!([lower, error, upper, 1.05 * lower].is_sorted(), "{name}: {lower}, {upper}");
            assert_eq!(result["guaranteed"], true, "{name}");
        }
    }
}

#[test]
fn a_seeded_bug_is_proven_worse_and_fails_the_gate() {
    let [right, wrong] = ["triangles", "wrong-source"].map(sample);
    let line = "certify case.toml solution.pvd --max-error 0.2 --json";
    let (right, wrong) = (right.exits(0, line).object(), wrong.exits(1, line).object());
    assert!(number(&wrong["lower"]) > number(&right["upper"]));
}

#[test]
fn a_field_is_chosen_by_name() {
    let user = User::with_case(1, "exact = 'x'");
    user.write("v.csv", "t,x,good,bad\n0,0,0,0\n0,1,1,2\n1,0,0,0\n1,1,1,2\n");
    assert_eq!(user.json("certify case.toml v.csv --field good")["zero_to_rounding"], true);
    // e = x has ‖e′‖² = 1 and ‖e‖² = ⅓.
    let error = number(&user.json("certify case.toml v.csv --field bad")["error"]);
    assert!((error.powi(2) - 4.0 / 3.0).abs() < 1e-12);
    user.is_refused("certify case.toml v.csv", "`good`, `bad`");
    let table = user.read("v.csv");
    for (names, field) in [
        ("u,p", Some("u")),
        ("rank,heat", Some("heat")),
        ("T,error", Some("T")),
        ("u,uh", None),
        ("u,T", Some("u")),
        ("temperature,u", Some("u")),
        ("heat,T", None),
    ] {
        user.write("w.csv", &table.replace("good,bad", names));
        match field {
            Some(field) => {
                assert_eq!(user.json("certify case.toml w.csv")["source"]["field"], field)
            }
            None => user.is_refused("certify case.toml w.csv", "--field"),
        }
    }
}

#[test]
fn a_mesh_on_a_part_of_the_box_gets_a_note() {
    let user = User::with_case(1, "exact = 'x^2'");
    user.write("part.csv", "t,x,u\n0,0.1,0\n0,0.9,1\n1,0.1,0\n1,0.9,1\n");
    user.write("whole.csv", "t,x,u\n0,0,0\n0,1,1\n1,0,0\n1,1,1\n");
    user.exits(0, "certify case.toml part.csv").says("covers only 80% of the case's box");
    assert!(!user.exits(0, "certify case.toml whole.csv").out.contains("covers"));
}

#[test]
fn a_bad_file_is_named() {
    let user = sample("triangles");
    user.is_refused("certify case.toml missing.pvd", "missing.pvd");
    user.is_refused("certify solution.pvd case.toml", "the case comes first");
    user.is_refused("certify insulated-rod solution.pvd", "the case is 1D");
    user.write("u_03.vtu", &user.read("u_03.vtu")[..500]);
    user.is_refused("certify case.toml solution.pvd --json", "u_03.vtu");
}

#[test]
fn what_was_judged_is_said_and_a_list_may_come_in_any_order() {
    let user = sample("fipy-cells");
    let line = "certify case.toml heat_005.tsv heat_001.tsv heat_002.tsv heat_003.tsv heat_004.tsv heat_000.tsv --dt 0.02";
    user.exits(0, line)
        .says("the field `u` of 6 files")
        .says("degree 1, from the centres")
        .says("joined up");
    let result = user.json(line);
    assert!((number(&result["error"]) / 0.060424 - 1.0).abs() < 1e-4);
    let source = &result["source"];
    assert!(
        source["files"][5] == "heat_005.tsv" && source["field"] == "u" && source["degree"] == 1
    );
    user.is_refused("certify case.toml heat_*.tsv", "--times or --dt");
}

#[test]
fn a_series_that_stops_early_is_judged_and_fails_every_gate() {
    let user = User::with_case(1, "exact = 'x^2'");
    user.write("2.csv", "t,0,0.5,1\n0,0,0.25,1\n0.5,0,0.25,1\n");
    user.write(
        "4.csv",
        "t,0,0.25,0.5,0.75,1\n0,0,0.0625,0.25,0.5625,1\n0.5,0,0.0625,0.25,0.5625,1\n",
    );
    // The interpolant of x² has ‖e′‖² = h²/3 and ‖e‖² = h⁴/30.
    let error = number(&user.json("certify case.toml 2.csv")["error"]);
    assert!((error.powi(2) - (0.5 / 12.0 + 1.0 / 480.0)).abs() < 1e-12);
    user.exits(1, "certify case.toml 2.csv --max-error 10")
        .says("up to t = 0.5")
        .says("failed: the error is not proven");
    user.exits(1, "converge case.toml 2.csv 4.csv --expect-order 1").says("stops at t = 0.5");
}

#[test]
fn any_mesh_is_reported_and_written() {
    for name in ["gmsh-quads", "mesh-changes"] {
        let user = sample(name);
        let result =
            user.json("certify case.toml heat.pvd --indicators --report own.html --vtu own.pvd");
        let cells: f64 =
            result["indicators"]["error_squared"].as_array().unwrap().iter().map(number).sum();
        let terms = &result["history"].as_array().unwrap().last().unwrap()["error_terms"]["slab"];
        assert!(
            (cells / (number(&terms["gradient_squared"]) + number(&terms["reaction_squared"]))
                - 1.0)
                .abs()
                < 1e-12
        );
        assert!(
            user.read("own.html").contains("heat.pvd")
                && user.json("certify case.toml own.pvd")["guaranteed"] == true
        );
    }
}
