//! The true error u − v and the norm of u, by rules of their own that are fitted to u.

use super::places::Place;
use crate::Result;
use crate::algebra::Factor;
use crate::approximation::Epoch;
use crate::element::Slab;
use crate::forms::norm;
use crate::model::{Datum, Demand, Exact, Medium, Placement, coefficient_on};
use crate::quadrature::{Audit, Basis, Piecewise, Quadrature, Sampled};

/// On so few cells a rule's aim overrates the error, and two more points cost nothing.
const FEW_CELLS: usize = 16;

pub(crate) struct TrueError<'a> {
    demand: Demand<'a>,
    exact: &'a Piecewise<'a>,
    /// That of v's mesh, if it has just one that conforms.
    placement: Option<&'a Placement>,
    /// For each space of the present epoch.
    integrals: Vec<Vec<Integral<'a>>>,
    pub audit: Audit,
}

/// The norm over one place.
struct Integral<'a> {
    place: Place,
    basis: Basis,
    weights: Weights<'a>,
    exact: Sampled<'a>,
}

enum Weights<'a> {
    Cells(Box<Medium<'a>>),
    /// σ̃⁺ on each batch.
    Facets(Vec<Factor>),
}

impl<'a> TrueError<'a> {
    pub fn new(
        demand: Demand<'a>,
        exact: &'a Piecewise<'a>,
        placement: Option<&'a Placement>,
    ) -> Self {
        Self { demand, exact, placement, integrals: Vec::new(), audit: Audit::default() }
    }

    /// Gets ready for the slabs of the next epoch, among steps that end at `times`.
    pub fn enter(&mut self, epoch: &Epoch, times: &[f64]) -> Result<()> {
        self.integrals.clear();
        let cylinder = &self.demand.model.cylinder;
        let robin = cylinder.natural_parts().filter(|own| own.1.effective_transfer.is_some());
        let parts = Vec::from_iter([None].into_iter().chain(robin.map(|own| Some(own.0))));
        for space in &epoch.mosaic.spaces {
            let mut demand = self.demand;
            demand.degrees[0] += if space.mesh.cell_count() <= FEW_CELLS { 2 } else { 0 };
            let places = Place::all(cylinder, space, self.placement, &parts)?.into_iter();
            let integrals =
                places.map(|place| Integral::new(demand, self.exact, epoch.times(times), place));
            let integrals: Vec<_> = integrals.collect::<Result<_>>()?;
            integrals.iter().for_each(|own| self.audit.merge(&own.basis.quadrature.audit));
            self.integrals.push(integrals);
        }
        Ok(())
    }

    /// The terms of u − v and of u on a slab, and with `by_cell` the part of the first over the
    /// cells that each cell of the epoch's last mosaic has.
    pub fn measure(&self, epoch: &Epoch, slabs: &[Slab], by_cell: bool) -> Result<norm::OnSlab> {
        let cells = by_cell.then(|| vec![0.0; epoch.last.cell_count()]);
        let mut sum = norm::OnSlab { cells, ..Default::default() };
        for (space, (integrals, slab)) in self.integrals.iter().zip(slabs).enumerate() {
            for integral in integrals {
                let own = integral.measure(slab, by_cell)?;
                (sum.error, sum.exact) = (sum.error.plus(&own.error), sum.exact.plus(&own.exact));
                let Some((cells, squares)) = sum.cells.as_mut().zip(own.cells) else { continue };
                for (piece, square) in squares.into_iter().enumerate() {
                    cells[epoch.host(space, integral.place.host(piece))] += square;
                }
            }
        }
        Ok(sum)
    }
}

impl<'a> Integral<'a> {
    fn measure(&self, slab: &Slab, by_cell: bool) -> Result<norm::OnSlab> {
        let slab = self.place.slab(slab);
        match &self.weights {
            Weights::Cells(medium) => {
                norm::of_slab(&self.basis, medium, Some(&self.exact), &slab, by_cell)
            }
            Weights::Facets(weights) => norm::on_facets(&self.basis, weights, &self.exact, &slab),
        }
    }

    fn new(
        mut demand: Demand<'a>,
        exact: &Piecewise<'a>,
        times: &[f64],
        place: Place,
    ) -> Result<Self> {
        let (model, space, is_warped) = (demand.model, &place.space, !place.space.mesh.is_affine());
        let of_density = if is_warped { space.mesh.dimension() - 1 } else { 0 };
        let power = model.cylinder.radial_power;
        demand.degrees[0] =
            demand.degrees[0].max(space.element.degree + of_density) + power.min(1) as usize;
        let domain = demand.domain(&space.mesh, &place.zones, &place.patches, times);
        let natural = model.cylinder.natural_parts().find(|own| Some(own.0) == place.part);
        let (rule, weights) = if let Some((_, natural)) = natural {
            let integrand = Datum {
                demand,
                field: exact.clone(),
                coefficient: natural.effective_transfer.map(|own| model.field(own)),
                is_initial: false,
                negligible: 0.0,
            };
            let (rule, _) = integrand.fit(&domain)?;
            let weights = coefficient_on(integrand.coefficient, 0.0, &rule)?;
            (rule, Weights::Facets(weights.iter().map(|own| own.map(|own| own.max(0.0))).collect()))
        } else {
            let integrand = Exact { demand, exact: exact.clone(), is_warped };
            let (rule, _) = Quadrature::fitted(&domain, &integrand, demand.least_points())?;
            let rule = rule.with_radial_measure(power);
            let medium = Medium::new(model, &rule)?;
            (rule, Weights::Cells(Box::new(medium)))
        };
        Ok(Self {
            basis: Basis::new(space, &rule),
            weights,
            exact: Sampled::new(exact.clone(), &rule)?,
            place,
        })
    }
}
