//! An output of a case: where it is integrated, with what, and its adjoint problem.

use heatproof_problems::{self as problems, Formula, Region};

use super::{Model, Placement, fields::ranges};
use crate::Result;
use crate::algebra::arrays::largest;
use crate::mesh::{Bounds, Mesh, Patch};
use crate::quadrature::{Piecewise, Zone};

/// Clipping and rounding may move a point of a region by these shares of the domain's width and of its coordinate.
const MOVED: [f64; 2] = [1e-13, 16.0 * f64::EPSILON];

pub(crate) struct Output<'a> {
    stated: &'a problems::Output,
    pub name: &'a str,
    /// Whether it is taken at T, and not over time.
    pub is_final: bool,
    /// The boundary parts on which it is taken. With none it is taken in Ω.
    pub parts: &'a [usize],
    /// j, which is the weight in its region and 0 elsewhere, and the same for the weight 1.
    pub density: Piecewise<'a>,
    pub indicator: Piecewise<'a>,
    /// The region's box if it has one, and the weight itself.
    pub bounds: Option<Bounds>,
    pub weight: Piecewise<'a>,
    /// If Ω is a box, its cylinder also has the planes on which the region ends.
    pub adjoint: Model<'a>,
}

impl<'a> Output<'a> {
    pub fn all(model: &Model, stated: &'a [problems::Output]) -> Result<Vec<Self>> {
        stated.iter().map(|own| Self::new(model, own)).collect()
    }

    fn new(model: &Model, stated: &'a problems::Output) -> Result<Self> {
        let zones = 0..stated.adjoint().geometry().map_or(0, |own| own.zones);
        let key = format!("output.{}.weight", stated.name().escape_debug());
        let piecewise = |formula: fn(&'a problems::Output, Option<usize>) -> &'a dyn Formula| {
            let each = zones.clone().map(|zone| formula(stated, Some(zone))).collect();
            Piecewise::new(&key, each, formula(stated, None))
        };
        let side = |axis: usize| match (stated.sides().get(axis), model.cylinder.sides().get(axis))
        {
            (Some(own), Some(&[start, end])) => {
                own.map(|own| own.clamp(2.0 * start - end, 2.0 * end - start))
            }
            _ => [0.0; 2],
        };
        Ok(Self {
            stated,
            name: stated.name(),
            is_final: stated.is_final(),
            parts: stated.parts(),
            density: piecewise(problems::Output::density),
            indicator: piecewise(problems::Output::indicator),
            bounds: (!stated.sides().is_empty()).then(|| std::array::from_fn(side)),
            weight: Piecewise::new(&key, Vec::new(), stated.weight()),
            adjoint: model.adjoint(stated)?,
        })
    }

    /// Its boundary parts, or else `None` for the cells.
    pub fn places(&self) -> Vec<Option<usize>> {
        match self.parts {
            [] => vec![None],
            parts => parts.iter().copied().map(Some).collect(),
        }
    }

    /// The cells or the facets of a mesh that it is integrated over.
    pub fn patches(&self, mesh: &Mesh, placement: &Placement) -> Vec<Patch> {
        match self.parts {
            [] => mesh.whole_cells(),
            parts => parts.iter().flat_map(|&part| &placement.parts[part]).copied().collect(),
        }
    }

    /// Whether a facet of the boundary counts where the box holds it.
    pub fn counts(&self, mesh: &Mesh, facet: Patch) -> bool {
        self.stated.counts_facet(mesh.normal(facet))
    }

    /// A bound of the measure of what the box holds of a facet that does not count.
    /// A convex body's section is at most its dimension times the mean one.
    pub fn strip(&self, mesh: &Mesh, facet: Patch) -> f64 {
        let crossed = self.stated.flat_axis().filter(|_| !self.counts(mesh, facet));
        crossed.map_or(0.0, |axis| {
            let ([first, last], [start, end]) =
                (mesh.bounds(facet)[axis], self.stated.sides()[axis]);
            let share = (last.min(end) - first.max(start)).max(0.0) / (last - first);
            mesh.measure(facet) * ((mesh.dimension() - 1) as f64 * share).min(1.0)
        })
    }

    /// A bound of the measure that rounding may move across the rims of a mesh's patches, on either side.
    pub fn blur(&self, mesh: &Mesh, placement: &Placement) -> f64 {
        let zone = |patch: Patch| placement.zones.get(patch.cell).copied().unwrap_or(0);
        let swept = |own| self.swept(mesh, own).filter(|_| self.holds(mesh, zone(own), own)[1]);
        2.0 * self.patches(mesh, placement).into_iter().filter_map(swept).sum::<f64>()
    }

    /// What the rim of a patch's part in the box sweeps as it moves along each axis, if there is such a part.
    fn swept(&self, mesh: &Mesh, patch: Patch) -> Option<f64> {
        let (own, sides) = (mesh.bounds(patch), self.adjoint.cylinder.sides());
        let within = own.iter().zip(self.bounds.unwrap_or(own)).take(sides.len());
        let widths =
            Vec::from_iter(within.map(|(own, [start, end])| own[1].min(end) - own[0].max(start)));
        let along = |(axis, &[first, last]): (usize, &[f64; 2])| {
            let others = (0..sides.len()).filter(|&other| other != axis).map(|other| widths[other]);
            let shadow = match self.parts {
                [] => others.product(),
                _ => others.fold(0.0, f64::hypot).powi(sides.len() as i32 - 2),
            };
            (MOVED[0] * (last - first) + MOVED[1] * first.abs().max(last.abs())) * shadow
        };
        let moves = |&(axis, _): &(usize, _)| {
            own[axis][0] < own[axis][1] && Some(axis) != self.stated.flat_axis()
        };
        widths
            .iter()
            .all(|&own| own >= 0.0)
            .then(|| sides.iter().enumerate().filter(moves).map(along).sum())
    }

    /// A proven bound of |j| on a patch in a zone, at all times.
    pub fn largest_density(&self, mesh: &Mesh, zone: Zone, patch: Patch) -> f64 {
        largest(&self.range(self.density.on(zone), mesh, patch))
    }

    /// Whether all of a patch is proven to lie in the region, and whether any of it may.
    pub fn holds(&self, mesh: &Mesh, zone: Zone, patch: Patch) -> [bool; 2] {
        self.range(self.indicator.on(zone), mesh, patch).map(|end| end > 0.0)
    }

    fn range(&self, formula: &dyn Formula, mesh: &Mesh, patch: Patch) -> [f64; 2] {
        let cylinder = &self.adjoint.cylinder;
        ranges(formula, &Region { space: cylinder.bounds(mesh, patch), ..cylinder.region() })[0]
    }
}
