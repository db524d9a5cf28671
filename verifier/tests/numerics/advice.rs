//! Where the error is said to be, and what is said to help, against really refining.

use std::f64::consts::PI;

use heatproof::Scheme::{BackwardEuler, Bdf2, CrankNicolson, Interpolant};
use heatproof::{Cause, Refine, certify, verify};

use super::*;

#[test]
fn the_advice_is_borne_out_by_refining() {
    let mut decided = [0; 2];
    for (name, finer) in [("example-3", 16), ("insulated-rod", 16), ("anisotropic", 2)] {
        let case = named(name);
        for scheme in [CrankNicolson, BackwardEuler, Bdf2, Interpolant] {
            let error = |cells, steps, degree| {
                let method = with(method(cells, steps, scheme), |own| own.degree = degree);
                verify(&case, &method, &Options::no_bounds()).unwrap().error.unwrap()
            };
            for (cells, steps, degree) in [(6, 32, 1), (8, 4, 3), (12, 10, 2)] {
                let method = with(method(cells, steps, scheme), |own| own.degree = degree);
                let advice = verify(&case, &method, &bracket_only()).unwrap().advice.unwrap();
                let [space, time] =
                    [error(cells, 32 * steps, degree), error(finer * cells, steps, 3)];
                let context = format!("{name}, {method:?}: {advice:?} for {space} and {time}");
                let [in_space, in_time] = match advice.refine.unwrap() {
                    Refine::Space => [2, 1],
                    Refine::Time => [1, 2],
                    _ => [2, 2],
                };
                if space.max(time) >= 3.0 * space.min(time) {
                    assert_eq!(
                        [in_space, in_time],
                        if space > time { [2, 1] } else { [1, 2] },
                        "{context}"
                    );
                    decided[usize::from(time > space)] += 1;
                }
                let gain =
                    error(cells, steps, degree) / error(in_space * cells, in_time * steps, degree);
                assert!(
                    (0.5..2.0).contains(&(gain / advice.gain.unwrap())),
                    "a gain of {gain}: {context}"
                );
                assert!(
                    (advice.space - space).abs().max((advice.time - time).abs())
                        < 0.35 * space.hypot(time),
                    "{context}"
                );
            }
        }
    }
    assert!(decided.iter().all(|&count| count >= 8), "{decided:?}");
}

/// Halving the cells alone makes this error larger.
#[test]
fn a_layer_at_the_start_needs_both() {
    let result =
        verify(&named("semi-infinite-solid"), &method(8, 4, BackwardEuler), &bracket_only());
    assert_eq!(result.unwrap().advice.unwrap().refine, Some(Refine::Both));
}

#[test]
fn an_error_that_was_planted_is_found_without_u() {
    let case = unit_case(2, "source = 0\ninitial = 0");
    let bump = |[x, y, _]: [f64; 3], t: f64, _| {
        (-((x - 0.7).powi(2) + (y - 0.2).powi(2)) / 0.005 - ((t - 0.4) / 0.05).powi(2)).exp()
    };
    let v = zero(&case, 40, 40, Shape::Simplex).map(bump).unwrap();
    let result = certify(&case, &v, &bracket_only()).unwrap();
    let location = result.location.unwrap();
    let [from, to] = location.span.unwrap();
    assert!(
        (location.peak[0] - 0.7).hypot(location.peak[1] - 0.2) < 0.08 && location.share < 0.02,
        "{:?}",
        location.peak
    );
    assert!([0.34, from, 0.4, to, 0.46].is_sorted(), "{from} to {to}");
    assert_close(Some(location.cells.iter().sum::<f64>().sqrt()), result.upper.unwrap(), 1e-6);
    // The bump has ‖∇e‖² = π at its height.
    assert_close(result.upper, (PI * 0.05 * (PI / 2.0).sqrt()).sqrt(), 0.05);
}

#[test]
fn a_wrong_datum_is_named() {
    let case = |[source, initial, value, flux, ambient]: [f64; 5]| {
        unit_case(2, &format!(
            "source = '10*sin(3*x)*exp(-t) + {source}'\ninitial = 'sin(pi*x)*y + {initial}*x*y'
            dirichlet = 't*x*y + {value}*t*x*(1 - y)'\n[boundary.xmax]\ntype = 'neumann'\nflux = 'y + {flux}'
            [boundary.ymax]\ntype = 'robin'\ntransfer = 3\nambient = 'x + {ambient}'"
        ))
    };
    let (right, boundary) = (case([0.0; 5]), Some(Cause::Boundary));
    for (slips, cause, part) in [
        ([0.0; 5], None, None),
        ([5.0, 0.0, 0.0, 0.0, 0.0], Some(Cause::Source), None),
        ([0.0, 2.0, 0.0, 0.0, 0.0], Some(Cause::Initial), None),
        ([0.0, 0.0, 3.0, 0.0, 0.0], boundary, Some("ymin")),
        ([0.0, 0.0, 0.0, 3.0, 0.0], boundary, Some("xmax")),
        ([0.0, 0.0, 0.0, 0.0, 1.0], boundary, Some("ymax")),
    ] {
        let v = solve(&case(slips), &method(16, 60, BackwardEuler)).unwrap();
        let result = certify(&right, &v, &bracket_only()).unwrap();
        let advice = result.advice.unwrap();
        assert_eq!(
            (advice.cause, advice.part.as_deref(), advice.refine.is_none()),
            (cause, part, cause.is_some())
        );
        assert_eq!(
            result.notes.iter().any(|note| note.contains("refining will not help")),
            cause.is_some()
        );
    }
}

#[test]
fn a_correct_solver_is_not_accused_however_coarse_it_is() {
    for name in
        ["example-2", "layered-wall", "semi-infinite-solid", "reaction-jump", "eriksson-johnson"]
    {
        let case = named(name);
        let mut reference =
            heatproof::Reference::new(&case, &with(bracket_only(), |own| own.tolerance = 0.2));
        for (cells, steps, scheme) in
            [(24, 2, BackwardEuler), (24, 9, CrankNicolson), (4, 40, Bdf2)]
        {
            let result =
                reference.certify(&solve(&case, &method(cells, steps, scheme)).unwrap()).unwrap();
            assert_eq!(
                result.advice.unwrap().cause,
                None,
                "{name}: {cells} cells and {steps} steps"
            );
        }
    }
}

/// Upwinding adds bh/2 to A, and no shorter step takes that away.
#[test]
fn smearing_by_the_mesh_is_not_taken_for_an_error_in_time() {
    let case = |diffusion: f64| {
        let initial = "initial = 'exp(-((x - 0.25)/0.05)^2)'";
        unit_case(1, &format!("source = 0\nadvection = 0.5\ndiffusion = {diffusion}\n{initial}"))
    };
    let v = solve(&case(1e-3 + 0.5 * 0.01 / 2.0), &method(100, 200, CrankNicolson)).unwrap();
    let advice = certify(&case(1e-3), &v, &bracket_only()).unwrap().advice.unwrap();
    assert_eq!((advice.refine, advice.cause), (Some(Refine::Both), None));
}
