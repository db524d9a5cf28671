//! Gauss rules on [0, 1].

use std::num::NonZeroUsize;

use gauss_quad::{FiniteAboveNegOneF64, GaussJacobi};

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
