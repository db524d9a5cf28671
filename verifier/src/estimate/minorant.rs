//! Theorem 2. For any η that vanishes on the Dirichlet boundary and any positive κ's,
//!
//! ```text
//! L(η) − Q(η) ≤ ∫ κ₁/2 ‖∇e‖²_A + κ₂/2 ‖e‖² + κ₃/2 ‖√λ e‖² dt + κ₄/2 ‖e(T)‖²,
//!
//! L(η) = ∫ (f − v_t − λv, η) − (A∇v, ∇η) + (g, η)_Γ dt + (φ − v(0), η(0)),
//! Q(η) = ∫ ‖∇η‖²_A/2κ₁ + ‖η_t‖²/2κ₂ + ‖√λ η‖²/2κ₃ dt + ‖η(T)‖²/2κ₄.
//! ```
//!
//! The best multiple of η gives L²/4Q. With κ₁ = 2(2 − δ − ϰ) and κ₂ = 2ϰν₁/C_F², Friedrichs'
//! inequality puts the right side below \[e\]², up to a term for the Dirichlet mismatch.

use super::lifting::LiftingTerms;
use crate::forms::Norm;

/// The parts of L and Q for one η, from the start to some time.
#[derive(Clone, Copy, Default)]
pub(super) struct Minorant {
    /// L(η).
    pub load: f64,
    /// The most by which the rule may misjudge the terms of L that have A or λ.
    pub load_remainder: f64,
    /// ∫ ‖∇η‖²_A dt, ∫ ‖η_t‖² dt, ∫ ‖√λ η‖² dt and ‖η(T)‖².
    pub gradient_squared: f64,
    pub rate_squared: f64,
    pub reaction_squared: f64,
    pub final_squared: f64,
}

impl Minorant {
    /// The root of L²/4Q.
    pub fn bound(&self, kappas: [f64; 4]) -> f64 {
        let squares =
            [self.gradient_squared, self.rate_squared, self.reaction_squared, self.final_squared];
        let terms = squares.iter().zip(kappas).map(|(square, kappa)| 2.0 * over(*square, kappa));
        over((self.load.abs() - self.load_remainder).max(0.0), terms.sum::<f64>().sqrt())
    }

    /// The bound of \[e\] with the best ϰ for this η. In the term (e, η_t) of L, Friedrichs'
    /// inequality applies to e − z. `friedrichs` is C_F/√ν₁.
    pub fn energy_bound(&self, norm: Norm, friedrichs: f64, lifted: &LiftingTerms) -> f64 {
        let ([gradient, reaction], rate) = (norm.weights(), self.rate_squared.sqrt());
        let mismatch =
            (friedrichs * lifted.gradient_squared.sqrt() + lifted.value_squared.sqrt()) * rate;
        let diffusive = (self.gradient_squared.sqrt() + friedrichs * rate).powi(2);
        let dual =
            over(diffusive, gradient) + over(self.reaction_squared, reaction) + self.final_squared;
        over((self.load.abs() - self.load_remainder - mismatch).max(0.0), dual.sqrt())
    }
}

/// The κ's of the balanced norm of ϰ = `share`.
pub(super) fn balanced(norm: Norm, friedrichs: f64, share: f64) -> [f64; 4] {
    let [gradient, reaction] = norm.weights();
    [gradient - share, share / friedrichs.powi(2), reaction, 1.0].map(|half| 2.0 * half)
}

/// A quotient in which 0/0 is 0.
fn over(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}
