//! Sparse matrices held cell by cell, and their factorisations.

mod cell_matrices;
mod cholesky;
mod dissection;
mod schedule;
mod substitution;

use crate::Result;
pub(crate) use cell_matrices::CellMatrices;

/// `f64`, or its complex numbers.
pub(crate) trait Scalar:
    faer::traits::ComplexField + nalgebra::ComplexField<RealField = f64> + pulp::bytemuck::Pod
{
}

impl Scalar for f64 {}
impl Scalar for faer::c64 {}

/// A matrix in a form that solves.
pub(crate) trait Factorisation<T>: Send + Sync {
    /// Replaces each right-hand side by its solution, which is zero at the fixed unknowns.
    fn substitute(&self, vectors: &mut [&mut [T]]);
}

pub(crate) type Factors<T = f64> = Box<dyn Factorisation<T>>;

impl<T> dyn Factorisation<T> {
    /// [`substitute`](Factorisation::substitute), for vectors of any type.
    pub fn solve(&self, vectors: &mut [impl AsMut<[T]>]) {
        self.substitute(&mut vectors.iter_mut().map(AsMut::as_mut).collect::<Vec<_>>());
    }
}

/// Factorises Σ scale · matrix, without the rows and columns of the `fixed` unknowns.
pub(crate) fn factorise<T: Scalar>(
    terms: &[(T, &CellMatrices)],
    fixed: &[usize],
) -> Result<Factors<T>> {
    Ok(Box::new(cholesky::cholesky(terms, fixed)?))
}
