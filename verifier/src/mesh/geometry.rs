//! The affine maps from the reference cell, shared by congruent cells.

use std::f64::consts::PI;

use heatproof_problems::Point;
use nalgebra::{Matrix3, Vector3};
use rustc_hash::FxHashMap;

use super::{Entity, Multilinear, ReferenceCell, Shape};

/// Congruent cells differ by rounding alone: by at most these shares of the largest coordinate and
/// of the thinnest cell.
const CONGRUENT: [f64; 2] = [1e3 * f64::EPSILON, 1e-9];

/// The linear part of a cell's map. Directions beyond the mesh's dimension map to themselves.
#[derive(Debug, Clone)]
pub(crate) struct Geometry {
    pub jacobian: Matrix3<f64>,
    pub inverse: Matrix3<f64>,
    /// |det J|.
    pub scale: f64,
    /// C_K, with ‖η − its mean‖ ≤ C_K‖∇η‖ on the cell.
    pub poincare: f64,
    /// The least height of the cell, to within a small factor.
    pub thickness: f64,
}

impl Geometry {
    fn new(reference: ReferenceCell, jacobian: Matrix3<f64>) -> Self {
        let inverse = jacobian.try_inverse().unwrap_or_else(|| Matrix3::repeat(f64::NAN));
        let own = (reference.dimension, reference.dimension);
        Self {
            jacobian,
            inverse,
            scale: jacobian.determinant().abs(),
            poincare: width(reference, &jacobian) / PI,
            thickness: inverse.view((0, 0), own).amax().recip(),
        }
    }

    pub fn push(&self, vector: Point) -> Point {
        (self.jacobian * Vector3::from(vector)).into()
    }

    /// The length, area or volume of an entity. A vertex measures 1.
    pub fn measure(&self, reference: ReferenceCell, entity: Entity) -> f64 {
        let own = reference.of(entity);
        if own.dimension == reference.dimension {
            return self.scale * own.volume();
        }
        let [a, b, _] = reference.frame(entity).1.map(|edge| Vector3::from(self.push(edge)));
        own.volume() * [1.0, a.norm(), a.cross(&b).norm()][own.dimension]
    }
}

impl ReferenceCell {
    pub(super) fn jacobian(self, vertices: &[Point], cell: &[u32]) -> Matrix3<f64> {
        Matrix3::from_fn(|i, axis| {
            if axis >= self.dimension {
                return f64::from(i == axis);
            }
            let end = cell[self.vertex_along(axis)];
            vertices[end as usize][i] - vertices[cell[0] as usize][i]
        })
    }
}

/// π times a bound of a cell's Poincaré constant: the diameter of a simplex (Payne and
/// Weinberger), and for a box a bound of the norm of its map from the unit cube.
fn width(reference: ReferenceCell, jacobian: &Matrix3<f64>) -> f64 {
    let gram = jacobian.tr_mul(jacobian);
    let axes = || 0..reference.dimension;
    let square = |a: usize| match reference.shape {
        Shape::Box => axes().map(|b| gram[(a, b)].abs()).sum(),
        Shape::Simplex => axes()
            .map(|b| gram[(a, a)] + gram[(b, b)] - 2.0 * gram[(a, b)])
            .fold(gram[(a, a)], f64::max),
    };
    axes().map(square).fold(0.0, f64::max).sqrt()
}

/// The distinct geometries, and the number of each cell's.
pub(super) fn classify(
    reference: ReferenceCell,
    vertices: &[Point],
    cells: &[u32],
) -> (Vec<Geometry>, Vec<u32>) {
    let jacobians =
        || cells.chunks(reference.vertex_count()).map(|cell| reference.jacobian(vertices, cell));
    let quanta: [f64; 3] = std::array::from_fn(|i| {
        let magnitude = vertices.iter().fold(0.0, |most, vertex| vertex[i].abs().max(most));
        let thinnest = jacobians().fold(f64::MAX, |least, j| j.row(i).amax().min(least));
        (CONGRUENT[0] * magnitude).min(CONGRUENT[1] * thinnest).max(f64::MIN_POSITIVE)
    });
    let mut numbers = FxHashMap::default();
    let mut geometries = Vec::new();
    let classes = jacobians()
        .map(|jacobian| {
            let key: [u64; 9] = std::array::from_fn(|n| {
                // Beside a sliver the count overflows, and then only equal entries agree.
                let count = (jacobian[n] / quanta[n % 3]).round() + 0.0;
                let key = if count.is_finite() { count.to_bits() } else { !jacobian[n].to_bits() };
                key.rotate_left(32)
            });
            *numbers.entry(key).or_insert_with(|| {
                geometries.push(Geometry::new(reference, jacobian));
                geometries.len() as u32 - 1
            })
        })
        .collect();
    (geometries, classes)
}

/// The same for warped cells, of which each has a class of its own.
pub(super) fn at_centres(
    reference: ReferenceCell,
    vertices: &[Point],
    cells: &[u32],
) -> (Vec<Geometry>, Vec<u32>) {
    let of = |cell: &[u32]| {
        let map = Multilinear::new(cell.iter().map(|&vertex| vertices[vertex as usize]));
        Geometry::new(reference, map.jacobian([0.5; 3]))
    };
    cells.chunks(reference.vertex_count()).map(of).zip(0..).unzip()
}
