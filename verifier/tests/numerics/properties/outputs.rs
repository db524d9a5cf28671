//! Random outputs of random cases, against a plain quadrature of u.

use heatproof::problems::Point;
use heatproof::{Discretisation, verify};

use super::*;
use crate::bracket_only;

/// Gauss's rule with 3 points, on so many parts of an interval. A point has the weight 1.
fn rule([start, end]: [f64; 2], parts: usize) -> Vec<(f64, f64)> {
    if start == end {
        return vec![(start, 1.0)];
    }
    let (offset, parts) = (0.15_f64.sqrt(), (0..parts).map(move |n| (n as f64, parts as f64)));
    let nodes = [(0.5 - offset, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.5 + offset, 5.0 / 18.0)];
    parts
        .flat_map(|(n, count)| {
            nodes.map(|(s, w)| (start + (end - start) * (n + s) / count, w / count))
        })
        .collect()
}

/// The mean of weight · u over a box on one side of x = 0, and that of its absolute value.
fn mean(
    case: &Case,
    sides: &[[f64; 2]],
    time: [f64; 2],
    weight: impl Fn(Point, f64) -> f64,
) -> [f64; 2] {
    let mut points = vec![([0.0; 3], 1.0)];
    for (axis, &side) in sides.iter().enumerate() {
        let moved = |(point, share): (Point, f64)| {
            rule(side, 24)
                .into_iter()
                .map(move |(x, own)| (with(point, |point| point[axis] = x), share * own))
        };
        points = points.into_iter().flat_map(moved).collect();
    }
    let (places, mut sums) = (Vec::from_iter(points.iter().map(|own| own.0)), [0.0; 2]);
    for (t, duration) in rule(time, 24) {
        for ((point, share), u) in points.iter().zip(case.exact().unwrap().evaluate(&places, t)) {
            let term = duration * share * weight(*point, t) * u;
            sums = [sums[0] + term, sums[1] + term.abs()];
        }
    }
    sums
}

#[test]
fn the_bounds_hold_in_boxes_and_on_the_boundary() {
    let mut narrow = 0;
    for seed in seeds(7000..7060) {
        let dice = &mut Dice::new(seed);
        let dimension = dice.pick(&[1, 1, 2]);
        let problem = general_box(dice, dimension);
        let (domain, end) = (problem.problem().domain(), problem.problem().final_time());
        let mut sides = Vec::from_iter(domain.iter().map(|side| {
            let outer = dice.pick(side) * dice.between(0.1, 1.0);
            let inner = outer * (1.0 - dice.scale(-2.0, 0.0));
            [outer.min(inner), outer.max(inner)]
        }));
        let is_flat = dice.chance(0.4);
        if is_flat {
            let axis = dice.below(dimension);
            sides[axis] = [dice.pick(&domain[axis]); 2];
        }
        let (time, start) =
            if is_flat || dice.chance(0.5) { ("mean", 0.0) } else { ("final", end) };
        let [slope, pace] = [
            dice.between(-2.0, 2.0) / domain[0][1],
            if is_steady(&problem) { 0.0 } else { 1.0 / end },
        ];
        let in_time = if pace > 0.0 { format!(" + {pace:e}*t") } else { String::new() };
        let text = format!(
            "{}\n[output.a]\nover = {sides:?}\ntime = '{time}'\nweight = '1 + {slope:e}*x{in_time}'",
            problem.text()
        );
        let options = with(bracket_only(), |options| options.budget = dice.pick(&[1e-9, 0.3]));
        let result = verify(&parse(&text), &Discretisation::new(2, 1), &options);
        let output =
            result.unwrap_or_else(|error| panic!("{error}\nseed {seed}\n{text}")).outputs.remove(0);
        let [truth, size] =
            mean(&problem, &sides, [start, end], |x, t| 1.0 + slope * x[0] + pace * t);
        let holds = output.lower.unwrap() <= truth + 1e-9 * size
            && truth - 1e-9 * size <= output.upper.unwrap();
        assert!(holds, "{output:?} for {truth}\nseed {seed}\n{text}");
        narrow += usize::from(output.tolerance_met);
    }
    assert!(narrow >= 15, "only {narrow} bounds were narrow enough to test much");
}
