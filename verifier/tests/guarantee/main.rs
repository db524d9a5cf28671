//! What is called guaranteed is true, for rough data and on any mesh. No truth comes from the
//! verifier.

#[path = "../numerics/dice.rs"]
#[expect(dead_code, reason = "nothing is shuffled here")]
mod dice;
mod draws;
mod inputs;
mod truth;
mod variants;

use heatproof::{Case, Mesh, Options, Shape, Solution, Verification, certify};

use truth::Truth;

const SHAPES: [Shape; 2] = [Shape::Box, Shape::Simplex];

fn parse(text: &str) -> Case {
    Case::parse("test", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A value with some of its fields changed.
fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

/// Every bound, with a bracket that gives up early.
fn thrifty() -> Options {
    with(Options::default(), |options| options.budget = 0.05)
}

/// The mesh between grid lines, with x running fastest.
fn grid(lines: &[Vec<f64>], shape: Shape) -> Mesh {
    let (mut vertices, mut firsts, mut strides) = (vec![[0.0; 3]], vec![0], Vec::new());
    for (axis, line) in lines.iter().enumerate() {
        let stride = vertices.len();
        let moved = |&x: &f64| vertices.iter().map(move |&p| with(p, |p| p[axis] = x));
        vertices = line.iter().flat_map(moved).collect();
        let shifted = |index: usize| firsts.iter().map(move |first| first + index * stride);
        firsts = (0..line.len() - 1).flat_map(shifted).collect();
        strides.push(stride);
    }
    let corners: &[usize] = match (shape, lines.len()) {
        (Shape::Simplex, 2) => &[0, 1, 3, 0, 2, 3],
        (Shape::Simplex, 3) => {
            &[0, 1, 3, 7, 0, 1, 5, 7, 0, 2, 3, 7, 0, 2, 6, 7, 0, 4, 5, 7, 0, 4, 6, 7]
        }
        (_, dimension) => &[0, 1, 2, 3, 4, 5, 6, 7][..1 << dimension],
    };
    let offset = |corner: &usize| -> usize {
        strides.iter().enumerate().map(|(axis, stride)| (corner >> axis & 1) * stride).sum()
    };
    let cells = firsts.iter().flat_map(|first| corners.iter().map(move |c| first + offset(c)));
    let cells = Vec::from_iter(cells);
    Mesh::new(lines.len(), shape, vertices, &cells).unwrap()
}

/// The v with the nodal values `value(place, time)`.
fn nodal(mesh: Mesh, times: &[f64], value: impl Fn([f64; 3], f64) -> f64) -> Solution {
    let level = |&time: &f64| mesh.vertices().iter().map(|&place| value(place, time)).collect();
    let levels = times.iter().map(level).collect();
    Solution::new(mesh, times.to_vec(), levels).unwrap()
}

/// Each bound at the final time that is on the wrong side of the truth and its bar.
fn wrong_bounds(result: &Verification, Truth { value, bar }: Truth) -> Vec<String> {
    let bounds = [
        ("minorant", result.minorant, false),
        ("bracket.lower", result.bracket.map(|bracket| bracket.lower), false),
        ("lower", result.lower, false),
        ("majorant", result.majorant, true),
        ("bracket.upper", result.bracket.map(|bracket| bracket.upper), true),
        ("upper", result.upper, true),
    ];
    let mut wrong = result.violations.clone();
    for (name, bound, is_upper) in bounds {
        let Some(bound) = bound else { continue };
        if !(if is_upper { bound >= value - bar } else { bound <= value + bar }) {
            wrong.push(format!("{name} is {bound:e}, but the error is {value:e} ± {bar:.0e}"));
        }
    }
    if result.lower.is_none() && result.upper.is_none() {
        wrong.push("there is no bound".into());
    }
    let crossed =
        result.history.iter().find(|at| at.lower.zip(at.upper).is_some_and(|(l, u)| l > u));
    wrong.extend(crossed.map(|at| format!("lower > upper at t = {}", at.time)));
    wrong
}

#[track_caller]
fn assert_proven(result: &Verification, truth: Truth, context: &str) {
    let wrong = wrong_bounds(result, truth);
    let (caveats, setting) = (&result.caveats, &result.setting);
    assert!(
        result.guaranteed && wrong.is_empty(),
        "{caveats:?} {wrong:#?}\n{context}\n{setting:?}"
    );
}

/// Certifies v, and demands guaranteed bounds on both sides of the truth.
#[track_caller]
fn prove(text: &str, v: &Solution, truth: Truth) -> Verification {
    let result = certify(&parse(text), v, &thrifty());
    let result = result.unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert_proven(&result, truth, text);
    result
}

/// The result, unless the case is refused or declined. Then the cause must name `field`.
#[track_caller]
fn unless_declined(
    text: &str,
    field: &str,
    run: impl FnOnce(&Case) -> heatproof::Result<Verification>,
) -> Option<Verification> {
    let cause = match Case::parse("test", text).map(|case| run(&case)) {
        Ok(Ok(result)) if result.guaranteed => return Some(result),
        Ok(Ok(result)) => result.caveats.join("\n"),
        Ok(Err(error)) => error.to_string(),
        Err(error) => error.to_string(),
    };
    assert!(cause.contains(field), "`{field}` is not named in: {cause}\n{text}");
    None
}
