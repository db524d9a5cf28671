//! The relative error and its gate, the outputs, the advice, and `solve`.

use crate::user::{User, number};

const SENSOR: &str = "exact = 'exp(-t)*sin(pi*x)'\n[output.'<a> b']\nover = [0.4, 0.6]";
/// The mean of that u over the box at T.
const MEAN: f64 = 0.361_857_859_176;

#[test]
fn the_answer_comes_first_and_the_gate_is_on_the_proven_bound() {
    let (user, run) = (User::with_case(1, SENSOR), "verify case.toml --cells 8 --steps 8");
    let (text, result) = (user.exits(0, &format!("{run} --report page.html")), user.json(run));
    let order = ["relative error 11.1% to", "output <a> b", "where", "refine", "index"]
        .map(|own| text.out.find(own));
    assert!(order[0].is_some() && order.is_sorted(), "{}", text.out);
    let page = user.read("page.html");
    assert!(
        page.contains("output &lt;a&gt; b")
            && page.contains("Where the error lies")
            && page.contains("When the error arises")
    );

    let keys = |keys: [&str; 3]| keys.map(|key| number(&result[key]));
    assert!(
        keys(["relative_lower", "relative_error", "relative_upper"]).is_sorted()
            && keys(["l2_lower", "l2_error", "l2_upper"]).is_sorted()
    );
    let output = &result["outputs"]["<a> b"];
    assert!(
        [number(&output["value"]), number(&output["lower"]), MEAN, number(&output["upper"])]
            .is_sorted(),
        "{output}"
    );
    assert_eq!(result["advice"]["refine"], "space");

    user.exits(0, &format!("{run} --max-relative-error 12%")).says("passed");
    user.exits(1, &format!("{run} --max-relative-error 0.11")).says("it is at least 11.1%");
    user.exits(1, &format!("{run} --max-relative-error 0.5 --bounds majorant"))
        .says("needs the bracket");
    user.exits(1, &format!("{run} --max-relative-error 0.5 --friedrichs 1")).says("not guaranteed");
    user.is_refused(&format!("{run} --max-relative-error 0"), "above 0");
    user.is_refused(&format!("{run} --max-relative-error 5"), "did you mean 5%?");
}

#[test]
fn the_norm_decides_which_bracket_is_narrow() {
    let user = User::with_case(1, "source = '(pi^2 - 1)*exp(-t)*sin(pi*x)'\ninitial = 'sin(pi*x)'");
    let result = user.json("verify case.toml --cells 200 --steps 200 --norm l2 --tolerance 1e-3");
    assert!(number(&result["l2_upper"]) <= 1.001 * number(&result["l2_lower"]));
    user.exits(0, "converge case.toml --norm l2 --expect-order 2")
        .says("passed: the order in the L² norm");
}

#[test]
fn solve_proves_what_is_asked_and_writes_a_series() {
    let user = User::with_case(1, SENSOR);
    let result = user.json("solve case.toml --relative-error 1e-6 --vtu u.pvd --report page.html");
    assert!(
        [number(&result["relative_error"]), number(&result["relative_upper"]), 1e-6].is_sorted()
    );
    let [lower, upper] = ["lower", "upper"].map(|key| number(&result["outputs"]["<a> b"][key]));
    assert!([lower - 1e-10, MEAN, upper + 1e-10, lower + 1e-6].is_sorted(), "{lower} to {upper}");
    assert!(user.read("page.html").contains("The solution."));
    assert!(number(&user.json("certify case.toml u.pvd --bounds none")["max_nodal_error"]) < 1e-6);
}

#[test]
fn solve_says_what_it_reached_or_why_it_cannot_start() {
    let user = User::with_case(
        1,
        "source = 1\ninitial = 0\nadvection = 1\n[boundary.xmin]\ntype = 'neumann'",
    );
    user.exits(1, "solve moving-front --relative-error 1e-9 --budget 0.1")
        .says("relative error at most")
        .says("--budget");
    user.is_refused("solve case.toml", "there are no bounds");
    user.is_refused("solve example-1 --relative-error 5", "below 1");
}

/// The advice for a steady case on (0, 1), and an answer that is printed at these `points`.
fn advice(case: &str, points: &[f64], v: impl Fn(f64) -> String) -> serde_json::Value {
    let user = User::new();
    user.write("case.toml", &format!("domain = [[0, 1]]\nsteady = true\n{case}"));
    let rows = String::from_iter(points.iter().map(|&x| format!("{x},{}\n", v(x))));
    user.write("u.csv", &format!("x,u\n{rows}"));
    user.json("certify case.toml u.csv")["advice"].take()
}

fn centres(cells: u32) -> Vec<f64> {
    Vec::from_iter((0..cells).map(|n| (f64::from(n) + 0.5) / f64::from(cells)))
}

#[test]
fn a_wrong_datum_is_named_from_values_on_cells() {
    let case = "source = 2\n[boundary.xmax]\ntype = 'neumann'";
    for ([source, value, flux], cause, part) in [
        ([2.0, 0.0, 0.0], None, None),
        ([3.0, 0.0, 0.0], Some("source"), None),
        ([2.0, 0.5, 0.0], Some("boundary"), Some("xmin")),
        ([2.0, 0.0, 0.5], Some("boundary"), Some("xmax")),
    ] {
        let v = |x: f64| (value + flux * x + source * (x - 0.5 * x * x)).to_string();
        let found = advice(case, &centres(80), v);
        assert_eq!((found["cause"].as_str(), found["part"].as_str()), (cause, part));
    }
}

/// Harmonic means solve the wall exactly, with its interface moved to the nearest face.
#[test]
fn finite_volumes_are_not_accused_for_an_interface_within_a_cell() {
    let case =
        "source = 0\ndirichlet = '1 - x'\n[material.brick]\nwhere = 'x < 2/3'\ndiffusion = 18";
    for cells in [8, 30, 31, 32, 128] {
        let face = (f64::from(cells) / 1.5).round() / f64::from(cells);
        let resistance = |x: f64| x.min(face) / 18.0 + (x - face).max(0.0);
        let v = |x| (1.0 - resistance(x) / resistance(1.0)).to_string();
        assert_eq!(advice(case, &centres(cells), v)["refine"], "space", "{cells} cells");
    }
}

#[test]
fn too_few_digits_are_named() {
    let (case, u) = ("source = 1\ndirichlet = 293.15", |x: f64| 293.15 + 0.5 * x * (1.0 - x));
    let nodes = Vec::from_iter((0..=500).map(|n| f64::from(n) / 500.0));
    assert_eq!(advice(case, &nodes, |x| format!("{:.3}", u(x)))["cause"], "digits");
    assert_eq!(advice(case, &nodes, |x| f64::from(u(x) as f32).to_string())["cause"], "digits");
    assert_eq!(advice(case, &nodes, |x| u(x).to_string())["refine"], "space");
}
