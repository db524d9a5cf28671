//! What a minorant must allow for, whatever its η.

use crate::Result;
use crate::algebra::arrays::largest;
use crate::approximation::Stored;
use crate::estimate::lifting::{Lifting, LiftingTerms};
use crate::estimate::minorant::Surplus;
use crate::estimate::{Detail, Flux, Mu, Rounding, Tuning, UpperBound};
use crate::forms::{Bases, Norm, Products};
use crate::model::{Data, Disturbance};
use crate::quadrature::Audit;

#[derive(Clone, Copy)]
pub(super) struct Margin {
    /// What remainders and rounding take off the bound.
    pub norm: f64,
    pub surplus: Surplus,
}

/// The margins up to the end of each step, and the audit of all rules.
pub(super) fn of(data: &Data, v: &dyn Stored) -> Result<(Vec<Margin>, Audit)> {
    let (constants, rounding) = (data.constants(), Rounding::new(data.model(), v.finest().iter()));
    let heights = (0..v.times().len()).map(|level| Ok(largest(&v.level(level)?)));
    let height = largest(&heights.collect::<Result<Vec<f64>>>()?);
    let (lifting, mut lifted) =
        (Lifting::new(data, &v.finest().spaces[0], 1)?, LiftingTerms::default());
    let (of_coefficients, rough, mut margins) =
        (of_coefficients(data, v)?, rough_bounds(data, v)?, Vec::new());
    for (step, &time) in v.times()[1..].iter().enumerate() {
        let [deficit, values] = rough.get(step).copied().unwrap_or_default();
        let norm = data.defects[step]
            + of_coefficients[step]
            + deficit
            + rounding.of(time, height)
            + rounding.false_source(time, height);
        lifted = lifted.followed_by(&lifting.measure(&v.slab(step)?)?);
        let (energy, mean) =
            (lifted.energy_squared.sqrt(), values + constants.persistence(time, 1.0) * norm);
        let surplus = match constants.floating {
            true => Surplus { value: mean, crossed: constants.crossed_share * mean },
            false => Surplus {
                value: constants.weighted_friedrichs() * energy + lifted.value_squared.sqrt(),
                crossed: constants.crossed_trace * energy + lifted.crossed_squared.sqrt(),
            },
        };
        margins.push(Margin { norm, surplus });
    }
    Ok((margins, lifting.audit()))
}

/// How far the remainders of the coefficients in L can move u, up to the end of each step.
fn of_coefficients(data: &Data, v: &dyn Stored) -> Result<Vec<f64>> {
    let (initial, steps) =
        (Products::at_start(data, &v.finest().spaces[0], &v.level(0)?)?, 0..v.times().len() - 1);
    if !Products::are_missed(data) {
        return Ok(vec![initial; steps.len()]);
    }
    let (bases, mut disturbance) =
        (Bases::new(data, &v.finest().spaces[0]), Disturbance::default());
    let until = |step: usize| {
        Products::new(data, &bases, &v.slab(step)?)?.disturb(&mut disturbance, |_, _, _| 0.0);
        Ok(initial + disturbance.effect(data.constants()))
    };
    steps.map(until).collect()
}

/// Up to the end of each step, how far a λ̃ below zero may move u, and a bound of ‖e‖ over space and
/// time. Both take some upper bound of the error, so the cheapest majorant runs if either is needed.
fn rough_bounds(data: &Data, v: &dyn Stored) -> Result<Vec<[f64; 2]>> {
    let constants = data.constants();
    let sees_mean = data.varying.capacity || constants.divergence + constants.crossed_share > 0.0;
    if constants.deficit == 0.0 && !(constants.floating && sees_mean) {
        return Ok(Vec::new());
    }
    let norm = Norm::DEFAULT;
    let tuning = Tuning {
        norm,
        mu: Mu::Optimal,
        flux: Flux::Averaged,
        flux_degrees: [0; 2],
        refit_factor: f64::INFINITY,
        beta: 1.0,
        accuracy: 1.0,
    };
    let mut majorant = UpperBound::new(data, &v.finest().spaces[0], 1, tuning)?;
    let until = |step: usize| {
        majorant.add(&v.slab(step)?, Detail::None).map(|own| [own.deficit, own.values])
    };
    (0..v.times().len() - 1).map(until).collect()
}
