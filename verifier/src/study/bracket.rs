//! The bracket. \[·\] is a norm, so for a reference w with the majorant M(w),
//!
//! ```text
//! [w − v] − M(w) ≤ [u − v] ≤ [w − v] + M(w).
//! ```
//!
//! w is refined until M(w) is small beside \[w − v\]. v need not meet the boundary conditions.

use std::sync::Arc;

use serde::Serialize;

use super::relative::Size;
use super::{ErrorNorm, Options};
use crate::element::{Mosaic, Space};
use crate::estimate::Rounding;
use crate::measure::{Measure, Measured, Precision, Smoothness};
use crate::model::Model;
use crate::quadrature::Audit;
use crate::reference::{Budget, Report, Rounds};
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

/// With a smaller upper/lower, the distance from w stands for the error.
const TELLING: f64 = 3.0;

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
    /// The norm in which it was.
    pub tolerance_norm: ErrorNorm,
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
    /// The bounds of ‖e‖ at the end.
    pub l2: [f64; 2],
    /// w, how v lies against it, and what it tells of \[u\].
    pub w: Arc<Smoothness>,
    pub measured: Measured,
    pub size: Option<Size>,
    /// In the tolerance's norm: the bounds, and the least and the most that the distance from w may be.
    pub asked: [[f64; 2]; 2],
}

/// A v, as far as the bracket must know it beforehand.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    /// Its finest, and the ends of its steps.
    pub mosaic: &'a Arc<Mosaic>,
    pub times: &'a [f64],
    /// Its space, if that covers only a part of the box.
    pub part: Option<&'a Space>,
    /// The norm that the tolerance is for.
    pub norm: ErrorNorm,
    /// Whether its first measure is shown cell by cell, and so needs a good w.
    pub is_shown: bool,
}

/// The bracket of one v, while w is being refined for it.
pub(super) struct Bracketing<'a> {
    model: &'a Model<'a>,
    options: &'a Options,
    v: Candidate<'a>,
    reference: &'a mut Rounds,
    smoothness: Arc<Smoothness>,
    budget: Budget,
    /// The lower bound of the error and the upper one of the distance from w, if v has been measured.
    /// In L² they are scaled by √k, like all that is held against M(w).
    known: Option<[f64; 2]>,
    /// What w's continuations over warped cells add to each side, as a multiple of M(w).
    gap: f64,
}

impl<'a> Bracketing<'a> {
    /// It goes on from the reference that is `kept` if that serves, and else leaves a new one there.
    pub fn new(
        model: &'a Model<'a>,
        options: &'a Options,
        v: Candidate<'a>,
        kept: &'a mut Option<Rounds>,
        report: Report,
    ) -> Result<Self> {
        let reference = Rounds::resumed(kept, model, options.norm(), (v.part, v.end()), report)?;
        let (smoothness, budget) = (reference.best.smoothness(model), options.budget());
        let gap = if v.mosaic.is_affine() { 0.0 } else { OF_GAP };
        let mut this = Self { model, options, v, reference, smoothness, budget, known: None, gap };
        // A v that was dear to make may need a dear reference.
        this.budget.work += PATIENCE * this.pass_work().min(budget.work);
        while this.refine(report)? && v.is_shown {}
        Ok(this)
    }

