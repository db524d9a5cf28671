//! Computed values and enclosures describe one function, even at the points that are hard to compute.

use heatproof_problems::{Field, Region};

use crate::taylor::{direction, region, with_source};
use crate::{SQUARE, assert_close, case, try_case, value};

const UNIT: [f64; 2] = [0.0, 1.0];

fn range(source: &str, region: Region) -> [f64; 2] {
    with_source(source).problem().field(Field::Source).enclose(&region, &[], 0).unwrap()[0].range
}

fn at(source: &str, [x, y, t]: [f64; 3]) -> f64 {
    value(&with_source(source), Field::Source, [x, y, 0.0], t)
}

#[test]
fn the_arcsine_stays_steep_beside_its_end() {
    let x = 1.0 - 1e-9;
    for source in ["asin(x)", "acos(x)"] {
        let (case, along) = (with_source(source), [direction([1.0, 0.0, 0.0])]);
        let found =
            case.problem().field(Field::Source).enclose(&region([x; 2], UNIT, UNIT), &along, 2);
        let slope = ((1.0 - x) * (1.0 + x)).powf(-0.5);
        for (ours, truth) in
            found.unwrap()[0].coefficients[0].iter().zip([slope, x * slope.powi(3) / 2.0])
        {
            assert!((truth..1.001 * truth).contains(ours), "{source}: {ours} is not {truth}");
        }
    }
}

#[test]
fn a_power_allows_for_the_error_of_its_exponent() {
    // The exponents are 1.3 and 1, but are computed as 1.30005 and 0.
    for (source, truth) in
        [("x^(1e12 + 1.3 - 1e12)", 0.5_f64.powf(1.3)), ("x^(1e16 + 1 - 1e16)", 0.5)]
    {
        let [lower, upper] = range(source, region([0.5; 2], UNIT, UNIT));
        assert!(lower <= truth && truth <= upper, "{source}: [{lower}, {upper}]");
    }
    assert_eq!(at("(x - 2)^(1000/3*3 - 998)", [0.0; 3]), 4.0);
}

#[test]
fn a_matrix_is_its_upper_triangle() {
    let with = |lower: &str| {
        try_case(&format!("{SQUARE}; exact = 'x*y'; diffusion = [[2, 'x'], ['{lower}', 2]]"))
    };
    let case = with("x + 1e-13*x").unwrap();
    let matrix = case.problem().field(Field::Diffusion).evaluate(&[[0.5, 0.5, 0.0]], 0.0);
    assert_eq!(matrix, [2.0, 0.5, 0.5, 2.0]);
    for lower in ["y", "sqrt(-1 - x)"] {
        assert!(with(lower).unwrap_err().message().contains("not symmetric"), "{lower}");
    }
}

#[test]
fn a_limit_is_not_taken_from_beyond_a_switch_or_a_layer() {
    for (source, place, truth) in [
        ("sin(x)/x*if(y < 0.4, 5, 1)", [0.0, 0.3999, 0.2], 5.0),
        ("sin(x)/x*if(x < 1e-5, 5, 1)", [0.0, 0.2, 0.2], 5.0),
        ("sin(x)/x*(1 + abs(y - 0.4))", [0.0, 0.3999, 0.2], 1.0001),
        ("(1 - cos(x))/x^2*if(x < 1e-7, 5, 1)", [0.0, 0.2, 0.2], 2.5),
        ("(1 - cos(x))/x^2*if(y < 0.4, 5, 1)", [1e-10, 0.399_999_9, 0.2], 2.5),
        ("x/(x + abs(y - 0.5))", [0.0, 0.5, 0.2], 0.0),
        ("sin(x)/x + exp(-1e16*x)", [0.0, 0.2, 0.2], 2.0),
        ("(1 - cos(x))/x^2*if(y < 0.4, 5, 1)", [1e-9, 0.3999, 0.2], 2.5),
        ("(1 - cos(x))/x^2*if(y < 0.4, 5, 1)", [1e-9, 0.4001, 0.2], 0.5),
    ] {
        let ours = at(source, place);
        assert!((ours - truth).abs() < 1e-6, "{source}: {ours} is not {truth}");
    }
}

/// A Gauss point misses the line x = t, or the middle of a step, by a unit of rounding.
#[test]
fn digits_are_restored_beside_a_divisor_that_moves() {
    let place = [0.3, 0.5, 0.3_f64.next_up()];
    for (source, truth) in [
        ("(1 - cos(x - t))/(x - t)^2", 0.5),
        ("(exp(t - 0.3) - 1)/(t - 0.3)", 1.0),
        ("if(t < 0.4, (1 - cos(x - 0.300000001))/(x - 0.300000001)^2, 0)", 0.5),
        ("(x - t)/sin(3*(x - t))", 1.0 / 3.0),
    ] {
        assert_close(at(source, place), truth, 1e-8);
    }
}

