//! What the rules of a run must be able to do.

use std::sync::Arc;

use heatproof_problems::Field;

use crate::mesh::{Mesh, Patch};
use crate::model::Model;
use crate::quadrature::Domain;

#[derive(Clone, Copy)]
pub(crate) struct Demand<'a> {
    pub model: &'a Model<'a>,
    /// The degree in space of the approximation whose error is wanted.
    pub degree: usize,
    /// The degrees, in space and in time, of the function whose residuals are taken.
    pub residual_degrees: [usize; 2],
    /// The highest degrees of any function whose square is integrated.
    pub degrees: [usize; 2],
    /// The least s in the majorant's weight 1/(λ + s).
    pub reaction_shift: f64,
    pub accuracy: Accuracy,
    /// A remainder that moves u by less than this does not matter.
    pub negligible: f64,
    /// The share of the budget of pieces that a jump along a curve may take.
    pub effort: f64,
}

/// The remainders that the rules aim for. Whatever they reach, the bounds pay for it.
#[derive(Clone, Copy)]
pub(crate) struct Accuracy {
    /// Of f, g, φ, u_D and λv, as a part of what the approximation's own degree misses of them.
    pub data: f64,
    /// Likewise, the root of that of A and A⁻¹, which joins a sum of squares.
    pub diffusion: f64,
    /// Of 1/(λ + s), as a part of its value. The majorant grows by about that part.
    pub weight: f64,
}

impl Accuracy {
    /// For the bounds of v itself, which lose about this part of their sharpness. The weights are
    /// the dearest to resolve, so they get a third of the 0.1% that an index may lose in all.
    pub fn of_approximation(data: f64) -> Self {
        Self { data, diffusion: data.sqrt(), weight: 3e-4 }
    }

    /// For the majorant of the bracket's w. It is far below v's error, so a square has little to
    /// hide behind, and a part of it hardly counts.
    pub fn of_bracket(data: f64) -> Self {
        Self { data, diffusion: 10.0 * data, weight: 1e-2 }
    }
}

impl<'a> Demand<'a> {
    pub fn domain(self, mesh: &'a Arc<Mesh>, patches: &'a [Patch], times: &'a [f64]) -> Domain<'a> {
        Domain { mesh, patches, times, within: self.model.cylinder.sides(), effort: self.effort }
    }

    /// Whether A or λ varies in space, and whether λ varies in time.
    pub fn variable_coefficients(&self) -> [bool; 2] {
        let [diffusion, reaction] =
            [Field::Diffusion, Field::Reaction].map(|field| self.model.field(field));
        [diffusion.varies_in_space() || reaction.varies_in_space(), reaction.varies_in_time()]
    }

    /// The fewest Gauss points in space and in time. A variable coefficient takes one more.
    pub fn least_points(&self) -> [usize; 2] {
        [0, 1].map(|k| self.degrees[k] + 1 + usize::from(self.variable_coefficients()[k]))
    }

    /// The degrees of a weight that a rule integrates exactly with the square of a function.
    pub fn weight_degrees(&self, points: [usize; 2]) -> [usize; 2] {
        [0, 1].map(|k| 2 * (points[k] - self.degrees[k]) - 1)
    }

    /// The highest degrees of a source or a gradient that the approximation can follow.
    pub fn resolved_degrees(&self) -> [usize; 2] {
        [self.degree - 1, 1]
    }
}
