//! How far the rule may misjudge a square that is weighted with A, A⁻¹ or λ.
//!
//! If the weight is within E of the polynomials that the rule integrates exactly with p², then
//! the rule errs by at most 2E‖p‖².

use super::ErrorTerms;
use crate::Result;
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, Slab, legendre};
use crate::model::Data;
use crate::quadrature::{Basis, Instant, Local, Squares};

/// The most by which the computed ‖∇p‖²_A and ‖√λ p‖² of a function p may be off.
#[derive(Clone, Copy, Default)]
pub(crate) struct Excess {
    pub gradient: f64,
    pub reaction: f64,
}

impl Excess {
    pub fn of(data: &Data, basis: &Basis, slab: &Slab) -> Result<Self> {
        let mut excess = Self { gradient: of_gradient(data, basis, slab)?, reaction: 0.0 };
        if data.varying.reaction {
            let squares = squares_of(basis, slab, [Part::Scalar].into_iter())?;
            excess.reaction = squares
                .weighted(&data.leaves, |own| 2.0 * own.reaction_weight.total + own.deficit());
        }
        Ok(excess)
    }

    pub fn plus(self, other: Self) -> Self {
        Self { gradient: self.gradient + other.gradient, reaction: self.reaction + other.reaction }
    }

    /// The most by which (A∇p, ∇q) + (λp, q) may be off, if `other` is the excess of q.
    pub fn with(self, other: Self) -> f64 {
        self.gradient.sqrt() * other.gradient.sqrt() + self.reaction.sqrt() * other.reaction.sqrt()
    }

    /// The least and the most that the true terms may be.
    pub fn around(self, computed: &ErrorTerms) -> [ErrorTerms; 2] {
        [-1.0, 1.0].map(|sign| ErrorTerms {
            gradient_squared: (computed.gradient_squared + sign * self.gradient).max(0.0),
            reaction_squared: (computed.reaction_squared + sign * self.reaction).max(0.0),
            ..*computed
        })
    }
}

pub(crate) fn of_gradient(data: &Data, basis: &Basis, slab: &Slab) -> Result<f64> {
    if !data.varying.diffusion {
        return Ok(0.0);
    }
    let squares = squares_of(basis, slab, Part::all(data.mesh().dimension()).skip(1))?;
    Ok(squares.weighted(&data.leaves, |own| 2.0 * own.diffusion.total))
}

/// The squares of some parts of a function, summed.
pub(crate) fn squares_of(
    basis: &Basis,
    slab: &Slab,
    parts: impl Iterator<Item = Part> + Clone + Sync,
) -> Result<Squares> {
    squares(basis, slab.step, slab.modes.len(), |local| {
        let coefficients = local.gather_all(&slab.modes);
        parts.clone().map(|part| local.values_of_all(part, &coefficients)).collect()
    })
}

/// The squares of a vector whose components have `count` modes in time, with these values.
pub(crate) fn squares(
    basis: &Basis,
    step: usize,
    count: usize,
    components: impl Fn(Local) -> Vec<Vec<Scratch>> + Sync,
) -> Result<Squares> {
    let quadrature = &basis.quadrature;
    let instants = quadrature.instants(step);
    let batches = basis.map(|local| {
        let components = components(local);
        let over_span = |span: &[_]| {
            let mut square = local.zeros();
            let mut add = |weight: f64, values: &[f64]| {
                Factor::ONE.add_product(&mut square, weight, values, values)
            };
            if span.len() == instants.len() {
                // Over a whole step the modes are orthogonal.
                components.iter().flatten().for_each(|mode| add(quadrature.duration(step), mode));
            } else {
                for &Instant { fraction, weight, .. } in span {
                    let values = legendre(fraction, count);
                    components.iter().for_each(|modes| add(weight, &Scratch::sum(&values, modes)));
                }
            }
            local.cell_integrals(&square)
        };
        Ok(instants.chunks(quadrature.points[1]).map(over_span).collect::<Vec<_>>())
    })?;
    Ok(Squares::new(quadrature, step, &batches))
}
