//! The common part of two cells as few simplices: the cones from one of its corners.
//!
//! Rounding can make the corners of a face disagree on their sides of a plane, and the cones then
//! overlap. So they only ever replace the simplices of a [sure clipping](super::clipping) that they agree with.

use heatproof_problems::Point;
use nalgebra::{Matrix4, Vector3, Vector4};

use super::Shape;
use super::clipping::{HalfSpace, Polytope};

/// Moments that differ by less than this share of the cell's volume differ by rounding.
const SAME: f64 = 1e-11;

/// A corner of a convex polytope, with a bit for each of its planes that the corner lies on.
type Corner = (Point, u16);

impl Polytope {
    /// Whether two sets of simplices within it have the same volume, and the same moments up to the second.
    pub fn is_same_part(&self, ours: &[Self], theirs: &[Self]) -> bool {
        let (inverse, origin) =
            (self.jacobian().try_inverse().unwrap_or_default(), Vector3::from(self.corners[0]));
        let moments = |piece: &Self| {
            let corners = piece
                .corners
                .iter()
                .map(|&corner| (inverse * (Vector3::from(corner) - origin)).push(1.0));
            let sum: Vector4<f64> = corners.clone().sum();
            (corners.map(|own| own * own.transpose()).sum::<Matrix4<f64>>() + sum * sum.transpose())
                * piece.volume()
        };
        let [ours, theirs] =
            [ours, theirs].map(|pieces| pieces.iter().map(moments).sum::<Matrix4<f64>>());
        (ours - theirs).amax() <= SAME * self.volume()
    }

    /// What it has in all of `sides`, as simplices.
    pub fn cones_within(&self, sides: impl IntoIterator<Item = HalfSpace>) -> Vec<Vec<Point>> {
        let (dimension, is_box) = (self.reference.dimension, self.reference.shape == Shape::Box);
        let planes = |corner: usize| match is_box {
            true => (0..dimension).map(|axis| 1 << (2 * axis + (corner >> axis & 1))).sum(),
            false => (2 << dimension) - 1 - (1 << corner),
        };
        let mut corners: Vec<Corner> =
            self.corners.iter().enumerate().map(|(n, &point)| (point, planes(n))).collect();
        for (side, plane) in sides.into_iter().zip(2 * 3..) {
            corners = cut(corners, &side, 1 << plane, dimension);
        }
        let mut simplices = Vec::new();
        add_cones(&corners, dimension, &mut Vec::new(), &mut simplices);
        simplices
    }
}

/// What is left inside a side. Two corners span an edge if they share a plane for each other dimension.
fn cut(corners: Vec<Corner>, side: &HalfSpace, plane: u16, dimension: usize) -> Vec<Corner> {
    let depths = side.depths(&Vec::from_iter(corners.iter().map(|own| own.0)));
    if !depths.iter().any(|&depth| depth > 0.0) {
        return Vec::new();
    } else if depths.iter().all(|&depth| depth >= 0.0) {
        return corners;
    }
    let (all, mut left) = (|| corners.iter().zip(&depths), Vec::new());
    for (&(from, ours), &inside) in all().filter(|own| *own.1 >= 0.0) {
        left.push((from, if inside == 0.0 { ours | plane } else { ours }));
        for (&(to, theirs), &outside) in all().filter(|own| inside > 0.0 && *own.1 < 0.0) {
            if (ours & theirs).count_ones() as usize + 1 >= dimension {
                let share = inside / (inside - outside);
                left.push((
                    std::array::from_fn(|i| from[i] + share * (to[i] - from[i])),
                    ours & theirs | plane,
                ));
            }
        }
    }
    left
}

/// Cuts a face into the cones from its first corner over those of its facets that lack it, and joins each to some `apexes`.
fn add_cones(
    face: &[Corner],
    dimension: usize,
    apexes: &mut Vec<Point>,
    simplices: &mut Vec<Vec<Point>>,
) {
    if face.len() <= dimension + 1 || dimension == 0 {
        simplices.extend((face.len() > dimension).then(|| {
            apexes.iter().copied().chain(face.iter().map(|own| own.0).take(dimension + 1)).collect()
        }));
        return;
    }
    let mut facets: Vec<Vec<Corner>> = Vec::new();
    for plane in (0..u16::BITS).map(|n| 1 << n).filter(|plane| face[0].1 & plane == 0) {
        let facet: Vec<Corner> = face.iter().filter(|own| own.1 & plane != 0).copied().collect();
        if facet.len() >= dimension && !facets.contains(&facet) {
            facets.push(facet);
        }
    }
    apexes.push(face[0].0);
    facets.iter().for_each(|facet| add_cones(facet, dimension - 1, apexes, simplices));
    apexes.pop();
}
