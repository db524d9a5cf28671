//! The majorant's weights μ²/λ and 1 − μ on a leaf where λ varies.
//!
//! With a shift s and g = 1/(λ + s) they are g − sg² and sg. μ = 1 is the case s = 0.

use crate::quadrature::{Distance, Variation, times};

/// A weight's largest value, and its distance from the degree that the rule has for it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Weight {
    pub size: f64,
    pub distance: Distance,
}

/// g and g².
pub(super) struct Weights {
    powers: [Variation; 2],
    shift: f64,
    /// How far below zero λ may be. The weights are those of max(λ, 0).
    deficit: f64,
}

impl Weights {
    pub fn new(reaction: &Variation, shift: f64) -> Self {
        let inverse = reaction.inverse((reaction.least + shift).max(0.0));
        let square = inverse.squared();
        Self { powers: [inverse, square], shift, deficit: (-reaction.least).max(0.0) }
    }

    /// μ²/λ and 1 − μ, if the rule has these degrees to spare. The first only weighs a square, and
    /// so has twice as many and one more.
    pub fn with(&self, spare: [usize; 2]) -> [Weight; 2] {
        let (size, doubled) = (self.powers[0].size, spare.map(|degree| 2 * degree + 1));
        let absorbed = self.distance(1, doubled).plus(self.distance(2, doubled).times(self.shift));
        [
            Weight { size, distance: absorbed },
            Weight {
                size: times(self.shift, size),
                distance: self.distance(1, spare).times(self.shift),
            },
        ]
    }

    fn distance(&self, power: usize, degrees: [usize; 2]) -> Distance {
        let mut distance = self.powers[power - 1].distance(degrees);
        let slope = power as f64 * self.powers[0].size.powi(power as i32 + 1);
        distance.total += times(self.deficit, slope);
        distance
    }
}
