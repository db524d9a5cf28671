//! The reference w: a solution on a mesh of our own choosing, with a proven bound M(w) of \[u − w\].
//!
//! It starts coarse. Each round solves a [`plan`] and bounds its error, and the terms of that
//! bound say how to [enrich](enrichment) the plan. Every round is true, and the best is kept.

mod cost;
mod enrichment;
mod layout;
mod line;
mod plan;
mod round;

use crate::element::Space;
use crate::forms::Norm;
use crate::model::Model;
use crate::quadrature::Effort;
use crate::{Error, Result};
use cost::Load;
pub(crate) use layout::Layout;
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

/// The rounds so far.
pub(crate) struct Rounds {
    norm: Norm,
    pub best: Proof,
    pub count: usize,
    /// The plan of the last round, and what it showed.
    plan: Plan,
    found: Diagnosis,
    stalls: usize,
    has_leapt: bool,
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
    /// The first round, up to the time `end`.
    pub fn new(
        model: &Model,
        norm: Norm,
        layout: Layout,
        end: f64,
        report: Report,
    ) -> Result<Self> {
        let plan = Plan::first(layout, end, model.cylinder.is_steady);
        let (best, found) = round::run(model, norm, &plan, report)?;
        Ok(Self {
            norm,
            least: best.bound(),
            best,
            count: 1,
            plan,
            found,
            stalls: 0,
            has_leapt: false,
        })
    }

    /// Whether it is a reference on Ω, or on this `part` of the box, up to the time `end`.
    pub fn serves(&self, part: Option<&Space>, end: f64) -> bool {
        end <= self.best.w.end() && self.plan.layout.is_of(part)
    }

    /// Takes one round towards M(w) ≤ `target`. Returns its work, or `None` if none is worth trying.
    pub fn improve(
        &mut self,
        model: &Model,
        target: f64,
        budget: Budget,
        report: Report,
    ) -> Result<Option<f64>> {
        if self.stalls == MOST_STALLS {
            return Ok(None);
        }
        let work = budget.work * if self.has_leapt { OVERDRAFT } else { 1.0 };
        let fits = |plan: &Plan| Load::of(plan, &self.found.rule).fits(work);
        let afresh = (self.stalls > 0)
            .then(|| self.plan.on_triangles(&model.cylinder))
            .flatten()
            .filter(fits);
        self.least = if afresh.is_some() { f64::INFINITY } else { self.least };
        let Some(plan) =
            afresh.or_else(|| self.plan.enrichments(&self.found, target, budget.effort).find(fits))
        else {
            return Ok(None);
        };
        let (proof, found) = match round::run(model, self.norm, &plan, report) {
            // The rounds so far stand.
            Err(Error::TooLarge { .. } | Error::Memory { .. } | Error::Precision(_)) => {
                self.stalls = MOST_STALLS;
                return Ok(None);
            }
            outcome => outcome?,
        };
        let has_gained = proof.bound() < PROGRESS * self.least
            || plan.allowance.effort != self.plan.allowance.effort;
        self.stalls = if has_gained { 0 } else { self.stalls + 1 };
        self.has_leapt = LEAP * proof.bound() < self.best.bound();
        self.least = self.least.min(proof.bound());
        if proof.rank() < self.best.rank() {
            self.best = proof;
        }
        let work = Load::of(&plan, &found.rule).work;
        (self.count, self.plan, self.found) = (self.count + 1, plan, found);
        Ok(Some(work))
    }
}
