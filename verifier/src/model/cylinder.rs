//! The cylinder Ω × (0, T) on which a problem is posed, and the parts of its boundary.

use std::sync::Arc;

use heatproof_problems::{BoundaryPart, Case, Condition, Feature, Natural, Point, Problem, Region};

use super::Frame;
use crate::mesh::{Bounds, Mesh, Patch, Shape, slack};
use crate::{Error, Result};

/// Ω is a box or a mesh. Without a frame, a mesh of a part of the box stands for that part.
pub(crate) struct Cylinder {
    sides: Vec<[f64; 2]>,
    /// A steady problem is one with c = 0 on a single step up to T = 1.
    pub final_time: f64,
    pub is_steady: bool,
    /// The m of the measure xᵐ dx. Only the true error knows it, since such a problem has no bounds.
    pub radial_power: u32,
    /// The last is the rest, and is Dirichlet.
    pub parts: Vec<BoundaryPart>,
    pub frame: Option<Frame>,
    /// For each axis, the planes across it on which a material or a boundary part ends.
    pub planes: [Vec<f64>; 3],
}

impl Cylinder {
    pub fn of(problem: &dyn Problem) -> Result<Self> {
        let geometry = problem.geometry();
        Ok(Self {
            sides: problem.domain().to_vec(),
            final_time: problem.final_time(),
            is_steady: problem.features().contains(&Feature::Steady),
            radial_power: problem.coordinates().radial_power(),
            parts: problem.boundary_parts(),
            frame: geometry.map(|own| Frame::new(own, problem.dimension())).transpose()?,
            planes: geometry.map(|own| own.planes.clone()).unwrap_or_default(),
        })
    }

    pub fn of_case(case: &Case) -> Result<Self> {
        Self::of(case.problem())
    }

    pub fn dimension(&self) -> usize {
        self.sides.len()
    }

    /// The extent of Ω along each axis.
    pub fn sides(&self) -> &[[f64; 2]] {
        &self.sides
    }

    /// Ω as a mesh, unless it is a box.
    pub fn given_mesh(&self) -> Option<&Arc<Mesh>> {
        self.frame.as_ref().filter(|frame| frame.file.is_some()).map(|frame| &frame.mesh)
    }

    /// Whether Ω is a box whose boundary parts are whole faces.
    pub(super) fn has_whole_faces(&self) -> bool {
        self.given_mesh().is_none()
            && self.parts.iter().rev().skip(1).all(|part| part.face.is_some())
    }

    /// Whether a material or a boundary part may end in a corner on one of the planes.
    pub fn has_corners(&self) -> bool {
        self.dimension() > 1 && self.planes.iter().any(|own| !own.is_empty())
    }

    /// The Neumann and Robin parts, with their numbers.
    pub fn natural_parts(&self) -> impl Iterator<Item = (usize, Natural)> {
        self.parts.iter().enumerate().filter_map(|(number, part)| match part.condition {
            Condition::Natural(natural) => Some((number, natural)),
            Condition::Dirichlet { .. } => None,
        })
    }

    /// |Ω|.
    pub fn volume(&self) -> f64 {
        self.given_mesh().map_or_else(
            || self.sides.iter().map(|[start, end]| end - start).product(),
            |mesh| mesh.volume(),
        )
    }

    /// The root of the largest xᵐ: about what the measure multiplies a norm by.
    pub fn measure_scale(&self) -> f64 {
        self.sides[0][1].powi(self.radial_power as i32).sqrt()
    }

    /// The area of a Neumann or Robin part.
    pub(super) fn area(&self, part: usize) -> f64 {
        match (&self.frame, self.parts[part].face) {
            (Some(frame), _) => frame.facets_of(part).map(|facet| frame.mesh.measure(facet)).sum(),
            (None, face) => face.map_or(0.0, |face| self.volume() / self.length(face.axis)),
        }
    }

    pub(super) fn length(&self, axis: usize) -> f64 {
        self.sides[axis][1] - self.sides[axis][0]
    }

    pub fn region(&self) -> Region {
        let space = std::array::from_fn(|axis| self.sides.get(axis).copied().unwrap_or_default());
        Region { space, time: [0.0, self.final_time] }
    }

    /// The cells of the [`mesh`](Self::mesh), as a float since they may be absurdly many.
    pub fn cell_count(&self, cells: usize, shape: Shape) -> f64 {
        match self.given_mesh() {
            Some(mesh) => mesh.cell_count() as f64 * Shape::Box.cell_count(self.dimension(), cells),
            None => shape.cell_count(self.dimension(), cells),
        }
    }

    /// Ω with each side of the box, or each edge of its mesh, cut into so many parts.
    pub fn mesh(&self, cells: usize, shape: Shape) -> Result<Arc<Mesh>> {
        match (self.given_mesh(), cells) {
            (None, _) => Mesh::following(&self.sides, &self.planes, cells, shape).map(Arc::new),
            (_, 0) => Err(Error::Options("the number of cells must be at least 1".into())),
            (Some(mesh), 1) => Ok(mesh.clone()),
            (Some(mesh), _) => Ok(Arc::new(mesh.subdivided(cells))),
        }
    }

    /// The coarsest mesh that follows the materials and the boundary parts, as far as one can.
    pub fn outline(&self) -> Result<Arc<Mesh>> {
        self.given_mesh()
            .map_or_else(|| self.mesh(1, Shape::Box), |given| Ok(self.cut_along_planes(given)))
    }

    /// Whether one of the planes passes through a cell of a mesh.
    pub fn has_plane_through(&self, mesh: &Mesh) -> bool {
        let cuts = |(axis, planes): (usize, &Vec<f64>)| {
            let margin = slack(self.region().space[axis]);
            let mut sides = (0..mesh.cell_count()).map(|cell| mesh.cell_bounds(cell)[axis]);
            !planes.is_empty()
                && sides.any(|[start, end]| {
                    planes.iter().any(|&plane| start + margin < plane && plane < end - margin)
                })
        };
        self.planes.iter().enumerate().any(cuts)
    }

    /// A mesh of simplices, cut where a material ends on a plane.
    pub fn cut_along_planes(&self, mesh: &Arc<Mesh>) -> Arc<Mesh> {
        let planes = self
            .planes
            .iter()
            .enumerate()
            .flat_map(|(axis, own)| own.iter().map(move |&plane| (axis, plane)));
        planes.fold(mesh.clone(), |mesh, (axis, plane)| {
            Arc::new(mesh.cut_along(axis, plane, slack(self.sides[axis])))
        })
    }

    /// The least box around a patch, within Ω's and exactly on any face that holds the patch.
    pub fn bounds(&self, mesh: &Mesh, patch: Patch) -> Bounds {
        mesh.bounds_within(patch, &self.sides)
    }

    /// A boundary node, exactly on the faces that it misses by rounding.
    pub fn onto_faces(&self, mut point: Point) -> Point {
        for (x, side) in point.iter_mut().zip(&self.sides) {
            *x = side.iter().copied().find(|end| (*x - end).abs() <= slack(*side)).unwrap_or(*x);
        }
        point
    }
}
