//! Theorem 1. For any y in H(div), any μ in [0, 1] and 1/α₁ + 1/α₂ + 1/α₃ = δ,
//!
//! ```text
//! [e]² ≤ ‖e(0)‖² + ∫ γ‖μR_f/√λ‖² + α₁(C_F²/ν₁)‖(1 − μ)R_f‖²
//!                   + α₂‖R_d‖²_{A⁻¹} + α₃(C_tr²/ν₁)‖R_b‖²_Γ dt.
//! ```
//!
//! The best α's on a slab turn the last three terms into the square of the sum of their
//! roots, over δ. The theorem needs e = 0 on the Dirichlet boundary, so it is applied to e − z
//! for the [lifting](super::lifting) z. With no Dirichlet face, the mean of the residuals is
//! split off and moves the bound by its integral over time. `docs/mathematics.md` has the steps.

mod choices;
mod terms;

use std::sync::Arc;

use super::cellwise::Guide;
use super::flux::{FluxBasis, Modes};
use super::lifting::{Lifting, LiftingTerms};
use super::residuals::{Detail, Pair, Residuals};
use crate::Result;
use crate::algebra::arrays::add;
use crate::element::{Part, Slab, Space};
use crate::forms::Norm;
use crate::model::{Data, Disturbance};
use crate::quadrature::{Audit, Basis};
pub(crate) use choices::Tuning;
use choices::{Maker, Round};
pub use terms::MajorantTerms;

/// Beyond this range of β = α₂/α₁ the flux hardly changes.
const BETA_RANGE: [f64; 2] = [1e-4, 1e4];
/// The flux goes without its highest mode in time where that costs less of the bound than this.
const LEAST_GAIN: f64 = 5e-4;

/// What one slab gave.
pub(crate) struct Progress {
    /// The bound from the start to the end of the slab, as the rules compute it.
    pub bound: f64,
    /// What the remainders of the rules add to it, and the part of that for a λ below zero.
    pub remainder: f64,
    pub deficit: f64,
    pub slab: MajorantTerms,
    pub accumulated: MajorantTerms,
    pub indicators: Option<Vec<f64>>,
    /// For [`Detail::Cellwise`]: the part of the slab's term that is not due to the slow modes
    /// in time, and where the rest lies.
    pub fast_squared: f64,
    pub guides: Vec<Guide>,
    /// What the slab adds to the bound outside the root, if no face is Dirichlet.
    pub drift: f64,
}

pub(crate) struct Majorant<'a> {
    data: &'a Data<'a>,
    tuning: Tuning,
    pub(super) basis: Basis,
    flux_basis: FluxBasis,
    maker: Maker,
    lifting: Lifting<'a>,
    /// The best β of the last slab, which is the first try on the next.
    beta: f64,
    /// The squared norm of R_f that would have cost the last slab [`LEAST_GAIN`].
    negligible: f64,
    initial: f64,
    terms: MajorantTerms,
    lifted: LiftingTerms,
    drift: f64,
    /// The integral of the theorem with the remainders of A and λ, and what those leave of R_f.
    proven_squared: f64,
    disturbance: Disturbance,
}

impl<'a> Majorant<'a> {
    /// For a function of `space` with this degree in time.
    pub fn new(
        data: &'a Data<'a>,
        space: &Arc<Space>,
        time_degree: usize,
        mut tuning: Tuning,
    ) -> Result<Self> {
        // The lifting's terms are divided by the norm's weights. A slightly larger norm has none
        // that are zero, and its bound holds for the smaller one.
        tuning.norm = Norm {
            delta: tuning.norm.delta.min(2.0 - 1e-6),
            gamma: tuning.norm.gamma.max(0.5 + 1e-6),
        };
        let (flux, (basis, lifting)) = rayon::join(
            || Maker::new(data, space, &tuning),
            || (Basis::new(space, data.quadrature()), Lifting::new(data, space, time_degree)),
        );
        let (flux_basis, maker) = flux?;
        let (initial, terms, lifted, drift, proven_squared, disturbance) = Default::default();
        Ok(Self {
            data,
            beta: tuning.beta,
            tuning,
            basis,
            flux_basis,
            maker,
            lifting: lifting?,
            negligible: 0.0,
            initial,
            terms,
            lifted,
            drift,
            proven_squared,
            disturbance,
        })
    }

    /// The audit of every rule that the bound rests on.
    pub fn audit(&self) -> Audit {
        self.lifting.audit()
    }

