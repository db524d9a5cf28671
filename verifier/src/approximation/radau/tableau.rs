//! The numbers of the method, for one degree.

use std::f64::consts::PI;

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, c64};
use nalgebra::DMatrix;

use crate::algebra::arrays::add_all;
use crate::element::{Slab, legendre};
use crate::{Error, Result};

pub(super) struct Tableau {
    pub degree: usize,
    /// Entry j of row m is mode m of ∫₀ˢ Lⱼ.
    integrals: Vec<Vec<f64>>,
    pub pairs: Vec<Pair>,
    /// The Chebyshev–Lobatto points after 0, each with the modes of its Lagrange polynomial.
    pub interpolation: Vec<(f64, Vec<f64>)>,
}

/// One of a conjugate pair of eigenvalues of B, with its eigenvectors.
pub(super) struct Pair {
    pub eigenvalue: c64,
    pub left: Vec<c64>,
    pub right: Vec<c64>,
}

impl Tableau {
    pub fn new(degree: usize) -> Result<Self> {
        let xi = |j: usize| 0.5 / ((4 * j * j - 1) as f64).sqrt();
        let integral = |m: usize, j: usize| match (m, j) {
            (0, 0) => 0.5,
            _ if m == j + 1 => xi(m),
            _ if j == m + 1 => -xi(j),
            _ => 0.0,
        };
        let integrals =
            (0..=degree).map(|m| (0..degree).map(|j| integral(m, j)).collect()).collect();
        let mut tableau = Self { degree, integrals, pairs: Vec::new(), interpolation: Vec::new() };

        let singular = || Error::Precision("the time integrator's matrix is singular");
        let entry = |i: usize, j: usize| {
            tableau
                .test(i)
                .iter()
                .enumerate()
                .map(|(m, weight)| weight * integral(m, j))
                .sum::<f64>()
        };
        let eigen = Mat::from_fn(degree, degree, entry).eigen().map_err(|_| singular())?;
        let (right, left) = (eigen.U(), eigen.U().partial_piv_lu().inverse());
        let pair = |k: usize| Pair {
            eigenvalue: eigen.S()[k],
            left: left.row(k).iter().copied().collect(),
            right: right.col(k).iter().copied().collect(),
        };
        tableau.pairs = (0..degree).map(pair).filter(|pair| pair.eigenvalue.im > 0.0).collect();

        let point = |n: usize| 0.5 - 0.5 * (PI * n as f64 / degree as f64).cos();
        let values =
            DMatrix::from_fn(degree + 1, degree + 1, |n, m| legendre(point(n), degree + 1)[m]);
        let modes = values.try_inverse().ok_or_else(singular)?;
        tableau.interpolation =
            (1..=degree).map(|n| (point(n), modes.column(n).iter().copied().collect())).collect();
        Ok(tableau)
    }

    /// Adds `sign` times the integral of a rate with the modes `changes`.
    pub fn apply(&self, slab: &mut Slab, sign: f64, changes: &[Vec<f64>]) {
        slab.modes
            .iter_mut()
            .zip(&self.integrals)
            .for_each(|(mode, weights)| add_all(mode, sign, weights, changes));
    }

    /// The modes of test function i.
    pub fn test(&self, i: usize) -> Vec<f64> {
        let q = self.degree;
        let mut modes = vec![0.0; q + 1];
        modes[i] = 1.0;
        if i == q - 1 {
            modes[q] = ((2 * q + 1) as f64 / (2 * q - 1) as f64).sqrt();
        }
        modes
    }

    pub fn tests(&self, fraction: f64) -> Vec<f64> {
        let values = legendre(fraction, self.degree + 1);
        (0..self.degree)
            .map(|i| self.test(i).iter().zip(&values).map(|(a, b)| a * b).sum())
            .collect()
    }
}
