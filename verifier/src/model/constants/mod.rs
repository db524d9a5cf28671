//! The constants of the theorems, each on its safe side.
//!
//! They compare η with its energy, E(η)² = ‖∇η‖²_A + ‖√σ̃ η‖²_Γ.

mod boxes;
mod height;
mod spectral;

use std::f64::consts::SQRT_2;

use super::{Cylinder, Fields};
use crate::Result;

/// Friedrichs' inequality and the trace inequalities, for A = ν₁.
struct Inequalities {
    /// C_F, with √ν₁‖η‖ ≤ C_F·E(η) for η that vanish on the Dirichlet parts.
    friedrichs: f64,
    /// Whether they are for η of mean zero instead, with the gradient alone for E.
    floating: bool,
    /// C_tr of each boundary part, with √ν₁‖η‖ on the part ≤ C_tr·E(η).
    traces: Vec<f64>,
    /// A lower bound of the mean of λ̃ over Ω.
    mean_reaction: f64,
}

#[derive(Clone)]
pub(crate) struct Constants {
    /// C_F. If the problem is floating it is Poincaré's constant.
    pub friedrichs: f64,
    /// ν₁.
    pub ellipticity: f64,
    /// Whether neither a Dirichlet part nor a Robin part holds the mean of u.
    pub floating: bool,
    /// Whether nothing else is proven to hold it either, in a steady problem. There are then no bounds.
    pub(super) is_loose: bool,
    /// |Ω|.
    pub volume: f64,
    /// ν₂ and the largest λ̃.
    pub largest_coefficients: [f64; 2],
    /// The least and the largest c. Both are 0 in a steady problem.
    pub capacity: [f64; 2],
    /// The largest |b| and |div b|.
    pub speed: f64,
    pub divergence: f64,
    /// How far below zero λ̃ may be, for all that is proven.
    pub deficit: f64,
    /// Rough sizes of u and of σ̃, which only tell signal from rounding noise.
    pub height: f64,
    pub transfer: f64,
    /// κ, with κ∫‖d‖² dt ≤ Z²/2 for the d and Z of a [disturbance](super::Disturbance).
    pub damping: f64,
    /// K with ‖d‖ ≤ K·Z, in L² over time and in Lᵖ over a space of dimension n, for p = 2n/(n − 1).
    pub embedding: f64,
    /// One for each boundary part.
    pub parts: Vec<Traces>,
    /// The same as a part's `energy` for the norm ‖·‖ₓ, which weighs each part with its largest |b·n|.
    pub crossed_trace: f64,
    /// ‖1‖ₓ/‖1‖.
    pub crossed_share: f64,
    final_time: f64,
}

/// Bounds of a norm on a Neumann or Robin part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traces {
    /// Of that of η, for each unit of E(η).
    pub energy: f64,
    /// Of that of a disturbance d over the part and time, for each unit of Z.
    pub disturbance: f64,
}

impl Constants {
    /// `given` replaces the true C_F.
    pub(super) fn new(fields: &Fields, cylinder: &Cylinder, given: Option<f64>) -> Result<Self> {
        let proven = match boxes::inequalities(fields, cylinder, given) {
            Some(closed) => closed,
            None => spectral::inequalities(fields, cylinder)?,
        };
        let (whole, hypotheses) = (cylinder.region(), &fields.hypotheses);
        let (height, transfer, damping, embedding, parts, crossed_trace, crossed_share) =
            Default::default();
        let mut constants = Self {
            friedrichs: given.unwrap_or(proven.friedrichs),
            ellipticity: fields.problem.ellipticity(),
            floating: proven.floating,
            is_loose: proven.floating && cylinder.is_steady && proven.mean_reaction <= 0.0,
            volume: cylinder.volume(),
            largest_coefficients: [
                fields.problem.max_diffusion(&whole),
                fields.max_reaction(&whole),
            ],
            capacity: hypotheses.capacity,
            speed: hypotheses.speed,
            divergence: hypotheses.divergence,
            deficit: (-hypotheses.least_effective_reaction).max(0.0),
            final_time: cylinder.final_time,
            height,
            transfer,
            damping,
            embedding,
            parts,
            crossed_trace,
            crossed_share,
        };
        constants.damping =
            constants.damping_with(proven.mean_reaction, hypotheses.least_effective_reaction);
        constants.add_traces(cylinder, &proven.traces);
        Ok(constants.sized(fields, cylinder))
    }

    /// With the rough sizes of a problem's data.
    pub(super) fn sized(mut self, fields: &Fields, cylinder: &Cylinder) -> Self {
        [self.height, self.transfer] = height::sample(fields, cylinder, &self);
        self
    }

