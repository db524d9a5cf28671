//! Whether meshes that need not conform fit together without a gap or an overlap.
//!
//! The number of cells that cover a point changes only across a facet that has no cell on its
//! other side. So each facet must lie on the boundary, or have exactly one layer of facets against it. It has
//! if their areas add up to its own, and no two facets that face the same way overlap.

use heatproof_problems::Point;
use nalgebra::Vector3;

use super::place;
use crate::mesh::{BoxTree, Mesh, Multilinear, Patch, Shape, around, diameter, preimage};
use crate::{Error, Result, parallel};

/// However few the digits, no gap is put down to rounding that is wider than this share of its facet.
const WIDEST_GAP: f64 = 0.01;
/// Rounding leaves the rim of a facet uncovered, which is at most so many times its diameter.
const RIM: f64 = 8.0;

type Vector = Vector3<f64>;

/// A point at which two cells touch that share no facet. Each is named by its mesh and its number there.
pub(crate) struct Touch {
    pub cells: [(usize, usize); 2],
    pub point: Point,
}

#[derive(Default)]
pub(crate) struct Tiling {
    pub touches: Vec<Touch>,
    /// The widest gap or overlap that rounding has left, as a share of the cell beside it.
    pub misfit: f64,
}

/// A facet that no other cell of its mesh has.
struct Facet {
    cell: (usize, usize),
    /// Its distinct corners, in order round the rim.
    rim: Vec<Vector>,
    normal: Vector,
    /// The least height of its cell.
    thickness: f64,
}

impl Tiling {
    /// Points are known to within `slack`.
    pub fn new(
        meshes: &[&Mesh],
        slack: f64,
        is_on_boundary: impl Fn(&Mesh, Patch) -> bool + Sync,
    ) -> Result<Self> {
        let mut facets = Vec::new();
        for (number, mesh) in meshes.iter().enumerate() {
            let open = super::conformity::unshared_facets(mesh).map_err(Error::Mesh)?;
            let inner = parallel::map(open, |own| {
                (!is_on_boundary(mesh, own)).then(|| Facet::new(number, mesh, own))
            });
            facets.extend(
                inner.into_iter().flatten().filter(|own| own.rim.len() >= mesh.dimension()),
            );
        }
        let bounds = |own: &Facet| {
            around(own.rim.iter().map(|&x| x.into())).map(|[a, b]| [a - slack, b + slack])
        };
        let tree = BoxTree::new(facets.iter().map(bounds));
        let each = parallel::try_map(&facets, |facet| {
            let mut near = Vec::new();
            tree.visit(&bounds(facet), &mut |other| near.push(&facets[other]));
            facet.cover(&near, slack.min(WIDEST_GAP * facet.thickness), meshes[0].dimension())
        })?;
        let misfit = each.iter().fold(0.0, |most, own| own.misfit.max(most));
        Ok(Self { touches: each.into_iter().flat_map(|own| own.touches).collect(), misfit })
    }
}

impl Facet {
    fn new(number: usize, mesh: &Mesh, patch: Patch) -> Self {
        let mut rim: Vec<Vector> = mesh.points_of(patch).map(Vector::from).collect();
        if mesh.shape() == Shape::Box && rim.len() == 4 {
            rim.swap(2, 3);
        }
        // The side of a pyramid has its apex twice.
        rim.dedup();
        rim.pop_if(|last| {
            mesh.dimension() > 1 && mesh.points_of(patch).next() == Some((*last).into())
        });
        let (normal, thickness) = (mesh.normal(patch).into(), mesh.geometry(patch.cell).thickness);
        Self { cell: (number, patch.cell), rim, normal, thickness }
    }

