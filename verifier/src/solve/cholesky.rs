//! The multifrontal factorisation LLᵀ of a sum of cell matrices, real or complex symmetric.
//!
//! Each distinct front is factorised once, and keeps one panel for the [`Substitution`].
//! A complex matrix needs no pivoting here, since its real part is positive definite.

use faer::linalg::matmul::triangular::{
    self, BlockStructure::Rectangular, BlockStructure::TriangularLower,
};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, Par};
use nalgebra::ComplexField;
use rustc_hash::FxHashMap;

use super::dissection::{Front, Recipe, Source, dissect};
use super::schedule::Schedule;
use super::substitution::Substitution;
use super::{CellMatrices, Scalar};
use crate::{Error, Result, limits, memory, parallel};

pub(super) fn cholesky<T: Scalar>(
    terms: &[(T, &CellMatrices)],
    fixed: &[usize],
) -> Result<Substitution<T>> {
    let space = &terms[0].1.space;
    // Cells share a class if they do in every term. A class is named after its first cell.
    let mut classes = vec![0; space.mesh.cell_count()];
    for (_, matrix) in terms {
        let mut first = FxHashMap::default();
        for (cell, class) in classes.iter_mut().enumerate() {
            *class = *first.entry((*class, matrix.classes[cell])).or_insert(cell as u32);
        }
    }
    let fronts = dissect(space, &classes, fixed);
    let entries: usize = fronts.iter().map(|front| front.recipe.size * front.recipe.pivots).sum();
    limits::MATRIX_ENTRIES.check((entries * size_of::<T>() / size_of::<f64>()) as f64)?;

    let schedule = Schedule::new(&fronts);
    let _held = memory::reserve(schedule.bytes(&fronts, size_of::<T>()))?;
    let panels = eliminate_all(&fronts, schedule, terms)?;
    Ok(Substitution::new(&fronts, panels, space.size))
}

/// The panels of all fronts.
fn eliminate_all<T: Scalar>(
    fronts: &[Front],
    Schedule { levels, last_use }: Schedule,
    terms: &[(T, &CellMatrices)],
) -> Result<Vec<Mat<T>>> {
    let mut panels = vec![Mat::new(); fronts.len()];
    let mut remainders = vec![Mat::new(); fronts.len()];
    for (height, level) in levels.into_iter().enumerate() {
        let results: Option<Vec<_>> = parallel::map(&level, |&number| {
            let recipe = &fronts[number].recipe;
            eliminate(add_up(recipe, terms, &remainders), recipe.pivots)
        })
        .into_iter()
        .collect();
        let results =
            results.ok_or(Error::Precision("a matrix is singular to working precision"))?;
        for (number, (panel, remainder)) in level.into_iter().zip(results) {
            (panels[number], remainders[number]) = (panel, remainder);
        }
        for (remainder, _) in
            remainders.iter_mut().zip(&last_use).filter(|(_, last)| **last == height)
        {
            *remainder = Mat::new();
        }
    }
    Ok(panels)
}

/// The lower triangle of a front.
fn add_up<T: Scalar>(
    recipe: &Recipe,
    terms: &[(T, &CellMatrices)],
    remainders: &[Mat<T>],
) -> Mat<T> {
    let mut front = Mat::<T>::zeros(recipe.size, recipe.size);
    let mut rest = recipe.rows.as_slice();
    for &(source, n) in &recipe.sources {
        let rows;
        (rows, rest) = rest.split_at(n);
        let mut add = |i: usize, j: usize, value: T| {
            let (row, column) = (rows[i].0 as usize, rows[j].0 as usize);
            front[(row.max(column), row.min(column))] += value;
        };
        match source {
            Source::Front(number) => {
                for j in 0..n {
                    let column = remainders[number as usize].col_as_slice(j);
                    (j..n).for_each(|i| add(i, j, column[i]));
                }
            }
            Source::Cell(cell) => {
                for (scale, matrix) in terms {
                    let entries = &matrix.distinct[matrix.classes[cell as usize] as usize];
                    for j in (0..n).filter(|&j| rows[j].1 != 0) {
                        for i in (j..n).filter(|&i| rows[i].1 != 0) {
                            add(
                                i,
                                j,
                                scale.scale(f64::from(rows[i].1 * rows[j].1) * entries[j * n + i]),
                            );
                        }
                    }
                }
            }
        }
    }
    front
}

/// The front's panel, and the Schur complement that it passes on.
fn eliminate<T: Scalar>(mut front: Mat<T>, pivots: usize) -> Option<(Mat<T>, Mat<T>)> {
    let size = front.nrows();
    factorise(front.as_mut(), pivots)?;
    let (lower, _, below, remainder) = front.as_ref().split_at(pivots, pivots);
    let mut panel = Mat::<T>::zeros(size, pivots);
    let (mut inverse, coupling) = panel.as_mut().split_at_row_mut(pivots);
    invert_lower_triangular(inverse.rb_mut(), lower, threads(size));
    let minus = T::from_real(-1.0);
    triangular::matmul(
        coupling,
        Rectangular,
        Accum::Replace,
        below,
        Rectangular,
        inverse.rb(),
        TriangularLower,
        minus,
        threads(size),
    );
    Some((panel, remainder.to_owned()))
}

/// Eliminates the first `pivots` columns of a lower triangle in place, without conjugation.
fn factorise<T: Scalar>(matrix: MatMut<'_, T>, pivots: usize) -> Option<()> {
    let par = threads(matrix.nrows());
    let (mut lower, _, mut below, remainder) = matrix.split_at_mut(pivots, pivots);
    if pivots <= 16 {
        for j in 0..pivots {
            for k in 0..j {
                let factor = lower[(j, k)];
                for i in j..pivots {
                    let update = factor * lower[(i, k)];
                    lower[(i, j)] -= update;
                }
            }
            let pivot = lower[(j, j)];
            if !(pivot.real() > 0.0 && ComplexField::is_finite(&pivot)) {
                return None;
            }
            let inverse = ComplexField::recip(ComplexField::sqrt(pivot));
            (j..pivots).for_each(|i| lower[(i, j)] *= inverse);
        }
    } else {
        let half = pivots / 2;
        factorise(lower.rb_mut(), half)?;
        factorise(
            lower.rb_mut().submatrix_mut(half, half, pivots - half, pivots - half),
            pivots - half,
        )?;
    }
    solve_lower_triangular_in_place(lower.rb(), below.rb_mut().transpose_mut(), par);
    let below = below.rb();
    triangular::matmul(
        remainder,
        TriangularLower,
        Accum::Add,
        below,
        Rectangular,
        below.transpose(),
        Rectangular,
        T::from_real(-1.0),
        par,
    );
    Some(())
}

fn threads(size: usize) -> Par {
    if size > 1000 { Par::rayon(0) } else { Par::Seq }
}
