//! The fields that each rule integrates: what is proven of them on a leaf, and what they need.

mod coefficients;
mod datum;
mod dirichlet;
mod exact;
mod interior;
mod weights;

use heatproof_problems::{Field, Formula};

use super::Demand;
use crate::model::Model;
use crate::quadrature::{Site, Variation};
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

fn scalar(formula: &dyn Formula, site: &Site, order: usize) -> Variation {
    Variation::of(formula, site, order).swap_remove(0)
}

/// A and λ, with what is known of their least values on the whole box.
fn coefficients(model: &Model, site: &Site, order: usize) -> [Variation; 2] {
    let mut diffusion =
        Variation::matrix(&Variation::of(model.field(Field::Diffusion), site, order));
    diffusion.least = diffusion.least.max(model.constants.ellipticity);
    let mut reaction = scalar(model.field(Field::Reaction), site, order);
    reaction.least = reaction.least.max(model.problem.least_reaction());
    [diffusion, reaction]
}

/// Whether any of these varies in space, and in time.
fn vary(formulas: &[&dyn Formula]) -> [bool; 2] {
    [formulas.iter().any(|f| f.varies_in_space()), formulas.iter().any(|f| f.varies_in_time())]
}
