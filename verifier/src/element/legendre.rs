//! The orthonormal Legendre polynomials on [0, 1].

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

/// The coefficient of polynomial `mode` in the derivative of each of the first `count`.
pub(crate) fn legendre_derivative(mode: usize, count: usize) -> Vec<f64> {
    let root = |n: usize| ((2 * n + 1) as f64).sqrt();
    let coefficient =
        |n: usize| if n > mode && (n - mode) % 2 == 1 { 2.0 * root(n) * root(mode) } else { 0.0 };
    (0..count).map(coefficient).collect()
}
