//! One reference for many answers.

use heatproof::{Discretisation, Observer, Options, Phase, Reference, Refinement, Sequence};
use heatproof::{converge_observed, solve, verify_observed};

use crate::{SHAPES, assert_bounds_hold, named, unit_case, with};

fn bracket_only() -> Options {
    with(Options::no_bounds(), |options| options.bracket = true)
}

/// Counts the steps that are solved for references.
#[derive(Default)]
struct Steps(usize);

impl Observer for Steps {
    fn progress(&mut self, phase: Phase, _: usize, _: usize) {
        self.0 += usize::from(phase == Phase::Bracket);
    }
}

#[test]
fn a_study_solves_only_the_reference_that_its_finest_level_needs() {
    let (case, mut alone, mut all) = (named("example-4"), Steps::default(), Steps::default());
    let sequence = Sequence::Refined(Refinement::default());
    let study = converge_observed(&case, sequence, &bracket_only(), &mut all).unwrap();
    verify_observed(&case, &Discretisation::new(32, 64), &bracket_only(), &mut alone).unwrap();
    assert!(alone.0 > 0 && all.0 == alone.0, "{} and {}", alone.0, all.0);
    for level in &study.levels {
        assert_bounds_hold(&level.verification, "example-4");
        assert!(level.verification.bracket.unwrap().tolerance_met);
    }
}

#[test]
fn it_serves_other_cells_degrees_and_end_times() {
    let case = named("dirichlet-2d");
    let (mut reference, mut steps) = (Reference::new(&case, &bracket_only()), Steps::default());
    assert_eq!(reference.bound(), None);
    reference.verify(&with(Discretisation::new(24, 40), |method| method.degree = 2)).unwrap();
    for (shape, degree) in SHAPES.into_iter().zip([2, 1]) {
        let method =
            with(Discretisation::new(5, 7), |own| (own.shape, own.degree) = (shape, degree));
        let whole = solve(&case, &method).unwrap();
        for v in [whole.truncated(1).unwrap(), whole.truncated(4).unwrap(), whole] {
            let result = reference.certify_observed(&v, &mut steps).unwrap();
            assert_bounds_hold(&result, "dirichlet-2d");
            assert!(result.bracket.unwrap().tolerance_met);
        }
    }
    assert_eq!(steps.0, 0);
}

#[test]
fn it_is_refined_for_a_finer_answer_and_replaced_for_a_longer_one() {
    let case = named("example-3");
    let mut reference = Reference::new(&case, &bracket_only());
    let coarse = solve(&case, &Discretisation::new(4, 4)).unwrap();
    let fine = solve(&case, &Discretisation::new(400, 2000)).unwrap();
    let bounds = [coarse.truncated(1).unwrap(), coarse, fine].map(|v| {
        let result = reference.certify(&v).unwrap();
        assert_bounds_hold(&result, "example-3");
        assert!(result.bracket.unwrap().tolerance_met);
        reference.bound().unwrap()
    });
    assert!(bounds[2] < 0.1 * bounds[1], "{bounds:?}");
}

#[test]
fn a_short_answer_needs_the_hypotheses_to_the_end_of_the_references_step() {
    // The jumps at t = 0.6 cancel, but that is not proven.
    let case =
        unit_case(1, "source = 1\ninitial = 0\ndirichlet = '(t - 0.6)*if(t*t*t > 0.216, 1e-9, 0)'");
    let options = with(bracket_only(), |options| options.budget = 1e-9);
    let v = solve(&case, &Discretisation::new(4, 2)).unwrap();
    let mut reference = Reference::new(&case, &options);
    assert!(reference.certify(&v.truncated(1).unwrap()).unwrap().guaranteed);
    assert!(!reference.certify(&v).unwrap().guaranteed);
    assert!(!reference.certify(&v.truncated(1).unwrap()).unwrap().guaranteed);
}
