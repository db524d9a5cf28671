//! The sums of a measure from the start, and the bounds of \[w − v\] that `docs/reference.md` proves from them.

use super::degrees::Remainder;
use crate::forms::{ErrorTerms, Excess, Norm};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Tally {
    pub terms: ErrorTerms,
    /// The part of those that continuations of w give.
    pub astride: ErrorTerms,
    pub excess: Excess,
    pub remainder: Remainder,
    /// The share of a cell that rounding has left uncovered.
    pub misfit: f64,
    /// The squared norm of w's modes in time that were left out.
    pub dropped_squared: f64,
    /// That of the gap between v and its surrogates: the integral, and the most at the end of a step.
    pub surrogate: [f64; 2],
}

impl Tally {
    pub fn bounds(&self, norm: Norm) -> Result<[f64; 2]> {
        let (computed, [gradient, reaction]) = (norm.of(&self.terms), norm.weights());
        let excess =
            gradient * self.excess.gradient + reaction * self.excess.reaction + self.excess.end;
        let Remainder { distance_squared, aliasing_squared, gap_squared } = self.remainder;
        let distance = distance_squared.sqrt();
        let projected = |computed: f64| ((computed + distance).powi(2) + excess).sqrt();
        let of_gap =
            2.0 * gap_squared.sqrt() * (projected(norm.of(&self.astride)) + 2.0 * distance)
                + gap_squared;
        let doubt = excess
            + 2.0 * aliasing_squared.sqrt() * projected(computed)
            + 4.0 * distance_squared
            + of_gap;
        let [least, most] =
            [-doubt, doubt].map(|doubt| (computed * computed + doubt).max(0.0).sqrt());
        let margin = self.dropped_squared.sqrt()
            + (self.surrogate[0] + self.surrogate[1]).sqrt()
            + self.misfit * most;
        if !(doubt + margin).is_finite() {
            return Err(Error::Precision("the bracket overflows"));
        }
        Ok([(least - margin).max(0.0), most + margin])
    }
}
