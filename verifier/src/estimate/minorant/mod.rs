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

mod ascent;
mod forms;

use serde::Serialize;

use super::lifting::{Lifting, LiftingTerms};
use super::{Detail, Flux, Majorant, Mu, Rounding, Tuning};
use crate::Result;
use crate::algebra::arrays::largest;
use crate::approximation::Solution;
use crate::forms::{ErrorTerms, Norm};
use crate::model::Data;
use crate::quadrature::Audit;
use forms::{Forms, Integrals};

/// The first ϰ, as a share of 2 − δ. It suits an error that oscillates from cell to cell.
const FIRST_SHARE: f64 = 1e-3;
const MOST_ROUNDS: usize = 5;

/// The norm that the minorant is fitted to, and bounds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum MinorantNorm {
    /// The norm of the other bounds, through the best ϰ that is found.
    #[default]
    Energy,
    /// The balanced norm of this ϰ, which lies between 0 and 2 − δ.
    Balanced(f64),
    /// The norm of these κ₁ to κ₄.
    Weights([f64; 4]),
}

impl MinorantNorm {
    /// The κ's, unless they are free. `friedrichs` is C_F/√ν₁.
    fn kappas(self, norm: Norm, friedrichs: f64) -> Option<[f64; 4]> {
        match self {
            Self::Energy => None,
            Self::Balanced(share) => Some(balanced(norm, friedrichs, share)),
            Self::Weights(kappas) => Some(kappas),
        }
    }

    /// An error in this norm.
    pub(crate) fn of(self, terms: &ErrorTerms, norm: Norm, friedrichs: f64) -> f64 {
        let squares = [
            terms.gradient_squared,
            terms.value_squared,
            terms.reaction_squared,
            terms.final_squared,
        ];
        match self.kappas(norm, friedrichs) {
            None => norm.of(terms),
            Some(kappas) => kappas
                .iter()
                .zip(squares)
                .map(|(kappa, square)| 0.5 * kappa * square)
                .sum::<f64>()
                .sqrt(),
        }
    }
}

fn balanced(norm: Norm, friedrichs: f64, share: f64) -> [f64; 4] {
    let [gradient, reaction] = norm.weights();
    [gradient - share, share / friedrichs.powi(2), reaction, 1.0].map(|half| 2.0 * half)
}

/// Lower bounds from the start to the end of one step.
#[derive(Clone, Copy)]
pub(crate) struct Lower {
    pub step: usize,
    /// Of the error in the minorant's own norm.
    pub own: f64,
    /// Of \[e\].
    pub energy: f64,
}

/// The bounds at the last step, and at as many before it as η has spans, and the audit
/// of their rules.
pub(crate) fn minorant(
    data: &Data,
    solution: &Solution,
    norm: Norm,
    own: MinorantNorm,
    mut progress: impl FnMut(usize, usize),
) -> Result<(Vec<Lower>, Audit)> {
    let friedrichs = data.constants().weighted_friedrichs();
    let [gradient, _] = norm.weights();
    let fixed = own.kappas(norm, friedrichs);
    let mut kappas = fixed.unwrap_or_else(|| balanced(norm, friedrichs, FIRST_SHARE * gradient));
    if !data.medium.has_reaction() {
        kappas[2] = 1.0;
    }
    if kappas.contains(&0.0) {
        // The norm lacks a term that the theorem needs.
        return Ok((
            vec![Lower { step: solution.times.len() - 2, own: 0.0, energy: 0.0 }],
            Audit::default(),
        ));
    }
    let forms = Forms::new(data, solution)?;
    let ((lifted, audit), deficits) = (mismatch(data, solution)?, deficits(data, solution)?);
    let rounding = Rounding::new(data, &solution.space);
    let height = solution.levels.iter().map(|level| largest(level)).fold(0.0, f64::max);
    let bounds = |integrals: &Integrals| {
        let (step, lifted) = (integrals.step, &lifted[integrals.step]);
        let time = solution.times[step + 1];
        let margin = data.defects[step]
            + deficits[step]
            + rounding.of(time, height)
            + rounding.false_source(time, height);
        let safe = |bound: f64, scale: f64| (bound - scale * margin).max(0.0);
        let energy = safe(integrals.energy_bound(norm, friedrichs, lifted), 1.0);
        // The margin is stated in the default norm.
        let damping = data.constants().damping();
        let scale = |[k1, k2, k3, k4]: [f64; 4]| (0.5 * (k1.max(k3).max(k4) + k2 / damping)).sqrt();
        Lower {
            step,
            own: fixed.map_or(energy, |kappas| safe(integrals.bound(kappas), scale(kappas))),
            energy,
        }
    };

    // Where a solve is cheap, a small gain is worth it.
    let least_gain = if forms.load.len() < 100_000 { 1e-5 } else { 2e-3 };
    let mut best: Vec<Lower> = Vec::new();
    let mut share = FIRST_SHARE;
    for round in 0..MOST_ROUNDS {
        progress(round, round + 1);
        let history = forms.integrals(&ascent::maximiser(&forms, kappas)?)?;
        let mut lower: Vec<Lower> = history.iter().map(bounds).collect();
        let has_gained = best
            .last()
            .zip(lower.last())
            .is_none_or(|(old, new)| new.energy > (1.0 + least_gain) * old.energy);
        for (new, old) in lower.iter_mut().zip(&best).filter(|(new, old)| old.energy > new.energy) {
            *new = *old;
        }
        best = lower;
        // L²/4Q is concave in ϰ, and its slope tells whether a larger ϰ is worth a solve.
        let Some(whole) = history.last().filter(|_| fixed.is_none() && has_gained) else { break };
        let odds = share / (1.0 - share);
        let pull =
            friedrichs * friedrichs * whole.rate_squared / (whole.gradient_squared * odds * odds);
        let next = (odds * pull / (1.0 + odds * pull)).min(30.0 * share).min(0.7);
        let gain = (pull - 1.0) * (next - share);
        if gain.is_nan() || next <= share || gain < least_gain {
            break;
        }
        share = next;
        kappas[..2].copy_from_slice(&balanced(norm, friedrichs, share * gradient)[..2]);
    }
    Ok((best, audit))
}

