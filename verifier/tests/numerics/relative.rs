//! The relative error, the bracket in L², and a case that is solved to a relative error.

use std::f64::consts::PI;

use heatproof::{ErrorNorm, Reference, certify, verify};

use super::*;

/// u = e⁻ᵗ sin πx, known and unknown.
const DECAY: [&str; 2] = [
    "exact = 'exp(-t)*sin(pi*x)'",
    "initial = 'sin(pi*x)'\nsource = '(pi^2 - 1)*exp(-t)*sin(pi*x)'",
];

#[test]
fn half_the_solution_has_half_its_norm_for_an_error() {
    let decay = (-2.0_f64).exp();
    let norm = (PI * PI * (1.0 - decay) / 4.0 + decay / 2.0).sqrt();
    for (text, is_known) in DECAY.into_iter().zip([true, false]) {
        let case = unit_case(1, text);
        let v = zero(&case, 400, 400, Shape::Box)
            .map(|[x, ..], t, _| 0.5 * (-t).exp() * (PI * x).sin())
            .unwrap();
        let result = certify(&case, &v, &bracket_only()).unwrap();
        assert_close(result.norm, norm, if is_known { 1e-9 } else { 1e-3 });
        // The interpolation adds 4e-6.
        assert_close(result.relative_lower, 0.5, 1e-3);
        assert_close(result.relative_upper, 0.5, 1e-3);
        assert!(result.relative_upper > Some(0.5) && result.relative_lower < Some(0.500_005));
        assert_eq!(
            [result.relative_error.is_some(), result.max_nodal_error.is_some()],
            [is_known; 2]
        );
        result.max_nodal_error.inspect(|&own| assert_close(Some(own), 0.5 * decay.sqrt(), 1e-12));
        assert!(matches!(&result.notes[..], [only] if only.contains("another problem")));
    }
}

#[test]
fn an_offset_is_told_of_only_where_it_flatters() {
    for (text, flatters) in [
        ("final_time = 1\nexact = '293 + exp(-t)*sin(pi*x)'", true),
        ("final_time = 1\nexact = '-293 + exp(-t)*sin(pi*x)'", true),
        ("final_time = 1\nexact = '0.1 + exp(-t)*sin(pi*x)'", false),
        ("steady = true\nexact = '293 + sin(pi*x)'", false),
    ] {
        for options in [bracket_only(), Options::no_bounds()] {
            let result = verify(
                &parse(&format!("domain = [[0, 1]]\n{text}")),
                &Discretisation::new(4, 4),
                &options,
            )
            .unwrap();
            assert_eq!(result.notes.iter().any(|note| note.contains("offset")), flatters, "{text}");
        }
    }
}

#[test]
fn the_l2_bracket_is_within_a_percent_when_it_is_asked_for() {
    let options = with(bracket_only(), |options| options.tolerance_norm = ErrorNorm::L2);
    let names = "example-1 example-2 example-3 example-4 example-5 anisotropic cube dirichlet-2d insulated-rod neumann-2d nist-peak";
    for name in names.split(' ') {
        let case = named(name);
        let cells = [39, 16, 4][case.problem().dimension() - 1];
        let result = verify(&case, &Discretisation::new(cells, 20), &options).unwrap();
        let (lower, upper) = result.l2_lower.zip(result.l2_upper).unwrap();
        assert!(
            [lower, result.l2_error.unwrap(), upper, 1.01 * lower].is_sorted(),
            "{name}: {lower} to {upper}"
        );
        assert!(result.guaranteed && result.bracket.unwrap().tolerance_met, "{name}");
    }
}

#[test]
fn each_case_of_physics_is_solved_to_a_thousandth() {
    for name in ["block", "channel", "hole", "l-shape", "plate", "wall"] {
        let result =
            Reference::new(&physics(name, ""), &Options::default()).solve(1e-3, &mut ()).unwrap();
        assert!(
            result.guaranteed && result.relative_upper.unwrap() <= 1e-3,
            "{name}: {:?}",
            result.relative_upper
        );
        assert!(
            result.relative_error <= result.relative_upper && result.l2_error <= result.l2_upper,
            "{name}"
        );
        // The square of the L-shape's norm is the integral of its torsion function.
        (name == "l-shape").then(|| assert_close(result.norm, 0.214_075_8_f64.sqrt(), 1e-5));
    }
}

#[test]
fn a_solve_whose_budget_ends_says_what_it_reached() {
    let case = named("moving-front");
    let result = Reference::new(&case, &thrifty()).solve(1e-9, &mut ()).unwrap();
    assert!(
        result.guaranteed && [Some(1e-9), result.relative_error, result.relative_upper].is_sorted()
    );
}
