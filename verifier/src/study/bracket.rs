//! The bracket. \[·\] is a norm, so for a reference w with the majorant M(w),
//!
//! ```text
//! [w − v] − M(w) ≤ [u − v] ≤ [w − v] + M(w).
//! ```
//!
//! w is refined until M(w) is small beside \[w − v\]. v need not meet the boundary conditions.

use std::sync::Arc;

use serde::Serialize;

use super::Options;
use crate::element::{Mosaic, Space};
use crate::estimate::Rounding;
use crate::measure::{Measure, Measured, Precision, Smoothness};
use crate::model::Model;
use crate::quadrature::Audit;
use crate::reference::{Budget, Layout, Report, Rounds};
use crate::{Error, Result};

/// M(w) may take this share of what the tolerance allows on each side, and the measure's rules
/// may take these shares of it: for w's degree, and for the coefficients.
const OF_REFERENCE: f64 = 0.8;
const OF_MEASURE: [f64; 2] = [0.05, 0.05];
/// Of what M(w) leaves unused, w's degrees in space and in time may each take this share.
const OF_SPARE: f64 = 0.25;
/// The gap of w's continuations aims for this share of M(w). Room is made for it up to so many times M(w).
const OF_GAP: f64 = 0.7;
const MOST_GAP: f64 = 30.0;
/// About the operations of a pass over v, for each of its nodal values.
const PASS_WORK: f64 = 4000.0;
/// v is measured again once the rounds since it last was have cost so many passes.
const PATIENCE: f64 = 5.0;
/// A bracket within so many times the noise is noise itself.
const NOISE: f64 = 1e3;
/// The rules on warped cells may miss so many times the noise in any case.
const OF_NOISE: f64 = 100.0;

/// A two-sided bound of the error, and the w that gave it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bracket {
    /// The lower bound.
    pub lower: f64,
    /// The upper bound.
    pub upper: f64,
    /// The upper/lower − 1 that was asked for.
    pub tolerance: f64,
    /// Whether it was reached. The bounds hold either way.
    pub tolerance_met: bool,
    /// The degree of w in space.
    pub degree: usize,
    /// The degree of w in time.
    pub time_degree: usize,
    /// The number of w's cells.
    pub cells: usize,
    /// The number of w's time steps.
    pub steps: usize,
    /// How many w's were tried.
    pub rounds: usize,
}

/// What the bracket proved.
pub(super) struct Enclosure {
    pub bracket: Bracket,
    /// The bounds up to the end of each step of v.
    pub history: Vec<[f64; 2]>,
    pub audit: Audit,
    /// What the remainders of the rules add to each side.
    pub remainder: f64,
    /// Whether the error is rounding noise.
    pub is_noise: bool,
    /// The end of the step of w in which v ends.
    pub reference_end: f64,
    /// w, and about ‖w − v‖ at the end.
    pub w: Arc<Smoothness>,
    pub l2_distance: f64,
    /// The least and the most that \[w − v\] may be.
    distance: [f64; 2],
}

/// The bracket of one v, while w is being refined for it.
pub(super) struct Bracketing<'a> {
    model: &'a Model<'a>,
    options: &'a Options,
    /// v's finest.
    mosaic: &'a Mosaic,
    times: &'a [f64],
    reference: &'a mut Rounds,
    smoothness: Arc<Smoothness>,
    budget: Budget,
    /// The lower bound of \[u − v\] and the upper one of \[w − v\], if v has been measured.
    known: Option<[f64; 2]>,
    /// What w's continuations over warped cells add to each side, as a multiple of M(w).
    gap: f64,
}

impl<'a> Bracketing<'a> {
    /// For a v on Ω or on a `part` of the box, with steps that end at `times`. It goes on from the reference that is
    /// `kept` if that serves, and else leaves a new one there.
    pub fn new(
        (model, part): (&'a Model<'a>, Option<&Space>),
        options: &'a Options,
        (mosaic, times): (&'a Mosaic, &'a [f64]),
        kept: &'a mut Option<Rounds>,
        report: Report,
    ) -> Result<Self> {
        let end = times[times.len() - 1];
        let reference = match kept.take().filter(|old| old.serves(part, end)) {
            Some(old) => old,
            None => {
                let layout = Layout::first(&model.cylinder, part);
                Rounds::new(model, options.norm(), layout, end, report)?
            }
        };
        let budget = Budget { work: options.work(), effort: options.effort() };
        let smoothness = smoothness(model, options, &reference);
        let mut this = Self {
            model,
            options,
            mosaic,
            times,
            reference: kept.insert(reference),
            smoothness,
            budget,
            known: None,
            gap: if mosaic.is_affine() { 0.0 } else { OF_GAP },
        };
        // A v that was dear to make may need a dear reference.
        this.budget.work += (PATIENCE * this.pass_work()).min(PATIENCE * options.work());
        this.refine(report)?;
        Ok(this)
    }

