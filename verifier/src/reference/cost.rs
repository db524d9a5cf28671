//! What a round takes. The figures are rough, and only ration the rounds.

use super::plan::Plan;
use crate::algebra::arrays::dot;
use crate::mesh::{ReferenceCell, Shape};
use crate::model::Data;
use crate::{limits, memory};

/// The operations that it takes to evaluate the data at a point and an instant, and a function at a point.
const OF_DATA: f64 = 50.0;
const OF_A_FUNCTION: f64 = 3.0;
/// Those that it takes to tabulate a function at a point.
const OF_A_TABLE: f64 = 400.0;
/// Those that a mode of a step takes: however small the mesh is, for each function of each cell,
/// and for each entry of a factor.
const OF_A_MODE: [f64; 3] = [1e6, 3500.0, 8.0];
/// Those that it takes to move an entry of a cell's matrix through a factorisation.
const OF_AN_ENTRY: f64 = 100.0;
/// A factorisation takes so many times the cube of the unknowns on a plane through the mesh, and
/// holds so many times their square.
const DISSECTION: [f64; 2] = [10.0, 25.0];

/// How far the data made the last rule exceed a plain one.
#[derive(Clone, Copy)]
pub(super) struct RuleSize {
    added_pieces: f64,
    added_spans: f64,
    points: [usize; 2],
    /// Whether A or λ varies in space, and whether λ varies in time.
    varies: [bool; 2],
}

impl RuleSize {
    pub fn of(data: &Data) -> Self {
        let rule = data.quadrature();
        Self {
            added_pieces: (rule.piece_count() - data.mesh().cell_count()) as f64,
            added_spans: (rule.instant_count() / rule.points[1] + 1 - data.times().len()) as f64,
            points: rule.points,
            varies: data.model().variable_coefficients(),
        }
    }

    pub fn max(self, other: Self) -> Self {
        Self {
            added_pieces: self.added_pieces.max(other.added_pieces),
            added_spans: self.added_spans.max(other.added_spans),
            points: [0, 1].map(|n| self.points[n].max(other.points[n])),
            varies: [0, 1].map(|n| self.varies[n] || other.varies[n]),
        }
    }
}

pub(super) struct Load {
    /// In arithmetic operations.
    pub work: f64,
    bytes: f64,
    steps: f64,
}

impl Load {
    pub fn of(plan: &Plan, rule: &RuleSize) -> Self {
        let (dimension, shape) = (plan.layout.dimension(), plan.layout.shape());
        let (cells, steps) = (plan.layout.cell_count() as f64, plan.steps.len() as f64);
        let power = |base: usize| (base as f64).powi(dimension as i32);
        let volume = ReferenceCell { shape, dimension }.volume();
        let share = if shape == Shape::Box { 1.0 } else { 2.0 * volume };
        // Those of w and of its flux together.
        let functions = (dimension + 1) as f64 * share * power(plan.degree + 1);
        let (pieces, per_piece) =
            (cells + rule.added_pieces, power(rule.points[0].max(plan.flux_order() + 2)));
        let modes = (plan.time_degree + 1) as f64;
        let instants = (steps + rule.added_spans) * modes.max(rule.points[1] as f64);
        let plane = ((cells * volume).powf((dimension as f64).recip()) * plan.degree as f64)
            .powi(dimension as i32 - 1);
        // Cells with equal matrices share them, and only constant coefficients are sure to allow that.
        let distinct = if rule.varies[0] {
            pieces
        } else {
            plan.layout.class_count() as f64 + rule.added_pieces
        };
        let factorisations = if rule.varies[1] { steps } else { plan.steps.change_count() as f64 };
        let integration =
            pieces * per_piece * (OF_A_FUNCTION * functions * steps * modes + OF_DATA * instants);
        let entries = cells * functions.powi(2) / 4.0 + DISSECTION[1] * plane.powi(2);
        let own = functions / (dimension + 1) as f64;
        let solves = steps * modes * dot(&OF_A_MODE, &[1.0, cells * own, entries]);
        let assembly =
            (distinct + rule.added_pieces) * per_piece * functions * (4.0 * functions + OF_A_TABLE);
        let elimination =
            |size: f64| distinct.min(cells) * size.powi(3) + DISSECTION[0] * plane.powi(3);
        let work = integration
            + solves
            + assembly
            + elimination(functions)
            + modes * factorisations * (elimination(own) + OF_AN_ENTRY * cells * own * own);
        let numbers = 2.0 * distinct.min(cells) * functions.powi(2)
            + modes * DISSECTION[1] * plane.powi(2)
            + (dimension + 1) as f64 * rule.added_pieces * per_piece * functions
            + cells * own * steps * modes;
        Self { work, bytes: numbers * size_of::<f64>() as f64, steps }
    }

    pub fn fits(&self, work: f64) -> bool {
        self.work <= work
            && memory::check(self.bytes).is_ok()
            && limits::STEPS.check(self.steps).is_ok()
    }
}
