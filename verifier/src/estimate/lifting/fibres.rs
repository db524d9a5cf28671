//! Means of z = ψ_E · d∘π_E and its gradient along the fibres of π_E, on the reference cell.

use heatproof_problems::Point;
use nalgebra::Matrix3;

use crate::mesh::{Entity, Geometry, ReferenceCell, Shape};

pub(super) struct Fibres {
    reference: ReferenceCell,
    entity: Entity,
    /// Of a cube: −1 or 1 along the axes across E, as ψ falls or rises, and 0 along E.
    across: Point,
    /// The mean of ψ².
    pub mean_square: f64,
    /// The mean of ∂ₐz ∂_b z is this times slopes a and b.
    overlaps: Matrix3<f64>,
}

impl Fibres {
    pub fn new(reference: ReferenceCell, entity: Entity) -> Self {
        let (k, n) = (reference.of(entity).dimension as f64, reference.dimension as f64);
        if reference.shape == Shape::Simplex {
            // ψ has a beta distribution, and the gradient is constant along a fibre.
            let mean_square = (k + 1.0) * (k + 2.0) / ((n + 1.0) * (n + 2.0));
            return Self {
                reference,
                entity,
                across: [0.0; 3],
                mean_square,
                overlaps: Matrix3::repeat(1.0),
            };
        }
        let across: Point = std::array::from_fn(|axis| {
            let sides = entity.vertices().map(|vertex| 2.0 * reference.vertex(vertex)[axis] - 1.0);
            if axis < reference.dimension { sides.sum::<f64>() / k.exp2() } else { 0.0 }
        });
        // ψ has a linear factor for each axis across E, and a derivative removes one.
        let overlaps = Matrix3::from_fn(|a, b| {
            let factors = |axis: usize| f64::from(axis != a) + f64::from(axis != b);
            (0..3)
                .filter(|&axis| across[axis] != 0.0)
                .map(|axis| 1.0 / (1.0 + factors(axis)))
                .product()
        });
        Self { reference, entity, across, mean_square: 3_f64.powf(k - n), overlaps }
    }

    /// The mean of |∇z|² on a fibre of a cell is this form of the slopes.
    pub fn metric(&self, geometry: &Geometry) -> Matrix3<f64> {
        (geometry.inverse * geometry.inverse.transpose()).component_mul(&self.overlaps)
    }

    /// The reference gradient of z at a `point` of E, from the value and reference gradient of
    /// d there. Only the gradient's part along E counts.
    pub fn slopes(&self, point: Point, value: f64, gradient: Point) -> Point {
        if self.reference.shape == Shape::Box {
            return std::array::from_fn(|a| {
                if self.across[a] == 0.0 { gradient[a] } else { self.across[a] * value }
            });
        }
        // z is homogeneous of degree 1 in the barycentric coordinates of E's vertices.
        let towards = |vertex: usize| {
            if !self.entity.has(vertex) {
                return 0.0;
            }
            let corner = self.reference.vertex(vertex);
            value + (0..3).map(|a| gradient[a] * (corner[a] - point[a])).sum::<f64>()
        };
        let first = towards(0);
        std::array::from_fn(
            |a| if a < self.reference.dimension { towards(a + 1) - first } else { 0.0 },
        )
    }
}
