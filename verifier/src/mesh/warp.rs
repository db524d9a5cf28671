//! Quadrilaterals and hexahedra that are not affine: multilinear images of the unit cube.

use heatproof_problems::Point;
use nalgebra::{Matrix3, Vector3};

use super::structured::simplices_of_cube;
use super::{Bounds, Mesh, Patch, Shape, preimage};

/// The whole reference cube.
pub(crate) const CUBE: Bounds = [[0.0, 1.0]; 3];
/// What the maps of a mesh's cells are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Form {
    Affine,
    Multilinear,
    /// Pyramids and their slices: the edges along the last axis meet in one point.
    Conical,
}

/// A cell or a facet, by its corners in tensor order.
#[derive(Clone, Copy)]
pub(crate) struct Multilinear {
    pub dimension: usize,
    corners: [Vector3<f64>; 8],
    /// The direction of the span at its centre.
    orientation: Vector3<f64>,
}

/// How the density δ of a map varies, where its least value is scaled to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Warp {
    /// Its largest value. That of a folded cell is infinite.
    pub ratio: f64,
    /// Along each axis, bounds of its Taylor coefficients of orders 1 and 2. It has no others.
    pub slopes: [[f64; 2]; 3],
}

impl Warp {
    pub const NONE: Self = Self { ratio: 1.0, slopes: [[0.0; 2]; 3] };

    /// Bounds that hold for both.
    pub fn max(self, other: Self) -> Self {
        let along = |axis: usize| [0, 1].map(|k| self.slopes[axis][k].max(other.slopes[axis][k]));
        Self { ratio: self.ratio.max(other.ratio), slopes: std::array::from_fn(along) }
    }
}

impl Multilinear {
    pub fn new(points: impl Iterator<Item = Point>) -> Self {
        let (mut corners, mut count) = ([Vector3::zeros(); 8], 0_usize);
        for (corner, point) in corners.iter_mut().zip(points) {
            (*corner, count) = (point.into(), count + 1);
        }
        let this =
            Self { dimension: count.ilog2() as usize, corners, orientation: Vector3::zeros() };
        Self { orientation: this.span([0.5; 3]).try_normalize(0.0).unwrap_or_default(), ..this }
    }

    pub fn corners(&self) -> impl Iterator<Item = Point> + Clone + '_ {
        self.corners[..1 << self.dimension].iter().map(|&corner| corner.into())
    }

    /// The edges along an axis. Each line that crosses the cell along it is a mean of them.
    pub fn edges(&self, axis: usize) -> impl Iterator<Item = Vector3<f64>> + Clone + '_ {
        let starts = (0..1 << self.dimension).filter(move |corner| corner >> axis & 1 == 0);
        starts.map(move |start| self.corners[start | 1 << axis] - self.corners[start])
    }

    /// A coordinate that is the same at all corners of a facet is exactly that on it.
    pub fn at(&self, local: Point) -> Point {
        let mut corners = self.corners;
        for axis in (0..self.dimension).rev() {
            let (low, high) = corners.split_at_mut(1 << axis);
            let step = |(low, high): (&mut Vector3<f64>, &mut Vector3<f64>)| {
                *low = if local[axis] == 1.0 { *high } else { *low + (*high - *low) * local[axis] }
            };
            low.iter_mut().zip(high).for_each(step);
        }
        corners[0].into()
    }

    /// The image of a box in the cube, which is a multilinear cell again.
    pub fn part(&self, part: Bounds) -> Self {
        let corner = |bits: usize| self.at(std::array::from_fn(|a| part[a][bits >> a & 1]));
        Self::new((0..1 << self.dimension).map(corner))
    }

    /// Along each axis. Beyond its dimension they are zero.
    fn tangents(&self, local: Point) -> [Vector3<f64>; 3] {
        let shares = [0, 1, 2].map(|axis| if axis < self.dimension { local[axis] } else { 0.0 });
        [0, 1, 2].map(|axis| {
            let (b, c) = ((axis + 1) % 3, (axis + 2) % 3);
            let edge = |start: usize| self.corners[start | 1 << axis] - self.corners[start];
            let [near, far] =
                [0, 1 << c].map(|start| edge(start).lerp(&edge(start | 1 << b), shares[b]));
            if axis < self.dimension { near.lerp(&far, shares[c]) } else { Vector3::zeros() }
        })
    }

    /// Of a cell. Directions beyond its dimension map to themselves.
    pub fn jacobian(&self, local: Point) -> Matrix3<f64> {
        let mut jacobian = Matrix3::from_columns(&self.tangents(local));
        (self.dimension..3).for_each(|axis| jacobian[(axis, axis)] = 1.0);
        jacobian
    }

    /// The length, area or volume for each unit of that of the cube. A facet must be plane.
    pub fn density(&self, local: Point) -> f64 {
        self.span(local).dot(&self.orientation)
    }

    /// The density has a degree of at most 2 along each axis, so two Gauss points are exact.
    pub fn measure(&self) -> f64 {
        self.rule(&[-1.0, 1.0].map(|sign| (0.5 + sign / 12_f64.sqrt(), 0.5))).map(|own| own.1).sum()
    }

    /// The points in the cube of the product of a rule on \[0, 1\], with their weights on the cell.
    pub fn rule<'a>(&'a self, line: &'a [(f64, f64)]) -> impl Iterator<Item = (Point, f64)> + 'a {
        (0..line.len().pow(self.dimension as u32)).map(|number| {
            let node = |axis: usize| {
                if axis < self.dimension {
                    line[number / line.len().pow(axis as u32) % line.len()]
                } else {
                    (0.0, 1.0)
                }
            };
            let nodes = [0, 1, 2].map(node);
            let point = nodes.map(|own| own.0);
            (point, nodes.iter().map(|own| own.1).product::<f64>() * self.density(point))
        })
    }

    /// From the density's Bernstein coefficients, between which it lies. The density of a cone is
    /// taken on its base, since a rule integrates its shrinking exactly.
    pub fn warp(&self, form: Form) -> Warp {
        let (count, last) =
            (3_usize.pow(self.dimension as u32), if form == Form::Conical { 0.0 } else { 0.5 });
        let sample = |n: usize| {
            self.density([0.5 * (n % 3) as f64, 0.5 * (n / 3 % 3) as f64, last * (n / 9) as f64])
        };
        let mut all: [f64; 27] = std::array::from_fn(|n| if n < count { sample(n) } else { 0.0 });
        let lines = |axis: usize| {
            let stride = 3_usize.pow(axis as u32);
            (0..count)
                .filter(move |n| n / stride % 3 == 1)
                .map(move |n| [n - stride, n, n + stride])
        };
        for [a, b, c] in (0..self.dimension).flat_map(lines) {
            all[b] = 2.0 * all[b] - all[a].midpoint(all[c]);
        }
        let least = all[..count].iter().copied().fold(f64::MAX, f64::min).max(0.0);
        let along = |axis: usize| {
            let each = lines(axis).map(|line| line.map(|n| all[n]));
            let slopes = each
                .map(|[a, b, c]| [2.0 * (b - a).abs().max((c - b).abs()), (a - 2.0 * b + c).abs()]);
            slopes.fold([0.0_f64; 2], |most, own| [0, 1].map(|k| most[k].max(own[k] / least)))
        };
        let ratio = all.into_iter().fold(f64::MIN_POSITIVE, f64::max) / least;
        Warp { ratio, slopes: std::array::from_fn(along) }
    }

    /// The exterior product of the tangents, as a vector.
    fn span(&self, local: Point) -> Vector3<f64> {
        let [a, b, c] = self.tangents(local);
        match self.dimension {
            0 => Vector3::x(),
            1 => a,
            2 => a.cross(&b),
            _ => Vector3::x() * a.cross(&b).dot(&c),
        }
    }
}