    /// Extends the bound over a slab. Slabs must come in order.
    pub fn add(&mut self, slab: &Slab, detail: Detail) -> Result<Progress> {
        let lifted = self.lifting.measure(slab)?;
        let initial = if slab.step == 0 { self.initial_errors(&slab.at(0.0))? } else { Vec::new() };
        if slab.step == 0 {
            self.initial = initial.iter().map(|(_, square)| square).sum::<f64>().sqrt()
                + lifted.start_squared.sqrt();
        }
        let Round { total_squared, mut residuals, flux, split } =
            self.minimise(slab, &lifted, detail)?;
        let terms = MajorantTerms {
            flux_squared: residuals.flux_squared,
            balance_squared: residuals.balance_squared,
            absorbed_squared: residuals.absorbed_squared,
            remaining_squared: residuals.remaining_squared,
            boundary_squared: residuals.boundary.powi(2),
            lifting_squared: lifted.gradient_squared + lifted.reaction_squared,
            total_squared,
        };
        self.terms = self.terms.followed_by(&terms);
        self.lifted = self.lifted.followed_by(&lifted);
        self.drift += residuals.drift;
        if !self.data.medium.has_reaction() {
            let more = LEAST_GAIN * (self.tuning.norm.delta * total_squared).sqrt()
                / self.data.constants().weighted_friedrichs();
            self.negligible = more * (more + 2.0 * residuals.remaining_squared.sqrt());
        }

        let mut disturbance = self.disturbance;
        self.pair(slab, &flux).prove(&mut residuals, split, &mut disturbance)?;
        self.proven_squared += self.weigh(&residuals, &lifted).0;
        self.disturbance = disturbance;
        let bound = self.bound(self.terms.total_squared);
        let [remainder, deficit] = self.remainders(bound, slab.step);

        let (slow, mut guides) = residuals.slow.unwrap_or_default();
        let [gradient, reaction] = self.tuning.norm.weights();
        let lifting = lifted.gradient_squared / gradient + lifted.reaction_squared / reaction;
        let fast_squared = (total_squared - self.weigh(&slow, &LiftingTerms::default()).0).max(0.0)
            + lifting * lifted.share_of_time(self.data.quadrature().duration(slab.step));
        if !guides.is_empty() {
            initial.into_iter().for_each(|(cell, square)| guides[cell][3] += square);
        }
        Ok(Progress {
            bound,
            remainder,
            deficit,
            slab: terms,
            accumulated: self.terms,
            indicators: residuals.indicators,
            fast_squared,
            guides,
            drift: residuals.drift,
        })
    }

    /// What the remainders add to `bound`, and the part of that for a λ below zero.
    fn remainders(&self, bound: f64, step: usize) -> [f64; 2] {
        let (constants, proven) = (self.data.constants(), self.bound(self.proven_squared));
        let disturbed = self.disturbance.effect(constants) + self.data.defects[step];
        let values = self.data.times()[step + 1].sqrt() * (proven + disturbed)
            + self.lifted.value_squared.sqrt();
        let deficit = constants.deficit_cost().map_or(0.0, |cost| cost * values);
        [(proven - bound).max(0.0) + disturbed + deficit, deficit]
    }

    /// The bound, if the integral of the theorem is `total_squared`.
    fn bound(&self, total_squared: f64) -> f64 {
        let (mut inner, mut outer) =
            (self.initial.powi(2) + total_squared, self.lifted.final_squared);
        let lifted = [self.lifted.gradient_squared, self.lifted.reaction_squared];
        for (weight, square) in self.tuning.norm.weights().into_iter().zip(lifted) {
            inner += square / weight;
            outer += square * (weight - 1.0).powi(2) / weight;
        }
        inner.sqrt() + outer.sqrt() + self.drift
    }

    /// ‖φ − v(0)‖² on the pieces of each cell.
    fn initial_errors(&self, level: &[f64]) -> Result<Vec<(usize, f64)>> {
        let (initial, start) = (&self.data.initial, self.data.initial.at(0.0));
        let squares = Basis::new(&self.basis.space, &initial.quadrature).map(|local| {
            let mut error = initial.values(local.index, &start)?;
            add(&mut error, -1.0, &local.values(Part::Scalar, &local.gather(level)));
            error.iter_mut().for_each(|error| *error *= *error);
            Ok(local.integrate_cells(&error))
        })?;
        Ok(squares.concat())
    }

    fn pair<'p>(&'p self, slab: &'p Slab, flux: &'p Modes) -> Pair<'p> {
        Pair { data: self.data, basis: &self.basis, slab, flux_basis: &self.flux_basis, flux }
    }

    /// A slab's term with the best α's, and their β.
    fn weigh(&self, residuals: &Residuals, lifted: &LiftingTerms) -> (f64, f64) {
        let (Norm { delta, gamma }, friedrichs) =
            (self.tuning.norm, self.data.constants().weighted_friedrichs());
        let remaining = friedrichs * residuals.remaining_squared.sqrt();
        let rest = residuals.flux_squared.sqrt()
            + residuals.oscillation_squared.sqrt()
            + residuals.boundary
            + friedrichs * lifted.rate_squared.sqrt();
        let beta = if remaining + rest > 0.0 {
            (remaining / rest).clamp(BETA_RANGE[0], BETA_RANGE[1])
        } else {
            self.beta
        };
        (gamma * residuals.absorbed_squared + (remaining + rest).powi(2) / delta, beta)
    }
}
