//! The mesh of w, and how the errors on its cells refine it.

use std::sync::Arc;

use super::cells;
use super::line::{Aim, Line};
use crate::Result;
use crate::element::Space;
use crate::estimate::Guide;
use crate::mesh::{Bounds, Mesh, Patch, Shape};
use crate::model::{Cylinder, Placement};
use crate::quadrature::Seam;

/// The first cells along the shortest side in 1D, 2D and 3D. Data seldom jumps at a third.
const FIRST_CELLS: [f64; 3] = [3.0, 3.0, 2.0];
/// Where materials or boundary parts end, more cells tell the layers at their corners from a smooth error, up to so many.
const MOST_FIRST_CELLS: usize = 300;
/// A longer side gets up to so many times more.
const MOST_STRETCH: f64 = 4.0;
/// On a case's mesh of at most so many cells in 1D, 2D and 3D, w starts with this degree. Else it is 2.
const FIRST_DEGREES: [([usize; 3], usize); 2] = [([1000, 100, 0], 4), ([100_000, 5000, 300], 3)];
/// The share of a cell's width that may lie outside the box and count as rounding.
const MOST_OVERHANG: f64 = 1e-9;

#[derive(Clone)]
pub(crate) enum Layout {
    /// Ω is a box, and is cut along each of its axes.
    Grid(Vec<Line>),
    /// Ω is known as a mesh, which is refined from there. If it is a part of the box, `first` is v's.
    Cells { first: Option<Arc<Mesh>>, mesh: Arc<Mesh>, degree: usize },
}

impl Layout {
    /// The first layout of Ω, or of the `part` of the box that a space covers.
    pub fn first(cylinder: &Cylinder, part: Option<&Space>) -> Self {
        if let Some(given) = cylinder.given_mesh() {
            let degree = FIRST_DEGREES
                .iter()
                .find(|own| given.cell_count() <= own.0[given.dimension() - 1])
                .map_or(2, |own| own.1);
            return Self::Cells { first: None, mesh: cylinder.cut_along_planes(given), degree };
        }
        if let Some(space) = part {
            let (first, mesh) = (Some(space.mesh.clone()), space.mesh.clone());
            return Self::Cells { first, mesh, degree: space.element.degree + 1 };
        }
        Self::grid(cylinder)
    }

    /// A case's mesh, with cells as small as a box where they meet it. A grid is cut on its planes instead.
    pub(super) fn down_to(mut self, bounds: Option<Bounds>) -> Self {
        if let (Self::Cells { mesh, .. }, Some(bounds)) = (&mut self, bounds) {
            *mesh = cells::down_to(mesh.clone(), bounds);
        }
        self
    }

    /// Whether a mesh is one of only a part of the box.
    pub fn is_part(cylinder: &Cylinder, mesh: &Mesh, placement: &Placement) -> bool {
        cylinder.given_mesh().is_none() && !fills(cylinder, mesh, placement)
    }

    /// The first grid of a rectangle with corners, cut into triangles. Their bisection reaches into
    /// a corner without the thin cells whose rounding stops a grid.
    pub(super) fn triangles(&self, cylinder: &Cylinder) -> Option<Self> {
        let is_due =
            matches!(self, Self::Grid(_)) && cylinder.dimension() == 2 && cylinder.has_corners();
        let Self::Grid(lines) = is_due.then(|| Self::grid(cylinder))? else { return None };
        let mesh =
            Mesh::tensor(&Vec::from_iter(lines.into_iter().map(|line| line.cuts)), Shape::Simplex);
        Some(Self::Cells { first: None, mesh: Arc::new(mesh.ok()?), degree: FIRST_DEGREES[0].1 })
    }

    fn grid(cylinder: &Cylinder) -> Self {
        let lengths = || cylinder.sides().iter().map(|[start, end]| end - start);
        let (shortest, cells) =
            (lengths().fold(f64::MAX, f64::min), FIRST_CELLS[cylinder.dimension() - 1]);
        let line = |(&side, length): (&[f64; 2], f64)| {
            Line::even(side, (cells * (length / shortest).min(MOST_STRETCH)).round() as usize)
        };
        let lines = cylinder.sides().iter().zip(lengths()).map(line).zip(&cylinder.planes);
        let seamed = lines
            .map(|(line, planes)| planes.iter().fold(line, |line, &plane| line.with_seam(plane)));
        let lines: Vec<Line> = seamed.collect();
        let finer = Self::Grid(lines.iter().map(Line::parted).collect());
        if cylinder.has_corners() && finer.cell_count() <= MOST_FIRST_CELLS {
            finer
        } else {
            Self::Grid(lines)
        }
    }

    pub(super) fn is_of(&self, part: Option<&Space>) -> bool {
        match self {
            Self::Cells { first: Some(first), .. } => {
                part.is_some_and(|own| Arc::ptr_eq(first, &own.mesh))
            }
            _ => part.is_none(),
        }
    }

