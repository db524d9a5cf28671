//! The [minorant](super::minorant) of a stored solution: the choice of η and of the κ's.

mod ascent;
mod harmonics;
mod own_norm;
mod trial;

use super::flux::Flux;
use super::lifting::{Lifting, LiftingTerms};
use super::minorant::{Minorant, balanced};
use super::rounding::Rounding;
use super::split::Mu;
use super::upper::{Detail, Tuning, UpperBound};
use crate::Result;
use crate::algebra::arrays::largest;
use crate::approximation::Solution;
use crate::forms::Norm;
use crate::model::Data;
use crate::quadrature::Audit;
pub use own_norm::MinorantNorm;
use trial::Trial;
pub(crate) use trial::{array_bytes, span_count};

/// The first ϰ, as a share of 2 − δ. It suits an error that oscillates from cell to cell.
const FIRST_SHARE: f64 = 1e-3;
/// A round raises that share by no more than this factor, and to no more than this value.
const MOST_RISE: f64 = 30.0;
const MOST_SHARE: f64 = 0.7;
const MOST_ROUNDS: usize = 5;
/// Below so many unknowns a round is cheap.
const FEW_UNKNOWNS: usize = 100_000;
/// The share of the bound that a cheap round or step, and a dear one, must gain.
const LEAST_GAINS: [f64; 2] = [1e-5, 2e-3];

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
pub(crate) fn lower_bounds(
    data: &Data,
    solution: &Solution,
    norm: Norm,
    own: MinorantNorm,
    mut progress: impl FnMut(usize, usize),
) -> Result<(Vec<Lower>, Audit)> {
    let friedrichs = data.constants().weighted_friedrichs();
    let fixed = own.kappas(norm, friedrichs);
    let kappas = |share: f64| {
        let mut kappas = fixed.unwrap_or(balanced(norm, friedrichs, share * norm.weights()[0]));
        kappas[2] = if data.medium.has_reaction() { kappas[2] } else { 1.0 };
        kappas
    };
    if kappas(FIRST_SHARE).contains(&0.0) {
        // The norm lacks a term that the theorem needs.
        let step = solution.times.len() - 2;
        return Ok((vec![Lower { step, own: 0.0, energy: 0.0 }], Audit::default()));
    }
    let (trial, (lifted, audit)) = (Trial::new(data, solution)?, mismatch(data, solution)?);
    let proof = Proof { data, norm, fixed, lifted, margins: margins(data, solution)? };
    let least_gain = LEAST_GAINS[usize::from(trial.load.len() >= FEW_UNKNOWNS)];
    let (mut best, mut share): (Vec<Lower>, _) = (Vec::new(), FIRST_SHARE);
    for round in 0..MOST_ROUNDS {
        progress(round, round + 1);
        let history = trial.integrals(&ascent::maximiser(&trial, kappas(share), least_gain)?)?;
        let ends = trial.spans.iter().zip(&history);
        let lower: Vec<Lower> = ends.map(|(span, own)| proof.lower(span.end - 1, own)).collect();
        let last = lower.len() - 1;
        let has_gained = round == 0 || lower[last].energy > (1.0 + least_gain) * best[last].energy;
        let greater = |(n, new): (usize, Lower)| {
            best.get(n).copied().filter(|old| old.energy > new.energy).unwrap_or(new)
        };
        best = lower.into_iter().enumerate().map(greater).collect();
        let next = next_share(&history[last], friedrichs, share, least_gain);
        let Some(next) = next.filter(|_| fixed.is_none() && has_gained) else { break };
        share = next;
    }
    Ok((best, audit))
}

/// L²/4Q is concave in ϰ, and its slope tells whether a larger ϰ is worth a solve. It gains
/// twice the share that the bound does.
fn next_share(whole: &Minorant, friedrichs: f64, share: f64, least_gain: f64) -> Option<f64> {
    let odds = share / (1.0 - share);
    let ratio = friedrichs.powi(2) * whole.rate_squared / (whole.gradient_squared * odds * odds);
    let next = (odds * ratio / (1.0 + odds * ratio)).min(MOST_RISE * share).min(MOST_SHARE);
    (next > share && (ratio - 1.0) * (next - share) >= 2.0 * least_gain).then_some(next)
}

/// What turns the computed L and Q into proven bounds. Its lists run over the steps.
struct Proof<'a> {
    data: &'a Data<'a>,
    norm: Norm,
    /// The κ's of the minorant's own norm, unless that is \[·\].
    fixed: Option<[f64; 4]>,
    lifted: Vec<LiftingTerms>,
    margins: Vec<f64>,
}

impl Proof<'_> {
    fn lower(&self, step: usize, minorant: &Minorant) -> Lower {
        let (constants, margin) = (self.data.constants(), self.margins[step]);
        let bound =
            minorant.energy_bound(self.norm, constants.weighted_friedrichs(), &self.lifted[step]);
        let energy = (bound - margin).max(0.0);
        let own = self.fixed.map_or(energy, |kappas @ [k1, k2, k3, k4]| {
            // The margin is stated in the default norm.
            let scale = (0.5 * (k1.max(k3).max(k4) + k2 / constants.damping())).sqrt();
            (minorant.bound(kappas) - scale * margin).max(0.0)
        });
        Lower { step, own, energy }
    }
}

/// What remainders and rounding take off a bound, up to the end of each step.
fn margins(data: &Data, solution: &Solution) -> Result<Vec<f64>> {
    let rounding = Rounding::new(data.model(), &solution.space);
    let height = solution.levels.iter().map(|level| largest(level)).fold(0.0, f64::max);
    let each = deficits(data, solution)?.into_iter().zip(&data.defects).zip(&solution.times[1..]);
    let margin = |((deficit, defect), &time): ((f64, &f64), &f64)| {
        defect + deficit + rounding.of(time, height) + rounding.false_source(time, height)
    };
    Ok(each.map(margin).collect())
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
    let mut majorant = UpperBound::new(data, &solution.space, 1, tuning)?;
    (0..steps).map(|step| Ok(majorant.add(&solution.slab(step), Detail::None)?.deficit)).collect()
}
