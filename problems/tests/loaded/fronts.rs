//! The models of a jump, against closed forms and the formula's own values.

use heatproof_problems::{Field, Front, Model, Region};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::taylor::{region, with_source};
use crate::{SQUARE, random::formula, try_case, value};

const DEGREE: usize = 3;
const LEAVES: &[&str] = &["x", "y", "t", "(x - t)", "0.7"];

fn front(source: &str, region: Region) -> Option<Front> {
    with_source(source).problem().field(Field::Source).front(&region, DEGREE)
}

fn at(model: &Model, [x, y, time]: [f64; 3]) -> f64 {
    let in_time = model.in_time.iter().rev().fold(0.0, |sum, own| sum * time + own);
    in_time + model.slopes[0] * x + model.slopes[1] * y
}

#[test]
fn a_circle_is_as_close_to_its_model_as_to_any_plane() {
    let around = region([0.59, 0.61], [0.79, 0.81], [0.0, 1.0]);
    let Front { test, sides, .. } = front("if(x^2 + y^2 < 1, 3, -2)", around).unwrap();
    // Beyond its tangent the test has the square of the distance from the centre, up to 2·0.01².
    assert!((1e-4..1.0001e-4).contains(&test.error), "{test:?}");
    assert_eq!(sides.map(|side| (side.in_time, side.error)), [(vec![3.0], 0.0), (vec![-2.0], 0.0)]);
}

#[test]
fn a_side_follows_time_to_the_degree_asked() {
    let around = region([0.4, 0.6], [0.4, 0.6], [0.0, 0.2]);
    let Front { sides: [inside, _], .. } = front("exp(-t)*if(x < y, 1, 0)", around).unwrap();
    assert!(inside.error < 1.0001 * 0.1_f64.powi(4) / 24.0, "{inside:?}");
}

#[test]
fn only_one_smooth_test_between_smooth_branches_makes_a_front() {
    let around = region([0.4, 0.6], [0.4, 0.6], [0.4, 0.6]);
    for (source, is_front) in [
        ("if(abs(x - 0.1*t) < 0.45, 1, 0)", true),
        ("if(x < y, 1, 0) + t*if(x < y, x, 2)", true),
        ("if(x < 0.9, if(x < y, 1, 0), if(x < t, 1, 0))", true),
        ("x*y", false),
        ("abs(x - y)", false),
        ("if(x < y, 1, 0) + if(x < t, 1, 0)", false),
        ("if(x < y, 1, 0) + if(t < 0.5, 1, 0)", false),
        ("if(abs(x - y) < 0.05, 1, 0)", false),
        ("if(x < y, sqrt(y - x), 1)", false),
        ("if(x < y, atan(1/(x - t)), 1)", false),
    ] {
        assert_eq!(front(source, around).is_some(), is_front, "{source}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::with_cases(300) })]

    #[test]
    fn values_lie_on_the_side_that_the_test_tells(
        [test, first, second] in [formula(LEAVES), formula(LEAVES), formula(LEAVES)],
        middle in [0.2..0.8, 0.2..0.8, 0.2..0.8],
        radii in [1e-3..0.1, 1e-3..0.1, 1e-3..0.1],
        samples in prop::collection::vec([-1.0..1.0, -1.0..1.0, -1.0..1.0], 40),
    ) {
        let load = |source: &str| try_case(&format!("{SQUARE}; source = '{source}'; initial = 0"));
        let Ok(alone) = load(&test) else { return Ok(()) };
        let level = value(&alone, Field::Source, [middle[0], middle[1], 0.0], middle[2]);
        let Ok(case) = load(&format!("if({test} < {level:e}, {first}, {second})")) else { return Ok(()) };
        let [x, y, time] = [0, 1, 2].map(|i| [middle[i] - radii[i], middle[i] + radii[i]]);
        let found = case.problem().field(Field::Source).front(&region(x, y, time), DEGREE);
        let Some(Front { test, sides, .. }) = found else { return Ok(()) };
        for sample in samples {
            let [x, y, time] = [0, 1, 2].map(|i| middle[i] + sample[i] * radii[i]);
            let (own, level) = (value(&case, Field::Source, [x, y, 0.0], time), at(&test, sample));
            let fits = |side: &Model| (own - at(side, sample)).abs() <= side.error + 1e-9 * (1.0 + own.abs());
            prop_assert!(level < test.error && fits(&sides[0]) || level >= -test.error && fits(&sides[1]));
        }
    }
}
