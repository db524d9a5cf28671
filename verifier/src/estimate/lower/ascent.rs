//! Maximises L − Q by conjugate gradients. Any η gives a true bound, so it may stop early.
//!
//! Q is a sum of products of a matrix in space and one in time. In the eigenvectors of those in
//! time it splits into one elliptic problem for each. The preconditioner solves these, with
//! similar eigenvalues sharing a factorisation and with λ frozen in time.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

use super::trial::{RATES, Trial};
use crate::algebra::arrays::{add, dot, largest};
use crate::element::legendre;
use crate::solve::{Factors, factorise};
use crate::{Error, Result, parallel};

/// Eigenvalues within this factor of each other share a factorisation.
const SPREAD: f64 = 9.0;
/// The iteration stops once a step gains less than this share of the maximum.
const LEAST_GAIN: f64 = 2e-5;
const MOST_STEPS: usize = 60;

/// A continuous η near the maximiser.
pub(super) fn maximiser(trial: &Trial, kappas: [f64; 4]) -> Result<Vec<f64>> {
    let preconditioner = Preconditioner::new(trial, kappas)?;
    let mut residual = trial.load.clone();
    let [mut eta, mut direction, mut work] = std::array::from_fn(|_| vec![0.0; residual.len()]);
    let (mut last_product, mut maximum) = (f64::INFINITY, 0.0);
    for _ in 0..MOST_STEPS {
        preconditioner.apply(&mut work, &residual);
        let product = dot(&residual, &work);
        add(&mut work, product / last_product, &direction);
        std::mem::swap(&mut direction, &mut work);
        apply(trial, kappas, &mut work, &direction)?;
        let length = product / dot(&direction, &work);
        if !length.is_finite() {
            break;
        }
        add(&mut eta, length, &direction);
        add(&mut residual, -length, &work);
        maximum += length * product;
        if length * product <= LEAST_GAIN * maximum {
            break;
        }
        last_product = product;
    }
    if trial.data.constants().floating {
        // The mean may be nearly all of η. What is left is then rounding, which is neither
        // continuous nor of steady mean, and the bound does not shrink with η.
        hold_mean(trial, &mut eta);
        join_spans(trial, &mut eta);
        let height = largest(&eta);
        hold_mean(trial, &mut eta);
        if largest(&eta) < 1e-3 * height {
            eta.fill(0.0);
        }
    }
    Ok(eta)
}

/// out = the matrix of 2Q, times η
fn apply(trial: &Trial, kappas: [f64; 4], out: &mut [f64], eta: &[f64]) -> Result<()> {
    let ([gradient, rate, reaction, end], width) = (kappas.map(f64::recip), 3 * trial.size());
    let spans = trial.spans.iter().zip(out.chunks_mut(width)).zip(eta.chunks(width));
    parallel::try_map(spans, |((span, out), eta)| {
        out.fill(0.0);
        trial.add_products(out, span, [gradient, rate, reaction], eta)
    })?;
    let last = eta.len() - width;
    let product = trial.mass.times(&trial.end(&eta[last..]));
    out[last..]
        .chunks_mut(trial.size())
        .zip(legendre(1.0, 3))
        .for_each(|(out, value)| add(out, end * value, &product));
    Ok(())
}

/// Keeps η's mean over Ω at its final value. Poincaré's inequality then serves for Friedrichs'.
fn hold_mean(trial: &Trial, eta: &mut [f64]) {
    let weights = trial.mass.times(&vec![trial.data.constants().volume.recip(); trial.size()]);
    let kept = dot(&weights, &trial.end(&eta[eta.len() - 3 * trial.size()..]));
    for (number, mode) in eta.chunks_mut(trial.size()).enumerate() {
        let shift = if number % 3 == 0 { kept } else { 0.0 } - dot(&weights, mode);
        mode.iter_mut().for_each(|value| *value += shift);
    }
}

/// Shifts η on each span so that it starts where the span before ends.
fn join_spans(trial: &Trial, eta: &mut [f64]) {
    let (size, width) = (trial.size(), 3 * trial.size());
    for first in (width..eta.len()).step_by(width) {
        let mut gap = trial.end(&eta[first - width..first]);
        for (mode, value) in eta[first..].chunks(size).zip(legendre(0.0, 3)) {
            add(&mut gap, -value, mode);
        }
        add(&mut eta[first..first + size], 1.0, &gap);
    }
}

struct Preconditioner {
    /// The modes of each eigenvector. All are continuous, and so every iterate is.
    vectors: Mat<f64>,
    /// Each factorisation, with the number of eigenvectors that it serves.
    groups: Vec<(Factors, usize)>,
}

