//! The bracket pins the error to 1%, from the data alone.

use heatproof::Scheme::{BackwardEuler, CrankNicolson, Interpolant};
use heatproof::{Case, Discretisation, Options, Scheme, Shape, Verification, verify};

use crate::{
    SHAPES, assert_bounds_hold, assert_close, assert_encloses, method, named, thrifty, unit_case,
    with,
};

const SCHEMES: [Scheme; 3] = [Interpolant, BackwardEuler, CrankNicolson];

fn bracket_only() -> Options {
    with(Options::no_bounds(), |options| options.bracket = true)
}

#[track_caller]
fn assert_pinned(case: &Case, method: Discretisation, options: &Options) {
    let result = verify(case, &method, options).unwrap();
    assert_bounds_hold(&result, case.name());
    let bracket = result.bracket.unwrap();
    let is_narrow = bracket.upper <= (1.0 + options.tolerance) * bracket.lower;
    assert!(is_narrow && bracket.tolerance_met, "{}: {bracket:?}, {method:?}", case.name());
}

#[track_caller]
fn assert_example_pinned(name: &str, cells: usize, steps: usize) {
    for scheme in SCHEMES {
        assert_pinned(&named(name), method(cells, steps, scheme), &bracket_only());
    }
}

#[test]
fn on_the_examples_in_one_dimension() {
    for name in ["example-1", "example-2", "example-3"] {
        assert_example_pinned(name, 39, 39);
    }
    assert_example_pinned("example-3", 79, 9);
}

#[test]
fn on_example_4() {
    assert_example_pinned("example-4", 49, 99);
}

#[test]
fn on_example_5() {
    assert_example_pinned("example-5", 49, 199);
}

#[test]
fn on_every_case_of_the_catalogue_and_both_shapes() {
    for case in Case::catalogue() {
        let dimension = case.problem().dimension();
        let (cells, steps) = [(20, 20), (12, 6), (3, 2)][dimension - 1];
        for &shape in &SHAPES[..dimension.min(2)] {
            let method = with(Discretisation::new(cells, steps), |method| method.shape = shape);
            assert_pinned(&case, method, &bracket_only());
        }
    }
}

#[test]
fn on_the_insulated_rod_with_every_scheme() {
    for scheme in SCHEMES {
        assert_pinned(&named("insulated-rod"), method(39, 39, scheme), &Options::default());
    }
}

#[test]
fn to_a_tighter_tolerance_and_for_higher_degrees() {
    let tight = with(bracket_only(), |options| options.tolerance = 1e-5);
    assert_pinned(&named("example-3"), Discretisation::new(10, 10), &tight);
    for degree in [2, 3] {
        let method = with(Discretisation::new(4, 6), |method| method.degree = degree);
        assert_pinned(&named("dirichlet-2d"), method, &bracket_only());
    }
}

#[test]
fn a_spent_budget_gives_a_wider_bracket_and_says_so() {
    let options = with(bracket_only(), |options| options.budget = 1e-6);
    let result = verify(&named("example-3"), &Discretisation::new(79, 9), &options).unwrap();
    assert_bounds_hold(&result, "example-3");
    assert!(!result.bracket.unwrap().tolerance_met && result.indices.spread > Some(1.01));
    assert!(result.notes[0].contains("stopped short"), "{:?}", result.notes);
}

#[test]
fn the_data_alone_gives_the_same_bounds_up_to_the_remainders() {
    let shared = "diffusion = '1 + x'\nreaction = 't'\nneumann = ['ymax']";
    let exact = unit_case(2, &format!("{shared}\nexact = 'exp(x - t) * sin(2*y)'"));
    let data = unit_case(
        2,
        &format!(
            "{shared}\nsource = '(1 + 3*x + t) * exp(x - t) * sin(2*y)'
            initial = 'exp(x) * sin(2*y)'\ndirichlet = 'exp(x - t) * sin(2*y)'
            [flux]\nymax = '2*cos(2) * (1 + x) * exp(x - t)'"
        ),
    );
    for shape in SHAPES {
        let method = with(Discretisation::new(6, 5), |method| method.shape = shape);
        let [known, blind] =
            [&exact, &data].map(|case| verify(case, &method, &Options::default()).unwrap());
        assert_bounds_hold(&known, "with exact");
        assert!(blind.guaranteed && blind.error.is_none());
        // The two spellings have different enclosures, and so different rules and remainders.
        let error = known.error.unwrap();
        assert_encloses(&blind, error, "without exact");
        for bound in [
            |r: &Verification| r.lower,
            |r: &Verification| r.upper,
            |r: &Verification| r.majorant,
            |r: &Verification| r.minorant,
        ] {
            assert_close(bound(&blind), bound(&known).unwrap(), 1e-3);
        }
    }
}

#[test]
fn an_error_that_is_only_rounding_is_called_so_and_has_no_index() {
    let cases = [
        "exact = '(1 + x + 2*y) * (1 + t)'\nreaction = 3\nneumann = ['xmax']",
        "source = 'x'\ninitial = 'y'\ndirichlet = 'y + x*t'",
        "exact = 0",
    ];
    for text in cases {
        let method = with(Discretisation::new(3, 3), |method| method.shape = Shape::Simplex);
        let result = verify(&unit_case(2, text), &method, &thrifty()).unwrap();
        assert!(result.guaranteed && result.zero_to_rounding, "{text}");
        assert!(result.lower == Some(0.0) && result.upper.unwrap() < 1e-10, "{text}");
        assert_eq!(result.indices, Default::default());
        assert!(result.notes[0].contains("zero to rounding"));
    }
}