#[test]
fn a_range_holds_the_value_on_a_singular_place_inside_the_region() {
    let inside = region([0.4, 0.6], UNIT, UNIT);
    for source in [
        "if(abs(x - 0.5) > 0, sin(x - 0.5)/(x - 0.5), 100)",
        "if(x > 0.5, sin(x - 0.5)/(x - 0.5), 0) + if(x < 0.5, 1, 0)",
    ] {
        let ([lower, upper], ours) = (range(source, inside), at(source, [0.5; 3]));
        assert!(lower <= ours && ours <= upper && upper < 101.0, "{source}: [{lower}, {upper}]");
    }
}

#[test]
fn a_face_has_the_value_that_is_enclosed() {
    let case = case("source = 0; initial = 0; dirichlet = 'if(x > 0, 1, 0) + x*sin(1/x)*x^2'");
    let formula = case.problem().field(Field::Dirichlet);
    let [lower, upper] =
        formula.enclose(&region([0.0; 2], [0.0; 2], UNIT), &[], 0).unwrap()[0].range;
    assert!((lower..=upper).contains(&value(&case, Field::Dirichlet, [0.0; 3], 0.5)));
}

#[test]
fn a_maximum_that_is_zero_has_no_sign() {
    assert_eq!(at("atan(1/max(0, x - 0.5))", [0.25; 3]), std::f64::consts::FRAC_PI_2);
}

#[test]
fn a_face_keeps_its_branch_where_another_term_is_a_limit() {
    let face = region([0.0; 2], UNIT, UNIT);
    for rest in ["sin(y)/y", "1e-9/(y + 1e-9)"] {
        let source = format!("if(x > 0, sin(x)/x, 5) + {rest}");
        let ([lower, upper], ours) = (range(&source, face), at(&source, [0.0, 0.5, 0.5]));
        assert!(lower <= ours && ours <= upper, "{source}: {ours} is outside [{lower}, {upper}]");
    }
}

#[test]
fn a_test_of_a_maximum_or_a_minimum_jumps_along_one_axis_at_a_time() {
    type Test = fn(f64, f64) -> bool;
    let rows: [(&str, Test); 4] = [
        ("max(x, y) < 0.5", |x, y| x.max(y) < 0.5),
        ("max(x, y) > 0.5", |x, y| x.max(y) > 0.5),
        ("min(x, y) <= 0.5", |x, y| x.min(y) <= 0.5),
        ("min(x, y) >= 0.5", |x, y| x.min(y) >= 0.5),
    ];
    for (test, holds) in rows {
        let source = format!("if({test}, 1, 0)");
        for (x, y) in [0.2, 0.5, 0.7].into_iter().flat_map(|x| [0.2, 0.5, 0.7].map(|y| (x, y))) {
            assert_eq!(at(&source, [x, y, 0.0]), f64::from(holds(x, y)), "{test} at {x}, {y}");
        }
        let (case, along) = (with_source(&source), [direction([1.0, 0.0, 0.0])]);
        for x in [[0.1, 0.4], [0.6, 0.9]] {
            let found =
                case.problem().field(Field::Source).enclose(&region(x, UNIT, UNIT), &along, 1);
            assert_eq!(found.unwrap()[0].coefficients[0], [0.0], "{test}");
        }
    }
}

#[test]
fn a_divisor_that_is_zero_on_a_part_has_both_signs() {
    for source in
        ["tanh(1/min(0, x - 0.8))", "tanh(-1/min(0, x - 0.8))", "1/(1 + exp(1e3/min(0, x - 0.8)))"]
    {
        let ([lower, upper], ours) =
            (range(source, region([0.5, 1.0], UNIT, UNIT)), at(source, [0.9; 3]));
        assert!(lower <= ours && ours <= upper, "{source}: {ours} is outside [{lower}, {upper}]");
    }
}

#[test]
fn a_branch_that_is_zero_has_both_signs() {
    let source =
        "1/(H + (1 - H)) + tanh(1e3/((H - 1) - (H*x - x)^2))".replace('H', "if(x > 0.8, 1, 0)");
    let [lower, upper] = range(&source, region([0.5, 1.0], UNIT, UNIT));
    assert!(lower <= 0.0 && (2.0..3.0).contains(&upper), "[{lower}, {upper}]");
}

#[test]
fn a_term_of_a_test_must_be_defined() {
    for source in [
        "if(min(sqrt(x - 0.5), x) < 0.6, 1, 0)",
        "if(max(log(x - 0.5), 2) < 1, 0, 1)",
        "max(tanh(asin(x + 0.5)), 2)",
        "max(2, tanh((x - abs(x))/(abs(x) - x) + sqrt(0.5 - x)))",
    ] {
        assert!(try_case(&format!("initial = 0; source = '{source}'")).is_err(), "{source}");
    }
}
