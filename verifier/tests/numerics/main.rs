//! The schemes, the norms and the bounds, against truth from outside the verifier.

mod advice;
mod attained;
mod bracket;
mod catalogue;
mod constants;
mod convergence;
mod dice;
mod domains;
mod general;
mod kept;
mod lifting;
mod narrow;
mod norms;
mod outputs;
mod own_problem;
mod properties;
mod published;
mod reference;
mod refinement;
mod relative;

use heatproof::{Case, Discretisation, Options, Scheme, Shape, Solution, Verification, solve};

const SHAPES: [Shape; 2] = [Shape::Box, Shape::Simplex];

fn parse(text: &str) -> Case {
    Case::parse("test", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A case on the unit box up to t = 1, with more lines for its file.
fn unit_case(dimension: usize, more: &str) -> Case {
    parse(&format!("domain = {:?}\nfinal_time = 1\n{more}", vec![[0, 1]; dimension]))
}

fn named(name: &str) -> Case {
    Case::named(name).unwrap()
}

/// A case of `tests/data/physics`, with more lines for its file.
fn physics(name: &str, more: &str) -> Case {
    let folder = format!("{}/tests/data/physics/{name}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(format!("{folder}/case.toml")).unwrap();
    parse(&(text.replace("mesh = \"", &format!("mesh = \"{}/", folder.escape_default())) + more))
}

/// The bracket alone.
fn bracket_only() -> Options {
    with(Options::no_bounds(), |options| options.bracket = true)
}

/// A value with some of its fields changed.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

fn method(cells: usize, steps: usize, scheme: Scheme) -> Discretisation {
    with(Discretisation::new(cells, steps), |method| method.scheme = scheme)
}

/// Every bound, with a bracket that gives up early.
fn thrifty() -> Options {
    with(Options::default(), |options| options.budget = 0.05)
}

/// v = 0, whose error is the solution itself.
fn zero(case: &Case, cells: usize, steps: usize, shape: Shape) -> Solution {
    let method = with(method(cells, steps, Scheme::BackwardEuler), |method| method.shape = shape);
    solve(case, &method).unwrap().map(|_, _, _| 0.0).unwrap()
}

#[track_caller]
fn assert_close(found: Option<f64>, expected: f64, tolerance: f64) {
    let found = found.unwrap();
    assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
}

/// The run is guaranteed, and at every time each bound is on its side of the measured error.
#[track_caller]
fn assert_bounds_hold(result: &Verification, context: &str) {
    let context = format!("{context}\n{:?}", result.setting);
    assert!(result.guaranteed, "{:?}\n{context}", result.caveats);
    assert!(result.violations.is_empty(), "{:?}\n{context}", result.violations);
    for record in &result.history {
        let bounds = [[record.minorant, record.lower], [record.majorant, record.upper]];
        assert_between(bounds, record.error.unwrap(), &format!("t = {}\n{context}", record.time));
    }
    assert_encloses(result, result.error.unwrap(), &context);
    assert_between(
        [[result.l2_lower, None], [result.l2_upper, None]],
        result.l2_error.unwrap(),
        &context,
    );
    let relative = [[result.relative_lower, None], [result.relative_upper, None]];
    result.relative_error.inspect(|&truth| assert_between(relative, truth, &context));
}

/// Each bound at the final time is on its side of `truth`.
#[track_caller]
fn assert_encloses(result: &Verification, truth: f64, context: &str) {
    let [lower, upper] = [result.bracket.map(|b| b.lower), result.bracket.map(|b| b.upper)];
    assert_between([[result.minorant, lower], [result.majorant, upper]], truth, context);
    assert!(result.upper.is_some_and(|upper| truth <= upper * (1.0 + SLACK)), "{context}");
}

/// How well a true error is known.
const SLACK: f64 = 1e-7;

#[track_caller]
fn assert_between([below, above]: [[Option<f64>; 2]; 2], truth: f64, context: &str) {
    let holds = below.iter().flatten().all(|bound| *bound <= truth * (1.0 + SLACK))
        && above.iter().flatten().all(|bound| truth <= bound * (1.0 + SLACK));
    assert!(holds, "{truth} is not between {below:?} and {above:?}\n{context}");
}
