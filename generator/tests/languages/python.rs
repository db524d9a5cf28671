use std::f64::consts::PI;

use crate::trial::{self, MATERIALS, Trial};

pub const PROBE: &[&str] = &["python3", "-c", "import numpy"];

// `lambda_` is a parameter of its own, so `lambda` moves on.
const RENAMED: &[(&str, &str)] = &[
    ("lambda", "lambda_2"),
    ("np", "np_"),
    ("face", "face_"),
    ("nx", "nx_"),
    ("material", "material_"),
];

/// Each function is called once, on arrays that hold all the samples.
pub fn values(trial: &Trial) -> Vec<f64> {
    trial.emit("python", "case.py");
    let size = trial.definition.dimension();
    let material = |zone: usize| format!("case.MATERIAL_{}", MATERIALS[zone].to_uppercase());
    let mut calls = String::new();
    for call in trial.calls() {
        let samples = trial.arguments(&call, "", material);
        let rows: String = samples.iter().map(|row| format!("[{}], ", row.join(", "))).collect();
        let face = call.face.map_or(String::new(), |face| format!("'{face}', "));
        calls += &format!(
            "    show(case.{}(*np.array([{rows}]).T, {face}**changes), ({size},) * {} + ({},))\n",
            call.name,
            call.rank,
            samples.len(),
        );
    }
    let changes = trial.changes(RENAMED).into_iter();
    let changes: String = changes.map(|(name, value)| format!("{name}={value:?}, ")).collect();
    let driver = format!(
        "import numpy as np, case
def show(values, shape):
    assert values.shape == shape
    print(*np.moveaxis(values, -1, 0).ravel())
for changes in [dict(), dict({changes})]:
{calls}"
    );
    trial.write("driver.py", &driver);
    trial.numbers(&["python3", "-Werror", "driver.py"])
}

/// The values of Python expressions in the names of an emitted case.
fn evaluate(case: &str, expressions: &str) -> Option<Vec<f64>> {
    trial::is_installed(PROBE).then(|| {
        let trial = Trial::new(case.as_ref());
        trial.emit("python", "case.py");
        let script = format!("from case import *\nprint({expressions})");
        trial.numbers(&["python3", "-c", &script])
    })
}

fn assert_close(values: &[f64], limits: &[f64]) {
    assert_eq!(values.len(), limits.len());
    for (value, limit) in values.iter().zip(limits) {
        assert!((value - limit).abs() < 1e-14, "{value} is not {limit}");
    }
}

#[test]
fn the_flux_points_outward() {
    let calls = "neumann(0, 0), neumann(0, 0, 'xmin')";
    if let Some(values) = evaluate("tests/cases/outward.toml", calls) {
        assert_eq!(values, [-2.0, -2.0]);
    }
}

#[test]
fn arguments_broadcast_and_integers_count_as_reals() {
    let calls =
        "*reaction([[0], [1]], [0, 1, 2], r=2).shape, dirichlet(1, 0, r=1) - dirichlet(1, 0, r=2)";
    if let Some(values) = evaluate("tests/cases/brackets.toml", calls) {
        // Only -x*(r - 1) + (2 + t)^-r depends on r.
        assert_eq!(values[..2], [2.0, 3.0]);
        assert!((values[2] - 1.25).abs() < 1e-13);
    }
}

#[test]
fn poles_that_cancel_give_their_limits() {
    let calls = "exact(0, 0), *gradient(0, 0), source(0, 0, k=3), initial(0)";
    if let Some(values) = evaluate("tests/cases/sinc.toml", calls) {
        // At t = 0, u = k − k³x²/6 + x + …, and u_t = −k at x = 0.
        assert_close(&values, &[2.0, 1.0, -3.0 + 9.0, 2.0]);
    }
}

#[test]
fn limits_are_found_away_from_the_origin_and_under_parameters() {
    let calls = "source(1, 0, 0), source(0, 0, 0), initial(1, 0), source(1, 0, 0, n=4)";
    if let Some(values) = evaluate("tests/cases/zeros.toml", calls) {
        // sin(πx)/(1 − x) = π − π³(1 − x)²/6 + … = πx + πx² + …, and Δrⁿ = n² rⁿ⁻².
        let bend = PI.powi(3) / 3.0;
        assert_close(&values, &[bend - 9.0, -2.0 * PI, PI + 1.0, bend - 16.0]);
    }
}

#[test]
fn removable_singularities_give_their_limits() {
    let calls = "source(0, 0, 0), source(0.5, 0.5, 0), *gradient(0.5, 0.5, 0)";
    if let Some(values) = evaluate("tests/cases/origin.toml", calls) {
        // Δr³ = 9r and Δcos r = −cos r − sin(r)/r. The two centres are r apart.
        let r = 0.5_f64.sqrt();
        let limits = [r.cos() + r.sin() / r, r.powi(3) - 9.0 * r + 2.0, 1.5 * r, 1.5 * r];
        assert_close(&values, &limits);
    }
}

#[test]
fn the_axis_has_its_limit_and_so_has_a_node_that_rounding_moved_off_it() {
    let calls = "source_plate(0, 0), source_plate(1e-17, 0), source_plate(1e-9, 0), source_kink(0, 0), \
                 float(np.isinf(source_cone(0, 0)))";
    if let Some(values) = evaluate("tests/cases/axis.toml", calls) {
        // cos x = 1 − x²/2 + x⁴/24 − …, and Δxⁿ = n² xⁿ⁻².
        assert_close(&values, &[8.0 / 3.0, 8.0 / 3.0, 8.0 / 3.0, -2.0, 1.0]);
    }
}

#[test]
fn the_p_laplacian_has_its_constant_source_at_the_centre() {
    for (case, calls, source) in [
        ("disc", "source(0, 0), source(0, 0.3), source(0.3, 0.4)", 128.0 / 27.0),
        ("ball", "source(0), source(1e-17), source(0.5)", 6.75),
    ] {
        if let Some(values) = evaluate(&format!("tests/cases/{case}.toml"), calls) {
            assert!(values.iter().all(|own| (own - source).abs() < 1e-12), "{values:?}");
        }
    }
}

#[test]
fn a_centre_that_a_parameter_moves_into_the_domain_keeps_its_limit() {
    let calls = "*np.isfinite(gradient(0.5, 0.5, xc=0.5, yc=0.5)) * 1";
    if let Some(values) = evaluate("../problems/cases/nist-wave-front.toml", calls) {
        assert_eq!(values, [1.0, 1.0]);
    }
}

#[test]
fn error_functions_have_their_limits() {
    let calls = "exact(0, 0), exact(0.01, 0), initial(0), initial(0.01), source(0.01, 1)";
    if let Some(values) = evaluate("../problems/cases/semi-infinite-solid.toml", calls) {
        assert_eq!(values, [100.0, 20.0, 100.0, 20.0, 0.0]);
    }
    if let Some(values) = evaluate("tests/cases/quotients.toml", "exact(0, 0), source(0, 0)") {
        // erf(x)/x = (2 − 2x²/3 + …)/√π, which is (1 − erfc(x))/x.
        assert_close(&values, &[6.0 / PI.sqrt(), 4.0 / PI.sqrt()]);
    }
}
