//! Finite elements of any degree, and the spaces that they span on a mesh.
//!
//! Every basis function has a scalar part and a vector part: value and gradient for Lagrange
//! elements, divergence and value for Raviart–Thomas elements. So one evaluation and one
//! assembly serve both.

mod lagrange;
mod legendre;
mod mosaic;
mod raviart_thomas;
mod restriction;
mod sketch;
mod slab;
mod space;
#[cfg(test)]
mod tests;

use heatproof_problems::Point;
use nalgebra::DMatrix;

use crate::mesh::{Geometry, ReferenceCell};
pub(crate) use lagrange::lattice;
pub(crate) use legendre::{legendre, legendre_derivative, write_legendre};
pub(crate) use mosaic::{Mosaic, Tile};
pub(crate) use restriction::Restriction;
pub(crate) use sketch::Sketch;
pub(crate) use slab::Slab;
pub(crate) use space::Space;

/// One component of a basis function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Scalar,
    Vector(usize),
}

impl Part {
    pub fn index(self) -> usize {
        match self {
            Self::Scalar => 0,
            Self::Vector(axis) => 1 + axis,
        }
    }

    pub fn all(dimension: usize) -> impl Iterator<Item = Self> + Clone {
        std::iter::once(Self::Scalar).chain((0..dimension).map(Self::Vector))
    }
}

/// The four parts of one function at one point, in the order of [`Part::index`].
type Jet = [f64; 4];

/// Where a degree of freedom sits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    pub point: Point,
    /// A whole number for each vertex, which every cell that shares the node agrees on.
    pub weights: [u16; 8],
}

/// A basis on the reference cell.
#[derive(Debug)]
pub(crate) struct Element {
    pub reference: ReferenceCell,
    pub degree: usize,
    pub nodes: Vec<Node>,
    family: Family,
}

#[derive(Debug)]
enum Family {
    Lagrange,
    /// Row i holds basis function i in terms of the prime basis.
    RaviartThomas(DMatrix<f64>),
}

impl Element {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_lagrange(&self) -> bool {
        matches!(self.family, Family::Lagrange)
    }

    /// For each part, a matrix with a row for each function and a column for each point.
    pub fn tabulate(&self, points: &[Point]) -> Vec<DMatrix<f64>> {
        match &self.family {
            Family::Lagrange => table(self.reference, points, |point| {
                lagrange::basis(self.reference, [self.degree; 3], point)
            }),
            Family::RaviartThomas(combination) => {
                let prime = |point| raviart_thomas::prime_basis(self.reference, self.degree, point);
                table(self.reference, points, prime).iter().map(|part| combination * part).collect()
            }
        }
    }

    /// The weight of a reference part in a physical part: the chain rule, or Piola's map.
    pub fn mapping(&self, geometry: &Geometry, physical: Part, reference: Part) -> f64 {
        match (&self.family, physical, reference) {
            (Family::Lagrange, Part::Scalar, Part::Scalar) => 1.0,
            (Family::Lagrange, Part::Vector(i), Part::Vector(j)) => geometry.inverse[(j, i)],
            (Family::RaviartThomas(_), Part::Scalar, Part::Scalar) => 1.0 / geometry.scale,
            (Family::RaviartThomas(_), Part::Vector(i), Part::Vector(j)) => {
                geometry.jacobian[(i, j)] / geometry.scale
            }
            _ => 0.0,
        }
    }
}

fn table(
    reference: ReferenceCell,
    points: &[Point],
    basis: impl Fn(Point) -> Vec<Jet>,
) -> Vec<DMatrix<f64>> {
    let jets: Vec<Vec<Jet>> = points.iter().map(|&point| basis(point)).collect();
    let rows = jets.first().map_or(0, Vec::len);
    (0..=reference.dimension)
        .map(|part| {
            DMatrix::from_fn(rows, points.len(), |function, point| jets[point][function][part])
        })
        .collect()
}
