//! The share of a piece's volume that lies on one side of a plane.

use heatproof_problems::Point;
use nalgebra::Matrix3;

/// In 1D, 2D and 3D: Kuhn's simplices of a cube, by their corners. They tile any convex polytope
/// with a cube's faces, and so every piece. Those of a collapsed piece may be flat.
const SIMPLICES: [&[&[usize]]; 3] = [
    &[&[0, 1]],
    &[&[0, 1, 3], &[0, 2, 3]],
    &[&[0, 1, 3, 7], &[0, 1, 5, 7], &[0, 2, 3, 7], &[0, 2, 6, 7], &[0, 4, 5, 7], &[0, 4, 6, 7]],
];

/// A linear function on a piece.
#[derive(Debug)]
pub(super) struct Clipping {
    /// Its values at the corners.
    pub levels: Vec<f64>,
    /// The corners of each simplex, and its share of the volume.
    simplices: Vec<(&'static [usize], f64)>,
}

impl Clipping {
    /// There is none if rounding has left the piece no volume.
    pub fn new(corners: &[Point], slopes: [f64; 3]) -> Option<Self> {
        let dimension = corners.len().ilog2() as usize;
        let volume = |simplex: &[usize]| {
            let edge = |i: usize, j: usize| match simplex.get(j + 1) {
                Some(&corner) => corners[corner][i] - corners[0][i],
                None => f64::from(i == j),
            };
            Matrix3::from_fn(edge).determinant().abs()
        };
        let simplices = SIMPLICES[dimension - 1].iter();
        let total: f64 = simplices.clone().map(|simplex| volume(simplex)).sum();
        let level = |corner: &Point| (0..3).map(|i| slopes[i] * corner[i]).sum();
        total.is_normal().then(|| Self {
            levels: corners.iter().map(level).collect(),
            simplices: simplices.map(|&simplex| (simplex, volume(simplex) / total)).collect(),
        })
    }

    /// The degree of [`share_below`](Self::share_below) between one level and the next.
    pub fn degree(&self) -> usize {
        self.levels.len().ilog2() as usize
    }

    /// The share on which the function is below `threshold`.
    pub fn share_below(&self, threshold: f64) -> f64 {
        let of = |(corners, share): &(&[usize], f64)| {
            share * negative_share(corners.iter().map(|&corner| self.levels[corner] - threshold))
        };
        self.simplices.iter().map(of).sum::<f64>().min(1.0)
    }
}

/// The share of a simplex on which the affine function with these values at the vertices is
/// negative. Its zero on an edge cuts the simplex into two, each with one of that edge's ends
/// replaced by a zero, which counts for neither side. Only weighted means occur, so nothing cancels.
fn negative_share(values: impl Iterator<Item = f64> + Clone) -> f64 {
    // Entry k is the share with the negative values so far, and the first k of the others.
    let mut shares = [1.0, 0.0, 0.0, 0.0, 0.0];
    let others = values.clone().filter(|&value| value >= 0.0);
    for below in values.filter(|&value| value < 0.0) {
        for (k, above) in others.clone().enumerate() {
            shares[k + 1] = (above * shares[k + 1] - below * shares[k]) / (above - below);
        }
    }
    shares[others.count()]
}

#[cfg(test)]
mod tests {
    use super::super::piece::Piece;
    use super::*;
    use crate::mesh::{ReferenceCell, Shape};

    fn share(shape: Shape, piece: Piece, slopes: [f64; 3], threshold: f64) -> f64 {
        let corners = piece.corners(ReferenceCell { shape, dimension: 3 });
        Clipping::new(&corners, slopes).unwrap().share_below(threshold)
    }

    #[test]
    fn a_cube_is_cut_as_the_sum_of_uniform_numbers_is_distributed() {
        for (slopes, threshold, truth) in [
            ([1.0; 3], 0.6, 0.036),
            ([1.0; 3], 1.2, (1.728 - 3.0 * 0.008) / 6.0),
            ([1.0, -1.0, 0.0], 0.5, 0.875),
            ([1e-17, 1.0, 1e-300], 0.3, 0.3),
            ([0.0; 3], 0.0, 0.0),
            ([0.0; 3], 1e-9, 1.0),
        ] {
            let share = share(Shape::Box, Piece::WHOLE, slopes, threshold);
            assert!((share - truth).abs() < 1e-15, "{slopes:?}: {share} is not {truth}");
        }
    }

    #[test]
    fn the_pieces_of_a_tetrahedron_add_up_to_the_corner_that_is_cut_off() {
        let cell = ReferenceCell { shape: Shape::Simplex, dimension: 3 };
        let part = |n: usize| {
            let piece = Piece([0, 1, 2].map(|axis| [[0.0, 0.3], [0.3, 1.0]][n >> axis & 1]));
            piece.share(cell) * share(Shape::Simplex, piece, [1.0, 2.0, 1.25], 0.9)
        };
        assert!(((0..8).map(part).sum::<f64>() - 0.9 * 0.45 * 0.72).abs() < 1e-15);
    }
}
