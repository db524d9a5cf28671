//! The norm of the error:
//!
//! ```text
//! [e]² = ∫ (2 − δ)(‖∇e‖²_A + ‖√σ̃ e‖²_Γ) + (2 − 1/γ)‖√λ̃ e‖² dt + ‖√c e(T)‖²,
//!
//! λ̃ = λ − ½ div b,   σ̃ = σ + ½ b·n.
//! ```

use std::sync::Arc;

use serde::Serialize;

use crate::Result;
use crate::algebra::arrays::{add, add_all};
use crate::algebra::{Factor, Scratch};
use crate::element::{Part, Slab, Space, legendre};
use crate::model::{Data, Medium};
use crate::quadrature::{Basis, Local, Sampled, Timed, sum_by_cell};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Norm {
    pub delta: f64,
    pub gamma: f64,
}

impl Norm {
    pub const DEFAULT: Self = Self { delta: 1.0, gamma: 1.0 };

    /// The weights of the energy and of ‖√λ̃ e‖².
    pub fn weights(self) -> [f64; 2] {
        [2.0 - self.delta, 2.0 - 1.0 / self.gamma]
    }

    pub fn of(self, terms: &ErrorTerms) -> f64 {
        (self.integral(terms) + terms.final_squared).sqrt()
    }

    /// Its square without the term at the end.
    pub fn integral(self, terms: &ErrorTerms) -> f64 {
        let [gradient, reaction] = self.weights();
        gradient * (terms.gradient_squared + terms.boundary_squared)
            + reaction * terms.reaction_squared
    }
}

/// The squared norms of an error e over a span of time.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ErrorTerms {
    /// ∫ ‖∇e‖²_A dt.
    pub gradient_squared: f64,
    /// ∫ ‖√σ̃ e‖² dt on the boundary, for σ̃ = σ + ½ b·n.
    pub boundary_squared: f64,
    /// ∫ ‖√λ̃ e‖² dt, for λ̃ = λ − ½ div b.
    pub reaction_squared: f64,
    /// ∫ ‖√c e‖² dt.
    pub value_squared: f64,
    /// ‖√c e‖² at the end of the span.
    pub final_squared: f64,
    /// The same without c.
    pub l2_squared: f64,
}

impl ErrorTerms {
    /// The terms over this span and the one after it.
    pub(crate) fn followed_by(&self, next: &Self) -> Self {
        Self { final_squared: next.final_squared, l2_squared: next.l2_squared, ..self.plus(next) }
    }

    /// The terms over two parts of Ω.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self {
            gradient_squared: self.gradient_squared + other.gradient_squared,
            reaction_squared: self.reaction_squared + other.reaction_squared,
            boundary_squared: self.boundary_squared + other.boundary_squared,
            l2_squared: self.l2_squared + other.l2_squared,
            value_squared: self.value_squared + other.value_squared,
            final_squared: self.final_squared + other.final_squared,
        }
    }

    /// Adds ‖∇e‖²_A on a batch, from e's slopes at its points, with a weight in time.
    pub(crate) fn add_slopes<'e>(
        &mut self,
        medium: &Medium,
        index: usize,
        weight: f64,
        slope: impl Fn(usize) -> &'e [f64],
    ) {
        let batch = &medium.quadrature.batches[index];
        self.gradient_squared += weight * medium.diffusion(index).integrate_square(batch, slope);
    }

    /// Adds ‖√λ̃ e‖² and ‖√c e‖² likewise.
    pub(crate) fn add_values(
        &mut self,
        medium: &Medium,
        index: usize,
        reaction: &Factor,
        weight: f64,
        e: &[f64],
    ) {
        let weights = &medium.quadrature.batches[index].weights;
        self.reaction_squared += weight * reaction.dot(weights, e, e);
        self.value_squared += weight * medium.capacity(index).dot(weights, e, e);
    }

    /// Takes in e at the end of the span.
    pub(crate) fn end_with(&mut self, medium: &Medium, index: usize, e: &[f64]) {
        let batch = &medium.quadrature.batches[index];
        self.l2_squared = batch.integrate_square(e);
        self.final_squared = match medium.capacity(index) {
            Factor::Constant(capacity) => capacity * self.l2_squared,
            varying => varying.dot(&batch.weights, e, e),
        };
    }
}