    fn damping_with(&self, mean_reaction: f64, least_reaction: f64) -> f64 {
        let square = self.weighted_friedrichs().powi(2);
        if !self.floating || self.is_loose {
            return square.recip().max(0.5 * self.capacity[0] / self.final_time);
        }
        if !self.is_steady() {
            return 0.5 * self.capacity[0] / self.final_time;
        }
        // The reaction holds the mean, and Poincaré's inequality the rest.
        (square + (1.0 + self.largest_coefficients[1] * square) / mean_reaction)
            .recip()
            .max(least_reaction)
    }

    fn add_traces(&mut self, cylinder: &Cylinder, traces: &[f64]) {
        let (damping, ellipticity) = (self.damping, self.ellipticity);
        // From the largest d² along a line across the box.
        let section = |axis: usize| {
            (0.5 / (damping * cylinder.length(axis)) + (damping * ellipticity).sqrt().recip())
                .sqrt()
        };
        let (mut crossed, mut whole) = ([0.0; 2], 0.0);
        self.parts = vec![Traces::default(); traces.len()];
        for (part, natural) in cylinder.natural_parts() {
            let by_transfer = if self.floating {
                f64::INFINITY
            } else {
                natural.least_effective_transfer.sqrt().recip()
            };
            let (energy, share) = (
                by_transfer.min(traces[part] / ellipticity.sqrt()),
                cylinder.area(part) / self.volume,
            );
            let disturbance =
                match cylinder.parts[part].face.filter(|_| cylinder.given_mesh().is_none()) {
                    Some(face) => section(face.axis),
                    None => {
                        energy / SQRT_2
                            + if self.floating { (0.5 * share / damping).sqrt() } else { 0.0 }
                    }
                };
            self.parts[part] = Traces { energy, disturbance };
            crossed = [
                crossed[0] + natural.crossing * energy * energy,
                crossed[1] + natural.crossing * share,
            ];
            whole += disturbance * disturbance;
        }
        [self.crossed_trace, self.crossed_share] = crossed.map(f64::sqrt);
        let axes = 0..cylinder.dimension();
        self.embedding = match cylinder.given_mesh() {
            None => {
                axes.map(|axis| section(axis).powf((cylinder.dimension() as f64).recip())).product()
            }
            Some(_) => (0.5 / (damping * ellipticity).sqrt() + 0.5 * whole).sqrt(),
        };
    }

    pub fn is_steady(&self) -> bool {
        self.capacity[1] == 0.0
    }

    /// The range of c, or 1 in a steady problem, where it only scales terms that are zero.
    pub fn unit_capacity(&self) -> [f64; 2] {
        if self.is_steady() { [1.0; 2] } else { self.capacity }
    }

    /// k, with which the norm is about √k‖e‖ or more at the end: the least c, or κ in a steady problem.
    pub fn value_weight(&self) -> f64 {
        if self.is_steady() { self.damping } else { self.capacity[0] }
    }

    /// C_F/√ν₁, which bounds ‖η‖ by E(η).
    pub fn weighted_friedrichs(&self) -> f64 {
        self.friedrichs / self.ellipticity.sqrt()
    }

    /// The same for ‖√c η‖.
    pub fn capacity_friedrichs(&self) -> f64 {
        self.weighted_friedrichs() * self.unit_capacity()[1].sqrt()
    }

    /// About the least λ that diffusion stands for, against a change of the source.
    pub fn least_rate(&self) -> f64 {
        let square = self.weighted_friedrichs().powi(2);
        match self.floating {
            true if self.is_steady() => self.damping,
            // The mean of a floating solution is not damped; it only has a finite time to grow.
            true => 1.0 / (square + 4.0 * self.final_time / self.capacity[0]),
            false => 1.0 / square,
        }
    }

    /// What a source of unit norm costs where λ̃ is at least `reaction`: 1/√(λ̃⁺ + κ).
    pub fn source_cost(&self, reaction: f64) -> f64 {
        (reaction.max(0.0) + self.damping).sqrt().recip()
    }

    /// How far a λ̃ that is not proven to stay above zero can move u, for each unit of the error's
    /// L² norm over space and time. There is no such bound if λ̃ may outweigh the damping.
    pub fn deficit_cost(&self) -> Option<f64> {
        let rest = 1.0 - SQRT_2 * self.deficit / self.damping;
        (rest > 0.0).then(|| 2.0 * self.deficit / (self.damping.sqrt() * rest))
    }

    /// A bound of an error's L² norm over space and up to `time`, for each unit of the largest norm
    /// that it has until then. That norm has at least the weight `weight` on each term.
    pub fn persistence(&self, time: f64, weight: f64) -> f64 {
        if self.is_steady() {
            (self.damping * weight).sqrt().recip()
        } else {
            (time / self.capacity[0]).sqrt()
        }
    }
}
