//! The error as a share of the solution's own norm.

use std::sync::Arc;

use super::Verification;
use crate::Result;
use crate::forms::{ErrorTerms, Norm};
use crate::measure::{Measure, Precision, Smoothness};
use crate::model::Model;
use crate::quadrature::Effort;
use crate::reference::Proof;

/// The rules for \[w\] may miss this share of it, or else this share of M(w).
const ACCURACY: f64 = 1e-6;
const OF_BOUND: f64 = 0.05;
/// An offset that makes the norm so many times larger is worth a note.
const FLATTERING: f64 = 2.0;

/// What a reference tells of \[u\].
#[derive(Clone, Copy)]
pub(super) struct Size {
    /// Those of w.
    pub terms: ErrorTerms,
    pub bounds: [f64; 2],
}

impl Size {
    /// Up to the time `end`.
    pub fn of(model: &Model, proof: &Proof, w: &Arc<Smoothness>, end: f64) -> Result<Self> {
        let (times, bound) = ([0.0, end], proof.bound_until(end));
        let (expected, absolute) =
            (proof.size.max(bound), (OF_BOUND * bound).max(ACCURACY * proof.size));
        let precision = Precision {
            expected,
            absolute,
            gap: absolute,
            relative: absolute / expected,
            effort: Effort::LEAST,
        };
        let measured = Measure::new(model, proof.norm, w.clone(), &times, precision).of_zero()?;
        let ([least, most], margin) =
            (measured.history[0], bound + proof.rounding.of(end, measured.height));
        Ok(Self { terms: measured.terms, bounds: [(least - margin).max(0.0), most + margin] })
    }
}

impl Verification {
    /// Adds the relative figures, from the terms of u or from a reference. v's values span the `range`.
    pub(super) fn relate(
        &mut self,
        norm: Norm,
        exact: Option<ErrorTerms>,
        size: Option<Size>,
        range: [f64; 2],
    ) {
        let Some(terms) = exact.or(size.map(|own| own.terms)) else { return };
        let share = |a: Option<f64>, b: Option<f64>| Some(a? / b?).filter(|own| own.is_finite());
        self.norm = Some(norm.of(&terms));
        self.relative_error = share(self.error, self.norm);
        self.relative_lower = share(self.lower, size.map(|own| own.bounds[1]));
        self.relative_upper = share(self.upper, size.map(|own| own.bounds[0]));
        self.notes.extend(self.offset_note(norm, &terms, range));
    }

    /// A note, if the norm owes most of its size to a constant.
    fn offset_note(
        &self,
        norm: Norm,
        terms: &ErrorTerms,
        [least, most]: [f64; 2],
    ) -> Option<String> {
        let relative = self
            .relative_error
            .or(self.relative_upper)
            .filter(|&own| own < 1.0 && least * most > 0.0 && !self.zero_to_rounding)?;
        let [offset, peak] = if least > 0.0 { [least, most] } else { [most, least] };
        // Without the offset the gradient stays, and each value keeps at most this share of itself.
        let (kept, whole) = (1.0 - offset / peak, norm.of(terms));
        let gradient = norm.weights()[0] * terms.gradient_squared;
        let factor = whole / (gradient + kept * kept * (whole * whole - gradient)).sqrt();
        let without = match 100.0 * factor * relative {
            percent if percent < 100.0 => format!("about {}% or more", digits(percent, 2)),
            _ => "above 100%".into(),
        };
        (factor > FLATTERING).then(|| {
            format!(
                "the solution has a constant offset of {}, which makes the relative error look \
                 small, as kelvins do; without the offset it would be {without}",
                digits(offset, 4)
            )
        })
    }
}

/// A number rounded to so many significant digits, which prints with no more.
fn digits(value: f64, count: usize) -> f64 {
    format!("{value:.*e}", count - 1).parse().unwrap_or(value)
}
