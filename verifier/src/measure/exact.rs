//! The true error u − v, by a rule of its own that is fitted to u.

use std::sync::Arc;

use heatproof_problems::Formula;

use crate::Result;
use crate::element::{Slab, Space};
use crate::forms::ErrorTerms;
use crate::forms::norm;
use crate::model::{Demand, Exact, Medium};
use crate::quadrature::{Audit, Basis, Quadrature, Sampled};

pub(crate) struct TrueError<'a> {
    basis: Basis,
    medium: Medium<'a>,
    exact: Sampled<'a>,
}

impl<'a> TrueError<'a> {
    pub fn new(
        demand: Demand<'a>,
        exact: &'a dyn Formula,
        space: &Arc<Space>,
        times: &[f64],
    ) -> Result<Self> {
        let cells = space.mesh.whole_cells();
        let domain = demand.domain(&space.mesh, &cells, times);
        let (quadrature, _) =
            Quadrature::fitted(&domain, &Exact { demand, exact }, demand.least_points())?;
        Ok(Self {
            basis: Basis::new(space, &quadrature),
            medium: Medium::new(demand.model, &quadrature)?,
            exact: Sampled::new("exact", exact, &quadrature)?,
        })
    }

    /// The terms on a slab, and with `by_cell` each cell's part of them.
    pub fn measure(&self, slab: &Slab, by_cell: bool) -> Result<(ErrorTerms, Option<Vec<f64>>)> {
        norm::of_slab(&self.basis, &self.medium, Some(&self.exact), slab, by_cell)
    }

    pub fn audit(&self) -> &Audit {
        &self.basis.quadrature.audit
    }
}
