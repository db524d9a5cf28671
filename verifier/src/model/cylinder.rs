//! The cylinder Ω × (0, T) on which a problem is posed.

use heatproof_problems::{Case, Face, Point, Problem, Region};

use crate::Result;
use crate::mesh::{Bounds, Mesh, Patch, Shape, slack};

/// Ω is a box. A mesh of a part of it stands for that part.
pub(crate) struct Cylinder {
    sides: Vec<[f64; 2]>,
    pub final_time: f64,
    pub(super) neumann: Vec<Face>,
}

impl Cylinder {
    pub fn of(problem: &dyn Problem) -> Self {
        Self {
            sides: problem.domain().to_vec(),
            final_time: problem.final_time(),
            neumann: problem.neumann_faces().to_vec(),
        }
    }

    pub fn of_case(case: &Case) -> Self {
        Self::of(case.problem())
    }

    pub fn dimension(&self) -> usize {
        self.sides.len()
    }

    /// The extent of Ω along each axis.
    pub fn sides(&self) -> &[[f64; 2]] {
        &self.sides
    }

    /// |Ω|.
    pub fn volume(&self) -> f64 {
        self.sides.iter().map(|[start, end]| end - start).product()
    }

    pub fn region(&self) -> Region {
        let space = std::array::from_fn(|axis| self.sides.get(axis).copied().unwrap_or_default());
        Region { space, time: [0.0, self.final_time] }
    }

    /// Ω cut into so many equal cells per side.
    pub fn mesh(&self, cells: usize, shape: Shape) -> Result<Mesh> {
        Mesh::structured(&self.sides, cells, shape)
    }

    /// The least box around a patch, within Ω and exactly on any face that holds the patch.
    pub fn bounds(&self, mesh: &Mesh, patch: Patch) -> Bounds {
        mesh.bounds_within(patch, &self.sides)
    }

    /// A boundary node, exactly on the faces that it misses by rounding.
    pub(super) fn onto_faces(&self, mut point: Point) -> Point {
        for (x, side) in point.iter_mut().zip(&self.sides) {
            *x = side.iter().copied().find(|end| (*x - end).abs() <= slack(*side)).unwrap_or(*x);
        }
        point
    }
}
