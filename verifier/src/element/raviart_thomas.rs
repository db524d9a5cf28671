//! Raviart–Thomas elements of order k, whose divergences have degree k.
//!
//! A facet's degrees of freedom are the outward flux density at a symmetric set of nodes, so
//! two cells agree on them whatever their vertex order. The other functions have no normal
//! trace: they span the null space of those functionals.

use heatproof_problems::Point;
use nalgebra::DMatrix;

use super::lagrange::{self, lattice, vertex_weights};
use super::{Element, Family, Jet, Node, table};
use crate::mesh::{Entity, ReferenceCell, Shape};

/// How far the outer nodes keep from a facet's edge, in node spacings.
const INSET: f64 = 0.3;

impl Element {
    pub fn raviart_thomas(reference: ReferenceCell, order: usize) -> Self {
        let mut nodes = Vec::new();
        let mut functionals = Vec::new();
        for facet in reference.facets() {
            let normal = reference.area_normal(facet);
            for node in facet_nodes(reference, facet, order) {
                let flux = |jet: Jet| (0..3).map(|a| jet[a + 1] * normal[a]).sum::<f64>();
                functionals.extend(prime_basis(reference, order, node.point).into_iter().map(flux));
                nodes.push(node);
            }
        }
        let (outer, all) = (nodes.len(), functionals.len() / nodes.len());

        // An orthonormal prime basis keeps high orders well conditioned.
        let samples: Vec<Point> =
            Self::lagrange(reference, order + 2).nodes.iter().map(|n| n.point).collect();
        let parts = table(reference, &samples, |point| prime_basis(reference, order, point));
        let stacked =
            DMatrix::from_fn(samples.len() * reference.dimension, all, |row, function| {
                parts[1 + row / samples.len()][(function, row % samples.len())]
            });
        let mut orthonormal = DMatrix::identity(all, all);
        stacked.qr().r().tr_solve_upper_triangular_mut(&mut orthonormal);

        // With the functionals' columns as QR, the rows of R⁻¹Qᵀ are dual to them, and the
        // rest of the full Qᵀ spans their null space.
        let decomposition = (&orthonormal * DMatrix::from_vec(all, outer, functionals)).qr();
        let mut combination = orthonormal;
        decomposition.q_tr_mul(&mut combination);
        decomposition.r().solve_upper_triangular_mut(&mut combination.rows_mut(0, outer));

        let inner = Node { point: [0.0; 3], weights: [1; 8] };
        nodes.resize(all, inner);
        Self { reference, degree: order, nodes, family: Family::RaviartThomas(combination) }
    }
}

fn facet_nodes(
    reference: ReferenceCell,
    facet: Entity,
    order: usize,
) -> impl Iterator<Item = Node> {
    let own = reference.of(facet);
    let ends = match own.shape {
        Shape::Box => 2,
        Shape::Simplex => own.vertex_count(),
    };
    lattice(own, [order; 3]).map(move |index| {
        let local = index.map(|i| (i as f64 + INSET) / (order as f64 + ends as f64 * INSET));
        // Numbered as the inner nodes of a finer lattice, they touch every vertex of the facet.
        let inner = std::array::from_fn(|a| index[a] + usize::from(a < own.dimension));
        let mut weights = [0; 8];
        for (vertex, weight) in facet.vertices().zip(vertex_weights(own, order + ends, inner)) {
            weights[vertex] = weight;
        }
        Node { point: reference.embed(facet, local), weights }
    })
}

/// The divergence and value of a basis of the element's polynomials.
pub(super) fn prime_basis(reference: ReferenceCell, order: usize, point: Point) -> Vec<Jet> {
    let mut fields = Vec::new();
    for axis in 0..reference.dimension {
        let mut degrees = [order; 3];
        degrees[axis] += usize::from(reference.shape == Shape::Box);
        for scalar in lagrange::basis(reference, degrees, point) {
            let mut field = [scalar[1 + axis], 0.0, 0.0, 0.0];
            field[1 + axis] = scalar[0];
            fields.push(field);
        }
    }
    if reference.shape == Shape::Simplex {
        // x·p, for the p whose leading terms span the homogeneous polynomials of degree k.
        let scalars = lagrange::basis(reference, [order; 3], point);
        for (index, p) in lattice(reference, [order; 3]).zip(scalars) {
            if index.iter().sum::<usize>() == order {
                let radial: f64 = (0..3).map(|a| point[a] * p[1 + a]).sum();
                let divergence = reference.dimension as f64 * p[0] + radial;
                fields.push([divergence, point[0] * p[0], point[1] * p[0], point[2] * p[0]]);
            }
        }
    }
    fields
}
