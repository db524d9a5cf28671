//! Bounds of an output of u, by `docs/outputs.md`.
//!
//! In Ω it lies within ‖j‖‖u − w‖ of that of w, which is enough while w gains quickly.
//! Otherwise w is [`paired`] with a solution of the adjoint problem.

mod paired;

use super::{Budget, Proof, Ranked, Report, Rounds};
use crate::Result;
use crate::forms::Norm;
use crate::measure::Mean;
use crate::model::{Model, Output};
use crate::quadrature::{Audit, Effort, times};

/// w goes on alone while a round cuts M(w) by this factor: for a mean over time, and at T. There z
/// starts from a jump, and so gains little for its many steps.
const QUICK: [f64; 2] = [8.0, 1.3];
/// It then aims for this share of the bound that would just do.
const AIM: f64 = 0.8;
/// The share of ∫|jw| that rounding may take from the sums.
const OF_SUMS: f64 = 1e-12;
/// A width within so many times the allowance for rounding is as narrow as it gets.
const ROUNDINGS: f64 = 8.0;
/// Moved points excuse at most this share of ∫|jw|, which the printed digits hardly show.
const UNSEEN: f64 = 1e-6;

/// What is proven of an output of u.
#[derive(Clone)]
pub(crate) struct Enclosed {
    pub bounds: [f64; 2],
    /// The width that the tolerance allows.
    allowed: f64,
    pub audit: Audit,
}

/// An output whose bounds should be at most the share `tolerance` of it apart.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'a> {
    pub model: &'a Model<'a>,
    pub output: &'a Output<'a>,
    pub tolerance: f64,
}

impl<'a> Goal<'a> {
    /// The narrowest bounds that either way finds within the budget. It goes on from the reference that is `kept`, which has this norm.
    pub fn enclose(
        self,
        (kept, norm): (&mut Option<Rounds>, Norm),
        budget: Budget,
        report: Report,
    ) -> Result<Enclosed> {
        if !self.output.parts.is_empty() {
            return paired::enclose(self, budget, report);
        }
        let rounds = Rounds::resumed(
            kept,
            self.model,
            norm,
            (None, self.model.cylinder.final_time),
            report,
        )?;
        let (mut left, mut direct) = (budget, self.direct(&rounds.best, budget.effort)?);
        let quick = QUICK[usize::from(self.output.is_final)];
        while !direct.meets_tolerance() && rounds.gain.is_none_or(|gain| gain >= quick) {
            let target = AIM * rounds.best.bound() * direct.allowed / direct.rank().1;
            let Some(work) = rounds.improve(self.model, target, left, report)? else { break };
            left.work -= work;
            direct = self.direct(&rounds.best, budget.effort)?;
        }
        if direct.meets_tolerance() {
            return Ok(direct);
        }
        let paired = paired::enclose(self, budget, report)?;
        Ok(if paired.rank() < direct.rank() { paired } else { direct })
    }

    /// J(w), with the region's measure.
    pub fn mean(self, w: &'a Proof, effort: Effort) -> Result<Mean<'a>> {
        Mean::new(self.output, (&w.w.times, w.w.time_degree()), self.tolerance, effort)
            .of(&w.w, &w.placement)
    }

    /// By Cauchy–Schwarz alone.
    fn direct(self, w: &Proof, effort: Effort) -> Result<Enclosed> {
        let (mean, end, constants) = (self.mean(w, effort)?, w.w.end(), &self.model.constants);
        let error = match self.output.is_final || constants.is_steady() {
            true => w.l2_bound_at(end, constants),
            false => w.peak() * constants.persistence(end, 1.0),
        };
        let density = mean.density_squared.sqrt();
        let rounding = density
            * w.noise
            * (if self.output.is_final { 1.0 } else { end } / constants.value_weight()).sqrt();
        Ok(self.enclosed(&mean, 0.0, [times(density, error), rounding], &[&w.audit]))
    }

    /// The bounds of the mean, if J(u) − J(w) is within some `doubt` and `rounding` of a `correction`.
    fn enclosed(
        self,
        mean: &Mean,
        correction: f64,
        [doubt, rounding]: [f64; 2],
        audits: &[&Audit],
    ) -> Enclosed {
        let (value, rounding) =
            (mean.integral.value + correction, rounding + OF_SUMS * mean.integral.size);
        let [lower, upper] = [-1.0, 1.0]
            .map(|sign| value + sign * (doubt + rounding + mean.blur + mean.integral.remainder));
        let [least, most] =
            [-1.0, 1.0].map(|sign| mean.measure.value + sign * mean.measure.remainder);
        let bounds = match least > 0.0 && (upper - lower).is_finite() {
            true => [(lower / least).min(lower / most), (upper / least).max(upper / most)],
            false => [f64::NEG_INFINITY, f64::INFINITY],
        };
        // A value that cancels to nothing has no relative width.
        let size = (self.tolerance * mean.integral.size).max(value.abs()) / (1.0 + self.tolerance);
        let excused = rounding + mean.blur.min(UNSEEN * mean.integral.size);
        let allowed =
            (self.tolerance * size).max(ROUNDINGS * excused) / most.max(f64::MIN_POSITIVE);
        let mut audit = mean.audit.clone();
        audits.iter().for_each(|own| audit.merge(own));
        Enclosed { bounds, allowed, audit }
    }
}

impl Enclosed {
    pub fn meets_tolerance(&self) -> bool {
        self.rank().1 <= self.allowed
    }
}

impl Ranked for Enclosed {
    fn rank(&self) -> (bool, f64) {
        (!self.audit.caveats.is_empty(), self.bounds[1] - self.bounds[0])
    }
}
