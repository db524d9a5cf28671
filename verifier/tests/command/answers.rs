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
