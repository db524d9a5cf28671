//! What a study is asked to do.

use serde::Serialize;

use crate::approximation::Scheme;
use crate::estimate::{Flux, MinorantNorm, Mu};
use crate::forms::Norm;
use crate::mesh::Shape;
use crate::model::Cylinder;
use crate::quadrature::Effort;
use crate::reference::Budget;
use crate::{Error, Result, limits};

/// The mesh, the steps and the method that make v.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Discretisation {
    /// Cells per side. By default 39 in 1D, 49 in 2D and 8 in 3D. For a case with a mesh, the parts
    /// that each of its edges is cut into, by default 1.
    pub cells: Option<usize>,
    /// Time steps. By default 39 in 1D, 99 in 2D and 10 in 3D. A steady case has none.
    pub steps: Option<usize>,
    /// The shape of the cells of a box.
    pub shape: Shape,
    /// The degree in space, 1 to 3.
    pub degree: usize,
    /// The scheme in time.
    pub scheme: Scheme,
}

impl Default for Discretisation {
    fn default() -> Self {
        Self {
            cells: None,
            steps: None,
            shape: Shape::Box,
            degree: 1,
            scheme: Scheme::CrankNicolson,
        }
    }
}

impl Discretisation {
    /// The default method on this many cells per side and steps.
    pub fn new(cells: usize, steps: usize) -> Self {
        Self { cells: Some(cells), steps: Some(steps), ..Self::default() }
    }

    /// The cells per side and the steps, with the defaults of a dimension filled in.
    pub fn sizes(&self, dimension: usize) -> (usize, usize) {
        let (cells, steps) = match dimension {
            1 => (39, 39),
            2 => (49, 99),
            _ => (8, 10),
        };
        (self.cells.unwrap_or(cells), self.steps.unwrap_or(steps))
    }

    /// The same for a problem, and the shape of its cells.
    pub(super) fn on(&self, cylinder: &Cylinder) -> (usize, usize, Shape) {
        let (cells, steps) = self.sizes(cylinder.dimension());
        let steps = if cylinder.is_steady { 1 } else { steps };
        if cylinder.given_mesh().is_some() {
            (self.cells.unwrap_or(1), steps, Shape::Simplex)
        } else {
            (cells, steps, self.shape)
        }
    }

    pub(super) fn check(&self, cylinder: &Cylinder) -> Result<()> {
        let (dimension, (cells, steps, shape)) = (cylinder.dimension(), self.on(cylinder));
        require((1..=3).contains(&self.degree), "the degree must be 1, 2 or 3")?;
        require(steps > 0, "the number of steps must be at least 1")?;
        limits::STEPS.check(steps as f64)?;
        let count = cylinder.cell_count(cells, shape);
        limits::CELLS.check(count)?;
        limits::POINTS.check(count * (self.degree as f64 + 2.0).powi(dimension as i32))
    }
}

/// A norm of the error.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorNorm {
    /// \[e\], the norm of the theorems.
    #[default]
    Energy,
    /// ‖e‖ at the final time.
    L2,
}

