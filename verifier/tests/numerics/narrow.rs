//! Features far narrower than a cell or a step. Each gets true bounds, if the theorems apply.

use std::f64::consts::PI;

use heatproof::{
    Discretisation, Mesh, Scheme, Shape, Solution, Verification, certify, solve, verify,
};

use crate::reference::{Reference, integrate};
use crate::{SHAPES, assert_bounds_hold, assert_close, assert_encloses};
use crate::{method, thrifty, unit_case, zero};

const INSULATED: &str = "neumann = ['xmin', 'xmax']\n[flux]\nxmin = 0\nxmax = 0";

#[track_caller]
fn assert_proven(result: &Verification, truth: f64) {
    assert!(result.guaranteed, "{:?}", result.caveats);
    assert_encloses(result, truth, "");
}

#[test]
fn a_peak_between_the_nodes() {
    let case = unit_case(2, "exact = 'exp(-1000*((x - 0.37)^2 + (y - 0.61)^2))'");
    for shape in SHAPES {
        let result = certify(&case, &zero(&case, 4, 1, shape), &thrifty()).unwrap();
        let truth = (PI + PI / 2000.0).sqrt();
        assert_proven(&result, truth);
        assert_close(result.error, truth, 1e-6);
    }
    assert_bounds_hold(&verify(&case, &Discretisation::new(4, 2), &thrifty()).unwrap(), "a peak");
}

#[test]
fn a_source_that_oscillates_50_times_in_a_step() {
    // u = sin(πx) sin(100πt), which vanishes at both levels.
    let source = "sin(pi*x) * (100*pi*cos(100*pi*t) + pi^2*sin(100*pi*t))";
    let case = unit_case(1, &format!("source = '{source}'\ninitial = 0"));
    assert_proven(&certify(&case, &zero(&case, 4, 1, Shape::Box), &thrifty()).unwrap(), PI / 2.0);
}

#[test]
fn a_reaction_that_jumps_inside_a_cell() {
    // The steady state: a line up to the jump, and a hyperbolic sine after it.
    let (jump, k) = (0.3, 10.0_f64);
    let height = 1.0 / ((k * 0.7).sinh() + jump * k * (k * 0.7).cosh());
    let fall = height * k * (k * 0.7).cosh();
    let u = |x: f64| if x < jump { 1.0 - fall * x } else { height * (k * (1.0 - x)).sinh() };
    let slope = |x: f64| if x < jump { -fall } else { -height * k * (k * (1.0 - x)).cosh() };
    let case = unit_case(
        1,
        &format!(
            "reaction = 'if(x < 0.3, 0, 100)'\nsource = 0\ndirichlet = '1 - x'
            initial = 'if(x < 0.3, 1 - {fall}*x, {height}*sinh(10*(1 - x)))'"
        ),
    );
    for cells in [1, 4, 17] {
        let v = &solve(&case, &method(cells, 2, Scheme::BackwardEuler)).unwrap();
        let reference = Reference { v, jump: Some(jump) };
        let squared = reference.at_end(|s| (u(s.x) - s.value).powi(2))
            + reference.over_space_and_time(|s| {
                let reaction = if s.x < jump { 0.0 } else { k * k };
                (slope(s.x) - s.slope).powi(2) + reaction * (u(s.x) - s.value).powi(2)
            });
        let result = certify(&case, v, &thrifty()).unwrap();
        assert_encloses(&result, squared.sqrt(), "a jump");
        assert!(result.guaranteed, "{:?}", result.caveats);
    }
}

#[test]
fn an_initial_value_that_disagrees_with_the_boundary() {
    let case = unit_case(1, "source = 0\ninitial = 1");
    let (cells, steps) = (10, 8);
    let (h, tau) = (1.0 / cells as f64, 1.0 / steps as f64);
    for scheme in [Scheme::BackwardEuler, Scheme::CrankNicolson] {
        let v = &solve(&case, &method(cells, steps, scheme)).unwrap();
        let reference = Reference { v, jump: None };
        // [u − v]² = [u]² − 2(u, v) + [v]², for u = Σ 4/k · sin(kx) exp(−k²t) over k = π, 3π, …
        let mut squared = 0.5
            + reference.over_space_and_time(|s| s.slope.powi(2))
            + reference.at_end(|s| s.value.powi(2));
        for k in (1..20_000).step_by(2).map(|n| f64::from(n) * PI) {
            // ∫ v′ (sin kx)′ at each level.
            let moment = |values: &[f64]| -> f64 {
                let rise = |i: usize| (k * h * (i + 1) as f64).sin() - (k * h * i as f64).sin();
                (0..cells).map(|i| (values[i + 1] - values[i]) / h * rise(i)).sum()
            };
            let moments = Vec::from_iter(v.levels().map(|level| moment(level.vertex_values())));
            let (rate, decay) = (k * k, |step: usize| (-k * k * tau * step as f64).exp());
            // By parts in time, the end term of the integral cancels (u, v) at the final time.
            let change = |n: usize| (moments[n + 1] - moments[n]) / tau * (decay(n) - decay(n + 1));
            let product = moments[0] / rate + (0..steps).map(change).sum::<f64>() / (rate * rate);
            squared += 4.0 / rate * decay(steps).powi(2) - 8.0 / k * product;
        }
        assert_proven(&certify(&case, v, &thrifty()).unwrap(), squared.sqrt());
    }
}