    /// The measure against the present w, for the slabs of v.
    pub fn measure(&self) -> Measure<'a> {
        let (half_width, bound) = (self.half_width(), self.bound());
        let absolute = (OF_MEASURE[0] * half_width.max(bound)).max(OF_SPARE * (half_width - bound));
        // Where v's space holds u, nothing is expected, and shards would be halved for the sake of rounding.
        let absolute = absolute.max(if self.v.mosaic.is_affine() {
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
            self.v.times,
            precision,
        )
        .dissecting(self.v.mosaic, self.v.norm == ErrorNorm::L2)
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
            let is_first = self
                .known
                .replace([best.asked[0][0], best.asked[1][1]].map(|own| own * self.scale()))
                .is_none();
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
        best.size =
            Some(Size::of(self.model, &self.reference.best, &self.smoothness, self.v.end())?);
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
            let target = target * self.reference.best.bound_until(self.v.end()) / self.bound();
            let Some(work) = self.reference.improve(self.model, target, self.budget, report)?
            else {
                break;
            };
            self.smoothness = self.reference.best.smoothness(self.model);
            (spent, self.budget.work) = (spent + work, self.budget.work - work);
        }
        Ok(spent > 0.0)
    }

    /// The least error that v is likely to have.
    fn expected(&self) -> f64 {
        let least = || self.smoothness.best_approximation(self.v.mosaic);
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

    /// What makes a figure in the tolerance's norm comparable with one in \[·\].
    fn scale(&self) -> f64 {
        match self.v.norm {
            ErrorNorm::Energy => 1.0,
            ErrorNorm::L2 => self.model.constants.value_weight().sqrt(),
        }
    }

    /// That of u − w, in the tolerance's norm and scaled.
    fn bound(&self) -> f64 {
        let (proof, end) = (&self.reference.best, self.v.end());
        match self.v.norm {
            ErrorNorm::Energy => proof.bound_until(end),
            ErrorNorm::L2 => self.scale() * proof.l2_bound_at(end, &self.model.constants),
        }
    }

    fn pass_work(&self) -> f64 {
        PASS_WORK * (self.v.mosaic.size() * self.v.times.len()) as f64
    }

    /// The bounds up to the end of each step, and those in L² at the last.
    fn widened(&self, measured: &Measured, height: f64) -> (Vec<[f64; 2]>, [f64; 2]) {
        let (proof, constants, end) = (&self.reference.best, &self.model.constants, self.v.end());
        let rounding = |time: f64| {
            measured.rounding.of(time, measured.magnification * height)
                + proof.rounding.of(time, measured.height)
        };
        let widen =
            |[least, most]: [f64; 2], margin: f64| [(least - margin).max(0.0), most + margin];
        let steps = self.v.times[1..].iter().zip(&measured.history);
        let history =
            steps.map(|(&time, &own)| widen(own, proof.bound_until(time) + rounding(time)));
        let in_l2 =
            proof.l2_bound_at(end, constants) + rounding(end) / constants.value_weight().sqrt();
        (history.collect(), widen(measured.l2, in_l2))
    }

    fn enclose(&mut self, measured: Measured, height: f64) -> Enclosure {
        self.gap = self.gap.max(measured.gap / self.bound()).min(MOST_GAP);
        let (proof, end, (history, l2)) =
            (&self.reference.best, self.v.end(), self.widened(&measured, height));
        let ([lower, upper], distance) =
            (history[history.len() - 1], measured.history[history.len() - 1]);
        let asked = match self.v.norm {
            ErrorNorm::Energy => [[lower, upper], distance],
            ErrorNorm::L2 => [l2, measured.l2],
        };
        let noise =
            Rounding::new(self.model, self.v.mosaic.iter()).noise(end, height).max(proof.noise);
        let mut audit = proof.audit.clone();
        audit.merge(&measured.audit);
        let bracket = Bracket {
            lower,
            upper,
            tolerance: self.options.tolerance,
            tolerance_norm: self.v.norm,
            tolerance_met: asked[0][1] <= (1.0 + self.options.tolerance) * asked[0][0],
            degree: proof.w.space.element.degree,
            time_degree: proof.w.time_degree(),
            cells: proof.w.space.mesh.cell_count(),
            steps: proof.w.slabs.len(),
            rounds: self.reference.count,
        };
        Enclosure {
            bracket,
            history,
            audit,
            remainder: proof.remainder + 0.5 * (distance[1] - distance[0]),
            is_noise: distance[0] <= noise && lower == 0.0 && upper <= NOISE * noise,
            reference_end: proof.w.times[proof.w.step_before(end) + 1],
            l2,
            w: self.smoothness.clone(),
            measured,
            size: None,
            asked,
        }
    }
}

impl Candidate<'_> {
    fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }
}

impl Enclosure {
    /// Orders brackets from good to bad.
    fn rank(&self) -> (bool, f64) {
        (!self.audit.caveats.is_empty(), self.asked[0][1] - self.asked[1][0])
    }

    /// Whether w is so near u that its distance from v shows what the error is like.
    pub fn is_telling(&self) -> bool {
        !self.is_noise && self.asked[0][1] < TELLING * self.asked[0][0]
    }
}
