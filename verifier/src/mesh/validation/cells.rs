//! One cell at a time: the order of its vertices, and whether it is affine and has a volume.

use heatproof_problems::Point;
use nalgebra::{Matrix3, Vector3};

use crate::mesh::shards::halves;
use crate::mesh::{CUBE, Form, Multilinear, ReferenceCell, Shape};

/// A box counts as affine if its corners miss by at most this share of its shortest edge.
const MOST_WARP: f64 = 1e-9;
/// The rounding of a far corner and of an edge, as shares of the coordinates.
const OF_CORNERS: f64 = 64.0 * f64::EPSILON;
const OF_EDGES: f64 = 8.0 * f64::EPSILON;
/// A determinant of scaled rows below this is rounding.
const FLAT: f64 = 1e-13;
/// A warped cell is halved at most so many times to prove that its density varies by less than this factor.
const MOST_HALVINGS: usize = 9;
const MOST_RATIO: f64 = 1e6;

impl ReferenceCell {
    /// Puts a cell's vertices in reference order. The order depends on the cell's form alone, so
    /// that cells that are translates of each other share their geometry.
    pub(crate) fn arrange(self, vertices: &[Point], cell: &mut [u32]) {
        // No edge of an ordinary mesh is at right angles to this direction.
        let slant = Vector3::new(1.0, std::f64::consts::E, std::f64::consts::TAU);
        let from = |origin: u32| {
            let origin = Vector3::from(vertices[origin as usize]);
            move |vertex: u32| Vector3::from(vertices[vertex as usize]) - origin
        };
        let offset = from(cell[0]);
        cell.sort_unstable_by(|&a, &b| offset(a).dot(&slant).total_cmp(&offset(b).dot(&slant)));
        if self.shape == Shape::Simplex {
            return;
        }

        // The edges at a box's first vertex are those of its offsets that add up to its diagonal.
        let offset = from(cell[0]);
        let diagonal =
            cell.iter().map(|&v| offset(v)).sum::<Vector3<f64>>() * (2.0 / cell.len() as f64);
        let others = &cell[1..];
        let chosen = |set: u32| {
            (0..others.len()).filter(move |n| set >> n & 1 == 1).map(|n| offset(others[n]))
        };
        let best = (0_u32..1 << others.len())
            .filter(|set| set.count_ones() as usize == self.dimension)
            .map(|set| ((chosen(set).sum::<Vector3<f64>>() - diagonal).amax(), set))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let mut edges = [Vector3::zeros(); 3];
        for (slot, edge) in edges.iter_mut().zip(chosen(best.map_or(0, |(_, set)| set))) {
            *slot = edge;
        }
        edges[..self.dimension].sort_by_key(Vector3::iamax);
        let jacobian = Matrix3::from_columns(&edges);
        for corner in 1..cell.len() {
            let expected = jacobian * Vector3::from(self.vertex(corner));
            let miss = |n: usize| (offset(cell[n]) - expected).amax();
            let nearest = (corner..cell.len()).min_by(|&a, &b| miss(a).total_cmp(&miss(b)));
            cell.swap(corner, nearest.unwrap_or(corner));
        }
    }

    /// Whether an arranged cell is the affine image of this one, as nearly as `f64` can tell
    /// at coordinates of the size `magnitude`.
    pub(crate) fn is_affine(self, vertices: &[Point], cell: &[u32], magnitude: Point) -> bool {
        let jacobian = self.jacobian(vertices, cell);
        let shortest =
            (0..self.dimension).map(|a| jacobian.column(a).amax()).fold(f64::MAX, f64::min);
        let origin = vertices[cell[0] as usize];
        cell.iter().enumerate().all(|(corner, &vertex)| {
            let expected = jacobian * Vector3::from(self.vertex(corner));
            (0..self.dimension).all(|i| {
                let miss = vertices[vertex as usize][i] - origin[i] - expected[i];
                miss.abs() <= MOST_WARP * shortest + OF_CORNERS * magnitude[i]
            })
        })
    }
}

/// What is wrong with an arranged cell, to end a sentence about it.
pub(super) fn fault(
    reference: ReferenceCell,
    vertices: &[Point],
    cell: &[u32],
    magnitude: Point,
) -> Option<&'static str> {
    if (1..cell.len()).any(|n| cell[..n].contains(&cell[n])) {
        return Some("is degenerate: it has the same vertex twice");
    }
    if !reference.is_affine(vertices, cell, magnitude) {
        return Some(match reference.dimension {
            2 => "is not a parallelogram; such a mesh must be made of triangles",
            _ => "is not a parallelepiped; such a mesh must be made of tetrahedra",
        });
    }
    let jacobian = reference.jacobian(vertices, cell);
    let mut scaled = jacobian;
    // How far the rounding of the coordinates can move the determinant of the scaled rows.
    let mut noise = FLAT;
    for (i, mut row) in scaled.row_iter_mut().enumerate().take(reference.dimension) {
        let extent = row.amax().max(f64::MIN_POSITIVE);
        noise += OF_EDGES * vertices[cell[0] as usize][i].abs() / extent;
        row /= extent;
    }
    if scaled.determinant().abs() <= noise {
        return Some(match reference.dimension {
            1 => "is degenerate: it has no length",
            2 => "is degenerate: it has no area",
            _ => "is degenerate: it has no volume",
        });
    }
    let squares_fit = (0..3).all(|i| jacobian.row(i).amax().powi(2).is_normal());
    (!squares_fit || !jacobian.determinant().is_normal())
        .then_some("is too large or too small for double precision")
}

/// The same for a warped cell.
pub(super) fn fold(form: Form, vertices: &[Point], cell: &[u32]) -> Option<&'static str> {
    fn is_sound(map: Multilinear, form: Form, halvings: usize) -> bool {
        let mut parts = halves(CUBE, halvings % map.dimension).into_iter();
        map.warp(form).ratio < MOST_RATIO
            || halvings < MOST_HALVINGS
                && parts.all(|half| is_sound(map.part(half), form, halvings + 1))
    }
    let map = Multilinear::new(cell.iter().map(|&vertex| vertices[vertex as usize]));
    // Each part is judged by its own orientation, so the corners must show that of the whole.
    let corner = |n: usize| {
        [n & 1, n >> 1 & 1, if form == Form::Conical { 0 } else { n >> 2 }].map(|bit| bit as f64)
    };
    let is_sound = (0..cell.len()).all(|n| map.density(corner(n)) > 0.0) && is_sound(map, form, 0);
    (!is_sound).then_some("is degenerate, folded or not convex")
}
