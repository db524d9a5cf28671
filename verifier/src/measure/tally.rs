//! The sums of a measure from the start, and the bounds of \[w − v\] that `docs/reference.md` proves from them.

use super::degrees::Remainder;
use crate::forms::{ErrorTerms, Excess, Norm};
use crate::model::Constants;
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

/// What decides the bounds in one norm. All but the first two are squares.
struct Terms {
    computed: f64,
    astride: f64,
    excess: f64,
    distance: f64,
    aliasing: f64,
    gap: f64,
}

impl Tally {
    /// Takes in a span, from what each rule gave on it and whether that rule's pieces lie astride.
    pub fn add(
        &mut self,
        rules: impl Iterator<Item = ((ErrorTerms, Excess), bool)>,
        dropped_squared: f64,
    ) {
        let (mut terms, mut astride, mut excess) = <(ErrorTerms, ErrorTerms, Excess)>::default();
        for (own, is_astride) in rules {
            (terms, excess) = (terms.plus(&own.0), excess.plus(own.1));
            astride = if is_astride { astride.plus(&own.0) } else { astride };
        }
        (self.terms, self.astride) =
            (self.terms.followed_by(&terms), self.astride.followed_by(&astride));
        self.excess = self.excess.followed_by(excess);
        self.dropped_squared += dropped_squared;
    }

    pub fn bounds(&self, norm: Norm) -> Result<[f64; 2]> {
        let ([gradient, reaction], remainder) = (norm.weights(), self.remainder);
        let terms = Terms {
            computed: norm.of(&self.terms),
            astride: norm.of(&self.astride),
            excess: gradient * self.excess.gradient
                + reaction * self.excess.reaction
                + self.excess.end,
            distance: remainder.distance_squared[0],
            aliasing: remainder.aliasing_squared[0],
            gap: remainder.gap_squared,
        };
        let surrogate = (self.surrogate[0] + self.surrogate[1]).sqrt();
        self.widened(terms, self.dropped_squared.sqrt() + surrogate)
    }

    /// Those of ‖w − v‖ at the end.
    pub fn l2_bounds(&self, constants: &Constants) -> Result<[f64; 2]> {
        let (weight, remainder) = (constants.value_weight(), self.remainder);
        let terms = Terms {
            computed: self.terms.l2_squared.sqrt(),
            astride: self.astride.l2_squared.sqrt(),
            excess: self.excess.end / constants.unit_capacity()[0],
            distance: remainder.distance_squared[1],
            aliasing: remainder.aliasing_squared[1],
            gap: remainder.gap_squared / weight,
        };
        self.widened(terms, (self.surrogate[1] / weight).sqrt())
    }

    fn widened(&self, terms: Terms, margin: f64) -> Result<[f64; 2]> {
        let Terms { computed, astride, excess, aliasing, gap, .. } = terms;
        let distance = terms.distance.sqrt();
        let projected = |computed: f64| ((computed + distance).powi(2) + excess).sqrt();
        let of_gap = 2.0 * gap.sqrt() * (projected(astride) + 2.0 * distance) + gap;
        let doubt =
            excess + 2.0 * aliasing.sqrt() * projected(computed) + 4.0 * terms.distance + of_gap;
        let [least, most] =
            [-doubt, doubt].map(|doubt| (computed * computed + doubt).max(0.0).sqrt());
        let margin = margin + self.misfit * most;
        if !(doubt + margin).is_finite() {
            return Err(Error::Precision("the bracket overflows"));
        }
        Ok([(least - margin).max(0.0), most + margin])
    }
}
