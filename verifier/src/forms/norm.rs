//! The norm of the error:
//!
//! ```text
//! [e]² = ∫ (2 − δ)‖∇e‖²_A + (2 − 1/γ)‖√λ e‖² dt + ‖e(T)‖².
//! ```

use serde::Serialize;

use crate::Result;
use crate::algebra::Scratch;
use crate::algebra::arrays::add_all;
use crate::element::{Part, Slab, legendre};
use crate::model::Medium;
use crate::quadrature::{Basis, Instant, Sampled, sum_by_cell};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Norm {
    pub delta: f64,
    pub gamma: f64,
}

impl Norm {
    /// The weights of ‖∇e‖²_A and ‖√λ e‖².
    pub fn weights(self) -> [f64; 2] {
        [2.0 - self.delta, 2.0 - 1.0 / self.gamma]
    }

    pub fn of(self, terms: &ErrorTerms) -> f64 {
        let [gradient, reaction] = self.weights();
        (gradient * terms.gradient_squared
            + reaction * terms.reaction_squared
            + terms.final_squared)
            .sqrt()
    }
}

/// The squared norms of an error e over a span of time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorTerms {
    /// ∫ ‖∇e‖²_A dt.
    pub gradient_squared: f64,
    /// ∫ ‖√λ e‖² dt.
    pub reaction_squared: f64,
    /// ∫ ‖e‖² dt.
    pub value_squared: f64,
    /// ‖e‖² at the end of the span.
    pub final_squared: f64,
}

impl ErrorTerms {
    /// The terms over this span and the one after it.
    pub(crate) fn followed_by(&self, next: &Self) -> Self {
        Self {
            gradient_squared: self.gradient_squared + next.gradient_squared,
            reaction_squared: self.reaction_squared + next.reaction_squared,
            value_squared: self.value_squared + next.value_squared,
            final_squared: next.final_squared,
        }
    }
}

/// The terms of a finite element function on its slab, or of its distance from `exact`. With
/// `by_cell`, also each cell's ∫ ‖∇e‖²_A + ‖√λ e‖² dt.
pub(crate) fn measure(
    basis: &Basis,
    medium: &Medium,
    exact: Option<&Sampled>,
    slab: &Slab,
    by_cell: bool,
) -> Result<(ErrorTerms, Option<Vec<f64>>)> {
    let (quadrature, mesh) = (&basis.quadrature, &basis.space.mesh);
    let at = |time: f64, fraction: f64| {
        (exact.map(|exact| (exact, exact.at(time))), legendre(fraction, slab.modes.len()))
    };
    let instants = quadrature.instants(slab.step);
    let inner: Vec<_> = instants.iter().map(|instant| at(instant.time, instant.fraction)).collect();
    let end = at(quadrature.times[slab.step + 1], 1.0);

    let batches = basis.map(|local| {
        let (coefficients, n) = (local.gather_all(&slab.modes), local.len());
        let parts: Vec<_> = Part::all(mesh.dimension())
            .map(|part| local.values_of_all(part, &coefficients))
            .collect();
        // e, then the components of its gradient.
        let mut error = Scratch::stale(parts.len() * n);
        let set = |error: &mut [f64],
                   (exact, modes): &(Option<(&Sampled, _)>, Vec<f64>),
                   parts: &[Vec<Scratch>]| {
            match exact {
                Some((exact, timed)) => exact.set_values(error, local.index, timed)?,
                None => error.fill(0.0),
            }
            error
                .chunks_mut(n)
                .zip(parts)
                .for_each(|(error, part)| add_all(error, -1.0, modes, part));
            Result::<()>::Ok(())
        };
        let (mut terms, mut density) = ([0.0; 4], by_cell.then(|| local.zeros()));
        for (&Instant { time, weight, .. }, moment) in instants.iter().zip(&inner) {
            set(&mut error, moment, &parts)?;
            let (e, slope) = (&error[..n], |axis: usize| &error[(1 + axis) * n..]);
            let (diffusion, reaction) =
                (medium.diffusion(local.index), medium.reaction(local.index, time)?);
            terms[0] += weight * diffusion.integrate_square(local, slope);
            terms[1] += weight * reaction.dot(&local.batch.weights, e, e);
            terms[2] += weight * local.integrate_square(e);
            if let Some(density) = &mut density {
                diffusion.add_square(density, weight, slope);
                reaction.add_product(density, weight, e, e);
            }
        }
        set(&mut error, &end, &parts[..1])?;
        terms[3] = local.integrate_square(&error[..n]);
        Ok((terms, density.map(|density| local.integrate_cells(&density))))
    })?;
    let [gradient_squared, reaction_squared, value_squared, final_squared] =
        std::array::from_fn(|k| batches.iter().map(|(terms, _)| terms[k]).sum());
    let cells = by_cell.then(|| {
        sum_by_cell(mesh.cell_count(), batches.into_iter().filter_map(|(_, cells)| cells).flatten())
    });
    Ok((ErrorTerms { gradient_squared, reaction_squared, value_squared, final_squared }, cells))
}