/// The lifting's terms up to the end of each step, and the audit of all rules.
fn mismatch(data: &Data, solution: &Solution) -> Result<(Vec<LiftingTerms>, Audit)> {
    let lifting = Lifting::new(data, &solution.space, 1)?;
    let mut history: Vec<LiftingTerms> = Vec::new();
    for step in 0..solution.times.len() - 1 {
        let earlier = history.last().copied().unwrap_or_default();
        history.push(earlier.followed_by(&lifting.measure(&solution.slab(step))?));
    }
    Ok((history, lifting.audit()))
}

/// How far a λ below zero may move u, up to the end of each step. That takes some upper bound of
/// the error, so the cheapest majorant runs where λ ≥ 0 is not proven.
fn deficits(data: &Data, solution: &Solution) -> Result<Vec<f64>> {
    let steps = solution.times.len() - 1;
    if data.constants().deficit == 0.0 {
        return Ok(vec![0.0; steps]);
    }
    let norm = Norm { delta: 1.0, gamma: 1.0 };
    let tuning = Tuning {
        norm,
        mu: Mu::Optimal,
        flux: Flux::Averaged,
        flux_degrees: [0; 2],
        refit_factor: f64::INFINITY,
        beta: 1.0,
    };
    let mut majorant = Majorant::new(data, &solution.space, 1, tuning)?;
    (0..steps).map(|step| Ok(majorant.add(&solution.slab(step), Detail::None)?.deficit)).collect()
}

impl Integrals {
    /// The root of L²/4Q.
    fn bound(&self, kappas: [f64; 4]) -> f64 {
        let squares =
            [self.gradient_squared, self.rate_squared, self.reaction_squared, self.final_squared];
        let terms = squares.iter().zip(kappas).map(|(square, kappa)| 2.0 * over(*square, kappa));
        over((self.load.abs() - self.load_remainder).max(0.0), terms.sum::<f64>().sqrt())
    }

    /// The bound of \[e\] with the best ϰ for this η. In the term (e, η_t) of L, Friedrichs'
    /// inequality applies to e − z.
    fn energy_bound(&self, norm: Norm, friedrichs: f64, lifted: &LiftingTerms) -> f64 {
        let ([gradient, reaction], rate) = (norm.weights(), self.rate_squared.sqrt());
        let mismatch =
            (friedrichs * lifted.gradient_squared.sqrt() + lifted.value_squared.sqrt()) * rate;
        let diffusive = (self.gradient_squared.sqrt() + friedrichs * rate).powi(2);
        let dual =
            over(diffusive, gradient) + over(self.reaction_squared, reaction) + self.final_squared;
        over((self.load.abs() - self.load_remainder - mismatch).max(0.0), dual.sqrt())
    }
}

/// A quotient in which 0/0 is 0.
fn over(numerator: f64, denominator: f64) -> f64 {
    if numerator == 0.0 { 0.0 } else { numerator / denominator }
}
