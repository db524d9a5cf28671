//! The functions of time in which Q splits into one elliptic problem for each.
//!
//! Q is a sum of products of a matrix in space and one in time. A harmonic is an eigenvector of
//! ∫ η_t²/κ₂ + η(T)²/κ₄ relative to ∫ η². All are continuous, and so is any sum of them.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

use super::trial::{RATES, Trial};
use crate::algebra::arrays::dot;
use crate::element::legendre;

pub(super) struct Harmonics {
    /// The eigenvalues, rising.
    pub values: Vec<f64>,
    /// A column for each, with its modes on each span.
    modes: Mat<f64>,
}

impl Harmonics {
    pub fn new(trial: &Trial, kappas: [f64; 4]) -> Option<Self> {
        let count = trial.spans.len();
        let (continuous, size) = (continuous_functions(count), 2 * count + 1);
        let duration = |row: usize| trial.duration(&trial.spans[row / 3]);
        let of_rate = |row: usize| RATES[row % 3] / (duration(row) * kappas[1]);
        let gram = |weight: &dyn Fn(usize) -> f64| {
            continuous.transpose()
                * Mat::from_fn(3 * count, size, |row, n| weight(row) * continuous[(row, n)])
        };
        let (mut stiffness, mut inverse) = (gram(&of_rate), Mat::identity(size, size));
        stiffness[(size - 1, size - 1)] += kappas[3].recip();
        let mass = gram(&duration).llt(Side::Lower).ok()?;
        solve_lower_triangular_in_place(mass.L(), inverse.as_mut(), Par::Seq);
        let eigen =
            (&inverse * stiffness * inverse.transpose()).self_adjoint_eigen(Side::Lower).ok()?;
        let modes = continuous * inverse.transpose() * eigen.U();
        // The solver's least eigenvalues may drown in the rounding of the largest. These do not.
        let rayleigh_quotient = |n: usize| {
            let own = modes.col_as_slice(n);
            let rate: f64 = (0..own.len()).map(|row| of_rate(row) * own[row].powi(2)).sum();
            rate + dot(&legendre(1.0, 3), &own[own.len() - 3..]).powi(2) / kappas[3]
        };
        Some(Self { values: (0..size).map(rayleigh_quotient).collect(), modes })
    }

    /// Only the harmonics with these numbers.
    pub fn chosen(&self, numbers: &[usize]) -> Self {
        let entry = |row, n: usize| self.modes[(row, numbers[n])];
        Self {
            values: numbers.iter().map(|&n| self.values[n]).collect(),
            modes: Mat::from_fn(self.modes.nrows(), numbers.len(), entry),
        }
    }

    /// A linear form's values on the harmonics, from those on the modes.
    pub fn restrict(&self, form: &[f64]) -> Vec<f64> {
        product(form, self.modes.as_ref())
    }

    /// The modes of the η with these coefficients.
    pub fn expand(&self, coefficients: &[f64]) -> Vec<f64> {
        product(coefficients, self.modes.transpose())
    }
}

/// The modes of a hat at each end of a span, and of a bubble between.
fn continuous_functions(spans: usize) -> Mat<f64> {
    let slope = 12_f64.sqrt().recip();
    let local = [[0.5, -slope, 0.0], [-(5_f64.sqrt()), 0.0, 1.0], [0.5, slope, 0.0]];
    Mat::from_fn(3 * spans, 2 * spans + 1, |row, function| {
        let own = function.checked_sub(2 * (row / 3)).and_then(|n| local.get(n));
        own.map_or(0.0, |modes| modes[row % 3])
    })
}

/// x · matrix, for arrays that are stored column by column
fn product(x: &[f64], matrix: MatRef<'_, f64>) -> Vec<f64> {
    let rows = x.len() / matrix.nrows();
    let mut out = vec![0.0; rows * matrix.ncols()];
    let to = MatMut::from_column_major_slice_mut(&mut out, rows, matrix.ncols());
    let from = MatRef::from_column_major_slice(x, rows, matrix.nrows());
    matmul(to, Accum::Replace, from, matrix, 1.0, Par::rayon(0));
    out
}
