//! Seeded random solutions, which meet rewritings that no written case foresees.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{c, trial, trial::Trial};

/// Formulas that are smooth and of moderate size everywhere.
fn formula() -> impl Strategy<Value = String> {
    let leaves = vec!["x", "y", "t", "x", "y", "t", "k", "pi/4", "e/3", "2", "(4/3)", "0.1"];
    let forms = vec![
        "(A + B)",
        "(A - B)",
        "(A * B)",
        "(A * B)",
        "(-A)",
        "(A / (2 + B^2))",
        "(A^2)",
        "(A^3)",
        "sin(A)",
        "cos(A)",
        "exp(-A^2)",
        "tanh(A)",
        "atan(A)",
        "sech(A)",
        "log(1 + A^2)",
        "sqrt(1 + A^2)",
        "((2 + sin(A))^cos(B))",
        "((1 + A^2)^(-2/3))",
        "tan(sin(A))",
    ];
    let leaf = prop::sample::select(leaves).prop_map(str::to_owned);
    leaf.prop_recursive(4, 16, 2, move |inner| {
        (prop::sample::select(forms.clone()), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
    })
}

/// Operators on the unknowns that keep a function even in x, so that it has a limit on the axis.
fn equation() -> impl Strategy<Value = String> {
    let forms = vec![
        "(A + k*B)",
        "(A * B)",
        "(A / (2 + B^2))",
        "sin(A)",
        "diff(A, t)",
        "diff(A, t, 2)",
        "diff(A, x, 2)",
        "x*diff(A, x, t)",
        "laplacian(A)",
        "div((1 + B^2)*grad(A))",
        "dot(grad(A), grad(B))",
        "div(A*POSITION - grad(B))",
    ];
    let leaf = prop::sample::select(vec!["u", "v"]).prop_map(str::to_owned);
    leaf.prop_recursive(2, 4, 2, move |inner| {
        (prop::sample::select(forms.clone()), inner.clone(), inner)
            .prop_map(|(form, a, b)| form.replace('A', &a).replace('B', &b))
    })
}

fn config(cases: u32) -> Config {
    let round = std::env::var("HEATPROOF_ROUND").map_or(0, |own| own.parse().unwrap());
    Config {
        cases,
        max_shrink_iters: 64,
        rng_seed: RngSeed::Fixed(7 + round),
        failure_persistence: None,
        ..Config::default()
    }
}

fn check(case: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("random.toml");
    std::fs::write(&path, format!("final_time = 1\n{case}\n[parameters]\nk = 0.7\n")).unwrap();
    let trial = Trial::new(&path);
    trial.compare(&c::values(&trial));
}

#[test]
fn random_solutions_agree_with_the_loaded_case() {
    if !trial::is_installed(c::PROBE) {
        return;
    }
    proptest!(config(24), |(parts in [formula(), formula(), formula(), formula()])| {
        let [a, b, c, d] = parts;
        check(&format!(
            "domain = [[0, 1], [0, 1]]\nneumann = ['ymin']\n\
             exact = '{a} * {b} + {c}'\nreaction = '1 + sin({d})/2'\n\
             diffusion = [['2 + x*k', 'y/2'], ['y/2', '1']]"
        ));
    });
}

#[test]
fn random_equations_agree_with_the_loaded_case() {
    if !trial::is_installed(c::PROBE) {
        return;
    }
    let frames = prop::sample::select(vec![
        ("cartesian", "[[0, 1], [0, 1]]", "[x, y]", "y"),
        ("cylindrical", "[[0, 1], [0, 1]]", "[x, y]", "y"),
        ("spherical", "[[0, 1]]", "[x]", "t"),
    ]);
    let solutions = || {
        prop::sample::select(vec![
            "cos(k*x)*exp(Y - t)",
            "1/(2 + x^2*t + Y)",
            "tanh(x^2 - Y*t)",
            "sqrt(1 + x^2 + Y)*sin(t + k)",
            "cosh(x*t)*Y",
        ])
    };
    proptest!(config(40), |(frame in frames, exact in [solutions(), solutions()], parts in [equation(), equation(), equation()])| {
        let ((coordinates, domain, position, height), [u, v], [a, b, c]) = (frame, exact, parts);
        let case = format!(
            "domain = {domain}\ncoordinates = '{coordinates}'\n[exact]\nu = '{u}'\nv = '{v}'\n\
             [equation]\none = '{a}'\ntwo = '{b} - {c}'\n\
             [boundary.rim]\nwhere = 'x == 1'\ncondition = 'dot(grad(u), n)^2 + dot(n, POSITION)*{c}'"
        );
        check(&case.replace("POSITION", position).replace('Y', height));
    });
}
