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
pub(crate) fn lattice(
    reference: ReferenceCell,
    degrees: [usize; 3],
) -> impl Iterator<Item = [usize; 3]> {
    let [a, b, c]: [usize; 3] =
        std::array::from_fn(|i| if i < reference.dimension { degrees[i] + 1 } else { 1 });
    (0..c).flat_map(move |k| (0..b).flat_map(move |j| (0..a).map(move |i| [i, j, k]))).filter(
        move |index| reference.shape == Shape::Box || index.iter().sum::<usize>() <= degrees[0],
    )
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
    let (axes, is_box) = (0..reference.dimension, reference.shape == Shape::Box);
    let coordinate = |a: usize| -> Jet {
        std::array::from_fn(|n| if n == 0 { point[a] } else { f64::from(n == a + 1) })
    };
    let minus = |a: Jet, b: Jet| -> Jet { std::array::from_fn(|n| a[n] - b[n]) };
    let along = |a: usize| {
        let mut factors = binomials(coordinate(a), degrees[a]);
        if is_box {
            let others = binomials(minus(ONE, coordinate(a)), degrees[a]).into_iter().rev();
            factors
                .iter_mut()
                .zip(others)
                .for_each(|(factor, other)| *factor = times(*factor, other));
        }
        factors
    };
    let factors: Vec<Vec<Jet>> = axes.clone().map(along).collect();
    let rest = (!is_box).then(|| binomials(axes.map(coordinate).fold(ONE, minus), degrees[0]));
    let function = |index: [usize; 3]| {
        let first =
            rest.as_ref().map_or(ONE, |rest| rest[degrees[0] - index.iter().sum::<usize>()]);
        factors.iter().zip(index).fold(first, |jet, (factors, i)| times(jet, factors[i]))
    };
    lattice(reference, degrees).map(function).collect()
}

const ONE: Jet = [1.0, 0.0, 0.0, 0.0];

/// C(degree·λ, i) for i from 0 to `degree`.
fn binomials(lambda: Jet, degree: usize) -> Vec<Jet> {
    let mut all = vec![ONE; degree + 1];
    for i in 1..=degree {
        let mut factor = lambda.map(|part| degree as f64 / i as f64 * part);
        factor[0] -= (i - 1) as f64 / i as f64;
        all[i] = times(all[i - 1], factor);
    }
    all
}

/// The product rule.
fn times(a: Jet, b: Jet) -> Jet {
    std::array::from_fn(|n| a[n] * b[0] + if n > 0 { a[0] * b[n] } else { 0.0 })
}
