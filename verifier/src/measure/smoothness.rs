//! How near w and its gradient are to polynomials of low degree, on small parts of w's cells.
//!
//! On [0, 1] each derivative of a Legendre polynomial is largest at 1. So the sizes of w's
//! coefficients bound its Taylor coefficients along any line in a cell.

use std::sync::Arc;

use heatproof_problems::{Point, Region};

use super::expansion::{Coefficients, Expansion};
use super::series::digits;
use crate::algebra::arrays::{combine, dot, largest};
use crate::approximation::Trajectory;
use crate::element::{Mosaic, legendre, legendre_derivative};
use crate::forms::Norm;
use crate::mesh::{BoxTree, Warp};
use crate::model::{Model, Placement};
use crate::parallel;
use crate::quadrature::{nodal_norm, times};

pub(crate) struct Smoothness {
    pub(super) w: Arc<Trajectory>,
    pub(super) placement: Arc<Placement>,
    pub(super) expansion: Expansion,
    pub(super) tree: BoxTree,
    cells: Vec<Cell>,
}

struct Cell {
    /// For each product: the L² norm over time of its coefficient in w and in each slope, and last
    /// its largest size in w.
    sizes: Vec<Vec<f64>>,
    /// The most that the norm weighs the square of each of those with.
    weights: Vec<f64>,
}

/// What some pieces span, in the reference coordinates of their host.
pub(super) struct Reach {
    /// For each axis of a piece, bounds of the components of the lines that cross it along that axis.
    pub edges: Vec<Point>,
    pub warp: Warp,
    /// How far they leave the host, and into which cells.
    pub overhang: f64,
    pub strays: Vec<usize>,
}

impl Smoothness {
    pub fn new(model: &Model, norm: Norm, w: &Arc<Trajectory>, placement: &Arc<Placement>) -> Self {
        let (expansion, mesh) = (Expansion::new(&w.space), &w.space.mesh);
        let cells = parallel::map(0..mesh.cell_count(), |cell| {
            let region = Region { space: mesh.cell_bounds(cell), time: [0.0, w.end()] };
            let ([gradient, reaction], zone) = (norm.weights(), placement.zone(cell));
            let mut weights =
                vec![gradient * model.fields.max_diffusion(zone, &region); mesh.dimension() + 1];
            weights[0] = reaction * model.fields.max_reaction(&region).max(0.0);
            weights.push(
                model.fields.capacities(zone, &region)[1].max(model.constants.value_weight()),
            );
            Cell { sizes: sizes(&expansion, w, cell), weights }
        });
        Self { w: w.clone(), placement: placement.clone(), expansion, tree: mesh.tree(), cells }
    }

    pub(super) fn weights(&self, cell: usize) -> &[f64] {
        &self.cells[cell].weights
    }

    /// The most that the norm weighs the square of a value with anywhere, of a slope, and of a value at the end.
    pub(super) fn largest_weights(&self) -> [f64; 3] {
        let last = self.w.space.mesh.dimension() + 1;
        [0, 1, last]
            .map(|part| self.cells.iter().map(|cell| cell.weights[part]).fold(0.0, f64::max))
    }

    /// w at some points of Ω and a time.
    pub fn at(&self, points: &[Point], time: f64) -> Vec<f64> {
        let (mesh, level) = (&self.w.space.mesh, self.w.at(time));
        let mut members = vec![Vec::new(); mesh.cell_count()];
        points
            .iter()
            .enumerate()
            .for_each(|(number, &point)| members[mesh.locate(&self.tree, point)].push(number));
        let mut values = vec![0.0; points.len()];
        for (cell, members) in members.iter().enumerate().filter(|own| !own.1.is_empty()) {
            let own = Vec::from_iter(members.iter().map(|&number| points[number]));
            let found =
                self.expansion.at(cell, &self.expansion.coefficients(cell, &[&level]), &own);
            members.iter().zip(found.iter()).for_each(|(&number, &value)| values[number] = value);
        }
        values
    }