impl Preconditioner {
    fn new(trial: &Trial, kappas: [f64; 4]) -> Result<Self> {
        let (values, vectors) = eigenpairs(trial, kappas)
            .ok_or(Error::Precision("the minorant's matrix in time is singular"))?;
        // The diffusion alone is at least this much of the mass matrix.
        let floor = if trial.data.constants().floating {
            0.0
        } else {
            trial.data.constants().least_rate() / kappas[0]
        };
        let least = 1e-8 * trial.data.constants().least_rate();
        let mut shifts: Vec<(f64, f64, usize)> = Vec::new();
        for value in values.into_iter().map(|value| value.max(least) + floor) {
            match shifts.last_mut().filter(|(first, ..)| value <= SPREAD * first) {
                Some((_, last, count)) => (*last, *count) = (value, *count + 1),
                None => shifts.push((value, value, 1)),
            }
        }
        let fixed = trial.basis.space.dofs_on(&trial.data.boundary.dirichlet);
        let groups = parallel::try_map(shifts, |(first, last, count)| {
            let mut terms = vec![
                ((first * last).sqrt() - floor, &trial.mass),
                (kappas[0].recip(), &trial.diffusion),
            ];
            terms.extend(trial.reaction.iter().map(|reaction| (kappas[2].recip(), reaction)));
            Ok((factorise(&terms, &fixed)?, count))
        });
        Ok(Self { vectors, groups: groups? })
    }

    fn apply(&self, out: &mut [f64], residual: &[f64]) {
        let size = residual.len() / self.vectors.nrows();
        let mut coordinates = vec![0.0; size * self.vectors.ncols()];
        transform(&mut coordinates, residual, self.vectors.as_ref());
        let mut columns = coordinates.chunks_mut(size);
        let mut tasks: Vec<(&Factors, Vec<&mut [f64]>)> = Vec::new();
        for (factor, count) in &self.groups {
            for first in (0..*count).step_by(16) {
                tasks.push((factor, columns.by_ref().take((count - first).min(16)).collect()));
            }
        }
        parallel::map(tasks, |(factor, mut columns)| factor.solve(&mut columns));
        transform(out, &coordinates, self.vectors.transpose());
    }
}

/// out = x · matrix, for arrays that are stored column by column
fn transform(out: &mut [f64], x: &[f64], matrix: MatRef<'_, f64>) {
    let rows = x.len() / matrix.nrows();
    let out = MatMut::from_column_major_slice_mut(out, rows, matrix.ncols());
    matmul(
        out,
        Accum::Replace,
        MatRef::from_column_major_slice(x, rows, matrix.nrows()),
        matrix,
        1.0,
        Par::rayon(0),
    );
}

/// The rising eigenvalues of ∫ η_t²/κ₂ + η(T)²/κ₄ relative to ∫ η², and the eigenvectors' modes.
fn eigenpairs(trial: &Trial, kappas: [f64; 4]) -> Option<(Vec<f64>, Mat<f64>)> {
    // The continuous functions: a hat at each end of a span and a bubble between, in modes.
    let (count, slope) = (trial.spans.len(), 12_f64.sqrt().recip());
    let local = [[0.5, -slope, 0.0], [-(5_f64.sqrt()), 0.0, 1.0], [0.5, slope, 0.0]];
    let continuous = Mat::from_fn(3 * count, 2 * count + 1, |row, function| {
        function
            .checked_sub(2 * (row / 3))
            .and_then(|n| local.get(n))
            .map_or(0.0, |modes| modes[row % 3])
    });
    let gram = |weight: &dyn Fn(f64, usize) -> f64| {
        let weight = |row: usize| weight(trial.duration(&trial.spans[row / 3]), row % 3);
        continuous.transpose()
            * Mat::from_fn(3 * count, 2 * count + 1, |row, n| weight(row) * continuous[(row, n)])
    };
    let mut stiffness = gram(&|duration, mode| RATES[mode] / (duration * kappas[1]));
    stiffness[(2 * count, 2 * count)] += kappas[3].recip();
    let mut inverse = Mat::identity(2 * count + 1, 2 * count + 1);
    solve_lower_triangular_in_place(
        gram(&|duration, _| duration).llt(Side::Lower).ok()?.L(),
        inverse.as_mut(),
        Par::Seq,
    );
    let eigen =
        (&inverse * stiffness * inverse.transpose()).self_adjoint_eigen(Side::Lower).ok()?;
    Some((
        eigen.S().column_vector().iter().copied().collect(),
        continuous * inverse.transpose() * eigen.U(),
    ))
}
