//! The common part of two cells, as simplices.

use heatproof_problems::Point;
use nalgebra::{Matrix3, Vector3};

use super::structured::simplices_of_cube;
use super::{Bounds, Mesh, Patch, ReferenceCell, Shape};

/// A corner lies in a plane if it is nearer than this share of its cell's extent across the plane.
const IN_PLANE: f64 = 1e-13;
/// A determinant below this share of its terms has too few digits left.
const CANCELLED: f64 = 1e-12;

/// An affine cell on its own.
#[derive(Clone)]
pub(super) struct Polytope {
    pub reference: ReferenceCell,
    pub corners: Vec<Point>,
}

/// The points x at which `normal`·(x − `origin`) is not positive.
pub(super) struct HalfSpace {
    origin: Vector3<f64>,
    normal: Vector3<f64>,
}

impl Polytope {
    pub fn of(mesh: &Mesh, cell: usize) -> Self {
        let corners = mesh.cell(cell).map(|vertex| mesh.vertices[vertex]).collect();
        Self { reference: mesh.reference, corners }
    }

    /// A cell or one of its entities. Only a cell has a volume and sides.
    pub fn of_patch(mesh: &Mesh, patch: Patch) -> Self {
        Self {
            reference: mesh.reference.of(patch.entity),
            corners: mesh.points_of(patch).collect(),
        }
    }

    pub fn upright(bounds: Bounds, dimension: usize) -> Self {
        let corner = |bits: usize| std::array::from_fn(|axis| bounds[axis][bits >> axis & 1]);
        let reference = ReferenceCell { shape: Shape::Box, dimension };
        Self { reference, corners: (0..1 << dimension).map(corner).collect() }
    }

    pub fn volume(&self) -> f64 {
        self.jacobian().determinant().abs() * self.reference.volume()
    }

    /// Its least height, to within a small factor, or 0 if rounding takes its volume.
    pub fn thickness(&self) -> f64 {
        let (jacobian, own) =
            (self.jacobian(), (self.reference.dimension, self.reference.dimension));
        let term = |i: usize, j: usize| {
            (jacobian[(0, i)] * jacobian[(1, j)] * jacobian[(2, 3 - i - j)]).abs()
        };
        let terms: f64 = (0..3).map(|i| term(i, (i + 1) % 3) + term(i, (i + 2) % 3)).sum();
        let inverse =
            jacobian.try_inverse().filter(|_| jacobian.determinant().abs() > CANCELLED * terms);
        inverse.map_or(0.0, |inverse| inverse.view((0, 0), own).amax().recip())
    }

    pub fn holds(&self, other: &Self) -> bool {
        let mut sides = self.half_spaces().into_iter();
        sides.all(|side| side.depths(&other.corners).iter().all(|&depth| depth >= 0.0))
    }

    pub fn jacobian(&self) -> Matrix3<f64> {
        self.reference.jacobian(&self.corners, &[0, 1, 2, 3, 4, 5, 6, 7])
    }

    /// One for each facet, in their order.
    pub fn half_spaces(&self) -> Vec<HalfSpace> {
        let inverse = self.jacobian().try_inverse().unwrap_or_default();
        let of = |facet: super::Entity| HalfSpace {
            origin: self.corners[facet.vertices().next().unwrap_or(0)].into(),
            normal: inverse.tr_mul(&Vector3::from(self.reference.area_normal(facet))),
        };
        self.reference.facets().into_iter().map(of).collect()
    }

    pub fn simplices(self) -> Vec<Vec<Point>> {
        if self.reference.shape == Shape::Simplex || self.reference.dimension == 0 {
            return vec![self.corners];
        }
        let dimension = self.reference.dimension;
        let each = simplices_of_cube(dimension).chunks(dimension + 1);
        each.map(|corners| corners.iter().map(|&corner| self.corners[corner]).collect()).collect()
    }
}

impl HalfSpace {
    /// What is left of it further than `distance` from its plane.
    pub fn inset(&self, distance: f64) -> Self {
        Self { origin: self.origin - distance * self.normal.normalize(), normal: self.normal }
    }

    /// How far inside the corners of a cell are.
    pub fn depths(&self, corners: &[Point]) -> Vec<f64> {
        let depth = |&x: &Point| self.normal.dot(&(self.origin - Vector3::from(x)));
        let mut depths: Vec<f64> = corners.iter().map(depth).collect();
        let extent =
            depths.iter().fold(0.0, |most: f64, depth| most.max((depth - depths[0]).abs()));
        depths
            .iter_mut()
            .filter(|depth| depth.abs() < IN_PLANE * extent)
            .for_each(|depth| *depth = 0.0);
        depths
    }
}

/// The smaller of two cells, cut down to the larger.
pub(super) fn clipped(a: Polytope, b: Polytope) -> Vec<Polytope> {
    let (inner, outer) = if a.volume() <= b.volume() { (a, b) } else { (b, a) };
    if outer.holds(&inner) {
        return vec![inner];
    }
    let reference = ReferenceCell { shape: Shape::Simplex, ..inner.reference };
    let solid = |simplices: Vec<Vec<Point>>| {
        let pieces = simplices.into_iter().map(|corners| Polytope { reference, corners });
        Vec::from_iter(pieces.filter(|piece| piece.volume().is_normal()))
    };
    let sure = solid(within(inner.clone().simplices(), outer.half_spaces()));
    let fewer =
        (sure.len() > reference.dimension).then(|| solid(inner.cones_within(outer.half_spaces())));
    fewer.filter(|own| own.len() < sure.len() && inner.is_same_part(own, &sure)).unwrap_or(sure)
}

/// What some simplices of any dimension have in all of `sides`.
pub(super) fn within(
    mut simplices: Vec<Vec<Point>>,
    sides: impl IntoIterator<Item = HalfSpace>,
) -> Vec<Vec<Point>> {
    for side in sides {
        for corners in std::mem::take(&mut simplices) {
            keep_inside(side.depths(&corners), corners, &mut simplices);
        }
    }
    simplices
}

/// Halves a simplex where an edge crosses a plane, until each part lies on one side of it.
fn keep_inside(depths: Vec<f64>, corners: Vec<Point>, kept: &mut Vec<Vec<Point>>) {
    let Some(inside) = depths.iter().position(|&depth| depth > 0.0) else { return };
    let Some(outside) = depths.iter().position(|&depth| depth < 0.0) else {
        return kept.push(corners);
    };
    let (from, to) = (corners[inside], corners[outside]);
    let share = depths[inside] / (depths[inside] - depths[outside]);
    for end in [inside, outside] {
        let (mut depths, mut corners) = (depths.clone(), corners.clone());
        (depths[end], corners[end]) =
            (0.0, std::array::from_fn(|i| from[i] + share * (to[i] - from[i])));
        keep_inside(depths, corners, kept);
    }
}
