//! Gauss–Legendre rules, by Newton's method.

use std::f64::consts::PI;

/// The places and weights on [0, 1].
pub fn rule(count: usize) -> Vec<[f64; 2]> {
    let n = count as f64;
    let point = |index: usize| {
        let (mut x, mut slope) = (-(PI * (index as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..6 {
            let (mut before, mut value) = (0.0, 1.0);
            for k in (1..=count).map(|k| k as f64) {
                (before, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * before) / k);
            }
            slope = n * (before - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        [(1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope)]
    };
    (0..count).map(point).collect()
}

/// `rule` between each cut and the next.
pub fn between(cuts: &[f64], rule: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let piece = |ends: &[f64]| {
        let (start, length) = (ends[0], ends[1] - ends[0]);
        rule.iter().map(move |[place, weight]| [start + length * place, length * weight])
    };
    cuts.windows(2).flat_map(piece).collect()
}
