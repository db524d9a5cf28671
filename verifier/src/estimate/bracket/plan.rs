//! A choice of w, and what it costs.

use std::sync::Arc;

use super::Goal;
use crate::approximation::Solution;
use crate::limits;
use crate::mesh::{Mesh, Shape};
use crate::model::Data;

/// The most unknowns on a plane through the mesh. Their dense matrix must fit in memory.
const MOST_SEPARATOR: f64 = 4500.0;

#[derive(Clone)]
pub(super) struct Plan {
    pub degree: usize,
    pub time_degree: usize,
    /// v's mesh or a finer one, and for each of its cells the cell of v's that holds it.
    pub mesh: Arc<Mesh>,
    pub parents: Vec<u32>,
    /// The ends of w's steps. Those of v's are among them.
    pub times: Vec<f64>,
    /// The part of v's error that the rules may miss.
    pub accuracy: f64,
}

impl Plan {
    /// Two degrees more than v in space, or one if that may do or two are far too dear.
    pub fn first(data: &Data, solution: &Solution, goal: Goal) -> Self {
        let plan = Self {
            degree: solution.degree() + 2,
            time_degree: 2,
            mesh: data.mesh().clone(),
            parents: (0..data.mesh().cell_count() as u32).collect(),
            times: solution.times.clone(),
            accuracy: data.demand.accuracy.data,
        };
        if goal.tolerance < 0.1 && plan.fits(data, 10.0 * goal.budget) {
            plan
        } else {
            Self { degree: plan.degree - 1, ..plan }
        }
    }

    /// About how many arithmetic operations a round takes. `data` is v's own.
    pub fn work(&self, data: &Data) -> f64 {
        let (own, cells, dimension) =
            (data.quadrature(), self.mesh.cell_count() as f64, self.mesh.dimension() as i32);
        // v's rule shows how far the data needs cells and steps to be subdivided.
        let pieces = cells.max(own.piece_count() as f64);
        let points = pieces * (own.points[0].max(self.degree + 1) as f64).powi(dimension);
        let share = if self.mesh.shape() == Shape::Box {
            1.0
        } else {
            2.0 * self.mesh.reference_cell().volume()
        };
        let functions =
            f64::from(dimension + 1) * share * (self.degree as f64 + 1.0).powi(dimension);
        let modes = (self.time_degree + 1) as f64;
        let all_modes = (self.times.len() - 1) as f64 * modes;
        let integration = points
            * (6.0 * functions * all_modes + 100.0 * all_modes.max(own.instant_count() as f64));
        let solves = all_modes
            * (cells * functions * (functions + 400.0) + 100.0 * self.separator().powi(2) + 1e6);
        // Cells with equal matrices share their assembly, and only constant coefficients are sure to allow that.
        let distinct = if data.demand.variable_coefficients() == [false; 2] {
            self.mesh.class_count() as f64 + pieces - cells
        } else {
            pieces
        };
        let assembly = 4.0 * distinct * points / pieces * functions.powi(2);
        integration + solves + assembly + 3.0 * modes * self.separator().powi(3)
    }

    fn separator(&self) -> f64 {
        let (mesh, dimension) = (&self.mesh, self.mesh.dimension() as i32);
        let per_side = (mesh.cell_count() as f64 * mesh.reference_cell().volume())
            .powf(1.0 / f64::from(dimension));
        (per_side * self.degree as f64).powi(dimension - 1)
    }

    pub fn fits(&self, data: &Data, budget: f64) -> bool {
        self.work(data) <= budget
            && self.separator() <= MOST_SEPARATOR
            && limits::STEPS.check(self.times.len() as f64).is_ok()
    }
}
