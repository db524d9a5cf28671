//! Parts of a reference cell, and product rules on them.
//!
//! A piece is a box in the unit cube. For a simplex the cube is collapsed onto it: with
//! s₁ = u₁, s₂ = u₁u₂, s₃ = u₁u₂u₃, the point is (s₁ − s₂, s₂ − s₃, s₃).

use heatproof_problems::Point;

use super::gauss::gauss;
use crate::mesh::{ReferenceCell, Shape};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Piece(pub [[f64; 2]; 3]);

impl Piece {
    pub const WHOLE: Self = Self([[0.0, 1.0]; 3]);

    pub fn key(self) -> [[u64; 2]; 3] {
        self.0.map(|side| side.map(|end| end.to_bits().swap_bytes()))
    }

    pub fn width(self, axis: usize) -> f64 {
        self.0[axis][1] - self.0[axis][0]
    }

    /// Its longest edge along an axis, as a share of the cell's. The collapse shortens the later axes.
    pub fn length(self, shape: Shape, axis: usize) -> f64 {
        let earlier = &self.0[..if shape == Shape::Simplex { axis } else { 0 }];
        self.width(axis) * earlier.iter().map(|side| side[1]).product::<f64>()
    }

    pub fn with(mut self, axis: usize, side: [f64; 2]) -> Self {
        self.0[axis] = side;
        self
    }

    /// The part of the cell's volume that the piece has.
    pub fn share(self, reference: ReferenceCell) -> f64 {
        let side = |axis: usize| {
            // bᵖ⁺¹ − aᵖ⁺¹, in a form that does not cancel for a thin piece.
            let ([a, b], power) = (self.0[axis], density_power(reference, axis) as i32);
            (b - a) * (0..=power).map(|k| a.powi(k) * b.powi(power - k)).sum::<f64>()
        };
        (0..reference.dimension).map(side).product()
    }

    /// The corners in the cell. Bit a of a corner's number tells its side along axis a.
    pub fn corners(self, reference: ReferenceCell) -> Vec<Point> {
        let line = |axis: usize| self.0[axis].map(|end| (end, 1.0)).to_vec();
        product(reference, line).into_iter().map(|(point, _)| point).collect()
    }

    /// A rule that is exact to degree 2·`count` − 1. Its weights add up to the piece's share.
    pub fn rule(self, reference: ReferenceCell, count: usize) -> Vec<(Point, f64)> {
        product(reference, |axis| {
            let (start, width) = (self.0[axis][0], self.width(axis));
            let power = density_power(reference, axis);
            let norm = (power + 1) as f64 * width;
            if start == 0.0 || power == 0 {
                let scale = norm * width.powi(power as i32);
                gauss(count, power)
                    .into_iter()
                    .map(|(s, w)| (start + s * width, scale * w))
                    .collect()
            } else {
                // Away from the apex the density is part of the integrand.
                let nodes = gauss(count + 1, 0).into_iter().map(|(s, w)| (start + s * width, w));
                nodes.map(|(u, w)| (u, norm * w * u.powi(power as i32))).collect()
            }
        })
    }
}

/// The collapse weighs a coordinate of the cube with this power of itself.
fn density_power(reference: ReferenceCell, axis: usize) -> usize {
    match reference.shape {
        Shape::Box => 0,
        Shape::Simplex => reference.dimension - 1 - axis,
    }
}

fn product(reference: ReferenceCell, line: impl Fn(usize) -> Vec<(f64, f64)>) -> Vec<(Point, f64)> {
    let mut rule = vec![([0.0; 3], 1.0)];
    for axis in 0..reference.dimension {
        let extend = |(u, w): (f64, f64)| {
            rule.iter().map(move |&(mut point, weight): &(Point, f64)| {
                point[axis] = u;
                (point, weight * w)
            })
        };
        rule = line(axis).into_iter().flat_map(extend).collect();
    }
    if reference.shape == Shape::Simplex {
        for (point, _) in &mut rule {
            let [u, v, w] = *point;
            *point = [u - u * v, u * v - u * v * w, u * v * w];
        }
    }
    rule
}