/// Which bounds to compute, in which norm, and how.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// Whether to compute the upper bound of Theorem 1. Default: yes.
    pub majorant: bool,
    /// Whether to compute the lower bound of Theorem 2. Default: yes.
    pub minorant: bool,
    /// Whether to compute the two-sided bracket. Default: yes.
    pub bracket: bool,
    /// The majorant's flux.
    pub flux: Flux,
    /// The Raviart–Thomas order of the optimal flux, up to 6. By default the degree of v.
    pub flux_order: Option<usize>,
    /// The optimal flux's degree in time on a slab, 1 to 6. Default: 2. Above 1, a slab takes
    /// one less where that costs under 0.05% of its bound.
    pub flux_time_degree: usize,
    /// The majorant's μ.
    pub mu: Mu,
    /// δ in (0, 2]: the norm weighs ‖∇e‖²_A + ‖√σ̃ e‖²_Γ with 2 − δ. Default: 1.
    pub delta: f64,
    /// γ ≥ ½: the norm weighs ‖√λ̃ e‖² with 2 − 1/γ. Default: 1.
    pub gamma: f64,
    /// A value to use for C_F in place of the proven one. No bound is then guaranteed.
    pub friedrichs: Option<f64>,
    /// The minorant's norm.
    pub minorant_norm: MinorantNorm,
    /// The upper/lower − 1 that the bracket aims for, at least 1e-9. Default: 0.01.
    pub tolerance: f64,
    /// The norm whose bracket that is for.
    pub tolerance_norm: ErrorNorm,
    /// The width that an output's bounds aim for, as a share of its value. By default a tenth of the tolerance.
    pub output_tolerance: Option<f64>,
    /// The work that the bracket's reference may take after its first round, in 10⁹ operations.
    /// Default: 200. A large v adds to it. A smaller one also subdivides less along curved and moving jumps.
    pub budget: f64,
    /// The slab, counted from 1, whose cell-wise values the result keeps. By default the last.
    pub indicator_slab: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            majorant: true,
            minorant: true,
            bracket: true,
            flux: Flux::Optimal,
            flux_order: None,
            flux_time_degree: 2,
            mu: Mu::Optimal,
            delta: 1.0,
            gamma: 1.0,
            friedrichs: None,
            minorant_norm: MinorantNorm::Energy,
            tolerance: 0.01,
            tolerance_norm: ErrorNorm::Energy,
            output_tolerance: None,
            budget: 200.0,
            indicator_slab: None,
        }
    }
}

impl Options {
    /// The defaults with every bound switched off, which leaves the true error.
    pub fn no_bounds() -> Self {
        Self { majorant: false, minorant: false, bracket: false, ..Self::default() }
    }

    pub(super) fn norm(&self) -> Norm {
        Norm { delta: self.delta, gamma: self.gamma }
    }

    pub(super) fn output_tolerance(&self) -> f64 {
        self.output_tolerance.unwrap_or(0.1 * self.tolerance)
    }

    pub(super) fn budget(&self) -> Budget {
        Budget { work: 1e9 * self.budget, effort: self.effort() }
    }

    pub(super) fn effort(&self) -> Effort {
        Effort::along_curves((self.budget / Self::default().budget).sqrt())
    }

    pub(super) fn check(&self, steps: usize) -> Result<()> {
        let is_positive = |value: f64| value > 0.0 && value.is_finite();
        require(self.delta > 0.0 && self.delta <= 2.0, "delta must be above 0 and at most 2")?;
        require(
            self.gamma >= 0.5 && self.gamma.is_finite(),
            "gamma must be at least 0.5, and finite",
        )?;
        require(
            self.tolerance >= 1e-9 && self.tolerance.is_finite(),
            "the tolerance must be at least 1e-9, and finite",
        )?;
        require(
            self.output_tolerance.is_none_or(|own| own >= 1e-10 && own.is_finite()),
            "the outputs' tolerance must be at least 1e-10, and finite",
        )?;
        require(is_positive(self.budget), "the budget must be positive and finite")?;
        require(
            self.friedrichs.is_none_or(is_positive),
            "the Friedrichs constant must be positive and finite",
        )?;
        require(
            self.flux_order.is_none_or(|order| order <= 6),
            "the flux's order must be at most 6",
        )?;
        require(
            (1..=6).contains(&self.flux_time_degree),
            "the flux's degree in time must be 1 to 6",
        )?;
        let cause =
            format!("the indicator's slab must be between 1 and {steps}, the number of steps");
        require(self.indicator_slab.is_none_or(|slab| (1..=steps).contains(&slab)), &cause)?;
        match self.minorant_norm {
            MinorantNorm::Energy => Ok(()),
            MinorantNorm::Balanced(share) => require(
                share > 0.0 && share < 2.0 - self.delta,
                "the balanced norm's kappa must lie between 0 and 2 − delta",
            ),
            MinorantNorm::Weights(kappas) => require(
                kappas.into_iter().all(is_positive),
                "the minorant's four weights must be positive and finite",
            ),
        }
    }
}

pub(super) fn require(condition: bool, cause: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Options(cause.into())) }
}
