//! An output of a case: where it is integrated, with what, and its adjoint problem.

use heatproof_problems::{self as problems, Formula, Region};

use super::{Model, Placement, fields::ranges};
use crate::Result;
use crate::mesh::{Mesh, Patch};
use crate::quadrature::Piecewise;

pub(crate) struct Output<'a> {
    pub name: &'a str,
    /// Whether it is taken at T, and not over time.
    pub is_final: bool,
    /// The boundary parts on which it is taken. With none it is taken in Ω.
    pub parts: &'a [usize],
    /// j, which is the weight in its region and 0 elsewhere, and the same for the weight 1.
    pub density: Piecewise<'a>,
    pub indicator: Piecewise<'a>,
    /// Its cylinder also has the planes on which the region ends.
    pub adjoint: Model<'a>,
}

impl<'a> Output<'a> {
    pub fn all(model: &Model, stated: &'a [problems::Output]) -> Result<Vec<Self>> {
        stated.iter().map(|own| Self::new(model, own)).collect()
    }

    fn new(model: &Model, stated: &'a problems::Output) -> Result<Self> {
        let zones = 0..stated.adjoint().geometry().map_or(0, |own| own.zones);
        let piecewise = |formula: fn(&'a problems::Output, Option<usize>) -> &'a dyn Formula| {
            let each = zones.clone().map(|zone| formula(stated, Some(zone))).collect();
            let key = format!("output.{}.weight", stated.name().escape_debug());
            Piecewise::new(key, each, formula(stated, None))
        };
        Ok(Self {
            name: stated.name(),
            is_final: stated.is_final(),
            parts: stated.parts(),
            density: piecewise(problems::Output::density),
            indicator: piecewise(problems::Output::indicator),
            adjoint: model.adjoint(stated)?,
        })
    }

    /// The cells or the facets of a mesh that it is integrated over.
    pub fn patches(&self, mesh: &Mesh, placement: &Placement) -> Vec<Patch> {
        match self.parts {
            [] => mesh.whole_cells(),
            parts => parts.iter().flat_map(|&part| &placement.parts[part]).copied().collect(),
        }
    }

    /// A proven bound of |j|, or of the indicator, on a patch at all times.
    pub fn size(&self, formula: &dyn Formula, mesh: &Mesh, patch: Patch) -> f64 {
        let cylinder = &self.adjoint.cylinder;
        let region = Region { space: cylinder.bounds(mesh, patch), ..cylinder.region() };
        let [least, most] = ranges(formula, &region)[0];
        most.max(-least)
    }
}
