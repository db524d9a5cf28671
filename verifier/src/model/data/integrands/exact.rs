//! u and ∇u with A and λ, for the true error. No guarantee rests on this rule.

use heatproof_problems::{Field, Formula};

use super::coefficients::Coefficients;
use super::{coefficients, unresolved, vary};
use crate::model::Demand;
use crate::quadrature::{Distance, Integrand, Site, Variation};

/// What the rule misses of u enters the norm by its square, so it may miss so many times more
/// than that of the data.
const LOOSER: f64 = 20.0;

pub(crate) struct Exact<'a> {
    pub demand: Demand<'a>,
    pub exact: &'a dyn Formula,
}

impl Integrand for Exact<'_> {
    fn varies(&self) -> [bool; 2] {
        let field = |field| self.demand.model.field(field);
        vary(&[self.exact, field(Field::Diffusion), field(Field::Reaction)])
    }

    fn survey(&self, site: &Site, order: usize) -> Vec<Variation> {
        let mut all = Variation::of(self.exact, site, order);
        let gradient = Variation::vector(&all.split_off(1));
        all.extend([gradient].into_iter().chain(coefficients(self.demand.model, site, order)));
        all
    }

    fn missed(&self, survey: &[Variation], site: &Site, points: [usize; 2]) -> Vec<Distance> {
        let solution = |n: usize| survey[n].mean_distance(points.map(|count| count - 1), points[1]);
        [
            vec![solution(0), solution(1)],
            Coefficients(self.demand).missed(&survey[2..], site, points),
        ]
        .concat()
    }

    fn allowed(&self, sample: &[Variation], _: &Site) -> Vec<f64> {
        let (demand, accuracy) = (&self.demand, LOOSER * self.demand.accuracy.data);
        let gradient = unresolved(&sample[1], demand.resolved_degrees(), demand);
        let rate = sample[3].least.max(0.0) + demand.model.cylinder.final_time.recip();
        // The values count for little beside the gradient, unless the reaction is strong.
        let length = (sample[2].least / rate).sqrt().min(demand.model.constants.friedrichs);
        let value = unresolved(&sample[0], [demand.degree, 1], demand) + length * gradient;
        [value, gradient, 1.0, 1.0].map(|size| accuracy * size).to_vec()
    }

    fn name(&self, need: usize) -> String {
        ["exact", "exact", "diffusion", "reaction"][need].into()
    }
}
