//! The [minorant](super::minorant) of a stored v that conforms: the choice of η and of the κ's.

mod ascent;
mod harmonics;
mod margins;
mod own_norm;
mod trial;

use super::minorant::{Minorant, balanced};
use crate::Result;
use crate::approximation::Stored;
use crate::forms::Norm;
use crate::model::{Constants, Data};
use crate::quadrature::Audit;

use margins::Margin;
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
    v: &dyn Stored,
    norm: Norm,
    own: MinorantNorm,
    mut progress: impl FnMut(usize, usize),
) -> Result<(Vec<Lower>, Audit)> {
    let (constants, friedrichs) = (data.constants(), data.constants().capacity_friedrichs());
    let fixed = own.kappas(norm, friedrichs);
    let kappas = |share: f64| {
        let mut kappas = fixed.unwrap_or(balanced(norm, friedrichs, share * norm.weights()[0]));
        kappas[2] = if data.medium.has_reaction() { kappas[2] } else { 1.0 };
        kappas
    };
    if kappas(FIRST_SHARE).contains(&0.0) {
        // The norm lacks a term that the theorem needs.
        let step = v.times().len() - 2;
        return Ok((vec![Lower { step, own: 0.0, energy: 0.0 }], Audit::default()));
    }
    let (trial, (margins, audit)) = (Trial::new(data, v)?, margins::of(data, v)?);
    let proof = Proof { constants, norm, fixed, margins };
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
        let next = next_share(&history[last], constants, share, least_gain);
        let Some(next) = next.filter(|_| fixed.is_none() && has_gained) else { break };
        share = next;
    }
    Ok((best, audit))
}

/// L²/4Q is concave in ϰ, and its slope tells whether a larger ϰ is worth a solve. It gains
/// twice the share that the bound does.
fn next_share(whole: &Minorant, constants: &Constants, share: f64, least_gain: f64) -> Option<f64> {
    let odds = share / (1.0 - share);
    let ratio = whole.rate_squared
        * (constants.capacity_friedrichs() / (whole.conduction(constants) * odds)).powi(2);
    let next = (odds * ratio / (1.0 + odds * ratio)).min(MOST_RISE * share).min(MOST_SHARE);
    (next > share && (ratio - 1.0) * (next - share) >= 2.0 * least_gain).then_some(next)
}

/// What turns the computed L and Q into proven bounds.
struct Proof<'a> {
    constants: &'a Constants,
    norm: Norm,
    /// The κ's of the minorant's own norm, unless that is \[·\].
    fixed: Option<[f64; 4]>,
    /// Up to the end of each step.
    margins: Vec<Margin>,
}

impl Proof<'_> {
    fn lower(&self, step: usize, minorant: &Minorant) -> Lower {
        let (constants, Margin { norm: margin, surplus }) = (self.constants, self.margins[step]);
        let energy = (minorant.energy_bound(self.norm, constants, surplus) - margin).max(0.0);
        let own = self.fixed.map_or(energy, |kappas @ [k1, k2, k3, k4]| {
            // The margin is stated in the default norm.
            let scale = (0.5
                * (k1.max(k3).max(k4) + k2 * constants.capacity[1] / constants.damping))
                .sqrt();
            (minorant.bound(kappas, constants, surplus) - scale * margin).max(0.0)
        });
        Lower { step, own, energy }
    }
}
