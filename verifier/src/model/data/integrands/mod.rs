//! The fields that each rule integrates: what is proven of them on a leaf, and what they need.

mod coefficients;
mod datum;
mod dirichlet;
mod exact;
pub(super) mod interior;
mod weights;

use heatproof_problems::Field;

use super::Demand;
use crate::model::Model;
use crate::quadrature::{Piecewise, Site, Variation};
pub(crate) use coefficients::WeightedRule;
pub(crate) use datum::Datum;
pub(crate) use dirichlet::Dirichlet;
pub(crate) use exact::Exact;
pub(crate) use interior::{Interior, Remainders};
pub(crate) use weights::Weight;

/// A change of this share of a value is rounding noise.
pub(super) const NOISE: f64 = 1e-14;

/// What the approximation misses of a function, if it can follow these degrees. Rounding sets
/// a floor to that.
fn unresolved(sample: &Variation, degrees: [usize; 2], demand: &Demand) -> f64 {
    sample.distance(degrees).total + noise(sample, demand)
}

/// An error of which the accuracy would ask for the last digits of a value.
fn noise(sample: &Variation, demand: &Demand) -> f64 {
    NOISE / demand.accuracy.data * sample.size
}

fn scalar(field: &Piecewise, site: &Site, order: usize) -> Variation {
    field.survey(site, order).swap_remove(0)
}

/// The weights of the norm, A, λ̃ and c, with what is known of their least values on all of Ω.
fn weights(model: &Model, site: &Site, order: usize) -> [Variation; 3] {
    let (fields, constants) = (&model.fields, &model.constants);
    let mut diffusion = Variation::matrix(&model.field(Field::Diffusion).survey(site, order));
    diffusion.least = diffusion.least.max(constants.ellipticity);
    let mut reaction = scalar(&fields.effective_reaction(), site, order);
    reaction.least = reaction.least.max(fields.hypotheses.least_effective_reaction);
    let mut capacity =
        fields.capacity().map_or(Variation::constant(1.0), |own| scalar(&own, site, order));
    capacity.least = capacity.least.max(constants.capacity[0]);
    [diffusion, reaction, capacity].map(|weight| weight.over(site.warp, order))
}

/// Whether any of these varies in space within a zone, and in time.
pub(in crate::model) fn vary(fields: &[Piecewise]) -> [bool; 2] {
    [0, 1].map(|kind| fields.iter().any(|field| field.varies()[kind]))
}
