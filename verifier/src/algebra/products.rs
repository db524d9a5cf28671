//! Products of a tall matrix, with a row for each cell of a batch, and a small one.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra::DMatrix;
use pulp::bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

/// Up to this many rows of its right factor, a product is quicker without packing.
const MOST_INNER: usize = 32;

/// Whether a pass replaces its output or adds to it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Write {
    Set,
    Add,
}

/// A small dense matrix as the product kernels take it.
pub(crate) fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

/// Writes scale · left · right, where `out` and `left` are stored column by column.
pub(crate) fn write_product(
    out: &mut [f64],
    write: Write,
    scale: f64,
    left: &[f64],
    right: MatRef<'_, f64>,
) {
    let (inner, columns) = right.shape();
    let rows = left.len() / inner;
    let arch = Arch::new();
    if inner <= MOST_INNER && rows.is_multiple_of(2 * arch.dispatch(Lanes)) {
        return arch.dispatch(Product { out, write, scale, left, right });
    }
    let out = MatMut::from_column_major_slice_mut(out, rows, columns);
    let accum = if write == Write::Add { Accum::Add } else { Accum::Replace };
    matmul(out, accum, MatRef::from_column_major_slice(left, rows, inner), right, scale, Par::Seq);
}

/// How many numbers a vector holds.
struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

struct Product<'a> {
    out: &'a mut [f64],
    write: Write,
    scale: f64,
    left: &'a [f64],
    right: MatRef<'a, f64>,
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Fixed sizes let the compiler unroll the commonest elements and rules.
        match self.right.nrows() {
            4 => self.all_columns::<S, 4>(simd, 4),
            9 => self.all_columns::<S, 9>(simd, 9),
            inner => self.all_columns::<S, MOST_INNER>(simd, inner),
        }
    }
}

impl Product<'_> {
    /// `inner` is the number of rows of the right factor, and at most M.
    #[inline(always)]
    fn all_columns<S: Simd, const M: usize>(mut self, simd: S, inner: usize) {
        let mut column = 0;
        while column < self.right.ncols() {
            column += match self.right.ncols() - column {
                1 => self.columns::<S, M, 1>(simd, inner, column),
                2 => self.columns::<S, M, 2>(simd, inner, column),
                3 => self.columns::<S, M, 3>(simd, inner, column),
                4 | 7 | 8 | 9 => self.columns::<S, M, 4>(simd, inner, column),
                5 | 10 => self.columns::<S, M, 5>(simd, inner, column),
                _ => self.columns::<S, M, 6>(simd, inner, column),
            };
        }
    }

    /// Writes N columns, two vectors of each at a time. The registers hold the sums of six.
    #[inline(always)]
    fn columns<S: Simd, const M: usize, const N: usize>(
        &mut self,
        simd: S,
        inner: usize,
        first: usize,
    ) -> usize {
        let left: &[[S::f64s; 2]] = cast_slice(self.left);
        let out: &mut [[S::f64s; 2]] = cast_slice_mut(self.out);
        let blocks = left.len() / inner;
        let mut weights = [[0.0; N]; M];
        for (m, weights) in weights[..inner].iter_mut().enumerate() {
            *weights = std::array::from_fn(|column| self.scale * self.right[(m, first + column)]);
        }
        let out = &mut out[first * blocks..][..N * blocks];
        for block in 0..blocks {
            let mut sums = [[S::f64s::zeroed(); 2]; N];
            if self.write == Write::Add {
                sums = std::array::from_fn(|column| out[column * blocks + block]);
            }
            for (m, weights) in weights[..inner].iter().enumerate() {
                let values = &left[m * blocks + block];
                for (sums, &weight) in sums.iter_mut().zip(weights) {
                    let weight = simd.splat_f64s(weight);
                    for i in 0..2 {
                        sums[i] = simd.mul_add_e_f64s(weight, values[i], sums[i]);
                    }
                }
            }
            for (column, sums) in sums.into_iter().enumerate() {
                out[column * blocks + block] = sums;
            }
        }
        N
    }
}