    /// Where others lie against it, if they cover it just once.
    fn cover(&self, near: &[&Self], slack: f64, dimension: usize) -> Result<Tiling> {
        let (mut tiling, mut covered, mut is_doubled) = (Tiling::default(), 0.0, false);
        let size = diameter(around(self.rim.iter().map(|&x| x.into())));
        let rounding = RIM * slack * [0.0, 1.0, size][dimension - 1];
        for &other in near
            .iter()
            .filter(|&&other| !std::ptr::eq(other, self) && other.normal.dot(&self.normal) != 0.0)
        {
            let common = self.clip(&other.rim);
            let area = self.area(&common);
            if area <= 0.0 {
                continue;
            }
            // No symmetry of a facet hides a jump at a point with these weights.
            let weights = (0..common.len()).map(|n| ((n + 2) as f64).sqrt());
            let inside = common.iter().zip(weights.clone()).map(|(x, w)| x * w).sum::<Vector>()
                / weights.sum::<f64>();
            let points = common
                .iter()
                .chain([&inside])
                .map(|&x| [self, other].map(|own| own.lift(x, self.normal)));
            let gap = points.clone().fold(0.0, |most: f64, [a, b]| most.max((a - b).norm()));
            if points.clone().all(|[a, b]| (a - b).norm() <= slack) {
                if other.normal.dot(&self.normal) > 0.0 {
                    is_doubled |= area > rounding;
                    continue;
                }
                covered += area;
                tiling.misfit = tiling.misfit.max(gap / self.thickness);
                let touch = |[own, _]: [Vector; 2]| Touch {
                    cells: [self.cell, other.cell],
                    point: own.into(),
                };
                tiling.touches.extend(
                    points.filter(|_| area > rounding && self.cell < other.cell).map(touch),
                );
            }
        }
        let at = || {
            place(
                &(self.rim.iter().sum::<Vector>() / self.rim.len() as f64).as_slice()[..dimension],
            )
        };
        match covered - self.area(&self.rim) {
            surplus if surplus > rounding || is_doubled => {
                Err(Error::Mesh(format!("cells overlap at {}", at())))
            }
            surplus if surplus >= -rounding => Ok(tiling),
            _ => Err(Error::Mesh(format!(
                "there is a crack, a gap or an overlap at {}: the facet there lies neither against other \
                 cells nor on the boundary of the case's domain",
                at()
            ))),
        }
    }

    /// What is left of another rim within this one, as seen along the normal.
    fn clip(&self, other: &[Vector]) -> Vec<Vector> {
        let centre = self.rim.iter().sum::<Vector>() / self.rim.len() as f64;
        let mut polygon = other.to_vec();
        for (n, &start) in self.rim.iter().enumerate().filter(|_| self.rim.len() > 1) {
            let edge = self.rim[(n + 1) % self.rim.len()] - start;
            let across = if self.rim.len() == 2 { edge } else { self.normal.cross(&edge) };
            let depth =
                |x: &Vector| across.dot(&(x - start)) * across.dot(&(centre - start)).signum();
            let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
            let clipped = edges.flat_map(|(a, b)| {
                let (here, there) = (depth(a), depth(b));
                let crossing =
                    ((here < 0.0) != (there < 0.0)).then(|| a.lerp(b, here / (here - there)));
                [(here >= 0.0).then_some(*a), crossing]
            });
            polygon = clipped.flatten().collect();
        }
        polygon
    }

    /// That of a polygon, as seen along the normal. A point measures 1.
    fn area(&self, polygon: &[Vector]) -> f64 {
        let Some(first) = polygon.first() else { return 0.0 };
        let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
        match self.rim.len() {
            1 => 1.0,
            2 => 0.5 * sides.map(|(a, b)| (b - a).cross(&self.normal).norm()).sum::<f64>(),
            _ => {
                0.5 * sides
                    .map(|(a, b)| (a - first).cross(&(b - first)).dot(&self.normal))
                    .sum::<f64>()
                    .abs()
            }
        }
    }

    /// Where the line through a point, in some direction, meets the facet.
    fn lift(&self, point: Vector, direction: Vector) -> Vector {
        let &[a, b, c, d] = &self.rim[..] else {
            return point
                + direction * self.normal.dot(&(self.rim[0] - point))
                    / self.normal.dot(&direction);
        };
        let surface = Multilinear::new([a, b, d, c].into_iter().map(Point::from));
        let along = direction * (c - a).norm().max((d - b).norm());
        let map =
            |local: Point| (Vector::from(surface.at(local)) + along * (local[2] - 0.5)).into();
        surface.at(preimage(3, map, point.into())).into()
    }
}