/// ‖φ − v(0)‖² on each cell.
pub(crate) fn initial_errors(data: &Data, space: &Arc<Space>, level: &[f64]) -> Result<Vec<f64>> {
    let (initial, start) = (&data.initial, data.initial.at(0.0));
    let squares = Basis::new(space, &initial.quadrature).map(|local| {
        let mut error = initial.values(local.index, &start)?;
        add(&mut error, -1.0, &local.values(Part::Scalar, &local.gather(level)));
        error.iter_mut().for_each(|error| *error *= *error);
        Ok(local.integrate_cells(&error))
    })?;
    Ok(sum_by_cell(space.mesh.cell_count(), squares.concat()))
}

/// The terms on one slab.
#[derive(Default)]
pub(crate) struct OnSlab {
    /// Of u − v, and of u.
    pub error: ErrorTerms,
    pub exact: ErrorTerms,
    /// Each cell's ∫ ‖∇e‖²_A + ‖√λ̃ e‖² dt.
    pub cells: Option<Vec<f64>>,
}

/// Those of a finite element function's distance from `exact`, or else from 0.
pub(crate) fn of_slab(
    basis: &Basis,
    medium: &Medium,
    exact: Option<&Sampled>,
    slab: &Slab,
    by_cell: bool,
) -> Result<OnSlab> {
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
        let mut error = Scratch::stale(parts.len() * n);
        let (mut sums, mut density) = (OnSlab::default(), by_cell.then(|| local.zeros()));
        for (instant, time) in instants.iter().zip(&inner) {
            let reaction = medium.effective_reaction().at(local.index, instant.time)?;
            let add = |terms: &mut ErrorTerms, own: &[f64]| {
                terms
                    .add_slopes(medium, local.index, instant.weight, |axis| &own[(1 + axis) * n..]);
                terms.add_values(medium, local.index, &reaction, instant.weight, &own[..n]);
            };
            set_error(&mut error, local, time, &parts, |u| add(&mut sums.exact, u))?;
            add(&mut sums.error, &error);
            if let Some(density) = &mut density {
                let (e, slope) = (&error[..n], |axis: usize| &error[(1 + axis) * n..]);
                medium.diffusion(local.index).add_square(density, instant.weight, slope);
                reaction.add_product(density, instant.weight, e, e);
            }
        }
        set_error(&mut error, local, &end, &parts[..1], |u| {
            sums.exact.end_with(medium, local.index, &u[..n])
        })?;
        sums.error.end_with(medium, local.index, &error[..n]);
        Ok((sums, density.map(|density| local.integrate_cells(&density))))
    })?;
    let sum = |part: fn(&OnSlab) -> &ErrorTerms| {
        batches.iter().fold(ErrorTerms::default(), |sum, own| sum.plus(part(&own.0)))
    };
    let (error, exact) = (sum(|own| &own.error), sum(|own| &own.exact));
    let cells = batches.into_iter().filter_map(|(_, cells)| cells).flatten();
    Ok(OnSlab { error, exact, cells: by_cell.then(|| sum_by_cell(mesh.cell_count(), cells)) })
}

/// Those over some facets, with these σ̃ on each batch.
pub(crate) fn on_facets(
    basis: &Basis,
    weights: &[Factor],
    exact: &Sampled,
    slab: &Slab,
) -> Result<OnSlab> {
    let moments = exact.moments(slab.step, slab.modes.len());
    let batches = basis.map(|local| {
        let modes = local.values_of_all(Part::Scalar, &local.gather_all(&slab.modes));
        let mut sums = [0.0; 2];
        for moment in &moments {
            let square = |own: &[f64]| {
                moment.instant.weight * weights[local.index].dot(&local.weights, own, own)
            };
            let values = &mut exact.values(local.index, &moment.timed)?[..local.len()];
            sums[1] += square(values);
            add_all(values, -1.0, &moment.modes, &modes);
            sums[0] += square(values);
        }
        Ok(sums)
    })?;
    let [error, exact] = [0, 1].map(|n| ErrorTerms {
        boundary_squared: batches.iter().map(|sums| sums[n]).sum(),
        ..ErrorTerms::default()
    });
    Ok(OnSlab { error, exact, cells: None })
}

/// Sets u − v and its slopes, from u at a time and from the values there of the modes of v's parts.
/// `visit` sees those of u first.
fn set_error(
    error: &mut [f64],
    local: Local,
    (exact, modes): &(Option<(&Sampled, Timed)>, Vec<f64>),
    parts: &[Vec<Scratch>],
    visit: impl FnOnce(&[f64]),
) -> Result<()> {
    match exact {
        Some((exact, timed)) => {
            exact.set_values(error, local.index, timed).map(|()| visit(error))?
        }
        None => error.fill(0.0),
    }
    error
        .chunks_mut(local.len())
        .zip(parts)
        .for_each(|(error, part)| add_all(error, -1.0, modes, part));
    Ok(())
}
