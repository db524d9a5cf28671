//! Gauss rules on [0, 1].

use std::num::NonZeroUsize;

use gauss_quad::{FiniteAboveNegOneF64, GaussJacobi};
use nalgebra::{DMatrix, DVector};

use crate::element::legendre;

/// The nodes and weights of the `count`-point rule for the weight s^`power`, nodes rising.
pub(crate) fn gauss(count: usize, power: usize) -> Vec<(f64, f64)> {
    let exponent =
        |value: f64| FiniteAboveNegOneF64::new(value).expect("exponents are not negative");
    let size = NonZeroUsize::new(count).expect("a rule has a point");
    let rule = GaussJacobi::new(size, exponent(0.0), exponent(power as f64));
    let scale = 0.5_f64.powi(power as i32 + 1);
    let mut rule: Vec<(f64, f64)> =
        rule.iter().map(|&(x, w)| (0.5 * (x + 1.0), scale * w)).collect();
    if power > 0 && count % 2 == 1 {
        // gauss-quad centres the middle node even for a lopsided weight. The first moment
        // tells where it belongs.
        let moment: f64 = rule.iter().map(|(s, w)| s * w).sum();
        let (node, weight) = &mut rule[count / 2];
        *node += (1.0 / (power + 2) as f64 - moment) / *weight;
    }
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

/// The L² norm on [0, 1] of the product of s − sᵢ over the Gauss points: (n!)²/((2n)!·√(2n + 1)).
pub(crate) fn nodal_norm(count: usize) -> f64 {
    (1..=count).map(|k| k as f64 / (count + k) as f64).product::<f64>()
        / ((2 * count + 1) as f64).sqrt()
}

/// Entry (n, m) is mode m of Lₙ on a part of [0, 1], for the first `count` Legendre polynomials.
pub(crate) fn restriction([start, end]: [f64; 2], count: usize) -> DMatrix<f64> {
    let term = |(s, weight): (f64, f64)| {
        let [outer, inner] =
            [start + s * (end - start), s].map(|x| DVector::from(legendre(x, count)));
        weight * outer * inner.transpose()
    };
    // A polynomial has no mode above its degree, and a constant stays exactly what it is.
    let mut matrix = gauss(count, 0).into_iter().map(term).sum::<DMatrix<f64>>().lower_triangle();
    matrix[(0, 0)] = 1.0;
    matrix
}
