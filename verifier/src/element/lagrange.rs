//! Lagrange elements on evenly spaced nodes.
//!
//! The function of the node with barycentric coordinates i/p is the product of the binomials
//! C(pλ, i) over the barycentric coordinates λ. A cube has two of those for each axis.

use heatproof_problems::Point;

use super::{Element, Family, Jet, Node};
use crate::mesh::{ReferenceCell, Shape};

impl Element {
    pub fn lagrange(reference: ReferenceCell, degree: usize) -> Self {
        let nodes = lattice(reference, [degree; 3])
            .map(|index| Node {
                point: index.map(|i| i as f64 / degree as f64),
                weights: vertex_weights(reference, degree, index),
            })
            .collect();
        Self { reference, degree, nodes, family: Family::Lagrange }
    }
}

/// The multi-indices of the nodes, the first running fastest. A simplex has one degree only.
pub(super) fn lattice(
    reference: ReferenceCell,
    degrees: [usize; 3],
) -> impl Iterator<Item = [usize; 3]> {
    let [a, b, c]: [usize; 3] =
        std::array::from_fn(|i| if i < reference.dimension { degrees[i] + 1 } else { 1 });
    (0..a * b * c).map(move |n| [n % a, n / a % b, n / (a * b)]).filter(move |index| {
        reference.shape == Shape::Box || index.iter().sum::<usize>() <= degrees[0]
    })
}

/// The hat functions at a node, scaled to whole numbers.
pub(super) fn vertex_weights(
    reference: ReferenceCell,
    degree: usize,
    index: [usize; 3],
) -> [u16; 8] {
    let weight = |vertex: usize| match reference.shape {
        Shape::Box => (0..reference.dimension)
            .map(|a| if vertex >> a & 1 == 1 { index[a] } else { degree - index[a] })
            .product(),
        Shape::Simplex if vertex == 0 => degree - index.iter().sum::<usize>(),
        Shape::Simplex => index[vertex - 1],
    };
    std::array::from_fn(
        |vertex| if vertex < reference.vertex_count() { weight(vertex) as u16 } else { 0 },
    )
}

/// The value and gradient of every basis function at `point`.
pub(super) fn basis(reference: ReferenceCell, degrees: [usize; 3], point: Point) -> Vec<Jet> {
    let axes = 0..reference.dimension;
    let coordinate = |a: usize| -> Jet {
        std::array::from_fn(|n| if n == 0 { point[a] } else { f64::from(n == a + 1) })
    };
    let minus = |a: Jet, b: Jet| -> Jet { std::array::from_fn(|n| a[n] - b[n]) };
    lattice(reference, degrees)
        .map(|index| {
            let mut jet = ONE;
            for a in axes.clone() {
                jet = times_binomial(jet, coordinate(a), degrees[a], index[a]);
                if reference.shape == Shape::Box {
                    jet = times_binomial(
                        jet,
                        minus(ONE, coordinate(a)),
                        degrees[a],
                        degrees[a] - index[a],
                    );
                }
            }
            if reference.shape == Shape::Simplex {
                let rest = axes.clone().map(coordinate).fold(ONE, minus);
                jet =
                    times_binomial(jet, rest, degrees[0], degrees[0] - index.iter().sum::<usize>());
            }
            jet
        })
        .collect()
}

const ONE: Jet = [1.0, 0.0, 0.0, 0.0];

/// `jet` times C(degree·λ, count), by the product rule.
fn times_binomial(jet: Jet, lambda: Jet, degree: usize, count: usize) -> Jet {
    (0..count).fold(jet, |jet, j| {
        let slope = degree as f64 / (j + 1) as f64;
        let value = slope * lambda[0] - j as f64 / (j + 1) as f64;
        std::array::from_fn(|n| {
            jet[n] * value + if n > 0 { jet[0] * slope * lambda[n] } else { 0.0 }
        })
    })
}
