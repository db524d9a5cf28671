//! The left side of the weak form, (u_t, η) + (A∇u, ∇η) + (λu, η).

use super::{Term, Weighted, assemble};
use crate::Result;
use crate::algebra::arrays::add;
use crate::algebra::{Factor, Scratch};
use crate::element::Part;
use crate::model::Medium;
use crate::quadrature::Basis;
use crate::solve::CellMatrices;

/// The matrix of (u, η), which u_t is tested with.
pub(crate) fn mass(basis: &Basis) -> Result<CellMatrices> {
    assemble(basis, |_| Ok(vec![Term::scalar(Factor::ONE)]))
}

/// The matrix of (A∇u, ∇η).
pub(crate) fn diffusion(basis: &Basis, medium: &Medium) -> Result<CellMatrices> {
    assemble(basis, |batch| Ok(Term::of(medium.diffusion(batch))))
}

/// The matrix of (λu, η) at one time.
pub(crate) fn reaction(basis: &Basis, medium: &Medium, time: f64) -> Result<CellMatrices> {
    assemble(basis, |batch| Ok(vec![reaction_term(medium, batch, time)?]))
}

/// The matrix of (A∇u, ∇η) + (λu, η) at one time.
pub(crate) fn stiffness(basis: &Basis, medium: &Medium, time: f64) -> Result<CellMatrices> {
    assemble(basis, |batch| {
        let mut terms = Term::of(medium.diffusion(batch));
        terms.push(reaction_term(medium, batch, time)?);
        Ok(terms)
    })
}

fn reaction_term(medium: &Medium, batch: usize, time: f64) -> Result<Term> {
    Ok(Term::scalar(medium.reaction(batch, time)?.into_owned()))
}

/// Adds to `moments` the weighted sums over some times of ∫ λuη, where u at each time is
/// the combination of `modes` that comes with it.
pub(crate) fn add_reaction_moments(
    medium: &Medium,
    moments: &mut [impl AsMut<[f64]> + Send],
    basis: &Basis,
    modes: &[impl AsRef<[f64]> + Sync],
    times: &[(Weighted, Vec<f64>)],
) -> Result<()> {
    let count = moments.len();
    basis.accumulate(moments, |local| {
        let values = local.values_of_all(Part::Scalar, &local.gather_all(modes));
        let mut sums = local.zero_arrays(count);
        for (weighted, combination) in times {
            let mut product = Scratch::sum(combination, &values);
            medium.reaction(local.index, weighted.time)?.scale(&mut product);
            sums.iter_mut()
                .zip(&weighted.weights)
                .for_each(|(sum, &weight)| add(sum, weight, &product));
        }
        Ok(local.moments_of(Part::Scalar, sums))
    })
}
