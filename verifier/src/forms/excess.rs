//! How far the rule may misjudge a square that is weighted with A, A⁻¹ or λ.
//!
//! If the weight is within E of the polynomials that the rule integrates exactly with p², then
//! the rule errs by at most 2E‖p‖².

use crate::Result;
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, Slab, legendre};
use crate::model::Data;
use crate::quadrature::{Basis, Batch, Instant, Local, Quadrature, Squares};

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
    squares(basis, slab.step, |local| {
        let coefficients = local.gather_all(&slab.modes);
        parts.clone().map(|part| local.values_of_all(part, &coefficients)).collect()
    })
}

/// The squares of a vector whose components have modes in time with these values.
pub(crate) fn squares(
    basis: &Basis,
    step: usize,
    components: impl Fn(Local) -> Vec<Vec<Scratch>> + Sync,
) -> Result<Squares> {
    let quadrature = &basis.quadrature;
    let batches =
        basis.map(|local| Ok(squares_on(quadrature, &local, step, &components(local))))?;
    Ok(Squares::new(quadrature, step, &batches))
}

/// The same on one batch: for each span, piece by piece.
pub(crate) fn squares_on(
    quadrature: &Quadrature,
    batch: &Batch,
    step: usize,
    components: &[Vec<impl AsRef<[f64]>>],
) -> Vec<Scratch> {
    let instants = quadrature.instants(step);
    let over_span = |span: &[Instant]| {
        let mut square = Scratch::zeros(batch.weights.len());
        let mut add = |weight: f64, values: &[f64]| {
            Factor::ONE.add_product(&mut square, weight, values, values)
        };
        if span.len() == instants.len() {
            // Over a whole step the modes are orthogonal.
            components
                .iter()
                .flatten()
                .for_each(|mode| add(quadrature.duration(step), mode.as_ref()));
        } else {
            for &Instant { fraction, weight, .. } in span {
                let values = legendre(fraction, components[0].len());
                components.iter().for_each(|modes| add(weight, &Scratch::sum(&values, modes)));
            }
        }
        batch.cell_integrals(&square)
    };
    instants.chunks(quadrature.points[1]).map(over_span).collect()
}