impl Mesh {
    pub(crate) fn is_affine(&self) -> bool {
        self.form == Form::Affine
    }

    /// A patch of a mesh of boxes.
    pub(crate) fn multilinear(&self, patch: Patch) -> Multilinear {
        Multilinear::new(self.points_of(patch))
    }

    /// The vertices of simplices that fill the cells if their faces are plane, and the cell of each.
    pub(crate) fn simplices(&self) -> impl Iterator<Item = (Vec<u32>, usize)> + '_ {
        let count = self.dimension() + 1;
        let pattern = if self.shape() == Shape::Box {
            simplices_of_cube(count - 1)
        } else {
            &[0, 1, 2, 3][..count]
        };
        let of = move |cell: usize| {
            pattern.chunks(count).map(move |own| {
                (Vec::from_iter(own.iter().map(|&corner| self.corners(cell)[corner])), cell)
            })
        };
        // Those at the apex of a pyramid are flat.
        let is_solid = |own: &[u32]| {
            own.windows(2)
                .all(|pair| self.vertices[pair[0] as usize] != self.vertices[pair[1] as usize])
        };
        (0..self.cell_count()).flat_map(of).filter(move |own| is_solid(&own.0))
    }

    /// The reference coordinates of a point in a cell, or near it. In a warped cell they are NaN if it is not near.
    pub(crate) fn local(&self, cell: usize, point: Point) -> Point {
        let whole = self.whole(cell);
        match self.points_of(whole).position(|corner| corner == point) {
            Some(corner) => self.reference.vertex(corner),
            None if self.is_affine() => {
                let origin = Vector3::from(self.vertices[self.corners(cell)[0] as usize]);
                (self.geometry(cell).inverse * (Vector3::from(point) - origin)).into()
            }
            None => {
                let map = self.multilinear(whole);
                preimage(self.dimension(), |local| map.at(local), point)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// x = ξ, y = η(1 + ξ), z = ζ(1 + 2ξ), whose density is (1 + ξ)(1 + 2ξ).
    fn horn() -> Multilinear {
        let corner = |n: u8| [0, 1, 2].map(|axis| f64::from(n >> axis & 1));
        Multilinear::new(
            (0..8).map(corner).map(|[a, b, c]| [a, b * (1.0 + a), c * (1.0 + 2.0 * a)]),
        )
    }

    #[test]
    fn a_horn_has_the_volume_and_the_warp_of_its_closed_form() {
        assert!((horn().measure() - (1.0 + 1.5 + 2.0 / 3.0)).abs() < 1e-14);
        assert_eq!(
            horn().warp(Form::Multilinear),
            Warp { ratio: 6.0, slopes: [[7.0, 2.0], [0.0; 2], [0.0; 2]] }
        );
        let local = preimage(3, |local| horn().at(local), [0.5, 0.3, 1.8]);
        assert!((Vector3::from(local) - Vector3::new(0.5, 0.2, 0.9)).amax() < 1e-15);
    }
}
