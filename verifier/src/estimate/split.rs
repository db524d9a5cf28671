//! The function μ of Theorem 1, which splits R_f between the reaction and the diffusion.

use serde::Serialize;

use crate::algebra::Factor;
use crate::model::{Remainders, Weight};
use crate::{Error, Result};

/// How much of the residual R_f the reaction term absorbs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mu {
    /// μ̂ = aλ/(γ + aλ) with a = α₁C_F²/ν₁: the best at every point.
    #[default]
    Optimal,
    /// μ = 0: all of it goes through Friedrichs' inequality.
    Zero,
    /// μ = 1: all of it is divided by √λ, which must be positive.
    One,
}

/// μ as a function of λ.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub mu: Mu,
    pub gamma: f64,
    /// a, the weight of what is not absorbed.
    pub price: f64,
}

impl Split {
    /// μ²/λ and 1 − μ.
    pub fn weights(self, reaction: &Factor) -> Result<[Factor; 2]> {
        let Self { gamma, price, .. } = self;
        let share = |lambda: f64| 1.0 / (gamma + price * lambda.max(0.0));
        match self.mu {
            Mu::Zero => Ok([Factor::Constant(0.0), Factor::ONE]),
            Mu::Optimal => Ok([
                reaction.map(|lambda| lambda.max(0.0) * (price * share(lambda)).powi(2)),
                reaction.map(|lambda| gamma * share(lambda)),
            ]),
            Mu::One if reaction.all(|lambda| lambda > 0.0) => {
                Ok([reaction.map(f64::recip), Factor::Constant(0.0)])
            }
            Mu::One => {
                Err(Error::Options("μ = 1 needs a reaction that is positive everywhere".into()))
            }
        }
    }

    /// Bounds of the same two weights on a leaf, unless they may be infinite.
    pub fn bounds(self, leaf: &Remainders) -> Option<[Weight; 2]> {
        let weights = match self.mu {
            Mu::Zero => [Weight::default(), Weight { size: 1.0, ..Weight::default() }],
            Mu::Optimal => leaf.weights(self.gamma / self.price),
            Mu::One => leaf.weights(0.0),
        };
        weights
            .iter()
            .all(|weight| (weight.size + weight.distance.total).is_finite())
            .then_some(weights)
    }
}
