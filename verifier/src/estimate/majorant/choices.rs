//! The choice of y and μ on each slab. It affects only how sharp the majorant is.

use std::sync::Arc;

use super::Majorant;
use crate::Result;
use crate::algebra::arrays::largest;
use crate::element::{Slab, Space};
use crate::estimate::flux::{Averaging, FluxBasis, Minimiser, Modes, Weighting, custom};
use crate::estimate::lifting::LiftingTerms;
use crate::estimate::residuals::{Detail, Residuals};
use crate::estimate::split::Split;
use crate::estimate::{Flux, Mu, Reconstruction};
use crate::forms::Norm;
use crate::model::Data;

/// A β that is off costs about β of the bound at most, so two below this count as equal.
const SMALL_BETA: f64 = 2e-3;
/// The rounds normally end after one or two. This only stops a β that keeps swinging.
const MOST_ROUNDS: usize = 12;

/// The free choices in the theorem.
#[derive(Clone)]
pub(crate) struct Tuning {
    pub norm: Norm,
    pub mu: Mu,
    pub flux: Flux,
    /// The order in space and the degree in time of the optimal flux.
    pub flux_degrees: [usize; 2],
    /// The factor by which β or λ may move before y and μ are fitted again.
    pub refit_factor: f64,
    /// The β that is tried first. A good guess saves a factorisation.
    pub beta: f64,
}

/// A slab's term, with the flux and the μ that gave it.
pub(super) struct Round {
    pub total_squared: f64,
    pub residuals: Residuals,
    pub flux: Modes,
    pub split: Split,
}

/// Where the flux comes from.
pub(super) enum Maker {
    Optimal(Box<Minimiser>),
    Averaged(Box<Averaging>),
    Custom(Arc<dyn Reconstruction>),
}

impl Maker {
    pub fn new(data: &Data, space: &Arc<Space>, tuning: &Tuning) -> Result<(FluxBasis, Self)> {
        let flux_space = match tuning.flux {
            Flux::Optimal => Space::raviart_thomas(&space.mesh, tuning.flux_degrees[0]),
            Flux::Averaged => space.clone(),
            Flux::Custom(_) => Space::lagrange(&space.mesh, 1),
        };
        let basis = FluxBasis::new(data, &flux_space);
        let maker = match &tuning.flux {
            Flux::Optimal => {
                Self::Optimal(Box::new(Minimiser::new(data, &basis, tuning.flux_degrees[1])?))
            }
            Flux::Averaged => Self::Averaged(Box::new(Averaging::new(data, space)?)),
            Flux::Custom(reconstruction) => Self::Custom(reconstruction.clone()),
        };
        Ok((basis, maker))
    }
}

impl Majorant<'_> {
    /// Fits y and μ to β, and β to them, in turns. Every round gives a true bound.
    pub(super) fn minimise(
        &mut self,
        slab: &Slab,
        lifted: &LiftingTerms,
        detail: Detail,
    ) -> Result<Round> {
        let mut best: Option<Round> = None;
        let mut rounds = 0;
        loop {
            let weighting = self.weighting(slab.step);
            let (flux, split) = (self.flux(slab, weighting)?, weighting.split);
            let residuals = self.pair(slab, &flux).residuals(split, detail)?;
            let (total_squared, beta) = self.weigh(&residuals, lifted);
            let has_gained =
                best.as_ref().is_none_or(|old| total_squared < (1.0 - 1e-5) * old.total_squared);
            let better = best.filter(|old| old.total_squared <= total_squared).unwrap_or(Round {
                total_squared,
                residuals,
                flux,
                split,
            });
            self.beta = beta;
            let flux_is_off = matches!(&self.maker, Maker::Optimal(minimiser) if minimiser.weighting().is_some_and(|old| self.is_off(old.beta)));
            let mu_is_off = self.tuning.mu == Mu::Optimal
                && self.data.medium.has_reaction()
                && self.is_off(weighting.beta);
            rounds += 1;
            if rounds == MOST_ROUNDS || !(has_gained && (flux_is_off || mu_is_off)) {
                return Ok(better);
            }
            best = Some(better);
        }
    }

    fn is_off(&self, beta: f64) -> bool {
        (beta / self.beta).ln().abs() > self.tuning.refit_factor.ln()
            && beta.max(self.beta) > SMALL_BETA
    }

    fn weighting(&self, step: usize) -> Weighting {
        let (Norm { delta, gamma }, beta) = (self.tuning.norm, self.beta);
        let remaining =
            (1.0 + 1.0 / beta) / delta * self.data.constants().weighted_friedrichs().powi(2);
        // μ̂ divides by λ + γ/price, and the rule was fitted to no smaller a shift than this.
        let price = remaining.min(gamma / self.data.demand.reaction_shift);
        let time = self.data.times()[step] + 0.5 * self.data.quadrature().duration(step);
        Weighting {
            beta,
            time,
            split: Split { mu: self.tuning.mu, gamma, price },
            flux: (1.0 + beta) / delta,
            remaining,
            negligible: self.negligible,
        }
    }

    fn flux(&mut self, slab: &Slab, weighting: Weighting) -> Result<Modes> {
        let keep = match &self.maker {
            Maker::Optimal(minimiser) => self.still_serves(minimiser.weighting(), weighting)?,
            _ => false,
        };
        match &mut self.maker {
            Maker::Optimal(minimiser) => {
                minimiser.flux(self.data, (&self.basis, &self.flux_basis), slab, weighting, keep)
            }
            Maker::Averaged(averaging) => averaging.flux(self.data, slab),
            Maker::Custom(reconstruction) => {
                custom(reconstruction.as_ref(), self.data, &self.basis.space, slab)
            }
        }
    }

    fn still_serves(&self, old: Option<Weighting>, new: Weighting) -> Result<bool> {
        let Some(old) = old.filter(|old| !self.is_off(old.beta)) else {
            return Ok(false);
        };
        let shift = if self.tuning.mu == Mu::One { 0.0 } else { new.split.gamma / new.split.price };
        Ok(self.tuning.mu == Mu::Zero
            || largest(&self.data.medium.reaction_change([old.time, new.time], shift)?)
                <= self.tuning.refit_factor)
    }
}
