//! Sums of products of Legendre polynomials on the unit cube. The index of a product has the
//! degrees along the axes as its digits, the first axis lowest.

use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use heatproof_problems::Point;

use crate::algebra::Scratch;
use crate::algebra::arrays::vectorised;
use crate::element::write_legendre;

/// The products are tabulated at so many points at a time, which stay in the cache.
const POINTS: usize = 96;
/// Lines pay if they hold so many points on average.
const LEAST_ON_A_LINE: usize = 4;

pub(super) struct Series<'a> {
    /// The polynomials along each axis.
    pub order: usize,
    pub dimension: usize,
    /// Whether the total degree is below the order too, as on a simplex.
    pub is_total: bool,
    /// A row for each product, and a column for each sum.
    pub coefficients: &'a Mat<f64>,
}

impl Series<'_> {
    /// Each sum at all points, one after another.
    pub fn at(&self, points: &[Point]) -> Scratch {
        let mut values = Scratch::stale(points.len() * self.coefficients.ncols());
        let out = columns_of(&mut values, points.len());
        let has_lines =
            |&axis: &usize| LEAST_ON_A_LINE * lines(points, axis).count() <= points.len();
        match (0..self.dimension).filter(|_| self.dimension > 1).find(has_lines) {
            Some(axis) => self.write_by_lines(out, points, axis),
            None => self.write_by_points(out, points),
        }
        values
    }

    fn write_by_points(&self, mut out: MatMut<'_, f64>, points: &[Point]) {
        let is_present = |&row: &usize| {
            !self.is_total || digits(row, self.order).iter().sum::<usize>() < self.order
        };
        let rows: Vec<usize> = (0..self.coefficients.nrows()).filter(is_present).collect();
        let present = self.is_total.then(|| {
            Mat::from_fn(rows.len(), self.coefficients.ncols(), |i, j| {
                self.coefficients[(rows[i], j)]
            })
        });
        for (number, points) in points.chunks(POINTS).enumerate() {
            let (mut table, count) = (self.table(points, 0..self.dimension), points.len());
            for (to, &from) in rows.iter().enumerate().filter(|(to, from)| to != *from) {
                table.copy_within(from * count..(from + 1) * count, to * count);
            }
            let out = out.rb_mut().subrows_mut(number * POINTS, count);
            write(
                out,
                view(&table[..rows.len() * count], count),
                present.as_ref().unwrap_or(self.coefficients).as_ref(),
            );
        }
    }

    /// On a line along an axis the sums have only `order` terms.
    fn write_by_lines(&self, mut out: MatMut<'_, f64>, points: &[Point], axis: usize) {
        let (order, regrouped) = (self.order, self.regrouped(axis));
        let starts = Vec::from_iter(lines(points, axis).map(|line| line[0]));
        let across = self.table(&starts, (0..self.dimension).filter(|&other| other != axis));
        let on_lines = product(
            view(&regrouped, order * self.coefficients.ncols()),
            view(&across, starts.len()).transpose(),
        );
        let (along, mut first) = (self.table(points, [axis].into_iter()), 0);
        for (number, line) in lines(points, axis).enumerate() {
            let table = view(&along, points.len()).subrows(first, line.len());
            let out = out.rb_mut().subrows_mut(first, line.len());
            write(out, table, view(on_lines.col_as_slice(number), order));
            first += line.len();
        }
    }

    /// A row for each sum and each degree along an axis, and a column for each product across it.
    fn regrouped(&self, axis: usize) -> Scratch {
        let (order, stride) = (self.order, self.order.pow(axis as u32));
        let (products, sums) = self.coefficients.shape();
        let mut all = Scratch::stale(products * sums);
        for (across, column) in all.chunks_mut(order * sums).enumerate() {
            let first = across % stride + stride * order * (across / stride);
            for (sum, own) in column.chunks_mut(order).enumerate() {
                let from = &self.coefficients.col_as_slice(sum)[first..];
                own.iter_mut().enumerate().for_each(|(degree, to)| *to = from[stride * degree]);
            }
        }
        all
    }

    /// Each product of the polynomials along some axes at all points, one after another.
    fn table(&self, points: &[Point], axes: impl Iterator<Item = usize> + Clone) -> Scratch {
        let (count, products) = (points.len(), self.order.pow(axes.clone().count() as u32));
        let [mut table, mut factors, mut coordinates] =
            [products, self.order, 1].map(|columns| Scratch::stale(count * columns));
        table[..count].fill(1.0);
        let mut known = count;
        for axis in axes {
            coordinates.iter_mut().zip(points).for_each(|(x, point)| *x = point[axis]);
            write_legendre(&mut factors, &coordinates);
            let (lower, higher) = table[..known * self.order].split_at_mut(known);
            vectorised! {
                for (block, factor) in higher.chunks_mut(known).zip(factors.chunks(count).skip(1)) {
                    for (out, lower) in block.chunks_mut(count).zip(lower.chunks(count)) {
                        out.iter_mut().zip(lower).zip(factor).for_each(|((out, a), b)| *out = a * b);
                    }
                }
            }
            known *= self.order;
        }
        table
    }
}

/// The runs of points that differ only along an axis, as those of a row of boxes do.
fn lines(points: &[Point], axis: usize) -> impl Iterator<Item = &[Point]> {
    let [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
    points.chunk_by(move |a, b| a[i] == b[i] && a[j] == b[j])
}

/// The degrees along the axes of a product.
pub(super) fn digits(index: usize, order: usize) -> [usize; 3] {
    [index % order, index / order % order, index / (order * order)]
}

pub(super) fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
    let mut out = Mat::zeros(left.nrows(), right.ncols());
    write(out.as_mut(), left, right);
    out
}

fn write(out: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul(out, Accum::Replace, left, right, 1.0, Par::Seq);
}

fn view(values: &[f64], rows: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, rows, values.len() / rows)
}

fn columns_of(values: &mut [f64], rows: usize) -> MatMut<'_, f64> {
    MatMut::from_column_major_slice_mut(values, rows, values.len() / rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::element::legendre;

    #[test]
    fn lines_and_scattered_points_give_the_plain_sums() {
        for (dimension, axis) in [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)] {
            let rows = 4_usize.pow(dimension as u32);
            let coefficients = Mat::from_fn(rows, 3, |i, j| ((3 * i + j) as f64).sin());
            let series =
                Series { order: 4, dimension, is_total: false, coefficients: &coefficients };
            for run in [1, 7] {
                let number = |n: usize, i: usize| if i == axis { n } else { n / run } * (i + 2);
                let place =
                    |n, i| if i < dimension { number(n, i) as f64 * 0.137 % 1.0 } else { 0.0 };
                let points = Vec::from_iter((0..200).map(|n| std::array::from_fn(|i| place(n, i))));
                for (n, value) in series.at(&points).iter().enumerate() {
                    let factors = points[n % 200].map(|x| legendre(x, 4));
                    let term = |row: usize| {
                        let each = (0..dimension).map(|i| factors[i][digits(row, 4)[i]]);
                        coefficients[(row, n / 200)] * each.product::<f64>()
                    };
                    assert!((value - (0..rows).map(term).sum::<f64>()).abs() < 1e-12);
                }
            }
        }
    }
}
