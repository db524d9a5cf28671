//! A and λ as the weights of a square.

use std::sync::Arc;

use heatproof_problems::Field;

use super::{coefficients, vary};
use crate::Result;
use crate::model::Demand;
use crate::quadrature::{Audit, Distance, Domain, Integrand, Leaf, Quadrature, Site, Variation};

const FIELDS: [Field; 2] = [Field::Diffusion, Field::Reaction];

pub(super) struct Coefficients<'a>(pub Demand<'a>);

/// A rule for weighted squares of the degrees that a demand names.
pub(crate) struct WeightedRule {
    pub quadrature: Arc<Quadrature>,
    /// The excess of a unit square with A and with λ, on the leaves that have any.
    pub leaves: Vec<Leaf<[f64; 2]>>,
    pub audit: Audit,
}

impl WeightedRule {
    pub fn new(demand: Demand, domain: &Domain) -> Result<Self> {
        let (quadrature, mut leaves) =
            Quadrature::fitted(domain, &Coefficients(demand), demand.least_points())?;
        let mut audit = quadrature.audit.clone();
        for (entry, field) in FIELDS.into_iter().enumerate() {
            audit.caveats.extend(quadrature.require_bounded(&mut leaves, entry, field));
        }
        let degrees = demand.weight_degrees(quadrature.points);
        let excesses = leaves.iter().map(|leaf| {
            let [diffusion, reaction] = [0, 1].map(|n| leaf.proven[n].distance(degrees).total);
            let deficit = (-leaf.proven[1].least).max(0.0);
            leaf.with([2.0 * diffusion, 2.0 * (reaction + deficit)])
        });
        let leaves = excesses.filter(|leaf| leaf.proven != [0.0; 2]).collect();
        Ok(Self { quadrature, leaves, audit })
    }
}

impl Integrand for Coefficients<'_> {
    fn varies(&self) -> [bool; 2] {
        vary(&FIELDS.map(|field| self.0.model.field(field)))
    }

    fn survey(&self, site: &Site, order: usize) -> Vec<Variation> {
        coefficients(self.0.model, site, order).into()
    }

    /// The roots of the shares by which the squares may be off.
    fn missed(&self, survey: &[Variation], _: &Site, points: [usize; 2]) -> Vec<Distance> {
        let least = [survey[0].least, survey[1].least.max(0.0) + self.0.model.constants.damping()];
        let of = |(own, least): (&Variation, f64)| {
            own.distance(self.0.weight_degrees(points)).map(|part| (part / least).sqrt())
        };
        survey.iter().zip(least).map(of).collect()
    }

    fn allowed(&self, _: &[Variation], _: &Site) -> Vec<f64> {
        vec![self.0.accuracy.weight.sqrt(); 2]
    }

    fn name(&self, need: usize) -> String {
        FIELDS[need].to_string()
    }
}