    /// For each degree from 0 on, the square for each unit of volume of the distance E of δw from that
    /// degree, on pieces of a cell: in the norm, and in L² at any time. δ is their density. The last entry is 0.
    pub(super) fn distances_squared(&self, cell: usize, reach: &Reach) -> Vec<[f64; 2]> {
        let (sizes, order, dimension) =
            (&self.cells[cell].sizes, self.expansion.order, reach.edges.len());
        let of_density = if reach.warp == Warp::NONE { 0 } else { 2 };
        let mut squares = vec![[0.0; 2]; dimension * (order - 1) + of_density + 1];
        for (part, sizes) in sizes.iter().enumerate() {
            let weight = reach
                .strays
                .iter()
                .chain([&cell])
                .map(|&own| self.weights(own)[part])
                .fold(0.0, f64::max);
            let (bounds, mut distances) =
                (derivative_bounds(sizes, order, reach.overhang), vec![0.0; squares.len()]);
            for (edge, [slope, bend]) in reach.edges.iter().zip(reach.warp.slopes) {
                let (mut least, mut factor) = (f64::INFINITY, 2.0);
                let own = along(&bounds, order, *edge, squares.len());
                let product = |k: usize| {
                    own[..=k]
                        .iter()
                        .rev()
                        .zip([reach.warp.ratio, slope, bend])
                        .map(|(a, b)| a * b)
                        .sum()
                };
                let taylor: Vec<f64> = (0..own.len()).map(product).collect();
                for (distance, coefficient) in distances.iter_mut().zip(&taylor[1..]) {
                    factor /= 4.0;
                    least = least.min(factor * coefficient);
                    *distance += least;
                }
            }
            // The last part is the value at any time.
            for (square, distance) in squares.iter_mut().zip(distances) {
                *square = [square[0] + times(weight, distance * distance), distance * distance];
            }
        }
        squares
    }

    /// About the least distance from w that a function of `mosaic` can have. It only steers.
    pub fn best_approximation(&self, mosaic: &Mosaic) -> f64 {
        let (mesh, order, degree) = (&self.w.space.mesh, self.expansion.order, mosaic.degree());
        let gains = derivative_norms_squared(order, degree);
        let factorial: usize = (1..=degree).product();
        let stretch = (mosaic.mean_box() / mesh.volume()).powf((mesh.dimension() as f64).recip());
        let extent = mesh.extent();
        let on = |(cell, Cell { sizes, weights }): (usize, &Cell)| {
            let bounds = mesh.cell_bounds(cell);
            let of_axis = |i: usize| {
                let width = stretch * (extent[i][1] - extent[i][0]) / (bounds[i][1] - bounds[i][0]);
                let terms = sizes[1 + i].iter().enumerate();
                let square: f64 =
                    terms.map(|(n, size)| gains[digits(n, order)[i]] * size * size).sum();
                weights[1 + i] * square * width.min(1.0).powi(2 * degree as i32)
            };
            mesh.cell_volume(cell) * (0..mesh.dimension()).map(of_axis).sum::<f64>()
        };
        self.cells.iter().enumerate().map(on).sum::<f64>().sqrt() * nodal_norm(degree)
            / factorial as f64
    }

    /// For each mode of a slab with these coefficients, a bound of its norm over a unit of time.
    pub(super) fn mode_norms(&self, coefficients: &[Coefficients]) -> Vec<f64> {
        let mut squares = vec![0.0; self.w.time_degree() + 1];
        for (cell, (coefficients, own)) in coefficients.iter().zip(&self.cells).enumerate() {
            // A simplex lies within its cube.
            let (volume, count) = (self.w.space.mesh.geometry(cell).scale, squares.len());
            for (n, column) in coefficients.col_iter().enumerate() {
                squares[n % count] +=
                    times(own.weights[n / count], volume * column.squared_norm_l2());
            }
        }
        squares.into_iter().map(f64::sqrt).collect()
    }

