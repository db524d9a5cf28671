//! The reference w: a solution on a mesh of our own choosing, with a proven bound M(w) of \[u − w\].
//!
//! It starts coarse. Each round solves a [`plan`] and bounds its error, and the terms of that
//! bound say how to [enrich](enrichment) the plan. Every round is true, and the best is kept.

mod cells;
mod cost;
mod enrichment;
mod layout;
mod line;
mod output;
mod plan;
mod round;

use crate::element::Space;
use crate::forms::Norm;
use crate::model::{Cylinder, Model};
use crate::quadrature::Effort;
use crate::{Error, Result};
use cost::Load;
pub(crate) use layout::Layout;
pub(crate) use output::{Enclosed, Goal};
use plan::Plan;
use round::Diagnosis;
pub(crate) use round::Proof;

/// A round has stalled unless it cuts M(w) to this share of the best so far, or its rules took
/// more effort.
const PROGRESS: f64 = 0.9;
/// So many stalled rounds in a row end the refinement.
const MOST_STALLS: usize = 3;
/// After a round that cut M(w) by the first factor, the next is likely to be the last. It may take
/// so many times what is left of the budget.
const LEAP: f64 = 30.0;
const OVERDRAFT: f64 = 3.0;

/// Is told how many of a round's steps are done.
pub(crate) type Report<'a> = &'a mut (dyn FnMut(usize, usize) + Send);

/// What a round proves.
pub(crate) trait Ranked {
    /// Whether it lacks a guarantee, and its bound. That orders them from good to bad.
    fn rank(&self) -> (bool, f64);
}

/// The rounds so far.
pub(crate) struct Rounds<P = Proof> {
    pub best: P,
    pub count: usize,
    /// The plan of the last round, and what it showed.
    plan: Plan,
    found: Diagnosis,
    stalls: usize,
    /// The factor by which the last round cut the bound, unless it was the first.
    gain: Option<f64>,
    /// The least M(w) on this kind of layout.
    least: f64,
}

/// What the rounds may still take.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// In arithmetic operations.
    pub work: f64,
    pub effort: Effort,
}

impl Rounds {
    /// Those that are `kept`, if they are on Ω, or on this `part` of the box, and last until `end`.
    /// Else a first round takes their place.
    pub fn resumed<'k>(
        kept: &'k mut Option<Self>,
        model: &Model,
        norm: Norm,
        (part, end): (Option<&Space>, f64),
        report: Report,
    ) -> Result<&'k mut Self> {
        if let Some(old) =
            kept.take().filter(|old| end <= old.best.w.end() && old.plan.layout.is_of(part))
        {
            return Ok(kept.insert(old));
        }
        let plan = Plan::first(Layout::first(&model.cylinder, part), end, model.cylinder.is_steady);
        let (best, found, ()) = round::run(model, norm, &plan, report, |_, _| Ok(()))?;
        Ok(kept.insert(Self::after(plan, best, found)))
    }

    /// Takes one round towards M(w) ≤ `target`. Returns its work, or `None` if none is worth trying.
    pub fn improve(
        &mut self,
        model: &Model,
        target: f64,
        budget: Budget,
        report: Report,
    ) -> Result<Option<f64>> {
        let norm = self.best.norm;
        self.advance(&model.cylinder, target, budget, |plan| {
            round::run(model, norm, plan, report, |_, _| Ok(()))
                .map(|(proof, found, ())| (proof, found))
        })
    }
}

impl<P: Ranked> Rounds<P> {
    fn after(plan: Plan, best: P, found: Diagnosis) -> Self {
        Self { least: best.rank().1, best, count: 1, plan, found, stalls: 0, gain: None }
    }

    /// The same for any kind of `round`, whose diagnosis has the units of `target`.
    fn advance(
        &mut self,
        cylinder: &Cylinder,
        target: f64,
        budget: Budget,
        round: impl FnOnce(&Plan) -> Result<(P, Diagnosis)>,
    ) -> Result<Option<f64>> {
        if self.stalls == MOST_STALLS {
            return Ok(None);
        }
        let work =
            budget.work * if self.gain.is_some_and(|gain| gain > LEAP) { OVERDRAFT } else { 1.0 };
        let fits = |plan: &Plan| Load::of(plan, &self.found.rule).fits(work);
        let afresh =
            (self.stalls > 0).then(|| self.plan.on_triangles(cylinder)).flatten().filter(fits);
        self.least = if afresh.is_some() { f64::INFINITY } else { self.least };
        let Some(plan) =
            afresh.or_else(|| self.plan.enrichments(&self.found, target, budget.effort).find(fits))
        else {
            return Ok(None);
        };
        let (proof, found) = match round(&plan) {
            // The rounds so far stand.
            Err(Error::TooLarge { .. } | Error::Memory { .. } | Error::Precision(_)) => {
                self.stalls = MOST_STALLS;
                return Ok(None);
            }
            outcome => outcome?,
        };
        let bound = proof.rank().1;
        let has_gained =
            bound < PROGRESS * self.least || plan.allowance.effort != self.plan.allowance.effort;
        self.stalls = if has_gained { 0 } else { self.stalls + 1 };
        self.gain = Some(self.best.rank().1 / bound);
        self.least = self.least.min(bound);
        if proof.rank() < self.best.rank() {
            self.best = proof;
        }
        let work = Load::of(&plan, &found.rule).work;
        (self.count, self.plan, self.found) = (self.count + 1, plan, found);
        Ok(Some(work))
    }
}