    /// The measure against the present w, for the slabs of v.
    pub fn measure(&self) -> Measure<'a> {
        let (half_width, bound) = (self.half_width(), self.bound());
        let absolute = (OF_MEASURE[0] * half_width.max(bound)).max(OF_SPARE * (half_width - bound));
        // Where v's space holds u, nothing is expected, and shards would be halved for the sake of rounding.
        let absolute = absolute.max(if self.mosaic.is_affine() {
            0.0
        } else {
            OF_NOISE * self.reference.best.noise
        });
        let precision = Precision {
            expected: self.expected().max(bound),
            absolute,
            gap: absolute.max(OF_GAP * bound),
            relative: OF_MEASURE[1] * self.options.tolerance.min(1.0),
            effort: self.budget.effort,
        };
        Measure::new(
            self.model,
            self.options.norm(),
            self.smoothness.clone(),
            self.times,
            precision,
        )
    }

    /// The bracket from a first measure of a v whose values reach `height`. Until it is narrow
    /// enough, w is refined and `replay` puts v through a new measure.
    pub fn conclude(
        mut self,
        first: Measured,
        height: f64,
        mut replay: impl FnMut(&mut Measure) -> Result<()>,
        report: Report,
    ) -> Result<Enclosure> {
        let mut best = self.enclose(first, height);
        while !best.bracket.tolerance_met && !best.is_noise {
            let is_first = self.known.replace([best.bracket.lower, best.distance[1]]).is_none();
            if !self.refine(report)? && !is_first {
                break;
            }
            let mut measure = self.measure();
            match replay(&mut measure) {
                // The bracket so far stands.
                Err(Error::Memory { .. }) => break,
                outcome => outcome?,
            }
            let new = self.enclose(measure.finish(), height);
            best = if new.rank() < best.rank() { new } else { best };
        }
        best.bracket.rounds = self.reference.count;
        Ok(best)
    }

    /// Refines w until it should do, or v is due to be measured. Returns whether a round was taken.
    fn refine(&mut self, report: Report) -> Result<bool> {
        let mut spent = 0.0;
        while spent < PATIENCE * self.pass_work() {
            let target = OF_REFERENCE * self.half_width() / (1.0 + self.gap);
            if self.bound() <= target.max(self.reference.best.noise / NOISE) {
                break;
            }
            let Some(work) = self.reference.improve(self.model, target, self.budget, report)?
            else {
                break;
            };
            self.smoothness = smoothness(self.model, self.options, self.reference);
            (spent, self.budget.work) = (spent + work, self.budget.work - work);
        }
        Ok(spent > 0.0)
    }

    /// The least error that v is likely to have.
    fn expected(&self) -> f64 {
        let least = || self.smoothness.best_approximation(self.mosaic);
        match self.known {
            Some([lower, _]) if lower > self.bound() => lower,
            Some([lower, distance]) => least().min(distance).max(lower),
            None => least(),
        }
    }

    /// What the tolerance allows on each side.
    fn half_width(&self) -> f64 {
        self.expected() * self.options.tolerance / (2.0 + self.options.tolerance)
    }

    fn bound(&self) -> f64 {
        self.reference.best.bound_until(self.times[self.times.len() - 1])
    }

    fn pass_work(&self) -> f64 {
        PASS_WORK * (self.mosaic.size() * self.times.len()) as f64
    }

    fn enclose(&mut self, measured: Measured, height: f64) -> Enclosure {
        self.gap = self.gap.max(measured.gap / self.bound()).min(MOST_GAP);
        let (proof, rounding) =
            (&self.reference.best, Rounding::new(self.model, self.mosaic.iter()));
        let widen = |(&time, [least, most]): (&f64, &[f64; 2])| {
            let margin = proof.bound_until(time)
                + measured.rounding.of(time, measured.magnification * height)
                + proof.rounding.of(time, measured.height);
            [(least - margin).max(0.0), most + margin]
        };
        let history: Vec<_> = self.times[1..].iter().zip(&measured.history).map(widen).collect();
        let ([lower, upper], distance) =
            (history[history.len() - 1], measured.history[history.len() - 1]);
        let noise = rounding.noise(self.times[history.len()], height).max(proof.noise);
        let mut audit = proof.audit.clone();
        audit.merge(&measured.audit);
        let bracket = Bracket {
            lower,
            upper,
            tolerance: self.options.tolerance,
            tolerance_met: upper <= (1.0 + self.options.tolerance) * lower,
            degree: proof.w.space.element.degree,
            time_degree: proof.w.time_degree(),
            cells: proof.w.space.mesh.cell_count(),
            steps: proof.w.slabs.len(),
            rounds: self.reference.count,
        };
        let is_noise = distance[0] <= noise && lower == 0.0 && upper <= NOISE * noise;
        let remainder = proof.remainder + 0.5 * (distance[1] - distance[0]);
        let reference_end = proof.w.times[proof.w.step_before(self.times[history.len()]) + 1];
        let (w, l2_distance) = (self.smoothness.clone(), measured.l2_distance);
        Enclosure {
            bracket,
            history,
            audit,
            remainder,
            is_noise,
            reference_end,
            w,
            l2_distance,
            distance,
        }
    }
}

fn smoothness(model: &Model, options: &Options, reference: &Rounds) -> Arc<Smoothness> {
    Arc::new(Smoothness::new(model, options.norm(), &reference.best.w, &reference.best.placement))
}

impl Enclosure {
    /// Orders brackets from good to bad.
    fn rank(&self) -> (bool, f64) {
        (!self.audit.caveats.is_empty(), self.bracket.upper - self.distance[0])
    }
}
