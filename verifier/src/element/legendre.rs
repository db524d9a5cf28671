//! The orthonormal Legendre polynomials on [0, 1].

use crate::algebra::arrays::vectorised;

/// The values at `s` of the first `count` polynomials.
pub(crate) fn legendre(s: f64, count: usize) -> Vec<f64> {
    let x = 2.0 * s - 1.0;
    let (mut previous, mut current) = (0.0, 1.0);
    (0..count)
        .map(|n| {
            let (n, value) = (n as f64, current);
            (previous, current) =
                (current, ((2.0 * n + 1.0) * x * current - n * previous) / (n + 1.0));
            (2.0 * n + 1.0).sqrt() * value
        })
        .collect()
}

/// Fills `values` with one polynomial after another, each at all of `points`.
pub(crate) fn write_legendre(values: &mut [f64], points: &[f64]) {
    let len = points.len();
    values[..len].fill(1.0);
    for n in 1..values.len() / len {
        let (known, out) = values.split_at_mut(n * len);
        let (last, before) = (&known[(n - 1) * len..], &known[n.saturating_sub(2) * len..]);
        // xLₙ₋₁ = bₙLₙ + bₙ₋₁Lₙ₋₂, for x = 2s − 1.
        let b = |n: usize| if n == 0 { 0.0 } else { n as f64 / ((4 * n * n - 1) as f64).sqrt() };
        let (lead, lag) = (b(n).recip(), b(n - 1) / b(n));
        let terms = out.iter_mut().zip(points).zip(last).zip(before);
        vectorised!(terms.for_each(
            |(((out, s), last), before)| *out = lead * (2.0 * s - 1.0) * last - lag * before
        ));
    }
}

/// The coefficient of polynomial `mode` in the derivative of each of the first `count`.
pub(crate) fn legendre_derivative(mode: usize, count: usize) -> Vec<f64> {
    let root = |n: usize| ((2 * n + 1) as f64).sqrt();
    let coefficient =
        |n: usize| if n > mode && (n - mode) % 2 == 1 { 2.0 * root(n) * root(mode) } else { 0.0 };
    (0..count).map(coefficient).collect()
}
