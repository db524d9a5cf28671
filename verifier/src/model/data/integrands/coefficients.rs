//! The coefficients as the weights of a square: A, λ̃ and c on cells, or σ̃ on facets.

use std::sync::Arc;

use heatproof_problems::Field;

use super::{scalar, weights};
use crate::Result;
use crate::model::Demand;
use crate::quadrature::{
    Audit, Distance, Domain, Integrand, Leaf, Piecewise, Quadrature, Site, Variation,
};

pub(super) const FIELDS: [Field; 3] = [Field::Diffusion, Field::Reaction, Field::Capacity];

pub(super) struct Coefficients<'a> {
    pub demand: Demand<'a>,
    /// σ̃, if the rule is one over facets.
    pub transfer: Option<Piecewise<'a>>,
    /// Whether the density of the cells varies, and the weights with it.
    pub is_warped: bool,
}

/// A rule for weighted squares of the degrees that a demand names.
pub(crate) struct WeightedRule {
    pub quadrature: Arc<Quadrature>,
    /// The excess of a unit square with each weight, on the leaves that have any. σ̃ stands first, as A does.
    pub leaves: Vec<Leaf<[f64; 3]>>,
    pub audit: Audit,
}

impl WeightedRule {
    /// Over cells, or over facets if it has their σ̃.
    pub fn new<'a>(
        demand: Demand<'a>,
        transfer: Option<Piecewise<'a>>,
        domain: &Domain,
    ) -> Result<Self> {
        let integrand = Coefficients { demand, transfer, is_warped: !domain.mesh.is_affine() };
        let least =
            [demand.degrees[0] + 1, demand.degrees[1] + 1 + usize::from(integrand.varies()[1])];
        let (quadrature, mut leaves) = Quadrature::fitted(domain, &integrand, least)?;
        let mut audit = quadrature.audit.clone();
        for entry in 0..FIELDS.len() {
            audit.caveats.extend(quadrature.require_bounded(
                &mut leaves,
                entry,
                &integrand.name(entry),
            ));
        }
        let degrees = demand.weight_degrees(quadrature.points);
        let excesses = leaves.iter().map(|leaf| {
            let mut distances = [0, 1, 2].map(|n| leaf.proven[n].distance(degrees).total);
            distances[1] += (-leaf.proven[1].least).max(0.0);
            leaf.with(distances.map(|distance| 2.0 * distance))
        });
        let leaves = excesses.filter(|leaf| leaf.proven != [0.0; 3]).collect();
        Ok(Self { quadrature, leaves, audit })
    }
}

impl Integrand for Coefficients<'_> {
    fn varies(&self) -> [bool; 2] {
        let [in_space, in_time] = self.demand.model.variable_coefficients();
        self.transfer.as_ref().map_or([in_space || self.is_warped, in_time], Piecewise::varies)
    }

    fn survey(&self, site: &Site, order: usize) -> Vec<Variation> {
        let Some(transfer) = &self.transfer else {
            return weights(self.demand.model, site, order).into();
        };
        // Where it vanishes, it is held against what the diffusion conducts.
        let (mut own, constants) = (scalar(transfer, site, order), &self.demand.model.constants);
        own.least = own.least.max(constants.ellipticity / constants.friedrichs);
        vec![own, Variation::constant(1.0), Variation::constant(1.0)]
    }

    /// The roots of the shares by which the squares may be off.
    fn missed(&self, survey: &[Variation], _: &Site, points: [usize; 2]) -> Vec<Distance> {
        let least = [
            survey[0].least,
            survey[1].least.max(0.0) + self.demand.model.constants.damping,
            survey[2].least,
        ];
        let of = |(own, least): (&Variation, f64)| {
            own.distance(self.demand.weight_degrees(points)).map(|part| (part / least).sqrt())
        };
        survey.iter().zip(least).map(of).collect()
    }

    fn allowed(&self, _: &[Variation], _: &Site) -> Vec<f64> {
        vec![self.demand.accuracy.weight.sqrt(); FIELDS.len()]
    }

    /// At a material's corner the least cells have the largest slopes.
    fn parts_jumps(&self) -> bool {
        self.demand.model.cylinder.has_corners()
    }

    fn name(&self, need: usize) -> String {
        self.transfer.as_ref().map_or(FIELDS[need].to_string(), |own| own.name.clone())
    }
}