#[test]
fn a_strong_reaction_that_varies_much_within_a_cell_or_a_step() {
    // u follows f/λ, and the majorant ∫ f²/λ is attained.
    type Profile = fn(f64) -> f64;
    let profiles: [(&str, Profile); 2] = [
        ("1 + 6*s", |s| 1.0 + 6.0 * s),
        ("1 + 6*(2*s - 1)^2", |s| 1.0 + 6.0 * (2.0 * s - 1.0).powi(2)),
    ];
    for ((profile, value), variable) in
        profiles.into_iter().flat_map(|own| [(own, "x"), (own, "t")])
    {
        let reaction = profile.replace('s', variable);
        let case = unit_case(
            1,
            &format!("reaction = '1e14 * ({reaction})'\nsource = 1e14\ninitial = 0\n{INSULATED}"),
        );
        let truth = (1e14 * integrate(0.0, 1.0, |s| 1.0 / value(s))).sqrt();
        let result = certify(&case, &zero(&case, 1, 1, Shape::Box), &thrifty()).unwrap();
        assert_proven(&result, truth);
        assert_close(result.majorant, truth, 2e-3);
    }
}

#[test]
fn a_short_pulse_is_integrated() {
    let case = unit_case(
        1,
        &format!("source = 'if(abs(t - 0.3) < 5e-4, 1e3, 0)'\ninitial = 0\n{INSULATED}"),
    );
    assert_proven(&certify(&case, &zero(&case, 2, 2, Shape::Box), &thrifty()).unwrap(), 1.0);
}

/// A case in which all data is 1, but for one field.
fn run_with(dimension: usize, field: &str, formula: &str) -> Verification {
    let others = ["source", "initial", "dirichlet"].into_iter().filter(|key| *key != field);
    let others: String = others.map(|key| format!("{key} = 1\n")).collect();
    let case = unit_case(dimension, &format!("{others}{field} = '{formula}'"));
    verify(&case, &Discretisation::new(2, 1), &thrifty()).unwrap()
}

#[test]
fn pulses_far_narrower_than_a_fence_get_true_bounds() {
    // A flash of heat Q leaves the error Q in an insulated rod.
    let flash =
        unit_case(1, &format!("source = 'if(t < 1e-12, 1e12, 0)'\ninitial = 0\n{INSULATED}"));
    assert_proven(&certify(&flash, &zero(&flash, 2, 1, Shape::Box), &thrifty()).unwrap(), 1.0);

    // A source of strength 2 at x = 0.3 holds a hat of height 0.42 steady.
    let hat = "source = 'if(abs(x - 0.3) < 2^(-40), 2^40, 0)'\ninitial = 'min(1.4*x, 0.6*(1 - x))'";
    let hat = unit_case(1, hat);
    let truth = (2.0 * 0.42 + 0.42 * 0.42 / 3.0_f64).sqrt();
    assert_proven(&certify(&hat, &zero(&hat, 2, 1, Shape::Box), &thrifty()).unwrap(), truth);
}

#[test]
fn bounded_data_stays_guaranteed_however_rough() {
    let rows = [
        (2, "source", "if((x - 0.3)^2 + (y - 0.3)^2 < 1e-14, 1e14, 0)"),
        (3, "source", "if(max(abs(x - 0.3), abs(y - 0.3), abs(z - 0.3)) < 1e-5, 1e14, 0)"),
        (1, "source", "sin(1/(x - 0.3))"),
        (1, "source", "sin(x - 0.3)/(x - 0.3)"),
        (1, "source", "x*log(x)"),
        (1, "initial", "if(abs(x - 0.3) < 1e-12, 1e6, 1)"),
        (1, "reaction", "if(abs(x - 0.3) < 1e-12, 1e13, 0)"),
        (1, "diffusion", "if(abs(x - 0.3) < 1e-12, 1e-12, 1)"),
    ];
    for (dimension, field, formula) in rows {
        let result = run_with(dimension, field, formula);
        assert!(result.guaranteed, "{formula}: {:?}", result.caveats);
    }
}

#[test]
fn data_that_the_quadrature_cannot_resolve_is_paid_for_and_named() {
    // u = 1 + O(1e-9), and so is the error of the constant 1.
    let case = unit_case(1, "source = 'sin(1e9*t)'\ninitial = 1\ndirichlet = 1");
    let v = zero(&case, 2, 1, Shape::Box).map(|_, _, _| 1.0).unwrap();
    let result = certify(&case, &v, &thrifty()).unwrap();
    assert!(result.guaranteed && result.lower < Some(1e-6), "{result:?}");
    assert!(result.notes.iter().any(|note| note.contains("does not resolve `source`")));
}

#[test]
fn a_singular_source_is_guaranteed_only_if_it_is_square_integrable() {
    // u = t^0.75/0.75 in an insulated rod.
    let case = unit_case(1, &format!("source = 't^(-0.25)'\ninitial = 0\n{INSULATED}"));
    let mesh = Mesh::structured(&[[0.0, 1.0]], 2, Shape::Box).unwrap();
    let v = Solution::new(mesh, vec![0.0, 1.0], vec![vec![0.0; 3]; 2]).unwrap();
    let result = certify(&case, &v, &thrifty()).unwrap();
    assert_proven(&result, 4.0 / 3.0);
    // The drift of one step is the L² norm of f.
    assert_close(result.majorant, 2_f64.sqrt(), 1e-3);

    assert!(run_with(1, "source", "abs(t - 0.3)^(-0.4)").guaranteed);
    let result = run_with(1, "source", "abs(x - 0.3)^(-0.9)");
    assert!(
        !result.guaranteed && result.caveats[0].contains("`source` is not proven to be square")
    );
}
