//! Cases with equations of their own: both derivations and every language, against SymPy.

use crate::trial::{self, Trial};
use crate::{c, formula, fortran, latex, python, rust};

const TOLERANCE: f64 = 1e-11;
const SCATTERED: u32 = 10;
const PROBES: [&[&str]; 4] = [
    &["python3", "-c", "import numpy, sympy"],
    c::PROBE,
    &["gfortran", "--version"],
    &["pdflatex", "--version"],
];

fn trial(case: &str) -> Trial {
    let mut trial = Trial::new(format!("tests/equations/{case}.toml").as_ref());
    let place = |n| [2.0, 3.0, 5.0, 7.0].map(|prime: f64| (f64::from(n) * prime.sqrt()).fract());
    trial.places.extend((1..=SCATTERED).map(place));
    trial.places.push([0.0, 0.4, 0.0, 0.6]);
    trial
}

/// SymPy's values, after the loaded case has been held against them.
fn truths(trial: &Trial) -> Vec<(f64, String)> {
    let mut calls = String::new();
    for case in trial.cases() {
        let parameters = String::from_iter(
            case.parameters().iter().map(|(name, value)| format!(" {name}={value:?}")),
        );
        for call in trial.calls() {
            for own in trial.samples() {
                let numbers = own.point.into_iter().chain([own.time]).chain(own.normal);
                let numbers = String::from_iter(numbers.map(|number| format!(" {number:?}")));
                calls += &format!("{}{numbers}{parameters}\n", call.name);
            }
        }
    }
    trial.write("calls.txt", &calls);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/equations/truth.py");
    let values = trial.numbers(&["python3", script, &trial.definition.name, "calls.txt"]);
    let loaded = trial.truths();
    trial.compare_with(&loaded, &values, TOLERANCE);
    values.into_iter().zip(loaded).map(|(value, (_, place))| (value, place)).collect()
}

fn check(case: &str) {
    if !PROBES.into_iter().all(trial::is_installed) {
        return;
    }
    let mut trial = trial(case);
    let all = truths(&trial);
    for values in [rust::values, c::values, python::values, fortran::values, formula::values] {
        trial.compare_with(&all, &values(&trial), TOLERANCE);
    }
    trial.places.retain(|place| place[0] > 0.0);
    trial.compare_with(&truths(&trial), &latex::values(&trial), TOLERANCE);
    assert!(!latex::overflows(&trial));
}

#[test]
fn nonlinear_diffusion_with_a_radiating_face() {
    check("radiation");
}

#[test]
fn viscous_burgers() {
    check("burgers");
}

#[test]
fn a_wave_in_cylindrical_coordinates() {
    check("wave");
}

#[test]
fn a_biharmonic_term() {
    check("plate");
}

#[test]
fn a_reaction_system_in_spherical_coordinates() {
    check("species");
}

#[test]
fn incompressible_navier_stokes() {
    check("flow");
}