    /// The degree to start from, if the mesh is not of our own choosing.
    pub(super) fn least_degree(&self) -> Option<usize> {
        match self {
            Self::Grid(_) => None,
            Self::Cells { degree, .. } => Some(*degree),
        }
    }

    pub(super) fn mesh(&self) -> Result<Arc<Mesh>> {
        Ok(match self {
            Self::Grid(lines) => {
                let cuts: Vec<_> = lines.iter().map(|line| line.cuts.clone()).collect();
                Arc::new(Mesh::tensor(&cuts, Shape::Box)?)
            }
            Self::Cells { mesh, .. } => mesh.clone(),
        })
    }

    pub(super) fn dimension(&self) -> usize {
        match self {
            Self::Grid(lines) => lines.len(),
            Self::Cells { mesh, .. } => mesh.dimension(),
        }
    }

    pub(super) fn shape(&self) -> Shape {
        match self {
            Self::Grid(_) => Shape::Box,
            Self::Cells { mesh, .. } => mesh.shape(),
        }
    }

    pub(super) fn cell_count(&self) -> usize {
        match self {
            Self::Grid(lines) => {
                lines.iter().fold(1, |count, line| count.saturating_mul(line.len()))
            }
            Self::Cells { mesh, .. } => mesh.cell_count(),
        }
    }

    /// About how many cells are not congruent.
    pub(super) fn class_count(&self) -> usize {
        match self {
            Self::Grid(lines) => {
                lines.iter().fold(1, |count, line| count.saturating_mul(line.width_count()))
            }
            Self::Cells { mesh, .. } => mesh.class_count(),
        }
    }

    pub(super) fn anchor_count(&self) -> usize {
        let Self::Grid(lines) = self else { return 0 };
        lines.iter().map(Line::anchor_count).sum()
    }

    /// About the largest ratio of two sides of a cell.
    pub(super) fn aspect(&self) -> f64 {
        let Self::Grid(lines) = self else { return 1.0 };
        let widths = lines.iter().flat_map(Line::widths);
        widths.clone().fold(0.0, f64::max) / widths.fold(f64::MAX, f64::min)
    }

    pub(super) fn with_seam(mut self, Seam { axis, place }: Seam) -> Self {
        if let Self::Grid(lines) = &mut self {
            lines[axis] = lines[axis].clone().with_seam(place);
        }
        self
    }

    /// The squared errors of the parts that can be cut on their own: the layers of cells across
    /// each axis of a grid, or else the cells.
    pub(super) fn squares(&self, guides: &[Guide]) -> Vec<Vec<f64>> {
        let Self::Grid(lines) = self else {
            return vec![guides.iter().map(Guide::total).collect()];
        };
        let mut squares: Vec<Vec<f64>> = lines.iter().map(|line| vec![0.0; line.len()]).collect();
        for (mut cell, guide) in guides.iter().enumerate() {
            let along: f64 = guide.along.iter().sum();
            for (squares, own) in squares.iter_mut().zip(guide.along) {
                let (count, share) = (
                    squares.len(),
                    if along > 0.0 { own / along } else { (lines.len() as f64).recip() },
                );
                squares[cell % count] += share * guide.total();
                cell /= count;
            }
        }
        squares
    }

    /// How many of those parts are marked and lie in no layer.
    pub(super) fn smooth_count(&self, squares: &[Vec<f64>], marked: f64) -> usize {
        match self {
            Self::Grid(lines) => {
                lines.iter().zip(squares).map(|(line, own)| line.smooth(own, marked).count()).sum()
            }
            Self::Cells { .. } => squares[0].iter().filter(|&&square| square > marked).count(),
        }
    }

    /// A grid with about `factor` times the cells along each axis.
    pub(super) fn scaled(&self, factor: f64) -> Option<Self> {
        let Self::Grid(lines) = self else { return None };
        Some(Self::Grid(lines.iter().map(|line| line.scaled(factor)).collect()))
    }

    pub(super) fn refined(&self, guides: &[Guide], aim: Aim) -> Self {
        match self {
            Self::Grid(lines) => {
                let each = lines.iter().zip(self.squares(guides));
                Self::Grid(each.map(|(line, squares)| line.refined(&squares, aim)).collect())
            }
            Self::Cells { first, mesh, degree } => Self::Cells {
                first: first.clone(),
                mesh: cells::refined(mesh, guides, aim),
                degree: *degree,
            },
        }
    }
}

/// Whether a mesh is one of the whole box, even by the measure of the cells at its faces.
fn fills(cylinder: &Cylinder, mesh: &Mesh, placement: &Placement) -> bool {
    let stays_inside = |facet: &Patch| {
        let mut sides = mesh.cell_bounds(facet.cell).into_iter().zip(cylinder.sides());
        sides.all(|([start, end], side)| {
            (side[0] - start).max(end - side[1]) <= MOST_OVERHANG * (end - start)
        })
    };
    // Only a mesh that follows the boundary parts can carry a w.
    placement.split.is_some()
        || placement.inner.is_empty() && placement.parts.iter().flatten().all(stays_inside)
}