    /// A height whose rounding covers that of w's values, as its expansion computes them.
    pub(super) fn height(&self) -> f64 {
        let changes =
            self.cells.iter().map(|cell| cell.sizes[cell.sizes.len() - 1][1..].iter().sum());
        self.expansion.magnification() * largest(&changes.collect::<Vec<f64>>())
    }
}

fn sizes(expansion: &Expansion, w: &Trajectory, cell: usize) -> Vec<Vec<f64>> {
    let (dimension, peaks) = (w.space.mesh.dimension(), legendre(1.0, w.time_degree() + 1));
    let products = expansion.order.pow(dimension as u32);
    let (mut squares, mut most) =
        (vec![vec![0.0; products]; dimension + 1], vec![0.0_f64; products]);
    for (slab, ends) in w.slabs.iter().zip(w.times.windows(2)) {
        let coefficients = expansion.coefficients(cell, &slab.modes);
        for (n, most) in most.iter_mut().enumerate() {
            let mut size = 0.0;
            for (column, coefficient) in coefficients.row(n).iter().enumerate() {
                let (mode, part) = (column % peaks.len(), column / peaks.len());
                squares[part][n] += (ends[1] - ends[0]) * coefficient * coefficient;
                size += if part == 0 { peaks[mode] * coefficient.abs() } else { 0.0 };
            }
            *most = most.max(size);
        }
    }
    squares.iter_mut().flatten().for_each(|square| *square = square.sqrt());
    squares.push(most);
    squares
}

/// For each multi-index α, a bound of |∂^α F|/α! on the unit cube widened by `overhang`, from the sizes of F's coefficients.
fn derivative_bounds(sizes: &[f64], order: usize, overhang: f64) -> Vec<f64> {
    let (mut bounds, mut stride) = (sizes.to_vec(), 1);
    while stride < sizes.len() {
        let mut next = vec![0.0; sizes.len()];
        for (index, &size) in bounds.iter().enumerate() {
            // The Taylor coefficients of Lₙ at 1 are √(2n + 1)·C(n, k)·C(n + k, k).
            let n = index / stride % order;
            let mut term = size * ((2 * n + 1) as f64).sqrt();
            for k in 0..=n {
                // Those at 1 + `overhang` follow by the binomial theorem.
                let mut shifted = term;
                for j in (0..=k).rev().take(if overhang > 0.0 { order } else { 1 }) {
                    next[index - (n - j) * stride] += shifted;
                    shifted *= overhang * j as f64 / (k - j + 1) as f64;
                }
                term *= ((n - k) * (n + k + 1)) as f64 / ((k + 1) * (k + 1)) as f64;
            }
        }
        (bounds, stride) = (next, stride * order);
    }
    bounds
}

/// Bounds of the Taylor coefficients of orders 0 to `most`, along lines whose components are at
/// most those of `edge`.
fn along(bounds: &[f64], order: usize, edge: Point, most: usize) -> Vec<f64> {
    let mut coefficients = vec![0.0; most + 1];
    for (index, bound) in bounds.iter().enumerate() {
        let degrees = digits(index, order);
        let powers = edge.iter().zip(degrees).map(|(length, degree)| length.powi(degree as i32));
        coefficients[degrees.iter().sum::<usize>()] += bound * powers.product::<f64>();
    }
    coefficients
}

/// The squared norms of the derivatives of some order of the first `count` polynomials.
fn derivative_norms_squared(count: usize, order: usize) -> Vec<f64> {
    let matrix: Vec<Vec<f64>> = (0..count).map(|mode| legendre_derivative(mode, count)).collect();
    let mut rows = matrix.clone();
    for _ in 1..order {
        rows = matrix.iter().map(|row| combine(row, &rows)).collect();
    }
    let column = |n: usize| Vec::from_iter(rows.iter().map(|row| row[n]));
    (0..count).map(|n| dot(&column(n), &column(n))).collect()
}
