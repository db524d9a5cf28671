//! Theorem 1. For any y in H(div), any μ in [0, 1] and 1/α₁ + 1/α₂ + 1/α₃ = δ,
//!
//! ```text
//! [e]² ≤ ‖e(0)‖² + ∫ γ‖μR_f/√λ‖² + α₁(C_F²/ν₁)‖(1 − μ)R_f‖²
//!                   + α₂‖R_d‖²_{A⁻¹} + α₃(C_tr²/ν₁)‖R_b‖²_Γ dt.
//! ```
//!
//! The best α's on a slab turn the last three terms into the square of the sum of their roots,
//! over δ. The theorem needs e = 0 on the Dirichlet boundary, so it is applied to e − z for the
//! [lifting](super::lifting) z. `docs/mathematics.md` has the steps.

use super::lifting::LiftingTerms;
use crate::forms::Norm;

/// The norms of the residuals on one slab.
#[derive(Clone, Copy, Default)]
pub(super) struct Residuals {
    /// ∫ ‖R_d‖²_{A⁻¹} dt.
    pub flux_squared: f64,
    /// ∫ ‖μR_f/√λ‖² dt.
    pub absorbed_squared: f64,
    /// ∫ ‖(1 − μ)R_f‖² dt, without the mean over Ω if no face is Dirichlet.
    pub remaining_squared: f64,
    /// If `remaining_squared` has only the means on the cells, the rest with its constants.
    pub oscillation_squared: f64,
    /// Σ C_tr/√ν₁ · (∫ ‖R_b‖² dt)^½ over the Neumann faces.
    pub boundary: f64,
    /// If no face is Dirichlet, a bound of ∫ |∫(1 − μ)R_f + ∫R_b| dt / √|Ω|.
    pub drift: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Majorant {
    pub norm: Norm,
    /// C_F/√ν₁.
    pub friedrichs: f64,
}

impl Majorant {
    /// The root of the term that α₁ weighs, and the sum of those that α₂ and α₃ do.
    pub fn roots(self, residuals: &Residuals, lifted: &LiftingTerms) -> [f64; 2] {
        let rest = residuals.flux_squared.sqrt()
            + residuals.oscillation_squared.sqrt()
            + residuals.boundary
            + self.friedrichs * lifted.rate_squared.sqrt();
        [self.friedrichs * residuals.remaining_squared.sqrt(), rest]
    }

    /// The integral over one slab, with the best α's.
    pub fn integral(self, residuals: &Residuals, lifted: &LiftingTerms) -> f64 {
        let [remaining, rest] = self.roots(residuals, lifted);
        self.norm.gamma * residuals.absorbed_squared + (remaining + rest).powi(2) / self.norm.delta
    }

    /// The bound of \[e\], from ‖e(0)‖ and from the sums over the slabs.
    pub fn bound(self, initial: f64, integral: f64, lifted: &LiftingTerms, drift: f64) -> f64 {
        let mut inner = (initial + lifted.start_squared.sqrt()).powi(2) + integral;
        let mut outer = lifted.final_squared;
        let squares = [lifted.gradient_squared, lifted.reaction_squared];
        for (weight, square) in self.norm.weights().into_iter().zip(squares) {
            inner += square / weight;
            outer += square * (weight - 1.0).powi(2) / weight;
        }
        inner.sqrt() + outer.sqrt() + drift
    }
}
